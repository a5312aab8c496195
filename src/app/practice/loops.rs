//! Draws the named loops while the Practise toolbar is shown.

use eframe::egui::{Align2, CursorIcon, Rect, Role, Sense, Stroke, StrokeKind, Ui, vec2};

use crate::app::command::PracticeCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::widgets::theme::small;
use crate::app::widgets::{fitted_text, named};

pub(crate) const HEIGHT: f32 = 16.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let colours = scene.colours;
    let painter = ui.painter_at(lane.rect);
    let mut loops: Vec<_> = lane.song.edits().loops.iter().enumerate().collect();
    // A short loop within a long one lies on top.
    loops.sort_by(|(_, a), (_, b)| b.span.duration_s().total_cmp(&a.span.duration_s()));
    for (index, saved) in loops {
        let rect = Rect::from_x_y_ranges(lane.x_range(saved.span), lane.rect.y_range());
        let rect = rect.intersect(lane.rect);
        if !rect.is_positive() {
            continue;
        }
        let response = ui.interact(rect, ui.scope_id().with(("loop", index)), Sense::CLICK);
        let response = named(response, Role::Button, || format!("Loop {}", saved.name));
        let is_lit = response.hovered() || scene.player.looped() == Some(saved.span);
        let fill = colours.muted(colours.accent, if is_lit { 0.5 } else { 0.75 });
        let edge = Stroke::new(1.0, colours.card);
        painter.rect(rect, 4.0, fill, edge, StrokeKind::Inside);
        fitted_text(
            &painter.with_clip_rect(rect),
            rect.left_center() + vec2(5.0, 0.0),
            Align2::LEFT_CENTER,
            &saved.name,
            small(),
            colours.text,
            rect.width() - 8.0,
        );
        let response = response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(&saved.name);
        let play = PracticeCommand::PlayLoop(saved.span).into();
        scene.send_if(response.clicked(), play);
    }
}
