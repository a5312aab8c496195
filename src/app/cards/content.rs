//! Decides what a card shows under the current method, and gives its texts.

use songmap_analysis::Analysis;
use songmap_analysis::form::methods::{EvidenceMatrix, MatrixKind};
use songmap_formats::picture::{Heatmap, feature_name};

use crate::app::drawing::Scene;
use crate::app::shell::{Card, Shell};
use crate::app::song::OpenSong;

#[derive(Clone, Copy)]
pub(super) enum CardContent<'a> {
    /// A matrix with time on both axes.
    Matrix(MatrixKind, &'a EvidenceMatrix),
    Eigenvectors,
    /// The dendrogram of communities.
    Tree,
    Features,
    Probabilities,
    Map,
    Thumbnails,
}

pub(super) struct CardTexts {
    /// The accessible name, which does not change with the level.
    pub name: &'static str,
    /// The field's term for the picture.
    pub title: String,
    /// What to look for, in everyday words.
    pub caption: String,
    /// Shown only in an enlarged card.
    pub hint: &'static str,
}

/// The card's matrices that the method used, default first, with their names.
pub(super) fn used_matrices(card: Card, analysis: &Analysis) -> Vec<(MatrixKind, &'static str)> {
    let is_used = |(kind, _): &(MatrixKind, &str)| {
        analysis
            .evidence
            .matrix(*kind)
            .is_some_and(|matrix| matrix.is_used)
    };
    card.matrices().iter().copied().filter(is_used).collect()
}

/// The heatmap of a matrix for a level, in the current theme and track.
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

impl<'a> CardContent<'a> {
    /// `None` if the method has no such view. The four main cards are never empty: a method that
    /// lacks one of those steps shows its own in that place.
    pub fn of(card: Card, shell: &Shell, analysis: &'a Analysis) -> Option<Self> {
        let evidence = &analysis.evidence;
        let is_spectral = evidence.eigenvectors.is_used;
        match card {
            Card::Recurrence | Card::Affinity | Card::Similarity => {
                let kinds = used_matrices(card, analysis);
                let picked = kinds
                    .iter()
                    .find(|(kind, _)| shell.picked_matrices.contains(kind));
                match picked.or(kinds.first()) {
                    Some(&(kind, _)) => Some(Self::Matrix(kind, evidence.matrix(kind)?)),
                    None => Some(Self::Features),
                }
            }
            Card::Eigenvectors if is_spectral => Some(Self::Eigenvectors),
            Card::Map if is_spectral => Some(Self::Map),
            Card::Thumbnails if is_spectral => Some(Self::Thumbnails),
            Card::Eigenvectors | Card::Map | Card::Thumbnails => Some(Self::Tree),
            Card::Features => Some(Self::Features),
            Card::Probabilities => {
                (!evidence.boundary_probabilities.is_empty()).then_some(Self::Probabilities)
            }
        }
    }

    /// The matrix that it is drawn from. Features and probabilities have none, and take the
    /// affinity's, which says whether there is enough sound to show.
    pub fn matrix(self, analysis: &'a Analysis) -> (MatrixKind, &'a EvidenceMatrix) {
        let evidence = &analysis.evidence;
        match self {
            Self::Matrix(kind, matrix) => (kind, matrix),
            Self::Eigenvectors => (MatrixKind::Eigenvectors, &evidence.eigenvectors),
            Self::Map | Self::Thumbnails => (MatrixKind::Similarity, &evidence.similarity),
            Self::Tree | Self::Features | Self::Probabilities => {
                (MatrixKind::Affinity, &evidence.affinity)
            }
        }
    }

    pub fn texts(self, analysis: &Analysis, heatmap: &Heatmap) -> CardTexts {
        let fixed = |name: &'static str, caption: &str, hint| CardTexts {
            name,
            title: name.into(),
            caption: caption.into(),
            hint,
        };
        let of_matrix = |hint| CardTexts {
            name: heatmap.matrix.title,
            title: heatmap.title(),
            caption: heatmap.caption(),
            hint,
        };
        match self {
            Self::Matrix(..) => of_matrix(
                "The wheel zooms, and a drag moves the view. Click to hear the column, or Shift-click to hear the row.",
            ),
            Self::Eigenvectors => of_matrix(
                "Each is a curve along the timeline, on a scale of its own. The eigenvalues are beneath.",
            ),
            Self::Tree => fixed(
                "Community tree",
                "As r grows, the communities split.",
                "Click to go to a level.",
            ),
            Self::Features => {
                let names: Vec<&str> = analysis
                    .evidence
                    .features
                    .iter()
                    .map(|series| feature_name(series.descriptor))
                    .collect();
                fixed(
                    "Features",
                    &format!("{} over time.", names.join(" and ")),
                    "The method starts from these. Colours are scaled to the view, and for each MFCC by itself.",
                )
            }
            Self::Probabilities => fixed(
                "Boundary probabilities",
                "How probably a section starts at each bar line.",
                "They are the network's output. A peak above the line can become a boundary.",
            ),
            Self::Map => fixed(
                "The map",
                "Each row of Y is a point, joined in time.",
                "The m dimensions are seen from the side that separates the clusters. Click a point to hear it.",
            ),
            Self::Thumbnails => fixed(
                "YYᵀ for every m",
                "Each eigenvector divides one more block.",
                "Click one to go to its level.",
            ),
        }
    }
}
