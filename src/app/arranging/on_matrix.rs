//! Draws an arrangement's seams on the recurrence matrix. A good seam lies on a diagonal stripe.

use eframe::egui::{Rect, Sense, Shape, Stroke, Ui, Vec2, pos2};

use super::{ArrangementPanel, seam};
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;

const RADIUS: f32 = 6.0;

/// Draws each jump as a path from the main diagonal along a row to the seam, and back along a
/// column.
pub(crate) fn show(
    ui: &Ui,
    scene: &mut Scene,
    panel: &ArrangementPanel,
    song: &OpenSong,
    frame: Rect,
) {
    let [across, down] = song.matrix_axes(frame);
    let painter = ui.painter_at(frame);
    let at = |column_s, row_s| pos2(across.px(column_s), down.px(row_s));
    for seam::DrawnSeam { seam, index, .. } in seam::jumps(scene, panel) {
        let colour = seam::colour(scene.colours, seam.quality());
        let turn = at(seam.to_s, seam.from_s);
        let way = vec![at(seam.from_s, seam.from_s), turn, at(seam.to_s, seam.to_s)];
        painter.add(Shape::line(way, Stroke::new(1.5, colour)));
        if !frame.contains(turn) {
            continue;
        }
        let rect = Rect::from_center_size(turn, Vec2::splat(2.0 * RADIUS + 4.0));
        let response = ui.interact(rect, ui.scope_id().with(("seam", index)), Sense::CLICK);
        let radius = RADIUS + f32::from(response.hovered());
        let rim = Stroke::new(1.5, scene.colours.text);
        ui.painter().circle(turn, radius, colour, rim);
        seam::interact(scene, response, "On the matrix, seam", index, seam);
    }
}
