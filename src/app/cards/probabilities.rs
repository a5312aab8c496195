//! Plots the network's boundary probability at each bar line, under the timeline.

use eframe::egui::{Align2, Mesh, Rect, Shape, Stroke, Ui, pos2, vec2};
use songmap_analysis::form::methods::fused::BOUNDARY_THRESHOLD;
use songmap_analysis::numeric::arg_max;
use songmap_audio::support::clock;

use super::plot::{CardData, label};
use super::timed_plot::TimedPlot;
use crate::app::drawing::Scene;

/// Above and below the plot, for half of an axis label.
const MARGIN: f32 = 8.0;
const MAX_BAR_WIDTH: f32 = 5.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, data: CardData, body: Rect) {
    let plot = TimedPlot::under_timeline(scene, data.song, body.shrink2(vec2(0.0, MARGIN)));
    let TimedPlot { axis, frame } = plot;
    let colours = scene.colours;
    let y = |probability: f32| frame.bottom() - probability * frame.height();
    for probability in [0.0, BOUNDARY_THRESHOLD, 1.0] {
        let ends = [frame.left(), frame.right()].map(|x| pos2(x, y(probability)));
        if probability == BOUNDARY_THRESHOLD {
            ui.painter().extend(Shape::dashed_line(
                &ends,
                Stroke::new(1.0, colours.faint),
                4.0,
                4.0,
            ));
        } else {
            ui.painter()
                .line_segment(ends, Stroke::new(1.0, colours.control));
        }
        label(
            ui,
            ends[0] - vec2(6.0, 0.0),
            Align2::RIGHT_CENTER,
            probability,
            colours.faint,
        );
    }

    let all = &data.analysis.evidence.boundary_probabilities;
    let index_at = |time_s: f64| all.partition_point(|&(line_s, _)| line_s < time_s);
    let shown = &all[index_at(axis.view.start_s)..index_at(axis.view.end_s)];
    let width = (0.5 * frame.width() / shown.len().max(1) as f32).clamp(1.0, MAX_BAR_WIDTH);
    let mut mesh = Mesh::default();
    for &(line_s, probability) in shown {
        let left = axis.px(line_s) - width / 2.0;
        let colour = if probability >= BOUNDARY_THRESHOLD {
            colours.text
        } else {
            colours.faint
        };
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(left..=left + width, y(probability)..=frame.bottom()),
            colour,
        );
    }
    ui.painter().add(mesh);

    let response = plot.finish(ui, scene, "Boundary probabilities");
    if let Some(pointer) = response.hover_pos().filter(|_| !shown.is_empty()) {
        let nearness = |&(line_s, _): &(f64, f32)| -(axis.px(line_s) - pointer.x).abs();
        let (line_s, probability) = shown[arg_max(shown.iter().map(nearness))];
        response.on_hover_text_at_pointer(format!("{}:  {probability:.2}", clock(line_s, 0)));
    }
}
