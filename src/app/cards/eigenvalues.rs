//! Plots the eigenvalues in ascending order. A small eigenvalue means a clean cut.

use eframe::egui::{Align2, CursorIcon, Rect, Role, Sense, Shape, Stroke, Ui, pos2, vec2};
use songmap_analysis::Analysis;
use songmap_analysis::numeric::lane_max;
use songmap_formats::picture::Heatmap;

use super::plot::{CardData, label};
use super::timed_plot::TimedPlot;
use crate::app::command::TimelineCommand;
use crate::app::drawing::Scene;
use crate::app::widgets::named;

/// Above the highest point and below zero.
const MARGIN: f32 = 7.0;
/// The line under the plot that numbers the eigenvalues.
const NUMBERS_HEIGHT: f32 = 12.0;
/// The room that a two-digit number needs.
const MIN_NUMBER_SPACING: f32 = 20.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, data: CardData, body: Rect) {
    let CardData {
        song,
        analysis,
        heatmap,
        ..
    } = data;
    let values = heatmap.eigenvalues();
    let above_numbers = body.with_max_y(body.bottom() - NUMBERS_HEIGHT);
    let frame = TimedPlot::under_timeline(scene, song, above_numbers)
        .frame
        .shrink2(vec2(0.0, MARGIN));
    let colours = scene.colours;
    let top_value = round_above(lane_max(values));
    let pitch = frame.width() / heatmap.column_count() as f32;
    let at = |index: usize| {
        let x = frame.left() + pitch * (index as f32 + 0.5);
        pos2(
            x,
            frame.bottom() - frame.height() * values[index] / top_value,
        )
    };
    axis(ui, scene, frame, top_value);

    let painter = ui.painter();
    let points = (0..values.len()).map(at).collect();
    painter.add(Shape::line(
        points,
        Stroke::new(1.0, colours.muted(colours.faint, 0.4)),
    ));
    let used = heatmap.rank().unwrap_or(0);
    let radius = (0.3 * pitch).clamp(1.5, 3.2);
    for index in 0..values.len() {
        let fill = if index < used {
            colours.text
        } else {
            colours.muted(colours.faint, 0.3)
        };
        painter.circle_filled(at(index), radius, fill);
    }
    let number_step = (MIN_NUMBER_SPACING / pitch).ceil() as usize;
    for index in (0..values.len()).step_by(number_step.max(1)) {
        let under_point = pos2(at(index).x, body.bottom());
        let number = (index + 1).to_string();
        label(
            ui,
            under_point,
            Align2::CENTER_BOTTOM,
            number,
            colours.faint,
        );
    }
    let automatic = analysis.hierarchy.chosen;
    if let Some(index) = rank_at(analysis, heatmap, automatic).checked_sub(1) {
        let point = at(index);
        painter.circle_stroke(point, radius + 2.5, Stroke::new(1.2, colours.text));
        // The curve rises, so these two corners are free.
        let (offset, align) = if point.y > frame.center().y {
            (vec2(2.0, -5.0), Align2::RIGHT_BOTTOM)
        } else {
            (vec2(-2.0, 5.0), Align2::LEFT_TOP)
        };
        label(ui, point + offset, align, "Auto", colours.text);
    }

    let response = ui.interact(frame, ui.scope_id().with("eigenvalues"), Sense::CLICK);
    let response = named(response, Role::Canvas, || "Eigenvalues".into());
    let Some(pointer) = response.hover_pos().filter(|_| !values.is_empty()) else {
        return;
    };
    let index = (((pointer.x - frame.left()) / pitch) as usize).min(values.len() - 1);
    let mut levels = 0..analysis.hierarchy.levels.len();
    let level = levels.find(|&level| rank_at(analysis, heatmap, level) == index + 1);
    let text = format!(
        "Eigenvalue {}: {:.4}. Near 0 is a clean cut.",
        index + 1,
        values[index]
    );
    let response = response.on_hover_text_at_pointer(text);
    if let Some(level) = level {
        let is_clicked = response.on_hover_cursor(CursorIcon::PointingHand).clicked();
        scene.send_if(is_clicked, TimelineCommand::SetLevel(level).into());
    }
}

/// The number of eigenvectors m that a level uses in the heatmap's track.
fn rank_at(analysis: &Analysis, heatmap: &Heatmap, level: usize) -> usize {
    let level = &analysis.hierarchy.levels[level];
    heatmap
        .block
        .map_or(0, |block| heatmap.rank_in(block, level))
}

/// Rounds up to one significant digit.
fn round_above(value: f32) -> f32 {
    let value = value.max(1e-4);
    let unit = 10.0_f32.powf(value.log10().floor());
    (value / unit).ceil() * unit
}

fn axis(ui: &Ui, scene: &Scene, frame: Rect, top_value: f32) {
    let colours = scene.colours;
    let decimals = (-top_value.log10().floor()).max(0.0) as usize;
    let top_text = format!("{top_value:.decimals$}");
    let marks = [(frame.top(), top_text.as_str()), (frame.bottom(), "0")];
    for (y, text) in marks {
        ui.painter()
            .hline(frame.x_range(), y, Stroke::new(1.0, colours.control));
        label(
            ui,
            pos2(frame.left() - 4.0, y),
            Align2::RIGHT_CENTER,
            text,
            colours.faint,
        );
    }
    let middle = frame.left_center() - vec2(4.0, 0.0);
    label(ui, middle, Align2::RIGHT_CENTER, "λ", colours.faint);
}
