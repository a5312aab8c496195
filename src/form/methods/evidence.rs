//! The matrices behind a result, described so that what shows them need not know the method.

use std::sync::Arc;

use clap::ValueEnum;

use crate::graph::{Embedding, Graph};
use crate::support::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, ValueEnum)]
pub(crate) enum MatrixKind {
    /// R: which beats are each other's nearest neighbours
    Recurrence,
    /// R': only the repeats that last
    Filtered,
    /// A: the graph that the method cuts
    Affinity,
    /// Y: the bottom eigenvectors of its Laplacian
    Eigenvectors,
    /// Y Y^T at the chosen level; under mscom, how deep two beats stay together
    Similarity,
    /// Under fused, the model's chance that two bars are the same section
    Sameness,
}

#[derive(Debug, Clone)]
pub(crate) enum Cells {
    Links(Arc<Graph>),
    /// Weights from 0 to 1, shown on an even scale. A pair with no link has the chance 0.
    Chances(Arc<Graph>),
    Eigenvectors(Arc<Embedding>),
    /// Y Y^T on as many eigenvectors as the level has.
    Products(Arc<Embedding>),
    /// The share of the levels on which two times have one label.
    Depth,
}

#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    pub title: &'static str,
    /// One plain sentence.
    pub caption: &'static str,
    /// The time that each row stands for.
    pub spans: Arc<[Span]>,
    pub cells: Cells,
}

#[derive(Debug, Clone)]
pub(crate) struct Evidence {
    pub recurrence: Matrix,
    pub filtered: Matrix,
    pub affinity: Matrix,
    pub eigenvectors: Matrix,
    pub similarity: Matrix,
    /// Only a method with a learned model has it. Its rows are bars.
    pub sameness: Option<Matrix>,
    /// In an album, if the method knows its tracks: the eigenvectors of each one's own graph.
    pub track_eigenvectors: Vec<Matrix>,
}

/// The stages of a method's graph, all on the same nodes.
#[derive(Clone)]
pub(super) struct Graphs {
    /// R: which nodes are each other's nearest neighbours.
    pub recurrence: Arc<Graph>,
    /// R': only the repeats that last.
    pub filtered: Arc<Graph>,
    /// A: the graph that is cut.
    pub affinity: Arc<Graph>,
}

impl Graphs {
    /// For a graph that has no earlier stages, and so stands in for them.
    pub fn only(affinity: Arc<Graph>) -> Self {
        Self {
            recurrence: affinity.clone(),
            filtered: affinity.clone(),
            affinity,
        }
    }
}

impl Evidence {
    /// `spans` has the time of each node.
    pub(super) fn new(spans: &[Span], graphs: Graphs, embedding: Arc<Embedding>) -> Self {
        debug_assert_eq!(graphs.recurrence.len(), spans.len());
        debug_assert_eq!(graphs.filtered.len(), spans.len());
        debug_assert_eq!(graphs.affinity.len(), spans.len());
        let spans: Arc<[Span]> = spans.into();
        let matrix = |title, caption, cells| Matrix {
            title,
            caption,
            spans: spans.clone(),
            cells,
        };
        Self {
            recurrence: matrix(
                "Recurrence R",
                "Diagonal stripes are passages that repeat.",
                Cells::Links(graphs.recurrence),
            ),
            filtered: matrix(
                "Recurrence R′",
                "Only the repeats that last are kept.",
                Cells::Links(graphs.filtered),
            ),
            affinity: matrix(
                "Affinity A",
                "Lasting repeats, joined to neighbouring beats.",
                Cells::Links(graphs.affinity),
            ),
            eigenvectors: matrix(
                "Eigenvectors Y",
                "Each column sets one part off from the rest.",
                Cells::Eigenvectors(embedding.clone()),
            ),
            similarity: matrix(
                "Similarity YYᵀ",
                "Bright blocks are the same kind of section.",
                Cells::Products(embedding),
            ),
            sameness: None,
            track_eigenvectors: Vec::new(),
        }
    }

    /// Those of the track at a time, or else of the whole recording.
    #[cfg(feature = "gui")]
    pub fn eigenvectors_at(&self, time_s: f64) -> &Matrix {
        let mut by_track = self.track_eigenvectors.iter();
        let own = by_track.find(|matrix| Span::around(&matrix.spans).contains(time_s));
        own.unwrap_or(&self.eigenvectors)
    }

    pub fn matrix(&self, kind: MatrixKind) -> &Matrix {
        match kind {
            MatrixKind::Recurrence => &self.recurrence,
            MatrixKind::Filtered => &self.filtered,
            MatrixKind::Affinity => &self.affinity,
            MatrixKind::Eigenvectors => &self.eigenvectors,
            MatrixKind::Similarity => &self.similarity,
            MatrixKind::Sameness => self.sameness.as_ref().unwrap_or(&self.similarity),
        }
    }
}
