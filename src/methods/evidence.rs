//! The matrices behind a result, described so that nothing that shows them needs to know the method.

use std::sync::Arc;

use clap::ValueEnum;

use crate::graph::{Embedding, Graph};
use crate::structure::Span;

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
}

impl Evidence {
    /// From R, R', A and the eigenvectors, all on the same spans.
    pub(super) fn new(
        spans: &[Span],
        [recurrence, filtered, affinity]: [Arc<Graph>; 3],
        embedding: Arc<Embedding>,
    ) -> Self {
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
                Cells::Links(recurrence),
            ),
            filtered: matrix(
                "Recurrence R′",
                "Only the repeats that last are kept.",
                Cells::Links(filtered),
            ),
            affinity: matrix(
                "Affinity A",
                "Lasting repeats, joined to neighbouring beats.",
                Cells::Links(affinity),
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
        }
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
