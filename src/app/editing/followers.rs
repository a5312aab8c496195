//! Marks the boundaries in repeats that followed the last edit.

use eframe::egui::{Shape, Stroke, Ui, pos2, vec2};

use super::EditingPanel;
use crate::app::drawing::Scene;
use crate::app::drawing::lane::Lane;
use crate::app::song::RowId;

pub(crate) fn show(ui: &Ui, scene: &Scene, panel: &EditingPanel, lane: Lane) {
    let Some(level) = lane.song.row(RowId::Mine) else {
        return;
    };
    let times_s = panel.followed_s(level).iter();
    for &time_s in times_s.filter(|&&time_s| lane.axis.view.contains(time_s)) {
        let tip = pos2(lane.axis.px(time_s), lane.rect.top() + 6.0);
        let corners = vec![tip + vec2(-7.0, -11.0), tip + vec2(7.0, -11.0), tip];
        let edge = Stroke::new(1.5, scene.colours.card);
        ui.painter()
            .add(Shape::convex_polygon(corners, scene.colours.accent, edge));
    }
}
