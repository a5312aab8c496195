//! Bisects weighted points by principal direction divisive partitioning (Boley 1998), keeping given
//! groups whole.

use crate::numeric::{RowMatrix, arg_max, dot};

/// Enough for the principal direction of a few dozen points to converge.
const POWER_ITERATIONS: usize = 30;

pub struct Bisection {
    /// The reduction in the weighted sum of squared distances to the means.
    pub gain: f32,
    /// The points of one side.
    pub one_half: Vec<usize>,
}

/// The best bisection of `groups`, or `None` if there are fewer than two.
pub fn best_bisection(
    points: &RowMatrix,
    weights: &[f32],
    groups: &[&[usize]],
) -> Option<Bisection> {
    if groups.len() < 2 {
        return None;
    }
    let centred = CentredGroups::new(points, weights, groups);
    let farthest = arg_max(centred.offsets.iter().map(|offset| dot(offset, offset)));
    let outward = centred.offsets.row(farthest).to_vec();
    // The principal direction finds two halves, and the direction of the farthest group finds an
    // outlier.
    let cuts = [centred.principal_direction(&outward), outward].map(|line| centred.best_cut(&line));
    let (gain, side) = &cuts[arg_max(cuts.iter().map(|(gain, _)| *gain))];
    Some(Bisection {
        gain: *gain,
        one_half: side
            .iter()
            .flat_map(|&group| groups[group])
            .copied()
            .collect(),
    })
}

/// The groups' means, relative to the overall mean.
struct CentredGroups {
    offsets: RowMatrix,
    weights: Vec<f32>,
}

fn add_scaled(sums: &mut [f32], values: &[f32], factor: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

impl CentredGroups {
    fn new(points: &RowMatrix, of_points: &[f32], groups: &[&[usize]]) -> Self {
        let weight = |group: &&[usize]| group.iter().map(|&point| of_points[point]).sum();
        let weights: Vec<f32> = groups.iter().map(weight).collect();
        let total: f32 = weights.iter().sum();
        let mut centre = vec![0.0; points.width];
        let mut offsets = RowMatrix::build(groups.len(), points.width, |group, mean| {
            for &point in groups[group] {
                add_scaled(mean, points.row(point), of_points[point] / weights[group]);
            }
            add_scaled(&mut centre, mean, weights[group] / total);
        });
        for offset in offsets.iter_mut() {
            add_scaled(offset, &centre, -1.0);
        }
        Self { offsets, weights }
    }

    fn principal_direction(&self, start: &[f32]) -> Vec<f32> {
        let mut direction = start.to_vec();
        for _ in 0..POWER_ITERATIONS {
            let mut next = RowMatrix::zeros(1, start.len());
            for (offset, weight) in self.offsets.iter().zip(&self.weights) {
                add_scaled(&mut next.values, offset, weight * dot(offset, &direction));
            }
            direction = next.unit_rows().values;
        }
        direction
    }

    /// The best threshold along `line`: its gain, and the groups below it.
    fn best_cut(&self, line: &[f32]) -> (f32, Vec<usize>) {
        let places: Vec<f32> = self
            .offsets
            .iter()
            .map(|offset| dot(offset, line))
            .collect();
        let mut order: Vec<usize> = (0..places.len()).collect();
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let total: f32 = self.weights.iter().sum();
        let mut moment = vec![0.0; line.len()];
        let mut before = 0.0;
        let mut gains = Vec::new();
        for &group in &order[..order.len() - 1] {
            add_scaled(&mut moment, self.offsets.row(group), self.weights[group]);
            before += self.weights[group];
            let after = (total - before).max(f32::MIN_POSITIVE);
            gains.push(dot(&moment, &moment) * (before.recip() + after.recip()));
        }
        let last = arg_max(gains.iter().copied());
        order.truncate(last + 1);
        (gains[last], order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::squared_distance;

    fn spread(points: &RowMatrix, weights: &[f32], chosen: &[usize]) -> f32 {
        let total: f32 = chosen.iter().map(|&point| weights[point]).sum();
        let mut mean = vec![0.0; points.width];
        for &point in chosen {
            add_scaled(&mut mean, points.row(point), weights[point] / total);
        }
        let term = |&point: &usize| weights[point] * squared_distance(points.row(point), &mean);
        chosen.iter().map(term).sum()
    }

    #[test]
    fn two_clouds_are_parted_and_the_gain_is_the_drop_in_spread() {
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            let points =
                RowMatrix::from_fn(12, 4, |point, _| random.f32() + 3.0 * f32::from(point < 4));
            let weights: Vec<f32> = (0..12).map(|_| 0.5 + random.f32()).collect();
            let all: Vec<usize> = (0..12).collect();
            let groups: Vec<&[usize]> = all.chunks(2).collect();
            let mut bisection = best_bisection(&points, &weights, &groups).unwrap();
            bisection.one_half.sort();
            assert!(bisection.one_half == all[..4] || bisection.one_half == all[4..]);
            let [whole, first, second] =
                [&all[..], &all[..4], &all[4..]].map(|subset| spread(&points, &weights, subset));
            assert!((bisection.gain - (whole - first - second)).abs() < 1e-3 * whole);
            assert!(best_bisection(&points, &weights, &groups[..1]).is_none());
        }
    }
}
