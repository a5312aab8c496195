//! The l1 graph of Panagakis et al. 2011: each point written as a sparse mix of the others.
//!
//! Equation 3, for every point x:  minimise |c|_1 + |e|_1  subject to  x = X c + e,  with x's own
//! coefficient held at 0. ADMM alternates a least-squares step for c with thresholding a copy of c
//! and a copy of e, so that a block of points takes three matrix products a step.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use nalgebra::DMatrix;
use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::{Graph, Neighbours};
use crate::numeric::{RowMatrix, blocks, squared_distance};

/// Points that are solved together. Fixed, so that results are the same on any number of threads.
const BLOCK_POINTS: usize = 64;
/// A step costs the square of this, so a longer song gives each block a dictionary of its own.
const MAX_ATOMS: usize = 640;
/// The nearest neighbours of each point that are candidates for such a dictionary. The points of a
/// block share many, so this is far more than an even share.
const CANDIDATES_PER_POINT: usize = MAX_ATOMS / 4;
/// ADMM's 1 / rho for the coefficients. Like the next two, it sets the speed and not the optimum.
const COEFFICIENT_THRESHOLD: f32 = 0.02;
/// The same for the errors, in units of a typical coordinate: 1 over the root of the dimension.
const ERROR_THRESHOLD: f32 = 0.04;
/// 1 is plain ADMM, and it converges for anything below 2.
const OVER_RELAXATION: f32 = 1.7;
/// The RMS residual norm at which a block has converged, for points of unit norm. More precision
/// would not change the clustering.
const TOLERANCE: f32 = 1.5e-3;
/// Bounds the time of a block that does not reach the tolerance. Its last codes are used.
const MAX_STEPS: usize = 1000;

/// Algorithm 1, and line 2 of algorithm 2: the symmetric weights (|W| + |W^T|) / 2.
pub fn l1_graph(points: &RowMatrix, progress: &Progress) -> Result<Graph> {
    let len = points.len();
    let points = &points.clone().unit_rows();
    let atoms = if len <= MAX_ATOMS {
        Atoms::All(Dictionary::new(points, (0..len).collect()))
    } else {
        Atoms::Nearest(Neighbours::find(points, CANDIDATES_PER_POINT, 1, progress)?)
    };

    let done = AtomicUsize::new(0);
    let solve_block = |block: Range<usize>| {
        progress.step("Solving the l1 problems", done.load(Ordering::Relaxed), len)?;
        let block: Vec<usize> = block.collect();
        let dictionary = match &atoms {
            Atoms::All(dictionary) => dictionary,
            Atoms::Nearest(neighbours) => {
                &Dictionary::new(points, nearest_atoms(neighbours, &block))
            }
        };
        let codes = dictionary.solve(points, &block, TOLERANCE, progress)?;
        done.fetch_add(block.len(), Ordering::Relaxed);
        Ok(half_edges(&block, &dictionary.atoms, &codes))
    };
    let edges: Vec<Vec<_>> = blocks(len, BLOCK_POINTS)
        .into_par_iter()
        .map(solve_block)
        .collect::<Result<_>>()?;
    Ok(Graph::from_edges(len, edges.into_iter().flatten()))
}

/// The points that a point may be rebuilt from.
enum Atoms {
    All(Dictionary),
    Nearest(Neighbours),
}

/// |w_ij| / 2 for each coefficient in use. The graph adds |w_ji| / 2 to it.
fn half_edges(block: &[usize], atoms: &[usize], codes: &DMatrix<f32>) -> Vec<(usize, usize, f32)> {
    let mut edges = Vec::new();
    for (&i, code) in block.iter().zip(codes.column_iter()) {
        for (&j, coefficient) in atoms.iter().zip(code.iter()) {
            let weight = 0.5 * coefficient.abs();
            if weight > 0.0 {
                edges.push((i, j, weight));
            }
        }
    }
    edges
}

/// Every point's nearest neighbour, then every point's second nearest, and so on until the
/// dictionary is full.
fn nearest_atoms(neighbours: &Neighbours, block: &[usize]) -> Vec<usize> {
    let of_rank = |rank: usize| {
        let lists = block.iter().map(|&point| &neighbours.lists[point]);
        lists.filter_map(move |list| list.get(rank))
    };
    let mut seen = HashSet::new();
    (0..CANDIDATES_PER_POINT)
        .flat_map(of_rank)
        .map(|near| near.index)
        .filter(|&atom| seen.insert(atom))
        .take(MAX_ATOMS)
        .collect()
}

fn as_columns(points: &RowMatrix, indices: &[usize]) -> DMatrix<f32> {
    let selected = points.select(indices.iter().copied());
    DMatrix::from_vec(points.width, indices.len(), selected.values)
}

/// Soft thresholding: towards 0 by `threshold`, and no further.
fn shrink(value: f32, threshold: f32) -> f32 {
    value - value.clamp(-threshold, threshold)
}

struct Dictionary {
    /// The point in each column of `matrix`.
    atoms: Vec<usize>,
    /// X.
    matrix: DMatrix<f32>,
    error_threshold: f32,
    /// With the copies z of c and e of x - X c, and their duals u and v, the least-squares step is
    /// c = from_codes (z - u) + from_points (x - e + v).
    from_codes: DMatrix<f32>,
    from_points: DMatrix<f32>,
}

impl Dictionary {
    fn new(points: &RowMatrix, atoms: Vec<usize>) -> Self {
        let matrix = as_columns(points, &atoms);
        let error_threshold = ERROR_THRESHOLD / (points.width as f32).sqrt();
        let exact = matrix.clone().cast::<f64>();
        let weighted = exact.transpose() * f64::from(COEFFICIENT_THRESHOLD / error_threshold);
        let normal = &weighted * exact + DMatrix::identity(atoms.len(), atoms.len());
        let inverse = normal
            .cholesky()
            .expect("I + X^T X is positive definite")
            .inverse();
        Self {
            atoms,
            matrix,
            error_threshold,
            from_points: (&inverse * weighted).cast(),
            from_codes: inverse.cast(),
        }
    }

    /// Equation 3: one column of coefficients for each point of the block.
    fn solve(
        &self,
        points: &RowMatrix,
        block: &[usize],
        tolerance: f32,
        progress: &Progress,
    ) -> Result<DMatrix<f32>> {
        let targets = as_columns(points, block);
        let is_other = DMatrix::from_fn(self.atoms.len(), block.len(), |atom, point| {
            f32::from(self.atoms[atom] != block[point])
        });
        let mut codes = DMatrix::zeros(self.atoms.len(), block.len());
        let mut sparse = Thresholded::zeros_like(&codes);
        let mut errors = Thresholded::zeros_like(&targets);
        for _ in 0..MAX_STEPS {
            progress.check()?;
            let wanted_codes = &sparse.copy - &sparse.duals;
            let wanted_points = &targets - &errors.copy + &errors.duals;
            codes.gemm(1.0, &self.from_codes, &wanted_codes, 0.0);
            codes.gemm(1.0, &self.from_points, &wanted_points, 1.0);
            let misfits = &targets - &self.matrix * &codes;

            let of_codes = sparse.update(&codes, |index, value| {
                is_other[index] * shrink(value, COEFFICIENT_THRESHOLD)
            });
            let of_errors = errors.update(&misfits, |_, value| shrink(value, self.error_threshold));
            if of_codes + of_errors < tolerance * tolerance * block.len() as f32 {
                break;
            }
        }
        Ok(sparse.copy)
    }
}

/// The sparse copy of a matrix, and the scaled duals that pull the two together.
struct Thresholded {
    copy: DMatrix<f32>,
    duals: DMatrix<f32>,
}

impl Thresholded {
    fn zeros_like(matrix: &DMatrix<f32>) -> Self {
        let zeros = DMatrix::zeros(matrix.nrows(), matrix.ncols());
        Self {
            copy: zeros.clone(),
            duals: zeros,
        }
    }

    /// One step towards `original`. Returns the sum of the squared primal and dual residuals.
    fn update(&mut self, original: &DMatrix<f32>, threshold: impl Fn(usize, f32) -> f32) -> f32 {
        let original = original.as_slice();
        let copies = self.copy.as_mut_slice();
        let before = copies.to_vec();
        let entries = copies.iter_mut().zip(self.duals.as_mut_slice());
        for (index, ((copy, dual), value)) in entries.zip(original).enumerate() {
            let relaxed = *copy + OVER_RELAXATION * (value - *copy) + *dual;
            *copy = threshold(index, relaxed);
            *dual = relaxed - *copy;
        }
        squared_distance(original, copies) + squared_distance(&before, copies)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_rows(len: usize, width: usize, seed: u64) -> RowMatrix {
        let mut random = fastrand::Rng::with_seed(seed);
        RowMatrix::build(len, width, |_, row| row.fill_with(|| random.f32() - 0.5))
    }

    #[test]
    fn points_of_planted_subspaces_use_only_their_own() {
        // The longer one needs narrowed dictionaries.
        for len in [120, 700] {
            let bases = random_rows(4 * 3, 60, 1);
            let mixes = random_rows(len, 3, 2);
            let points = RowMatrix::from_fn(len, 60, |i, axis| {
                let term = |k: usize| mixes.row(i)[k] * bases.row(i % 4 * 3 + k)[axis];
                (0..3).map(term).sum()
            });
            let graph = l1_graph(&points, &Progress::default()).unwrap();
            let across: f32 = graph
                .edges()
                .filter(|(i, j, _)| i % 4 != j % 4)
                .map(|(_, _, weight)| weight)
                .sum();
            let all: f32 = graph.edges().map(|(_, _, weight)| weight).sum();
            assert!(across < 0.01 * all);
            assert!(
                graph.edges().all(|(i, j, _)| i != j)
                    && graph.degrees().iter().all(|&degree| degree > 0.3)
            );
        }
    }

    #[test]
    fn the_cost_is_that_of_the_best_vertex_of_the_linear_program() {
        let points = random_rows(9, 3, 7).unit_rows();
        let dictionary = Dictionary::new(&points, (0..9).collect());
        let code = dictionary
            .solve(&points, &[0], 1e-6, &Progress::default())
            .unwrap();
        let target = as_columns(&points, &[0]);
        let cost = code.abs().sum() + (&target - &dictionary.matrix * &code).abs().sum();

        // An optimum uses three columns of [X | I].
        let columns = RowMatrix {
            width: 3,
            values: [
                &points.values[3..],
                &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
            ]
            .concat(),
        };
        let triples =
            (0..11).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
        let best = triples
            .filter_map(|triple| as_columns(&columns, &triple).lu().solve(&target))
            .map(|c| c.abs().sum())
            .fold(f32::MAX, f32::min);
        assert!((cost - best).abs() < 1e-3, "{cost} against {best}");
    }
}
