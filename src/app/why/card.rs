//! Draws one card: selects its matrix, and lays out its header and plots.

use eframe::egui::{Align2, Rect, Ui};
use songmap_analysis::Analysis;
use songmap_analysis::form::methods::{EvidenceMatrix, MatrixCells, MatrixKind};
use songmap_formats::picture::Heatmap;

use super::head::CardHeader;
use super::plot::CardData;
use super::{curves, eigenvalues, head, legend, map, plot, tree};
use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::shell::Card;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::small;

/// The eigenvalue plot's share of its card, and its maximum height.
const EIGENVALUES_SHARE: f32 = 0.33;
const HIGHEST_EIGENVALUES: f32 = 130.0;

impl Card {
    /// The matrix that the user picked if this method has it, or else the first that the method
    /// uses.
    fn shown<'a>(self, scene: &Scene, analysis: &'a Analysis) -> (MatrixKind, &'a EvidenceMatrix) {
        let kinds = || self.views().iter().map(|&(kind, _)| kind);
        let found = || kinds().filter_map(|kind| Some((kind, analysis.evidence.matrix(kind)?)));
        let picked = found().find(|(kind, _)| scene.shell.picked_matrices.contains(kind));
        let used = found().find(|(_, matrix)| matrix.is_used);
        picked
            .or(used)
            .or(found().next())
            .expect("every method has a card's own matrix")
    }

    /// The card's titles, from longest to shortest. The first that fits is shown.
    fn titles(self, kind: MatrixKind, heatmap: &Heatmap) -> Vec<String> {
        let is_depth = matches!(heatmap.matrix.cells, MatrixCells::Depth);
        let fixed: &[&str] = match (self, kind) {
            (Self::Map, _) if is_depth => &["The tree of communities", "The tree"],
            (Self::Map, _) => &["The map"],
            (_, MatrixKind::Recurrence) => &["What repeats  R", "Repeats  R"],
            (_, MatrixKind::Filtered) => &["What repeats  R′", "Repeats  R′"],
            (_, MatrixKind::Affinity) => &["What belongs together  A", "Together  A"],
            (_, MatrixKind::Eigenvectors) => &["How it parts: eigenvectors Y", "Eigenvectors  Y"],
            _ => &[],
        };
        let mut titles: Vec<String> = fixed.iter().map(|&title| title.into()).collect();
        if let Some(m) = heatmap.rank().filter(|_| self == Self::Similarity) {
            titles.push(format!("What is one kind  YYᵀ, m = {m}"));
            titles.push(format!("One kind  YYᵀ, m = {m}"));
            titles.push(format!("YYᵀ, m = {m}"));
        }
        if titles.is_empty() {
            titles.push(heatmap.title());
        }
        titles
    }
}

/// The inner height of a card whose square matrix fills its width.
pub(super) fn height(width: f32) -> f32 {
    head::height(width) + plot::height(width) + legend::HEIGHT
}

/// The heatmap of a matrix for the current level, theme and track.
pub(super) fn heatmap<'a>(
    scene: &Scene,
    song: &OpenSong,
    analysis: &'a Analysis,
    matrix: &'a EvidenceMatrix,
    level: usize,
) -> Heatmap<'a> {
    let mut heatmap = Heatmap::new(matrix, &analysis.hierarchy, level);
    heatmap.background = scene.colours.background;
    heatmap.block = heatmap.block_at(song.here_in_track_s());
    heatmap
}

/// Returns the rectangle of the recurrence matrix, if the card shows it.
pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    song: &OpenSong,
    analysis: &Analysis,
    card: Card,
) -> Option<Rect> {
    let (kind, matrix) = card.shown(scene, analysis);
    let heatmap = heatmap(scene, song, analysis, matrix, song.level);
    let is_tree = card == Card::Map && matches!(matrix.cells, MatrixCells::Depth);
    let is_enlarged = scene.shell.enlarged.is_some();
    let matrix_caption = heatmap.caption();
    let (name, caption, hint) = match card {
        Card::Map if is_tree => (tree::NAME, tree::CAPTION, tree::HINT),
        Card::Map => (map::NAME, map::CAPTION, map::HINT),
        Card::Eigenvectors => (matrix.title, matrix_caption.as_str(), curves::HINT),
        _ => (matrix.title, matrix_caption.as_str(), plot::HINT),
    };
    let mut head = CardHeader::new(ui, scene, card, name);
    let is_offered = |(kind, _): &&(MatrixKind, &str)| analysis.evidence.matrix(*kind).is_some();
    let views: Vec<_> = card.views().iter().filter(is_offered).collect();
    if views.len() > 1 {
        head.menu(ui, &format!("Views of {name}"), |ui| {
            for &&(view, text) in &views {
                let is_clicked = ui.selectable_label(view == kind, text).clicked();
                scene.send_if(is_clicked, Command::PickMatrix(card, view));
            }
        });
    }
    let has_zoom = is_enlarged || card == Card::Similarity;
    if has_zoom && !matches!(card, Card::Map | Card::Eigenvectors) {
        head.zoom_out(ui, scene, song);
    }
    head.title(ui, scene, &card.titles(kind, &heatmap), matrix.is_used);
    let body = head.caption(ui, scene, caption, hint);

    if heatmap.row_count() < 2 || heatmap.column_count() == 0 {
        let text = "Too little sound.";
        let faint = scene.colours.faint;
        ui.painter()
            .text(body.center(), Align2::CENTER_CENTER, text, small(), faint);
        return None;
    }
    let data = CardData {
        song,
        analysis,
        heatmap: &heatmap,
        kind,
    };
    match card {
        Card::Map if is_tree => tree::show(ui, scene, song, analysis, body),
        Card::Map => map::show(ui, scene, data, body),
        Card::Eigenvectors if is_enlarged => {
            let (above, below) = body.split_top_bottom_at_y(body.bottom() - values_height(body));
            curves::show(ui, scene, song, &heatmap, above);
            eigenvalues::show(ui, scene, data, below);
        }
        Card::Eigenvectors => {
            let (above, below) = body.split_top_bottom_at_y(body.top() + values_height(body));
            eigenvalues::show(ui, scene, data, above);
            with_legend(ui, scene, data, below);
        }
        _ => {
            let frame = with_legend(ui, scene, data, body);
            return matches!(kind, MatrixKind::Recurrence | MatrixKind::Filtered).then_some(frame);
        }
    }
    None
}

fn values_height(body: Rect) -> f32 {
    (EIGENVALUES_SHARE * body.height()).min(HIGHEST_EIGENVALUES)
}

/// Returns the rectangle of the matrix itself.
fn with_legend(ui: &mut Ui, scene: &mut Scene, data: CardData, body: Rect) -> Rect {
    let (above, below) = body.split_top_bottom_at_y(body.bottom() - legend::HEIGHT);
    let frame = plot::show(ui, scene, data, above);
    if data.heatmap.matrix.is_used {
        let rect = Rect::from_x_y_ranges(frame.x_range(), below.y_range());
        legend::show(ui, scene, data.heatmap, rect);
    }
    frame
}
