//! Draws one card: its header, and the plot of its content.

use eframe::egui::{Align2, Rect, Ui, vec2};
use songmap_analysis::Analysis;
use songmap_analysis::form::methods::MatrixKind;

use super::content::{self, CardContent, used_matrices};
use super::head::{self, CardHeader};
use super::plot::CardData;
use super::{curves, eigenvalues, features, legend, map, plot, probabilities, thumbnails, tree};
use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::shell::Card;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::small;

/// The eigenvalue plot's share of the enlarged card, and its maximum height.
const EIGENVALUES_SHARE: f32 = 0.26;
const MAX_EIGENVALUES_HEIGHT: f32 = 150.0;
/// In a lower body, the axes and the legend would leave no room for the plot.
const MIN_BODY_HEIGHT: f32 = 64.0;

/// The inner height of a card whose square matrix fills its width.
pub(super) fn height(width: f32) -> f32 {
    head::HEIGHT + plot::height(width) + legend::HEIGHT
}

/// Returns the rectangle of the recurrence matrix, if the card shows it.
pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    card: Card,
) -> Option<Rect> {
    let Some(content) = CardContent::of(card, scene.shell, analysis) else {
        CardHeader::new(ui, scene, card, "");
        remark(ui, scene, "This method has no such view.");
        return None;
    };
    let (kind, matrix) = content.matrix(analysis);
    let heatmap = content::heatmap(scene, song, analysis, matrix, song.level);
    let texts = content.texts(analysis, &heatmap);
    let is_enlarged = scene.shell.enlarged.is_some();
    let is_matrix = matches!(content, CardContent::Matrix(..));

    let mut header = CardHeader::new(ui, scene, card, texts.name);
    let choices = used_matrices(card, analysis);
    if choices.len() > 1 {
        header.menu(ui, &format!("Views of {}", texts.name), |ui| {
            for &(choice, text) in &choices {
                let is_clicked = ui.selectable_label(choice == kind, text).clicked();
                scene.send_if(is_clicked, Command::PickMatrix(card, choice));
            }
        });
    }
    if is_matrix && (is_enlarged || card == Card::Similarity) {
        header.zoom_out(ui, scene, song);
    }
    // An enlarged square has its texts beside it, so that it gets the card's whole height.
    let has_side_texts = is_enlarged && (is_matrix || matches!(content, CardContent::Map));
    let areas = if has_side_texts {
        header.texts_beside(ui, scene, &texts)
    } else {
        header.texts_above(ui, scene, &texts)
    };
    if areas.body.height() < MIN_BODY_HEIGHT {
        return None;
    }
    if heatmap.row_count() < 2 || heatmap.column_count() == 0 {
        remark(ui, scene, "Too little sound.");
        return None;
    }

    let data = CardData {
        song,
        analysis,
        heatmap: &heatmap,
        kind,
    };
    let body = areas.body;
    match content {
        CardContent::Tree => tree::show(ui, scene, song, analysis, body),
        CardContent::Features => features::show(ui, scene, data, body),
        CardContent::Probabilities => probabilities::show(ui, scene, data, body),
        CardContent::Map => map::show(ui, scene, data, body),
        CardContent::Thumbnails => thumbnails::show(ui, scene, song, analysis, body),
        CardContent::Eigenvectors if is_enlarged => {
            let values_height = (EIGENVALUES_SHARE * body.height()).min(MAX_EIGENVALUES_HEIGHT);
            let (above, below) = body.split_top_bottom_at_y(body.bottom() - values_height);
            curves::show(ui, scene, song, &heatmap, above);
            eigenvalues::show(ui, scene, data, below);
        }
        CardContent::Eigenvectors | CardContent::Matrix(..) => {
            let frame = plot_with_legend(ui, scene, data, areas);
            return matches!(kind, MatrixKind::Recurrence | MatrixKind::Filtered).then_some(frame);
        }
    }
    None
}

fn remark(ui: &Ui, scene: &Scene, text: &str) {
    ui.painter().text(
        ui.max_rect().center(),
        Align2::CENTER_CENTER,
        text,
        small(),
        scene.colours.faint,
    );
}

/// Returns the rectangle of the matrix itself.
fn plot_with_legend(
    ui: &mut Ui,
    scene: &mut Scene,
    data: CardData,
    areas: head::CardAreas,
) -> Rect {
    let body = areas.body;
    let (frame, legend) = match areas.beside {
        Some(beside) => (
            plot::show(ui, scene, data, body),
            Rect::from_min_size(beside.min, vec2(beside.width(), legend::HEIGHT)),
        ),
        None => {
            let (above, below) = body.split_top_bottom_at_y(body.bottom() - legend::HEIGHT);
            let frame = plot::show(ui, scene, data, above);
            (
                frame,
                Rect::from_x_y_ranges(frame.x_range(), below.y_range()),
            )
        }
    };
    legend::show(ui, scene, data.heatmap, legend);
    frame
}
