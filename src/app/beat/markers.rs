//! Draws the user's downbeats on the waveform, as flags that a click removes.

use eframe::egui::{Align2, CursorIcon, Rect, Role, Sense, Shape, Stroke, Ui, pos2, vec2};
use songmap_audio::support::clock;

use crate::app::command::BeatCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::song::Toolbar;
use crate::app::widgets::named;
use crate::app::widgets::theme::bold;

/// The side of a flag, which is large enough to click.
const FLAG: f32 = 16.0;
/// The side of the corner that stands for a flag while the tools are closed.
const CORNER: f32 = 6.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, lane: Lane) {
    let Some(resolved) = lane.song.resolved() else {
        return;
    };
    for &track in &resolved.analysis.track_spans {
        let correction = resolved.correction_of(track);
        for time_s in correction.downbeats_s() {
            if !lane.axis.view.contains(time_s) {
                continue;
            }
            if lane.song.toolbar == Some(Toolbar::Grid) {
                flag(
                    ui,
                    scene,
                    lane,
                    time_s,
                    correction.downbeat_s == Some(time_s),
                );
            } else {
                corner(ui, scene, lane, time_s);
            }
        }
    }
}

fn corner(ui: &Ui, scene: &Scene, lane: Lane, time_s: f64) {
    let top = pos2(lane.axis.px(time_s).round(), lane.rect.top());
    let points = vec![top, top + vec2(CORNER, 0.0), top + vec2(0.0, CORNER)];
    let shape = Shape::convex_polygon(points, scene.colours.faint, Stroke::NONE);
    ui.painter().add(shape);
}

fn flag(ui: &mut Ui, scene: &mut Scene, lane: Lane, time_s: f64, counts_back: bool) {
    let x = lane.axis.px(time_s).round();
    let rect = Rect::from_min_size(pos2(x, lane.rect.top()), vec2(FLAG, FLAG));
    let id = ui.scope_id().with(("downbeat", time_s.to_bits()));
    let time = clock(time_s, 1);
    let response = ui.interact(rect, id, Sense::click());
    let response = named(response, Role::Button, || {
        format!("Remove the downbeat at {time}")
    });

    let colours = scene.colours;
    let is_pointed = response.hovered() || response.has_focus();
    let pole = Rect::from_x_y_ranges(x..=x + 2.0, lane.rect.y_range());
    ui.painter().rect_filled(pole, 0.0, colours.text);
    ui.painter().rect_filled(rect, 2.0, colours.text);
    let sign = if is_pointed { "×" } else { "1" };
    ui.painter().text(
        rect.center(),
        Align2::CENTER_CENTER,
        sign,
        bold(12.0),
        colours.card,
    );

    let reach = if counts_back {
        "The song is counted from it"
    } else {
        "It holds from there on"
    };
    let response = response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text(format!(
            "Your downbeat at {time}. {reach}. Click to remove it"
        ));
    scene.send_if(
        response.clicked(),
        BeatCommand::RemoveDownbeat(time_s).into(),
    );
}
