//! The matrices behind a result, in a form that can be drawn without knowing the method.

use std::ops::Range;
use std::sync::Arc;

use clap::ValueEnum;
use songmap_audio::support::Span;

use super::Descriptor;
use super::fused::BarMeasures;
use crate::graph::{Embedding, Graph};
use crate::numeric::{RowMatrix, quantile};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, ValueEnum)]
pub enum MatrixKind {
    /// R: which beats are each other's nearest neighbours
    Recurrence,
    /// R': only the repeats that last
    Filtered,
    /// A: the graph that the method cuts
    Affinity,
    /// Y: the bottom eigenvectors of its Laplacian
    Eigenvectors,
    /// Y Y^T at the chosen level; with communities, how deep two rows stay together
    Similarity,
    /// Under fused, the network's probability that two bars are the same section
    Sameness,
    /// Under fused, how alike two bars are in their chords
    Chords,
    /// Under fused, the same for their timbre
    Sound,
    /// Under fused, the same for their timbre eighth by eighth, which keeps the drum pattern
    Drums,
    /// Under fused, the same for their sung words
    Words,
    /// For png and svg: the rows of Y as points in a plane
    Map,
    /// Under predictive, the distances between the sections' predictors. Only the window shows it.
    #[value(skip)]
    Distances,
}

impl MatrixKind {
    /// Whether only the default method has it.
    pub fn is_fused_only(self) -> bool {
        use MatrixKind::*;
        matches!(self, Sameness | Chords | Sound | Drums | Words)
    }
}

#[derive(Debug, Clone)]
pub enum MatrixCells {
    /// A sparse graph whose weights are mostly small.
    Links(Arc<Graph>),
    /// Weights mostly up to 1, shown on a linear scale. A missing edge has weight 0.
    Weights(Arc<Graph>),
    /// Z-scores over all pairs. Pairs below the mean have no edge.
    Similarity(Arc<Graph>),
    /// Values for all pairs, which lie close together. The colour scale runs from `low` to `high`.
    Stretched {
        graph: Arc<Graph>,
        low: f32,
        high: f32,
    },
    Eigenvectors(Arc<Spectrum>),
    /// Y Y^T on as many eigenvectors as the level has.
    Products(Arc<Spectrum>),
    /// The share of the levels on which two times have the same label.
    Depth,
}

impl MatrixCells {
    /// Scales the colours to the values off the diagonal, where a node is compared with another.
    pub(super) fn stretched(graph: Arc<Graph>) -> Self {
        /// The share of the values that is clipped at each end. One odd section would otherwise take
        /// up the whole scale.
        const CLIPPED_SHARE: f32 = 0.1;
        let off_diagonal = graph.edges().filter(|(i, j, _)| i != j);
        let weights: Vec<f32> = off_diagonal.map(|(_, _, weight)| weight).collect();
        let low = quantile(weights.clone(), CLIPPED_SHARE);
        let high = quantile(weights, 1.0 - CLIPPED_SHARE);
        // With two nodes there is only one value, and it is shown on the scale from 0.
        let low = if low < high { low } else { 0.0 };
        Self::Stretched {
            graph,
            low,
            high: high.max(f32::EPSILON),
        }
    }
}

/// A feature over time, as a method takes it as input.
#[derive(Debug, Clone)]
pub struct FeatureSeries {
    pub descriptor: Descriptor,
    /// The time span of each row.
    pub spans: Arc<[Span]>,
    pub rows: Arc<RowMatrix>,
}

/// The bottom eigenvectors of a graph. Each track of an album is a graph of its own.
#[derive(Debug, Default)]
pub struct Spectrum {
    /// One row per node. Column k holds the k-th eigenvector of each block.
    pub vectors: RowMatrix,
    /// There is at least one.
    pub blocks: Vec<EigenBlock>,
}

#[derive(Debug)]
pub struct EigenBlock {
    pub nodes: Range<usize>,
    /// Ascending.
    pub eigenvalues: Vec<f32>,
}

impl Spectrum {
    pub(super) fn of_blocks(embeddings: &[&Embedding]) -> Self {
        let widths = embeddings.iter().map(|embedding| embedding.vectors.width);
        let mut vectors = RowMatrix::new(widths.max().unwrap_or(0));
        let mut blocks = Vec::new();
        for embedding in embeddings {
            let first = vectors.len();
            for row in embedding.vectors.iter() {
                let end = vectors.values.len() + vectors.width;
                vectors.values.extend(row);
                vectors.values.resize(end, 0.0);
            }
            blocks.push(EigenBlock {
                nodes: first..vectors.len(),
                eigenvalues: embedding.eigenvalues.clone(),
            });
        }
        if blocks.is_empty() {
            return Self::of_blocks(&[&Embedding::default()]);
        }
        Self { vectors, blocks }
    }

    pub fn block_of(&self, node: usize) -> usize {
        let earlier = self.blocks.partition_point(|block| block.nodes.end <= node);
        earlier.min(self.blocks.len() - 1)
    }
}

#[derive(Debug, Clone)]
pub struct EvidenceMatrix {
    /// Its name in the papers.
    pub title: &'static str,
    /// One plain sentence.
    pub caption: &'static str,
    /// The time span of each row.
    pub spans: Arc<[Span]>,
    pub cells: MatrixCells,
    /// If false, the method does not use the matrix, and it is shown only for comparison.
    pub is_used: bool,
}

#[derive(Debug, Clone)]
pub struct Evidence {
    /// Empty unless the matrices were asked for.
    pub features: Vec<FeatureSeries>,
    pub recurrence: EvidenceMatrix,
    pub filtered: EvidenceMatrix,
    pub affinity: EvidenceMatrix,
    pub eigenvectors: EvidenceMatrix,
    pub similarity: EvidenceMatrix,
    /// The matrices that only one method has, such as the inputs and outputs of fused's network.
    pub further: Vec<(MatrixKind, EvidenceMatrix)>,
    /// Each bar line's time in seconds, with the network's boundary probability.
    pub boundary_probabilities: Vec<(f64, f32)>,
    /// For each track, the features that explain how sections differ.
    pub measures: Vec<Arc<BarMeasures>>,
}

/// The stages of a method's graph, all on the same nodes.
#[derive(Clone)]
pub(super) struct GraphStages {
    /// R: which nodes are each other's nearest neighbours.
    pub recurrence: Arc<Graph>,
    /// R': only the repeats that last.
    pub filtered: Arc<Graph>,
    /// A: the graph that is cut.
    pub affinity: Arc<Graph>,
}

impl GraphStages {
    /// Uses one graph for all stages, for a method that has no recurrence matrix.
    pub fn only(affinity: Arc<Graph>) -> Self {
        Self {
            recurrence: affinity.clone(),
            filtered: affinity.clone(),
            affinity,
        }
    }
}

impl Evidence {
    /// `spans` has the time of each node. There is one embedding for each block of them.
    pub(super) fn new(spans: &[Span], graphs: GraphStages, embeddings: &[&Embedding]) -> Self {
        debug_assert_eq!(graphs.recurrence.len(), spans.len());
        debug_assert_eq!(graphs.filtered.len(), spans.len());
        debug_assert_eq!(graphs.affinity.len(), spans.len());
        let spans: Arc<[Span]> = spans.into();
        let spectrum = Arc::new(Spectrum::of_blocks(embeddings));
        let matrix = |title, caption, cells| EvidenceMatrix {
            title,
            caption,
            spans: spans.clone(),
            cells,
            is_used: true,
        };
        Self {
            features: Vec::new(),
            recurrence: matrix(
                "Recurrence R",
                "Stripes are passages that return.",
                MatrixCells::Links(graphs.recurrence),
            ),
            filtered: matrix(
                "Recurrence R′",
                "Only the stripes that last are kept.",
                MatrixCells::Links(graphs.filtered),
            ),
            affinity: matrix(
                "Affinity A",
                "Which beats belong together.",
                MatrixCells::Links(graphs.affinity),
            ),
            eigenvectors: matrix(
                "Eigenvectors Y",
                "Each column divides the song.",
                MatrixCells::Eigenvectors(spectrum.clone()),
            ),
            similarity: matrix(
                "YYᵀ",
                "Strong cells share a label.",
                MatrixCells::Products(spectrum),
            ),
            further: Vec::new(),
            boundary_probabilities: Vec::new(),
            measures: Vec::new(),
        }
    }

    /// Adapts the matrices to community detection, which uses no eigenvectors.
    pub(super) fn of_communities(mut self) -> Self {
        self.eigenvectors.is_used = false;
        self.similarity.title = "Shared levels";
        self.similarity.caption = "Strong cells are divided last.";
        self.similarity.cells = MatrixCells::Depth;
        self
    }

    /// Marks the recurrence matrices as unused.
    pub(super) fn without_recurrence(mut self) -> Self {
        self.recurrence.is_used = false;
        self.filtered.is_used = false;
        self
    }

    pub fn matrix(&self, kind: MatrixKind) -> Option<&EvidenceMatrix> {
        match kind {
            MatrixKind::Recurrence => Some(&self.recurrence),
            MatrixKind::Filtered => Some(&self.filtered),
            MatrixKind::Affinity => Some(&self.affinity),
            MatrixKind::Eigenvectors => Some(&self.eigenvectors),
            MatrixKind::Map => Some(&self.eigenvectors).filter(|vectors| vectors.is_used),
            MatrixKind::Similarity => Some(&self.similarity),
            _ => {
                let found = self.further.iter().find(|(other, _)| *other == kind);
                found.map(|(_, matrix)| matrix)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretched_scale_ignores_the_diagonal_and_one_odd_pair() {
        let value = |row: usize, column: usize| match (row, column) {
            _ if row == column => 1.0,
            (0, 1) | (1, 0) => 0.01,
            _ if row % 2 == column % 2 => 0.3,
            _ => 0.28,
        };
        let matrix = RowMatrix {
            width: 8,
            values: (0..64).map(|cell| value(cell / 8, cell % 8)).collect(),
        };
        let cells = MatrixCells::stretched(Graph::of_dense(&matrix).into());
        assert!(matches!(
            cells,
            MatrixCells::Stretched {
                low: 0.28,
                high: 0.3,
                ..
            }
        ));
    }
}
