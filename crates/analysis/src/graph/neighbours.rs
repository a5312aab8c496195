//! Nearest neighbours by blocks of matrix products: |a - b|^2 = |a|^2 + |b|^2 - 2 a.b.

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::Graph;
use crate::numeric::{RowMatrix, blocks, dot, fast_exp, lane_sum, mean};

/// Fixed, so that results are the same on any number of threads.
const BLOCK_ROWS: usize = 128;
/// The formula above cancels, so a distance under this share of the mean squared norm is
/// rounding. It is about a hundred steps of an `f32`.
const RELATIVE_RESOLUTION: f32 = 1e-5;
/// Keeps the resolution above 0 where all points are the same.
const MIN_RESOLUTION: f32 = 1e-12;
/// Exact repeats are at no distance. The bandwidth then stays this far above the rounding.
const MIN_BANDWIDTH_IN_RESOLUTIONS: f32 = 100.0;

#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    pub index: usize,
    pub squared_distance: f32,
}

#[derive(Debug)]
pub struct Neighbours {
    /// For each point its nearest others, nearest first.
    pub lists: Vec<Vec<Neighbour>>,
    /// The Gaussian kernel's sigma squared: the mean squared distance to the last neighbour.
    /// Never zero.
    bandwidth: f32,
}

impl Neighbours {
    /// Points fewer than `gap` places apart do not count as neighbours.
    pub fn find(points: &RowMatrix, count: usize, gap: usize, progress: &Progress) -> Result<Self> {
        let len = points.len();
        let points = points.clone().centred();
        let norms = squared_norms(&points);
        let resolution = RELATIVE_RESOLUTION * mean(&norms) + MIN_RESOLUTION;

        // Converts a row of products into distances in place.
        let nearest_to = |i: usize, distances: &mut [f32]| {
            for (value, norm) in distances.iter_mut().zip(&norms) {
                let distance = norms[i] + norm - 2.0 * *value;
                // Ties are broken by time, so exact repeats make unbroken stripes.
                *value = if distance < resolution { 0.0 } else { distance };
            }
            let too_near = (i + 1).saturating_sub(gap)..len.min(i + gap);
            distances[too_near].fill(f32::INFINITY);
            smallest(distances, count, i)
        };
        let by_block: Vec<Vec<_>> = blocks(len, BLOCK_ROWS)
            .into_par_iter()
            .map(|block| {
                progress.step("Finding repeats", block.start, len)?;
                let mut products = points.products(block.clone(), &points, 0..len);
                let rows = block.zip(products.iter_mut());
                Ok(rows.map(|(i, row)| nearest_to(i, row)).collect())
            })
            .collect::<Result<_>>()?;
        let lists: Vec<Vec<Neighbour>> = by_block.into_iter().flatten().collect();

        let farthest: Vec<f32> = lists
            .iter()
            .filter_map(|list| Some(list.last()?.squared_distance))
            .collect();
        let bandwidth = mean(&farthest).max(MIN_BANDWIDTH_IN_RESOLUTIONS * resolution);
        Ok(Self { lists, bandwidth })
    }

    /// Links the points that are in each other's lists, with weight 1.
    pub fn mutual(&self) -> Graph {
        let mut edges = Vec::new();
        for (i, list) in self.lists.iter().enumerate() {
            for &Neighbour { index: j, .. } in list {
                if j > i && self.lists[j].iter().any(|back| back.index == i) {
                    edges.push((i, j, 1.0));
                }
            }
        }
        Graph::from_edges(self.lists.len(), edges)
    }

    /// The kernel's mean over all pairs of different points.
    pub fn mean_kernel(&self, points: &RowMatrix, progress: &Progress) -> Result<f32> {
        let len = points.len();
        let points = points.clone().centred();
        let norms = squared_norms(&points);
        let mut sum = 0.0;
        for block in blocks(len, BLOCK_ROWS) {
            progress.check()?;
            let products = points.products(block.clone(), &points, 0..len);
            for (row, norm) in products.iter().zip(&norms[block]) {
                let kernel = |product: f32, other_norm: f32| {
                    let minus_distance = (2.0 * product - norm - other_norm).min(0.0);
                    fast_exp(minus_distance / (2.0 * self.bandwidth))
                };
                // Subtract the point's kernel with itself.
                sum += f64::from(lane_sum(row, &norms, kernel)) - 1.0;
            }
        }
        let pairs = (len * len - len).max(1);
        Ok((sum / pairs as f64) as f32)
    }

    /// exp(-d^2 / 2 sigma^2).
    pub fn kernel(&self, squared_distance: f32) -> f32 {
        (-squared_distance / (2.0 * self.bandwidth)).exp()
    }
}

fn squared_norms(points: &RowMatrix) -> Vec<f32> {
    points.iter().map(|point| dot(point, point)).collect()
}

/// The `count` smallest finite distances. Ties go to the indices nearest to `origin`.
fn smallest(squared_distances: &[f32], count: usize, origin: usize) -> Vec<Neighbour> {
    let tie_break = |near: &Neighbour| (near.index.abs_diff(origin), near.index);
    let order = |a: &Neighbour, b: &Neighbour| {
        let by_distance = a.squared_distance.total_cmp(&b.squared_distance);
        by_distance.then(tie_break(a).cmp(&tie_break(b)))
    };
    // Candidates accumulate and are pruned in batches, so that most need only one comparison.
    let capacity = 3 * count;
    let mut kept = Vec::with_capacity(capacity);
    let mut bound = f32::MAX;
    for (index, &squared_distance) in squared_distances.iter().enumerate() {
        if squared_distance <= bound {
            kept.push(Neighbour {
                index,
                squared_distance,
            });
            if kept.len() == capacity {
                let (_, last, _) = kept.select_nth_unstable_by(count - 1, order);
                bound = last.squared_distance;
                kept.truncate(count);
            }
        }
    }
    kept.sort_unstable_by(order);
    kept.truncate(count);
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::squared_distance;

    #[test]
    fn agrees_with_sorting_all_distances() {
        let mut random = fastrand::Rng::with_seed(5);
        let points = RowMatrix::build(300, 20, |_, row| row.fill_with(|| random.f32() + 50.0));
        let found = Neighbours::find(&points, 7, 4, &Progress::default()).unwrap();
        for (i, list) in found.lists.iter().enumerate() {
            let distance = |j: &usize| squared_distance(points.row(i), points.row(*j));
            let mut others: Vec<usize> = (0..300_usize).filter(|j| j.abs_diff(i) >= 4).collect();
            others.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            assert_eq!(
                list.iter().map(|near| near.index).collect::<Vec<_>>(),
                others[..7]
            );
        }
        let lists = |i: usize, j: usize| found.lists[i].iter().any(|near| near.index == j);
        let expected = (0..300)
            .flat_map(|i| (i..300).map(move |j| (i, j)))
            .filter(|&(i, j)| lists(i, j) && lists(j, i));
        let pairs = (0..300).flat_map(|i| (0..i).map(move |j| (i, j)));
        let kernels: Vec<f32> = pairs
            .map(|(i, j)| found.kernel(squared_distance(points.row(i), points.row(j))))
            .collect();
        assert!(
            (found.mean_kernel(&points, &Progress::default()).unwrap() - mean(&kernels)).abs()
                < 1e-3
        );
        assert!(found.mutual().edges().map(|(i, j, _)| (i, j)).eq(expected));
    }

    #[test]
    fn identical_points_have_a_usable_kernel() {
        let found = Neighbours::find(&RowMatrix::zeros(20, 8), 3, 1, &Progress::default()).unwrap();
        assert_eq!(found.kernel(0.0), 1.0);
    }
}
