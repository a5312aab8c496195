//! Draws the colour scale under a matrix.

use eframe::egui::{Align2, Mesh, Rect, Ui, Vec2, pos2, vec2};
use songmap_formats::picture::Heatmap;

use super::plot::label;
use crate::app::drawing::Scene;
use crate::app::widgets::theme::colour;

pub(super) const HEIGHT: f32 = 13.0;
const BAR_HEIGHT: f32 = 6.0;
const GAP_TO_TEXT: f32 = 5.0;

pub(super) fn show(ui: &Ui, scene: &Scene, heatmap: &Heatmap, rect: Rect) {
    /// Enough to look continuous.
    const STEPS: u8 = 48;
    let scale = heatmap.scale();
    let faint = scene.colours.faint;
    let rect = rect.translate(vec2(0.0, 2.0));
    if heatmap.is_binary() {
        let corner = rect.left_center() - vec2(0.0, BAR_HEIGHT / 2.0);
        let swatch = Rect::from_min_size(corner, Vec2::splat(BAR_HEIGHT));
        ui.painter()
            .rect_filled(swatch, 1.0, colour(scale.colour(1.0)));
        let at = swatch.right_center() + vec2(GAP_TO_TEXT, 0.0);
        label(ui, at, Align2::LEFT_CENTER, "a repeat", faint);
        return;
    }
    let [low, high] = scale.ends();
    let left = label(ui, rect.left_center(), Align2::LEFT_CENTER, low, faint).right() + GAP_TO_TEXT;
    let right =
        label(ui, rect.right_center(), Align2::RIGHT_CENTER, high, faint).left() - GAP_TO_TEXT;

    let steps = f32::from(STEPS);
    let size = vec2((right - left).max(0.0) / steps, BAR_HEIGHT);
    let mut mesh = Mesh::default();
    for step in (0..STEPS).map(f32::from) {
        let corner = pos2(left + step * size.x, rect.center().y - BAR_HEIGHT / 2.0);
        let value = scale.value_at((step + 0.5) / steps);
        mesh.add_colored_rect(
            Rect::from_min_size(corner, size),
            colour(scale.colour(value)),
        );
    }
    ui.painter().add(mesh);
}
