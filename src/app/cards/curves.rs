//! Draws the eigenvectors as curves on the timeline's axis.

use eframe::egui::{Align2, Mesh, Rect, Stroke, Ui, pos2, vec2};
use songmap_formats::picture::{Heatmap, TimeAxis};

use super::plot::label;
use super::timed_plot::TimedPlot;
use crate::app::drawing::Scene;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::tint;

/// The minimum height of a curve. Eigenvectors that do not fit are omitted.
const MIN_PITCH: f32 = 12.0;
/// A curve's amplitude, as a share of its band's height.
const SWING_SHARE: f32 = 0.46;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, heatmap: &Heatmap, body: Rect) {
    let plot = TimedPlot::under_timeline(scene, song, body);
    let TimedPlot { axis, frame } = plot;
    let colours = scene.colours;
    let count = heatmap
        .column_count()
        .min((frame.height() / MIN_PITCH) as usize);
    let pitch = frame.height() / count.max(1) as f32;
    let painter = ui.painter_at(frame);
    for vector in 0..count {
        let top = frame.top() + pitch * vector as f32;
        let band = Rect::from_x_y_ranges(frame.x_range(), top..=top + pitch);
        let is_used = Some(vector) < heatmap.rank();
        let ink = if is_used { colours.text } else { colours.faint };
        let at = band.left_center() - vec2(8.0, 0.0);
        label(
            ui,
            at,
            Align2::RIGHT_CENTER,
            format!("y{}", vector + 1),
            ink,
        );
        painter.hline(
            band.x_range(),
            band.center().y,
            Stroke::new(1.0, colours.control),
        );
        painter.add(curve(scene, song, heatmap, vector, axis, band));
    }
    plot.finish(ui, scene, heatmap.matrix.title);
}

/// Builds one eigenvector's filled curve in the section colours, with at most one row per point of
/// width.
fn curve(
    scene: &Scene,
    song: &OpenSong,
    heatmap: &Heatmap,
    vector: usize,
    axis: TimeAxis,
    band: Rect,
) -> Mesh {
    let in_view = heatmap.rows_in(axis.view);
    let step = in_view.len().div_ceil(band.width() as usize).max(1);
    let rows: Vec<usize> = in_view.step_by(step).collect();
    let values = heatmap.values(&rows, &[vector]).values;
    let largest = values.iter().map(|value| value.abs()).fold(1e-9, f32::max);
    let spans = &heatmap.matrix.spans;
    let mut mesh = Mesh::default();
    for (&row, value) in rows.iter().zip(values) {
        let last = spans[(row + step).min(spans.len()) - 1];
        let height = SWING_SHARE * band.height() * value / largest;
        let from = pos2(axis.px(spans[row].start_s), band.center().y);
        let to = pos2(axis.px(last.end_s), band.center().y - height);
        let section = song
            .method_level()
            .map(|level| level.at(spans[row].middle_s()));
        let fill = match section.filter(|_| vector < heatmap.used_columns(row)) {
            Some(section) => tint(section.tint),
            None => scene.colours.muted(scene.colours.faint, 0.7),
        };
        mesh.add_colored_rect(Rect::from_two_pos(from, to), fill);
    }
    mesh
}
