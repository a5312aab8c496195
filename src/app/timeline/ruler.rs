//! Draws the ruler, and the arcs to the repeats.

use eframe::egui::epaint::CubicBezierShape;
use eframe::egui::{Align2, Color32, Rect, Role, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::app::command::{TimelineCommand, TransportCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::lane::{Lane, MARK_SPACING, paint_marks};
use crate::app::shell::Toggle;
use crate::app::widgets::named;
use crate::app::widgets::theme::{small, tint};

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let bars = scene
        .shell
        .is_on(Toggle::Bars)
        .then(|| bar_marks(lane))
        .flatten();

    let marks = bars.unwrap_or_else(|| lane.axis.ticks(MARK_SPACING));
    paint_marks(ui, scene, lane, marks);
    let response = named(
        ui.interact(
            lane.rect,
            ui.scope_id().with("ruler"),
            Sense::CLICK | Sense::DRAG,
        ),
        Role::Canvas,
        || "Ruler".into(),
    );
    // Seek only when the pointer moves, or a held pointer would make the song stutter.
    let has_moved = ui.input(|input| input.pointer.any_pressed() || input.pointer.delta().x != 0.0);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| has_moved) {
        scene
            .send(TransportCommand::Seek(lane.time_s(lane.rect.x_range().clamp(pointer.x))).into());
    }
    if lane.song.view != lane.song.whole() {
        zoom_out_button(ui, scene, lane);
    }
}

fn zoom_out_button(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    const NAME: &str = "Show the whole song";
    let rect = Rect::from_min_size(lane.rect.right_top() - vec2(48.0, 2.0), vec2(48.0, 18.0));
    let response = ui.interact(rect, ui.scope_id().with("all"), Sense::click());
    let response = named(response, Role::Button, || NAME.into());
    let colours = scene.colours;
    let ring = if response.hovered() || response.has_focus() {
        Stroke::new(1.0, colours.text)
    } else {
        Stroke::NONE
    };
    ui.painter()
        .rect(rect, 5.0, colours.control, ring, StrokeKind::Inside);
    ui.painter().text(
        rect.center(),
        Align2::CENTER_CENTER,
        "↔ all",
        small(),
        colours.text,
    );
    scene.send_if(
        response.on_hover_text(NAME).clicked(),
        TimelineCommand::ShowWhole.into(),
    );
}

/// Marks every 1st, 2nd, 4th, ... bar, as space allows. `None` if the song has no bars.
fn bar_marks(lane: Lane) -> Option<Vec<(f64, String)>> {
    let bars_s = lane
        .song
        .grid()
        .map(|grid| grid.bars_s())
        .filter(|bars_s| !bars_s.is_empty())?;
    let shown = || {
        bars_s
            .iter()
            .enumerate()
            .filter(|(_, time_s)| lane.axis.view.contains(**time_s))
    };
    let step = ((shown().count() as f32 * 0.8 * MARK_SPACING / lane.rect.width()).ceil() as usize)
        .next_power_of_two();
    Some(
        shown()
            .filter(|(bar, _)| bar % step == 0)
            .map(|(bar, &time_s)| (time_s, format!("bar {}", bar + 1)))
            .collect(),
    )
}

/// Draws an arc from the playhead to the same point in each repeat.
pub(crate) fn arcs(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    const MAX_ARCS: usize = 40;
    let Some(level) = lane.song.sections() else {
        return;
    };
    let painter = ui.painter_at(lane.rect.expand2(vec2(0.0, 3.0)));
    let colour = tint(level.at(scene.player.section_position_s()).tint);
    let from = pos2(lane.axis.px(scene.now_s), lane.rect.bottom());
    let repeats = crate::app::transport::repeats_of(lane.song, scene.now_s);
    if repeats.is_empty() {
        painter.text(
            lane.rect.center(),
            Align2::CENTER_CENTER,
            "This section does not come again.",
            small(),
            scene.colours.faint,
        );
    }
    for (_, time_s) in repeats.into_iter().take(MAX_ARCS) {
        let to = pos2(lane.axis.px(time_s), from.y);
        // A cubic with both handles at this height peaks at three quarters of it.
        let lift = vec2(
            0.0,
            1.3 * lane.rect.height()
                * ((to.x - from.x).abs() / (0.6 * lane.rect.width()))
                    .sqrt()
                    .min(1.0),
        );
        painter.add(CubicBezierShape::from_points_stroke(
            [from, from - lift, to - lift, to],
            false,
            Color32::TRANSPARENT,
            Stroke::new(2.0, colour),
        ));
        painter.circle_filled(to, 3.0, colour);
    }
}
