//! An undirected weighted graph, stored as a symmetric sparse matrix.

use nalgebra_sparse::{CooMatrix, CsrMatrix};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Graph {
    matrix: CsrMatrix<f32>,
    /// The largest weight.
    pub heaviest: f32,
}

impl Default for Graph {
    fn default() -> Self {
        Self::from_edges(0, [])
    }
}

impl Graph {
    /// Each edge is given once, either way round. Weights of the same pair add up; zero weights are dropped.
    pub fn from_edges(nodes: usize, edges: impl IntoIterator<Item = (usize, usize, f32)>) -> Self {
        let mut entries = CooMatrix::new(nodes, nodes);
        for (i, j, weight) in edges.into_iter().filter(|edge| edge.2 != 0.0) {
            entries.push(i, j, weight);
            if i != j {
                entries.push(j, i, weight);
            }
        }
        let matrix = CsrMatrix::from(&entries);
        Self {
            heaviest: matrix.values().iter().copied().fold(0.0, f32::max),
            matrix,
        }
    }

    pub fn len(&self) -> usize {
        self.matrix.nrows()
    }

    /// A node's neighbours in ascending order, with their weights.
    #[inline(always)]
    pub fn row(&self, node: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        let entries = self.matrix.row_offsets()[node]..self.matrix.row_offsets()[node + 1];
        self.matrix.col_indices()[entries.clone()]
            .iter()
            .copied()
            .zip(self.matrix.values()[entries].iter().copied())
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

    pub fn degrees(&self) -> Vec<f64> {
        (0..self.len())
            .map(|node| self.row(node).map(|(_, weight)| f64::from(weight)).sum())
            .collect()
    }

    pub fn reweighted(&self, weight: impl Fn(usize, usize, f32) -> f32) -> Self {
        Self::from_edges(
            self.len(),
            self.edges().map(|(i, j, old)| (i, j, weight(i, j, old))),
        )
    }

    /// The graph among some nodes, given in ascending order, renumbered from 0.
    pub fn among(&self, nodes: &[usize]) -> Self {
        let edges = nodes.iter().enumerate().flat_map(|(i, &node)| {
            let later = self.row(node).filter(move |&(other, _)| other >= node);
            later.filter_map(move |(other, weight)| {
                Some((i, nodes.binary_search(&other).ok()?, weight))
            })
        });
        Self::from_edges(nodes.len(), edges)
    }
}
