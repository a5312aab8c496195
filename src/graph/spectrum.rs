//! The bottom eigenvectors of the normalised Laplacian  L = I - D^-1/2 A D^-1/2.
//!
//! The sparse solver is Chebyshev-filtered subspace iteration (Zhou and Saad 2007). It works on a block of vectors,
//! so repeated eigenvalues, as in a disconnected graph, need no special care.

use nalgebra::DMatrix;

use super::Graph;
use crate::error::Result;
use crate::numeric::{Rows, arg_max};
use crate::progress::Progress;

/// Every wanted vector must have |L y - lambda y| below this.
const RESIDUAL: f64 = 1e-7;
const MAX_ROUNDS: usize = 200;
const MAX_DEGREE: f64 = 500.0;
/// Vectors beyond the wanted ones, which open a gap to the unwanted part of the spectrum.
const GUARD_VECTORS: usize = 6;
/// Vectors are filtered this many at a time, side by side in one register or two.
const LANES: usize = 8;

#[derive(Debug, Clone, Default)]
pub(crate) struct Embedding {
    /// Ascending.
    pub eigenvalues: Vec<f32>,
    /// One row a node, one column an eigenvector.
    pub vectors: Rows,
}

impl Embedding {
    /// Each node's first `count` coordinates, scaled to length 1.
    pub fn points(&self, count: usize) -> Rows {
        self.vectors
            .columns(0..count.min(self.vectors.width))
            .unit_rows()
    }

    /// From eigenpairs of I - L, largest first. Each vector's largest entry is made positive, so pictures repeat.
    fn new(values: &[f64], vectors: &DMatrix<f64>, count: usize) -> Self {
        let signs: Vec<f64> = vectors
            .column_iter()
            .map(|y| y[arg_max(y.iter().map(|entry| entry.abs()))].signum())
            .collect();
        let fill = |node, row: &mut [f32]| {
            (0..count).for_each(|k| row[k] = (vectors[(node, k)] * signs[k]) as f32)
        };
        let eigenvalues = values[..count]
            .iter()
            .map(|value| (1.0 - value).max(0.0) as f32)
            .collect();
        Self {
            eigenvalues,
            vectors: Rows::build(vectors.nrows(), count, fill),
        }
    }
}

/// I - L, by rows. A node with no edges is a component of its own.
struct Walk {
    offsets: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl Walk {
    fn new(graph: &Graph) -> Self {
        let degrees = graph.degrees();
        let mut walk = Self {
            offsets: vec![0],
            entries: Vec::new(),
        };
        for (i, &degree) in degrees.iter().enumerate() {
            walk.entries.extend(
                graph
                    .row(i)
                    .map(|(j, weight)| (j, f64::from(weight) / (degree * degrees[j]).sqrt())),
            );
            walk.entries.extend((degree == 0.0).then_some((i, 1.0)));
            walk.offsets.push(walk.entries.len());
        }
        walk
    }

    /// T(x), where T is the Chebyshev polynomial of this degree that stays within 1 on [-1, `cut`] and grows above.
    /// With `cut` 1 and degree 1 it is the plain product.
    fn filter(
        &self,
        vectors: &DMatrix<f64>,
        cut: f64,
        degree: usize,
        progress: &Progress,
    ) -> Result<DMatrix<f64>> {
        let (centre, radius) = ((cut - 1.0) / 2.0, (cut + 1.0) / 2.0);
        let mut filtered = vectors.clone();
        for first in (0..vectors.ncols()).step_by(LANES) {
            let mut present: Vec<[f64; LANES]> = vectors
                .row_iter()
                .map(|row| std::array::from_fn(|k| row[first + k]))
                .collect();
            let mut before = vec![[0.0; LANES]; present.len()];
            for step in 0..degree {
                progress.check()?;
                chebyshev_step(
                    self,
                    &present,
                    &mut before,
                    centre,
                    if step == 0 { 1.0 } else { 2.0 } / radius,
                );
                std::mem::swap(&mut present, &mut before);
            }
            for (node, row) in present.iter().enumerate() {
                (0..LANES).for_each(|k| filtered[(node, first + k)] = row[k]);
            }
        }
        Ok(filtered)
    }
}

/// before = scale (W - centre) present - before
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn chebyshev_step(
    walk: &Walk,
    present: &[[f64; LANES]],
    before: &mut [[f64; LANES]],
    centre: f64,
    scale: f64,
) {
    for (node, before) in before.iter_mut().enumerate() {
        let mut sum = present[node].map(|entry| -centre * entry);
        for &(other, weight) in &walk.entries[walk.offsets[node]..walk.offsets[node + 1]] {
            let other = &present[other];
            (0..LANES).for_each(|k| sum[k] += weight * other[k]);
        }
        (0..LANES).for_each(|k| before[k] = scale * sum[k] - before[k]);
    }
}

/// The eigenpairs of a symmetric matrix, largest first.
pub(crate) fn descending_eigenpairs(matrix: DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let pairs = matrix.symmetric_eigen();
    let mut order: Vec<usize> = (0..pairs.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| pairs.eigenvalues[b].total_cmp(&pairs.eigenvalues[a]));
    (
        order.iter().map(|&k| pairs.eigenvalues[k]).collect(),
        pairs.eigenvectors.select_columns(&order),
    )
}

/// By a full decomposition: for small graphs.
fn embed_dense(graph: &Graph, count: usize) -> Embedding {
    if graph.len() == 0 {
        return Embedding::default();
    }
    let (walk, mut matrix) = (Walk::new(graph), DMatrix::zeros(graph.len(), graph.len()));
    for (i, row) in walk.offsets.windows(2).enumerate() {
        walk.entries[row[0]..row[1]]
            .iter()
            .for_each(|&(j, weight)| matrix[(i, j)] = weight);
    }
    let (values, vectors) = descending_eigenpairs(matrix);
    Embedding::new(&values, &vectors, count.min(graph.len()))
}

/// The bottom `count` eigenvectors, or as many as the graph has.
pub(crate) fn embed(graph: &Graph, count: usize, progress: &Progress) -> Result<Embedding> {
    let width = (count + GUARD_VECTORS).next_multiple_of(LANES);
    if graph.len() <= 4 * width {
        return Ok(embed_dense(graph, count));
    }
    let walk = Walk::new(graph);
    let mut random = fastrand::Rng::with_seed(2014);
    let mut basis = DMatrix::from_fn(graph.len(), width, |_, _| random.f64() - 0.5);
    let mut values = Vec::new();
    for _ in 0..MAX_ROUNDS {
        // Rayleigh-Ritz: the best approximations within the present subspace.
        let orthonormal = basis.qr().q();
        let mapped = walk.filter(&orthonormal, 1.0, 1, progress)?;
        let rotation;
        (values, rotation) = descending_eigenpairs(orthonormal.transpose() * &mapped);
        basis = orthonormal * &rotation;
        let mapped = mapped * rotation;
        let residual = (0..count)
            .map(|k| (mapped.column(k) - basis.column(k) * values[k]).norm())
            .fold(0.0, f64::max);
        if residual < RESIDUAL {
            return Ok(Embedding::new(&values, &basis, count));
        }
        progress.report(
            "Solving for eigenvectors",
            (residual.ln() / RESIDUAL.ln()) as f32,
        )?;

        // The top of the spectrum may grow e^12 times over the cut; more would drown the other vectors in rounding.
        let cut = values[width - 1].clamp(-0.9, 1.0 - 1e-5);
        let degree = (12.0 / ((3.0 - cut) / (1.0 + cut)).acosh()).clamp(2.0, MAX_DEGREE);
        basis = walk.filter(&basis, cut, degree as usize, progress)?;
    }
    // Only eigenvalues too close to tell apart get here, and any basis of their span serves as well as another.
    Ok(Embedding::new(&values, &basis.qr().q(), count))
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
        let (sparse, dense) = (
            embed(&graph, 10, &Progress::default()).unwrap(),
            embed_dense(&graph, 10),
        );
        assert!(
            sparse
                .eigenvalues
                .iter()
                .zip(&dense.eigenvalues)
                .all(|(a, b)| (a - b).abs() < 1e-6)
        );
        assert!(
            sparse
                .vectors
                .values
                .iter()
                .zip(&dense.vectors.values)
                .all(|(a, b)| (a - b).abs() < 1e-4)
        );
    }

    #[test]
    fn a_long_path_has_its_textbook_spectrum() {
        let path = Graph::from_edges(2000, (1..2000).map(|i| (i - 1, i, 1.0)));
        for (k, value) in embed(&path, 10, &Progress::default())
            .unwrap()
            .eigenvalues
            .into_iter()
            .enumerate()
        {
            assert!(
                (f64::from(value) - (1.0 - (std::f64::consts::PI * k as f64 / 1999.0).cos())).abs()
                    < 1e-8
            );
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
