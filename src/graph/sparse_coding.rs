//! The l1 graph: each point written as a sparse combination of the others.
//!
//! For every x:  minimise |c|_1 + |e|_1  subject to  x = X c + e,  with x's own coefficient held at 0.
//! ADMM splits c from its thresholded copy z, so that a block of points takes three matrix products a step.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::{Graph, Neighbours};
use crate::error::Result;
use crate::numeric::Rows;
use crate::progress::Progress;

const BLOCK_POINTS: usize = 64;
/// A longer song gives each block of beats a dictionary of its nearest ones.
const MAX_ATOMS: usize = 640;
/// The thresholds 1/rho for coefficients and, times the root of the dimension, for errors.
const COEFFICIENT_THRESHOLD: f32 = 0.02;
const ERROR_THRESHOLD: f32 = 0.04;
const OVER_RELAXATION: f32 = 1.7;
/// The root mean square over a block's points of the residuals' length. The points have length 1.
const TOLERANCE: f32 = 1.5e-3;
const MAX_STEPS: usize = 1000;

/// Algorithms 1 and 2 of Panagakis et al. 2011, up to the symmetric weights (|W| + |W^T|) / 2.
pub(crate) fn l1_graph(points: &Rows, progress: &Progress) -> Result<Graph> {
    let (len, points) = (points.len(), &points.clone().unit_rows());
    let neighbours = (len > MAX_ATOMS)
        .then(|| Neighbours::find(points, MAX_ATOMS / 4, 1, progress))
        .transpose()?;
    let whole = neighbours
        .is_none()
        .then(|| Dictionary::new(points, (0..len).collect()));
    let done = std::sync::atomic::AtomicUsize::new(0);
    let solve_block = |start: usize| {
        progress.step(
            "Solving the l1 problems",
            done.load(std::sync::atomic::Ordering::Relaxed),
            len,
        )?;
        let block: Vec<usize> = (start..len.min(start + BLOCK_POINTS)).collect();
        let own = neighbours
            .as_ref()
            .map(|neighbours| Dictionary::new(points, nearest_atoms(neighbours, &block)));
        let Some(dictionary) = own.as_ref().or(whole.as_ref()) else {
            return Ok(Vec::new());
        };
        let codes = dictionary.solve(points, &block, TOLERANCE, progress)?;
        done.fetch_add(block.len(), std::sync::atomic::Ordering::Relaxed);
        let edges = block
            .iter()
            .zip(codes.column_iter())
            .flat_map(|(&i, code)| {
                dictionary
                    .atoms
                    .iter()
                    .enumerate()
                    .map(move |(atom, &j)| (i, j, 0.5 * code[atom].abs()))
                    .filter(|edge| edge.2 > 0.0)
            });
        Ok(edges.collect())
    };
    let edges: Vec<Vec<_>> = (0..len)
        .into_par_iter()
        .step_by(BLOCK_POINTS)
        .map(solve_block)
        .collect::<Result<_>>()?;
    Ok(Graph::from_edges(len, edges.into_iter().flatten()))
}

/// Every point's nearest neighbour, then every point's second nearest, and so on until the dictionary is full.
fn nearest_atoms(neighbours: &Neighbours, block: &[usize]) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    let by_rank = (0..MAX_ATOMS).flat_map(|rank| {
        block
            .iter()
            .filter_map(move |&point| neighbours.lists[point].get(rank))
    });
    by_rank
        .map(|near| near.0)
        .filter(|&atom| seen.insert(atom))
        .take(MAX_ATOMS)
        .collect()
}

fn as_columns(points: &Rows, indices: &[usize]) -> DMatrix<f32> {
    DMatrix::from_vec(
        points.width,
        indices.len(),
        points.select(indices.iter().copied()).values,
    )
}

fn shrink(value: f32, threshold: f32) -> f32 {
    value - value.clamp(-threshold, threshold)
}

struct Dictionary {
    atoms: Vec<usize>,
    matrix: DMatrix<f32>,
    error_threshold: f32,
    /// c = from_codes (z - u) + from_points (x - e - v) solves the least-squares step.
    from_codes: DMatrix<f32>,
    from_points: DMatrix<f32>,
}

impl Dictionary {
    fn new(points: &Rows, atoms: Vec<usize>) -> Self {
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

    /// One column of coefficients for each point of the block.
    fn solve(
        &self,
        points: &Rows,
        block: &[usize],
        tolerance: f32,
        progress: &Progress,
    ) -> Result<DMatrix<f32>> {
        let targets = as_columns(points, block);
        let is_free = DMatrix::from_fn(self.atoms.len(), block.len(), |atom, point| {
            f32::from(self.atoms[atom] != block[point])
        });
        let [mut sparse, mut sparse_duals, mut codes] = [(); 3].map(|()| is_free.scale(0.0));
        let [mut errors, mut error_duals] = [(); 2].map(|()| targets.scale(0.0));
        for _ in 0..MAX_STEPS {
            progress.check()?;
            codes.gemm(1.0, &self.from_codes, &(&sparse - &sparse_duals), 0.0);
            codes.gemm(
                1.0,
                &self.from_points,
                &(&targets - &errors + &error_duals),
                1.0,
            );
            let misfits = &targets - &self.matrix * &codes;
            let residual = follow(&codes, &mut sparse, &mut sparse_duals, |index, value| {
                is_free[index] * shrink(value, COEFFICIENT_THRESHOLD)
            }) + follow(&misfits, &mut errors, &mut error_duals, |_, value| {
                shrink(value, self.error_threshold)
            });
            if residual < tolerance * tolerance * block.len() as f32 {
                break;
            }
        }
        Ok(sparse)
    }
}

/// Updates a thresholded copy and its scaled dual. Returns the squared primal and dual residuals together.
fn follow(
    free: &DMatrix<f32>,
    copy: &mut DMatrix<f32>,
    duals: &mut DMatrix<f32>,
    threshold: impl Fn(usize, f32) -> f32,
) -> f32 {
    let before = copy.clone();
    for (index, ((free, copy), dual)) in free
        .as_slice()
        .iter()
        .zip(copy.as_mut_slice())
        .zip(duals.as_mut_slice())
        .enumerate()
    {
        let relaxed = *copy + OVER_RELAXATION * (free - *copy) + *dual;
        *copy = threshold(index, relaxed);
        *dual = relaxed - *copy;
    }
    [free, &before]
        .map(|other| crate::numeric::squared_distance(other.as_slice(), copy.as_slice()))
        .iter()
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_rows(len: usize, width: usize, seed: u64) -> Rows {
        let mut random = fastrand::Rng::with_seed(seed);
        Rows::build(len, width, |_, row| row.fill_with(|| random.f32() - 0.5))
    }

    #[test]
    fn points_of_planted_subspaces_use_only_their_own() {
        // The longer one needs narrowed dictionaries.
        for len in [120, 700] {
            let (bases, mixes) = (random_rows(4 * 3, 60, 1), random_rows(len, 3, 2));
            let points = Rows::build(len, 60, |i, row| {
                (0..60).for_each(|axis| {
                    row[axis] = (0..3)
                        .map(|k| mixes.row(i)[k] * bases.row(i % 4 * 3 + k)[axis])
                        .sum()
                });
            });
            let graph = l1_graph(&points, &Progress::default()).unwrap();
            let across: f32 = graph
                .edges()
                .filter(|(i, j, _)| i % 4 != j % 4)
                .map(|edge| edge.2)
                .sum();
            assert!(across < 0.01 * graph.edges().map(|edge| edge.2).sum::<f32>());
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
        let columns = Rows {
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
