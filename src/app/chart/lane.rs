//! Draws the lane of chords. It is shown only at a zoom at which their names fit.

use eframe::egui::{Align2, FontId, Mesh, Painter, Rect, Role, Sense, Ui, vec2};
use songmap_analysis::chords::{Chord, Key, engraved};
use songmap_audio::support::Span;
use songmap_formats::chart::CAVEAT;
use songmap_formats::picture::TimeAxis;

use super::ChartPanel;
use crate::app::command::{ChordCommand, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::widgets::theme::small;
use crate::app::widgets::{named, text_width};

pub(crate) const HEIGHT: f32 = 16.0;
/// The width of "Am".
const NARROWEST_NAMED: f32 = 18.0;
/// If fewer of the names fit, the few that are shown would look like sections.
const MIN_NAMED_SHARE: f32 = 0.85;

/// Whether the names fit at this zoom. It counts the whole song's chords, so that the lane does not
/// come and go as the view scrolls.
pub(crate) fn fits(panel: &ChartPanel, axis: TimeAxis) -> bool {
    let Some(shown) = panel.shown() else {
        return false;
    };
    let chords = || {
        shown
            .harmony
            .chords
            .iter()
            .filter(|chord_span| chord_span.chord.is_some())
    };
    let min_s = axis.view.duration_s() * f64::from(NARROWEST_NAMED / axis.length_px);
    let named = chords()
        .filter(|chord_span| chord_span.span.duration_s() >= min_s)
        .count();
    named > 0 && named as f32 >= MIN_NAMED_SHARE * chords().count() as f32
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
    let forms = |chord: Chord, span| [chord, chord.triad()].map(|form| name(Some(form), span));
    paint_cells(&ui.painter_at(lane.rect), scene, lane, &cells, forms);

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
fn paint_cells(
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
            (colours.selected, colours.text)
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
