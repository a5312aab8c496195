//! Draws the user's notes in a lane under the sections.

use eframe::egui::{Align2, CursorIcon, Rect, Role, Sense, Stroke, Ui, vec2};
use songmap_analysis::form::Note;
use songmap_audio::support::Span;

use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::panel::PanelContext;
use crate::app::shell::Dialog;
use crate::app::widgets::theme::small;
use crate::app::widgets::{fitted_text, named};

pub(crate) const HEIGHT: f32 = 14.0;
/// From a note's tick to its text.
const INDENT: f32 = 5.0;

/// The note of the playing bar, or an empty one for it.
pub(super) fn note_here(context: &PanelContext) -> Note {
    let here_s = context.player.section_position_s();
    let bars_s = context.song.bars_s();
    let bar_s = bars_s.into_iter().rfind(|&bar_s| bar_s <= here_s);
    let empty = Note {
        time_s: bar_s.unwrap_or(0.0),
        is_on_section: false,
        text: String::new(),
    };
    let mut notes = context.song.edits().notes.all().iter();
    let known = notes.find(|note| note.time_s == empty.time_s && !note.is_on_section);
    known.cloned().unwrap_or(empty)
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let Some(level) = lane.song.row(lane.song.main_row()) else {
        return;
    };
    let painter = ui.painter_at(lane.rect);
    let notes = lane.song.edits().notes.placed(level);
    // Notes at one time stand side by side.
    let mut pen = f32::NEG_INFINITY;
    for (index, &(span, note)) in notes.iter().enumerate() {
        let mut later_s = notes[index..].iter().map(|(span, _)| span.start_s);
        let until_s = later_s.find(|&start_s| start_s > span.start_s);
        let room = lane.x_range(Span::new(
            span.start_s,
            until_s.unwrap_or(level.span().end_s),
        ));
        let left = room.min.max(pen);
        let start = lane.rect.with_min_x(left).left_center();
        let colour = scene.colours.text;
        painter.vline(
            left + 1.0,
            lane.rect.y_range(),
            Stroke::new(2.0, scene.colours.accent),
        );
        let width = (room.max - left - 2.0 * INDENT).max(0.0);
        let at = start + vec2(INDENT, 0.0);
        let text = fitted_text(
            &painter,
            at,
            Align2::LEFT_CENTER,
            &note.text,
            small(),
            colour,
            width,
        );
        pen = (text.right() + INDENT).min(room.max);

        let area = Rect::from_x_y_ranges(left..=text.right(), lane.rect.y_range());
        let response = ui.interact(area, ui.scope_id().with(("note", index)), Sense::CLICK);
        let response = named(response, Role::Button, || format!("Note: {}", note.text))
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(&note.text);
        scene.send_if(
            response.clicked(),
            Command::ShowDialog(Some(Dialog::Note(note.clone()))),
        );
    }
}
