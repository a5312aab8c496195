//! Nearest neighbours by blocks of matrix products: |a - b|^2 = |a|^2 + |b|^2 - 2 a.b.

use rayon::prelude::*;

use super::Graph;
use crate::error::Result;
use crate::numeric::{Rows, dot, fast_exp, lane_sum, mean};
use crate::progress::Progress;

/// Fixed, so that results are the same on any number of threads.
const BLOCK_ROWS: usize = 128;

/// For each point its nearest others, nearest first, with their squared distances.
#[derive(Debug)]
pub(crate) struct Neighbours {
    pub lists: Vec<Vec<(usize, f32)>>,
    /// The mean squared distance to the last neighbour: the Gaussian kernel's sigma squared. Never zero.
    pub bandwidth: f32,
}

impl Neighbours {
    /// Points fewer than `gap` places apart do not count as neighbours.
    pub fn find(points: &Rows, count: usize, gap: usize, progress: &Progress) -> Result<Self> {
        let len = points.len();
        let points = &points.clone().centred();
        let norms: Vec<f32> = points.iter().map(|point| dot(point, point)).collect();
        // Distances this small are rounding. As ties they go by time, so exact repeats make whole stripes.
        let resolution = 1e-5 * mean(&norms) + 1e-12;
        let block = |start: usize| {
            progress.step("Finding repeats", start, len)?;
            let mut products = points.products(start..len.min(start + BLOCK_ROWS), points, 0..len);
            let nearest = products.iter_mut().zip(start..).map(|(distances, i)| {
                for (distance, norm) in distances.iter_mut().zip(&norms) {
                    let exact = norms[i] + norm - 2.0 * *distance;
                    *distance = if exact < resolution { 0.0 } else { exact };
                }
                distances[(i + 1).saturating_sub(gap)..len.min(i + gap)].fill(f32::INFINITY);
                smallest(distances, count, i)
            });
            Ok(nearest.collect())
        };
        let blocks: Vec<Vec<_>> = (0..len)
            .into_par_iter()
            .step_by(BLOCK_ROWS)
            .map(block)
            .collect::<Result<_>>()?;
        let lists: Vec<Vec<(usize, f32)>> = blocks.into_iter().flatten().collect();
        let farthest: Vec<f32> = lists
            .iter()
            .filter_map(|list| list.last())
            .map(|last| last.1)
            .collect();
        // Where everything repeats exactly the neighbours are at no distance, and the spread of all points stands in.
        Ok(Self {
            bandwidth: mean(&farthest).max(100.0 * resolution),
            lists,
        })
    }

    /// Links the points that are in each other's lists, with weight 1.
    pub fn mutual(&self) -> Graph {
        let edges = self.lists.iter().enumerate().flat_map(|(i, list)| {
            let is_mutual = move |&&(j, _): &&(usize, f32)| {
                j > i && self.lists[j].iter().any(|back| back.0 == i)
            };
            list.iter()
                .filter(is_mutual)
                .map(move |&(j, _)| (i, j, 1.0))
        });
        Graph::from_edges(self.lists.len(), edges)
    }

    /// The kernel's mean over all pairs of different points.
    pub fn mean_kernel(&self, points: &Rows, progress: &Progress) -> Result<f32> {
        let (len, points) = (points.len(), &points.clone().centred());
        let norms: Vec<f32> = points.iter().map(|point| dot(point, point)).collect();
        let mut sum = 0.0;
        for start in (0..len).step_by(BLOCK_ROWS) {
            progress.check()?;
            for (products, norm) in points
                .products(start..len.min(start + BLOCK_ROWS), points, 0..len)
                .iter()
                .zip(&norms[start..])
            {
                let kernel = |product: f32, other: f32| {
                    fast_exp((2.0 * product - norm - other).min(0.0) / (2.0 * self.bandwidth))
                };
                sum += f64::from(lane_sum(products, &norms, kernel)) - 1.0;
            }
        }
        Ok((sum / (len * len - len).max(1) as f64) as f32)
    }

    /// exp(-d^2 / 2 sigma^2).
    pub fn kernel(&self, squared_distance: f32) -> f32 {
        (-squared_distance / (2.0 * self.bandwidth)).exp()
    }
}

/// The `count` smallest finite values with their places. Of equals, those nearest to place `origin` come first.
fn smallest(values: &[f32], count: usize, origin: usize) -> Vec<(usize, f32)> {
    let order = |a: &(usize, f32), b: &(usize, f32)| {
        a.1.total_cmp(&b.1)
            .then((a.0.abs_diff(origin), a.0).cmp(&(b.0.abs_diff(origin), b.0)))
    };
    let (mut kept, mut bound) = (Vec::with_capacity(3 * count), f32::MAX);
    for (place, &value) in values.iter().enumerate() {
        if value <= bound {
            kept.push((place, value));
            if kept.len() == 3 * count {
                bound = kept.select_nth_unstable_by(count - 1, order).1.1;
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
        let points = Rows::build(300, 20, |_, row| row.fill_with(|| random.f32() + 50.0));
        let found = Neighbours::find(&points, 7, 4, &Progress::default()).unwrap();
        for (i, list) in found.lists.iter().enumerate() {
            let distance = |j: &usize| squared_distance(points.row(i), points.row(*j));
            let mut others: Vec<usize> = (0..300_usize).filter(|j| j.abs_diff(i) >= 4).collect();
            others.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            assert_eq!(
                list.iter().map(|near| near.0).collect::<Vec<_>>(),
                others[..7]
            );
        }
        let lists = |i: usize, j: usize| found.lists[i].iter().any(|near| near.0 == j);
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
        let found = Neighbours::find(&Rows::zeros(20, 8), 3, 1, &Progress::default()).unwrap();
        assert_eq!(found.kernel(0.0), 1.0);
    }
}
