//! Draws the lyric lines on the timeline while the Words tab is shown. They can be dragged.

use eframe::egui::{Align2, CursorIcon, Rect, Role, Sense, Ui, vec2};
use songmap_analysis::lyrics::Pin;

use crate::app::command::LyricsCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::widgets::theme::small;
use crate::app::widgets::{fitted_text, named};

pub(crate) const HEIGHT: f32 = 18.0;
/// A narrower line shows no text.
const NARROWEST_WORDED: f32 = 40.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let Some(words) = &lane.song.words else {
        return;
    };
    let colours = scene.colours;
    let painter = ui.painter_at(lane.rect);
    let pins = lane
        .song
        .history
        .shown()
        .lyrics
        .iter()
        .flat_map(|lyrics| &lyrics.pins);
    for (index, line) in words.lines.iter().enumerate() {
        let id = ui.scope_id().with(("line", index));
        let rect = Rect::from_x_y_ranges(lane.x_range(line.span), lane.rect.y_range());
        if !rect.intersects(lane.rect) && !ui.ctx().is_being_dragged(id) {
            continue;
        }
        let response = ui.interact(rect.intersect(lane.rect), id, Sense::CLICK | Sense::DRAG);
        let response = named(response, Role::Button, || {
            format!("Timing of {}", line.text)
        });
        let is_lit = response.hovered() || line.span.contains(scene.player.section_position_s());
        let fill = if is_lit {
            colours.muted(colours.accent, 0.5)
        } else {
            colours.control
        };
        painter.rect_filled(rect.with_max_x(rect.right() - 1.0), 3.0, fill);
        if pins.clone().any(|pin| pin.line == index) {
            painter.rect_filled(rect.with_max_x(rect.left() + 2.0), 0.0, colours.accent);
        }
        if rect.width() >= NARROWEST_WORDED {
            let start = rect.left_center() + vec2(4.0, 0.0);
            fitted_text(
                &painter,
                start,
                Align2::LEFT_CENTER,
                &line.text,
                small(),
                colours.text,
                rect.width() - 8.0,
            );
        }
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(id, line.span.start_s));
        }
        let from_s = ui.data(|data| data.get_temp::<f64>(id));
        if let Some((from_s, moved)) = from_s
            .zip(response.total_drag_delta())
            .filter(|_| response.dragged())
        {
            let start_s = lane.time_s(lane.axis.px(from_s) + moved.x);
            scene.send(
                LyricsCommand::Place(Pin {
                    line: index,
                    start_s,
                })
                .into(),
            );
        }
        scene.send_if(response.clicked(), LyricsCommand::PlayFrom(index).into());
        response
            .on_hover_and_drag_cursor(CursorIcon::Grab)
            .on_hover_text(&line.text);
    }
}
