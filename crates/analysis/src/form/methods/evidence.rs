//! The matrices behind a result, in a form that can be drawn without knowing the method.

use std::ops::Range;
use std::sync::Arc;

use clap::ValueEnum;
use songmap_audio::support::Span;

use super::fused::BarMeasures;
use crate::graph::{Embedding, Graph};
use crate::numeric::RowMatrix;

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
    Eigenvectors(Arc<Spectrum>),
    /// Y Y^T on as many eigenvectors as the level has.
    Products(Arc<Spectrum>),
    /// The share of the levels on which two times have the same label.
    Depth,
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
    pub recurrence: EvidenceMatrix,
    pub filtered: EvidenceMatrix,
    pub affinity: EvidenceMatrix,
    pub eigenvectors: EvidenceMatrix,
    pub similarity: EvidenceMatrix,
    /// The inputs and outputs of the default method's network. Empty under other methods.
    pub learned: Vec<(MatrixKind, EvidenceMatrix)>,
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
            recurrence: matrix(
                "Recurrence R",
                "Stripes are passages that come back.",
                MatrixCells::Links(graphs.recurrence),
            ),
            filtered: matrix(
                "Recurrence R′",
                "Only the repeats that last are kept.",
                MatrixCells::Links(graphs.filtered),
            ),
            affinity: matrix(
                "Affinity A",
                "Lasting repeats, and each next beat.",
                MatrixCells::Links(graphs.affinity),
            ),
            eigenvectors: matrix(
                "Eigenvectors Y",
                "Each column sets one part off.",
                MatrixCells::Eigenvectors(spectrum.clone()),
            ),
            similarity: matrix(
                "Similarity YYᵀ",
                "Strong blocks are of one kind.",
                MatrixCells::Products(spectrum),
            ),
            learned: Vec::new(),
            boundary_probabilities: Vec::new(),
            measures: Vec::new(),
        }
    }

    /// Adapts the matrices to community detection, which uses no eigenvectors.
    pub(super) fn of_communities(mut self) -> Self {
        self.eigenvectors.is_used = false;
        self.similarity.title = "Depth together";
        self.similarity.caption = "Stronger stays together for longer.";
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
                let learned = self.learned.iter().find(|(other, _)| *other == kind);
                learned.map(|(_, matrix)| matrix)
            }
        }
    }
}
