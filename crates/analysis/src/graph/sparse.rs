//! An undirected weighted graph, stored as a symmetric sparse matrix.

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use crate::numeric::RowMatrix;

#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    matrix: CsrMatrix<f32>,
    /// The largest weight.
    pub max_weight: f32,
}

impl Default for Graph {
    fn default() -> Self {
        Self::from_edges(0, [])
    }
}

impl Graph {
    /// Each edge is given once, either way round, as (i, j, weight). Weights of the same pair add
    /// up; zero weights are dropped.
    pub fn from_edges(nodes: usize, edges: impl IntoIterator<Item = (usize, usize, f32)>) -> Self {
        let mut entries = CooMatrix::new(nodes, nodes);
        for (i, j, weight) in edges {
            if weight == 0.0 {
                continue;
            }
            entries.push(i, j, weight);
            if i != j {
                entries.push(j, i, weight);
            }
        }
        let matrix = CsrMatrix::from(&entries);
        Self {
            max_weight: matrix.values().iter().copied().fold(0.0, f32::max),
            matrix,
        }
    }

    /// The disjoint union of several graphs, whose matrix is block diagonal.
    pub fn block_diagonal<'a>(graphs: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut nodes = 0;
        let mut edges = Vec::new();
        for graph in graphs {
            edges.extend(
                graph
                    .edges()
                    .map(|(i, j, weight)| (nodes + i, nodes + j, weight)),
            );
            nodes += graph.len();
        }
        Self::from_edges(nodes, edges)
    }

    /// The positive cells of a symmetric matrix.
    pub fn of_dense(cells: &RowMatrix) -> Self {
        let pairs = (0..cells.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        Self::from_edges(
            cells.len(),
            pairs.map(|(i, j)| (i, j, cells.row(i)[j].max(0.0))),
        )
    }

    /// Whether all weights are 1.
    pub fn is_binary(&self) -> bool {
        self.matrix.values().iter().all(|&weight| weight == 1.0)
    }

    pub fn len(&self) -> usize {
        self.matrix.nrows()
    }

    /// A node's neighbours in ascending order, with their weights.
    #[inline(always)]
    pub fn row(&self, node: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        let entries = self.matrix.row_offsets()[node]..self.matrix.row_offsets()[node + 1];
        let others = &self.matrix.col_indices()[entries.clone()];
        let weights = &self.matrix.values()[entries];
        others.iter().copied().zip(weights.iter().copied())
    }

    /// Each edge once, as (i, j, weight) with i <= j.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        self.matrix
            .triplet_iter()
            .filter(|(i, j, _)| i <= j)
            .map(|(i, j, &weight)| (i, j, weight))
    }

    pub fn weight(&self, i: usize, j: usize) -> f32 {
        self.matrix
            .get_entry(i, j)
            .map_or(0.0, |entry| entry.into_value())
    }

    /// The sum of each node's weights.
    pub fn degrees(&self) -> Vec<f64> {
        (0..self.len())
            .map(|node| self.row(node).map(|(_, weight)| f64::from(weight)).sum())
            .collect()
    }

    /// The same edges, each weighted anew from its ends and its old weight.
    pub fn reweighted(&self, weight: impl Fn(usize, usize, f32) -> f32) -> Self {
        let edges = self.edges().map(|(i, j, old)| (i, j, weight(i, j, old)));
        Self::from_edges(self.len(), edges)
    }

    /// The subgraph induced by `nodes`, which must be sorted. They are renumbered from 0.
    pub fn subgraph(&self, nodes: &[usize]) -> Self {
        debug_assert!(nodes.is_sorted());
        let mut edges = Vec::new();
        for (i, &node) in nodes.iter().enumerate() {
            for (other, weight) in self.row(node).filter(|&(other, _)| other >= node) {
                if let Ok(j) = nodes.binary_search(&other) {
                    edges.push((i, j, weight));
                }
            }
        }
        Self::from_edges(nodes.len(), edges)
    }
}
