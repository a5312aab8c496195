//! Draws the lane of chords: all of them if their names fit, or else only the playing one.

use eframe::egui::{Align2, FontId, Mesh, Painter, Rect, Role, Sense, Ui, pos2, vec2};
use songmap_analysis::chords::{Chord, Key, engraved};
use songmap_audio::support::Span;
use songmap_formats::chart::CAVEAT;

use super::ChartPanel;
use crate::app::command::{ChordCommand, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::widgets::theme::{bold, small};
use crate::app::widgets::{named, text_width};

pub(crate) const HEIGHT: f32 = 16.0;
/// The width of "Am".
const NARROWEST_NAMED: f32 = 18.0;
/// If fewer of the names fit, the few that are shown would look like sections.
const MIN_NAMED_SHARE: f32 = 0.85;

/// The lane is reserved before the chords are estimated, so that the layout does not jump.
pub(crate) fn is_wanted(panel: &ChartPanel) -> bool {
    let shown = panel.shown();
    shown.is_none_or(|shown| !shown.harmony.chords.is_empty())
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &ChartPanel, lane: Lane) {
    let Some(shown) = panel.shown() else {
        return;
    };
    let harmony = &shown.harmony;
    let name = |chord: Option<Chord>, span: Span| {
        let key = harmony.key_in(span).unwrap_or(Key::C_MAJOR);
        engraved(&lane.song.notation().symbol(chord, key).typed())
    };
    let in_view = harmony
        .chords
        .iter()
        .filter(|chord_span| chord_span.span.overlap_s(lane.axis.view) > 0.0);
    let cells: Vec<(Chord, Span)> = in_view
        .filter_map(|chord_span| Some((chord_span.chord?, chord_span.span)))
        .collect();
    let is_wide = |(_, span): &&(Chord, Span)| lane.x_range(*span).span() >= NARROWEST_NAMED;
    let painter = ui.painter_at(lane.rect);
    let here_s = scene.player.section_position_s();
    if cells.iter().filter(is_wide).count() as f32 >= MIN_NAMED_SHARE * cells.len() as f32 {
        let forms = |chord: Chord, span| [chord, chord.triad()].map(|form| name(Some(form), span));
        paint_all(&painter, scene, lane, &cells, forms);
    } else if let Some(&(chord, span)) = cells.iter().find(|(_, span)| span.contains(here_s)) {
        paint_playing(&painter, scene, lane, &name(Some(chord), span));
    }

    let response = ui.interact(lane.rect, ui.scope_id().with("chords"), Sense::CLICK);
    let response = named(response, Role::Canvas, || "Chords".into());
    let Some(pointer) = response.hover_pos() else {
        return;
    };
    let time_s = lane.time_s(pointer.x);
    let Some(pointed) = harmony
        .chords
        .iter()
        .find(|chord_span| chord_span.span.contains(time_s))
    else {
        return;
    };
    if response.double_clicked() || response.secondary_clicked() {
        scene.send(ChordCommand::Correct(time_s).into());
    } else if response.clicked() {
        scene.send(TransportCommand::Seek(pointed.span.start_s).into());
    }
    response.on_hover_ui_at_pointer(|ui| {
        ui.label(name(pointed.chord, pointed.span));
        ui.weak(format!("{CAVEAT} Double-click to correct this one."));
    });
}

/// `forms` gives a chord's name, and a shorter one.
fn paint_all(
    painter: &Painter,
    scene: &Scene,
    lane: Lane,
    cells: &[(Chord, Span)],
    forms: impl Fn(Chord, Span) -> [String; 2],
) {
    let colours = scene.colours;
    let mut boxes = Mesh::default();
    let mut names = Vec::new();
    for &(chord, span) in cells {
        let rect = Rect::from_x_y_ranges(lane.x_range(span), lane.rect.y_range());
        let rect = rect.intersect(lane.rect);
        let (fill, ink) = if span.contains(scene.player.section_position_s()) {
            (colours.muted(colours.accent, 0.6), colours.text)
        } else {
            (colours.muted(colours.control, 0.35), colours.faint)
        };
        let across = rect.left().round()..=rect.right().round() - 1.0;
        boxes.add_colored_rect(Rect::from_x_y_ranges(across, rect.y_range()), fill);
        names.push((rect, forms(chord, span), ink));
    }
    painter.add(boxes);
    for (rect, [whole, triad], ink) in names {
        let choices = [
            (&whole, small()),
            (&triad, small()),
            (&triad, FontId::proportional(9.0)),
        ];
        let fitting = choices.into_iter().find_map(|(text, font)| {
            let spare = rect.width() - 1.0 - text_width(painter, text, font.clone());
            (spare >= 0.0).then_some((text, font, spare))
        });
        if let Some((text, font, spare)) = fitting {
            let left = rect.left_center() + vec2((spare / 2.0).min(4.0), 0.0);
            painter.text(left, Align2::LEFT_CENTER, text, font, ink);
        }
    }
}

/// Draws the playing chord as a flag on the playhead.
fn paint_playing(painter: &Painter, scene: &Scene, lane: Lane, name: &str) {
    let colours = scene.colours;
    let font = bold(11.0);
    let width = text_width(painter, name, font.clone()) + 12.0;
    let x = lane.axis.px(scene.now_s);
    let left = if x + width < lane.rect.right() {
        x
    } else {
        x - width
    };
    let flag = Rect::from_min_size(pos2(left, lane.rect.top()), vec2(width, HEIGHT));
    painter.rect_filled(flag, 3.0, colours.muted(colours.accent, 0.6));
    painter.text(
        flag.center(),
        Align2::CENTER_CENTER,
        name,
        font,
        colours.text,
    );
}
