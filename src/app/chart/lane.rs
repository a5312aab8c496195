//! The thin row of chords. Each has its name as soon as there is room for it, and the playing one in the gutter.

use eframe::egui::{Align2, Color32, FontId, Mesh, Rect, Role, Sense, Ui, vec2};

use super::ChordCommand;
use crate::app::Scene;
use crate::app::timeline::Lane;
use crate::app::transport::TransportCommand;
use crate::app::widgets::theme::{bold, small};
use crate::app::widgets::{named, text_width};
use crate::chart::CAVEAT;
use crate::chords::{Chord, Key, engraved};
use crate::support::Span;

pub(crate) const HEIGHT: f32 = 16.0;
/// What "Am" needs. Naming the narrower chords that happen to fit would leave out all the minor ones.
const NARROWEST_NAMED: f32 = 16.0;
/// Narrower chords run together: the gaps between them would be all that is seen.
const NARROWEST_PARTED: f32 = 4.0;

/// The row is there from the start, so that nothing moves when the chords arrive.
pub(crate) fn is_wanted(scene: &Scene) -> bool {
    let shown = scene.parts.chart.shown();
    shown.is_none_or(|shown| !shown.harmony.chords.is_empty())
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let Some(shown) = scene.parts.chart.shown() else {
        return;
    };
    let harmony = &shown.harmony;
    let colours = scene.colours;
    let name = |chord: Option<Chord>, span: Span| {
        let key = harmony.key_in(span).unwrap_or(Key::C_MAJOR);
        engraved(
            &scene
                .parts
                .chart
                .notation(lane.song)
                .symbol(chord, key)
                .typed(),
        )
    };
    let painter = ui.painter_at(lane.rect);
    let mut boxes = Mesh::default();
    let mut names = Vec::new();
    for own in harmony
        .chords
        .iter()
        .filter(|own| own.span.overlap_s(lane.axis.view) > 0.0)
    {
        let Some(chord) = own.chord else { continue };
        let rect = Rect::from_x_y_ranges(lane.x_range(own.span), lane.rect.y_range());
        let rect = rect.intersect(lane.rect);
        let is_playing = own.span.contains(scene.state.player.here_s());
        let (fill, ink) = if is_playing {
            (colours.muted(colours.accent, 0.6), colours.text)
        } else {
            (colours.muted(colours.control, 0.35), colours.faint)
        };
        let gap = if rect.width() < NARROWEST_PARTED {
            0.0
        } else {
            1.0
        };
        boxes.add_colored_rect(
            rect.with_min_x(rect.left().round())
                .with_max_x(rect.right().round() - gap),
            fill,
        );
        let forms = || [chord, chord.triad()].map(|form| name(Some(form), own.span));
        if rect.width() >= NARROWEST_NAMED {
            names.push((rect, forms(), ink));
        }
        if is_playing {
            in_gutter(ui, lane.gutter, forms(), colours.accent);
        }
    }
    painter.add(boxes);
    for (rect, [whole, triad], ink) in names {
        let choices = [
            (&whole, small()),
            (&triad, small()),
            (&triad, FontId::proportional(9.0)),
        ];
        let fitting = choices.into_iter().find_map(|(text, font)| {
            let spare = rect.width() - 1.0 - text_width(&painter, text, font.clone());
            (spare >= 0.0).then_some((text, font, spare))
        });
        if let Some((text, font, spare)) = fitting {
            let left = rect.left_center() + vec2((spare / 2.0).min(4.0), 0.0);
            painter.text(left, Align2::LEFT_CENTER, text, font, ink);
        }
    }

    let response = ui.interact(lane.rect, ui.scope_id().with("chords"), Sense::CLICK);
    let response = named(response, Role::Canvas, || "Chords".into());
    let Some(pointer) = response.hover_pos() else {
        return;
    };
    let time_s = lane.time_s(pointer.x);
    let Some(own) = harmony.chords.iter().find(|own| own.span.contains(time_s)) else {
        return;
    };
    if response.double_clicked() || response.secondary_clicked() {
        scene.send(ChordCommand::Correct(time_s).into());
    } else if response.clicked() {
        scene.send(TransportCommand::Seek(own.span.start_s).into());
    }
    response.on_hover_ui_at_pointer(|ui| {
        ui.label(name(own.chord, own.span));
        ui.weak(format!("{CAVEAT} Double-click to correct this one."));
    });
}

fn in_gutter(ui: &Ui, gutter: Rect, forms: [String; 2], ink: Color32) {
    let [whole, triad] = forms;
    let font = bold(11.0);
    let fits = text_width(ui.painter(), &whole, font.clone()) <= gutter.width();
    let right = gutter.right_center() - vec2(5.0, 0.0);
    ui.painter().text(
        right,
        Align2::RIGHT_CENTER,
        if fits { whole } else { triad },
        font,
        ink,
    );
}
