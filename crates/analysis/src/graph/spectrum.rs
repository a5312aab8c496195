//! The bottom eigenvectors of the normalised Laplacian  L = I - D^-1/2 A D^-1/2.
//!
//! They are the top ones of W = I - L, whose spectrum lies in [-1, 1]. The sparse solver is
//! Chebyshev-filtered subspace iteration (Zhou and Saad 2007). It works on a block of vectors, so
//! repeated eigenvalues, as in a disconnected graph, need no special care.

use nalgebra::DMatrix;
use songmap_audio::support::{Progress, Result};

use super::Graph;
use crate::numeric::{RowMatrix, arg_max};

/// Every wanted vector must have |L y - lambda y| below this: about one step of the `f32` that
/// holds the result.
const RESIDUAL: f64 = 1e-7;
/// Stops the iteration where eigenvalues are too close to separate.
const MAX_ROUNDS: usize = 200;
/// Bounds the work between two checks of the residual.
const MAX_DEGREE: f64 = 500.0;
/// The maximum log amplification of the top of the spectrum. More would lose the other vectors to
/// rounding.
const MAX_LOG_GROWTH: f64 = 12.0;
/// A filter needs some of the spectrum below its cut, and some above.
const LOWEST_CUT: f64 = -0.9;
const HIGHEST_CUT: f64 = 1.0 - 1e-5;
/// Vectors beyond the wanted ones, which open a gap to the unwanted part of the spectrum.
const GUARD_VECTORS: usize = 6;
/// Vectors are filtered this many at a time, side by side in one register or two.
const LANES: usize = 8;
/// Below this many nodes per block vector, the dense solver is as fast.
const DENSE_NODES_PER_VECTOR: usize = 4;

#[derive(Debug, Clone, Default)]
pub struct Embedding {
    /// Ascending.
    pub eigenvalues: Vec<f32>,
    /// One row per node, and one column per eigenvector.
    pub vectors: RowMatrix,
}

impl Embedding {
    /// The rows of the first `count` eigenvectors, normalised to unit length.
    pub fn points(&self, count: usize) -> RowMatrix {
        self.vectors
            .columns(0..count.min(self.vectors.width))
            .unit_rows()
    }

    /// Keeps at most `count` eigenvectors.
    pub fn truncate(&mut self, count: usize) {
        self.eigenvalues.truncate(count);
        self.vectors = self.vectors.columns(0..self.eigenvalues.len());
    }

    /// Converts eigenpairs of W. Each vector's largest entry is made positive, so that the signs
    /// are reproducible.
    fn new(pairs: &Eigenpairs, count: usize) -> Self {
        let Eigenpairs { values, vectors } = pairs;
        let signs: Vec<f64> = vectors
            .column_iter()
            .map(|y| y[arg_max(y.iter().map(|entry| entry.abs()))].signum())
            .collect();
        let entry = |node, k| (vectors[(node, k)] * signs[k]) as f32;
        let of_laplacian = |value: &f64| (1.0 - value).max(0.0) as f32;
        Self {
            eigenvalues: values[..count].iter().map(of_laplacian).collect(),
            vectors: RowMatrix::from_fn(vectors.nrows(), count, entry),
        }
    }
}

/// The bottom `count` eigenvectors, or as many as the graph has.
pub fn embed(graph: &Graph, count: usize, progress: &Progress) -> Result<Embedding> {
    let width = (count + GUARD_VECTORS).next_multiple_of(LANES);
    if graph.len() <= DENSE_NODES_PER_VECTOR * width {
        return Ok(embed_dense(graph, count));
    }
    let adjacency = NormalisedAdjacency::new(graph);
    let mut random = fastrand::Rng::with_seed(2014);
    let mut pairs = Eigenpairs {
        values: Vec::new(),
        vectors: DMatrix::from_fn(graph.len(), width, |_, _| random.f64() - 0.5),
    };
    for _ in 0..MAX_ROUNDS {
        let residual = adjacency.rayleigh_ritz(&mut pairs, count, progress)?;
        if residual < RESIDUAL {
            return Ok(Embedding::new(&pairs, count));
        }
        let share_done = residual.ln() / RESIDUAL.ln();
        progress.report("Solving for eigenvectors", share_done as f32)?;

        // Damp the spectrum below the block's smallest eigenvalue.
        let cut = pairs.values[width - 1].clamp(LOWEST_CUT, HIGHEST_CUT);
        let log_growth_per_degree = ((3.0 - cut) / (1.0 + cut)).acosh();
        let degree = (MAX_LOG_GROWTH / log_growth_per_degree).clamp(2.0, MAX_DEGREE);
        pairs.vectors = adjacency.filter(&pairs.vectors, cut, degree as usize, progress)?;
    }
    // The remaining eigenvalues are so close that any basis of their span will do.
    pairs.vectors = pairs.vectors.qr().q();
    Ok(Embedding::new(&pairs, count))
}

/// Computes the embedding by a full eigendecomposition, for small or dense graphs.
pub fn embed_dense(graph: &Graph, count: usize) -> Embedding {
    let len = graph.len();
    if len == 0 {
        return Embedding::default();
    }
    let adjacency = NormalisedAdjacency::new(graph);
    let mut matrix = DMatrix::zeros(len, len);
    for i in 0..len {
        for &(j, weight) in adjacency.row(i) {
            matrix[(i, j)] = weight;
        }
    }
    Embedding::new(&Eigenpairs::of_symmetric(matrix), count.min(len))
}

/// Eigenvalues and eigenvectors, by decreasing eigenvalue.
pub struct Eigenpairs {
    pub values: Vec<f64>,
    /// One column for each value.
    pub vectors: DMatrix<f64>,
}

impl Eigenpairs {
    pub fn of_symmetric(matrix: DMatrix<f64>) -> Self {
        let pairs = matrix.symmetric_eigen();
        let mut order: Vec<usize> = (0..pairs.eigenvalues.len()).collect();
        order.sort_by(|&a, &b| pairs.eigenvalues[b].total_cmp(&pairs.eigenvalues[a]));
        Self {
            values: order.iter().map(|&k| pairs.eigenvalues[k]).collect(),
            vectors: pairs.eigenvectors.select_columns(&order),
        }
    }
}

/// W = D^-1/2 A D^-1/2, by rows. A node with no edges is a component of its own.
struct NormalisedAdjacency {
    /// Where each row starts in `entries`, and where the last one ends.
    offsets: Vec<usize>,
    /// Column and weight.
    entries: Vec<(usize, f64)>,
}

impl NormalisedAdjacency {
    fn new(graph: &Graph) -> Self {
        let degrees = graph.degrees();
        let mut offsets = vec![0];
        let mut entries = Vec::new();
        for (i, &degree) in degrees.iter().enumerate() {
            for (j, weight) in graph.row(i) {
                entries.push((j, f64::from(weight) / (degree * degrees[j]).sqrt()));
            }
            if degree == 0.0 {
                entries.push((i, 1.0));
            }
            offsets.push(entries.len());
        }
        Self { offsets, entries }
    }

    #[inline(always)]
    fn row(&self, node: usize) -> &[(usize, f64)] {
        &self.entries[self.offsets[node]..self.offsets[node + 1]]
    }

    /// Makes `pairs` the best approximations within the span of their vectors. Returns the largest
    /// |W y - lambda y| of the first `count`.
    fn rayleigh_ritz(
        &self,
        pairs: &mut Eigenpairs,
        count: usize,
        progress: &Progress,
    ) -> Result<f64> {
        let basis = std::mem::take(&mut pairs.vectors).qr().q();
        let mapped = self.times(&basis, progress)?;
        let within = Eigenpairs::of_symmetric(basis.transpose() * &mapped);
        pairs.values = within.values;
        pairs.vectors = basis * &within.vectors;
        let mapped = mapped * within.vectors;
        let residual = |k| (mapped.column(k) - pairs.vectors.column(k) * pairs.values[k]).norm();
        Ok((0..count).map(residual).fold(0.0, f64::max))
    }

    /// The plain product: on [-1, 1], the Chebyshev polynomial of degree 1 is W itself.
    fn times(&self, vectors: &DMatrix<f64>, progress: &Progress) -> Result<DMatrix<f64>> {
        self.filter(vectors, 1.0, 1, progress)
    }

    /// T(W) `vectors`, for the Chebyshev polynomial T that stays within 1 on [-1, `cut`] and grows
    /// above it.
    fn filter(
        &self,
        vectors: &DMatrix<f64>,
        cut: f64,
        degree: usize,
        progress: &Progress,
    ) -> Result<DMatrix<f64>> {
        debug_assert!(vectors.ncols().is_multiple_of(LANES));
        let centre = (cut - 1.0) / 2.0;
        let radius = (cut + 1.0) / 2.0;
        let mut filtered = vectors.clone();
        for first in (0..vectors.ncols()).step_by(LANES) {
            let mut current: Vec<[f64; LANES]> = vectors
                .row_iter()
                .map(|row| std::array::from_fn(|lane| row[first + lane]))
                .collect();
            let mut before = vec![[0.0; LANES]; current.len()];
            // T_1(x) = x, and from then on T_n+1(x) = 2 x T_n(x) - T_n-1(x).
            for step in 0..degree {
                progress.check()?;
                let factor = if step == 0 { 1.0 } else { 2.0 };
                chebyshev_step(self, &current, &mut before, centre, factor / radius);
                std::mem::swap(&mut current, &mut before);
            }
            for (node, lanes) in current.iter().enumerate() {
                for (lane, &entry) in lanes.iter().enumerate() {
                    filtered[(node, first + lane)] = entry;
                }
            }
        }
        Ok(filtered)
    }
}

/// before = scale (W - centre) present - before
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn chebyshev_step(
    adjacency: &NormalisedAdjacency,
    current: &[[f64; LANES]],
    before: &mut [[f64; LANES]],
    centre: f64,
    scale: f64,
) {
    for (node, before) in before.iter_mut().enumerate() {
        let mut sums = current[node].map(|entry| -centre * entry);
        for &(other, weight) in adjacency.row(node) {
            for (sum, entry) in sums.iter_mut().zip(&current[other]) {
                *sum += weight * entry;
            }
        }
        for (entry, sum) in before.iter_mut().zip(sums) {
            *entry = scale * sum - *entry;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sparse_solver_agrees_with_the_dense_one() {
        let mut random = fastrand::Rng::with_seed(9);
        let chain = (1..300).map(|i| (i - 1, i, 0.2 + (i % 7) as f32 / 7.0));
        let graph = Graph::from_edges(
            300,
            chain.chain((0..40).map(|_| (random.usize(..300), random.usize(..300), 0.5))),
        );
        let sparse = embed(&graph, 10, &Progress::default()).unwrap();
        let dense = embed_dense(&graph, 10);
        let agree = |a: &[f32], b: &[f32], within: f32| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < within)
        };
        assert!(agree(&sparse.eigenvalues, &dense.eigenvalues, 1e-6));
        assert!(agree(&sparse.vectors.values, &dense.vectors.values, 1e-4));
    }

    #[test]
    fn a_long_path_has_its_textbook_spectrum() {
        let path = Graph::from_edges(2000, (1..2000).map(|i| (i - 1, i, 1.0)));
        let embedding = embed(&path, 10, &Progress::default()).unwrap();
        for (k, value) in embedding.eigenvalues.into_iter().enumerate() {
            let expected = 1.0 - (std::f64::consts::PI * k as f64 / 1999.0).cos();
            assert!((f64::from(value) - expected).abs() < 1e-8);
        }
    }

    #[test]
    fn each_component_gives_a_zero_eigenvalue() {
        // Three paths and a node on its own.
        let graph = Graph::from_edges(
            151,
            (1..150).filter(|i| i % 50 != 0).map(|i| (i - 1, i, 1.0)),
        );
        let values = embed(&graph, 6, &Progress::default()).unwrap().eigenvalues;
        assert!(values[3] < 1e-7 && values[4] > 1e-3, "{values:?}");
    }
}
