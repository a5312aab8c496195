//! k-means with k-means++ starts (Arthur and Vassilvitskii 2007).

use songmap_audio::support::{Progress, Result};

use super::Embedding;
use crate::numeric::{RowMatrix, add_to, squared_distance};

/// Each start may end in another local optimum. More of them cost time in proportion.
const STARTS: u64 = 8;
/// A run ends when no label changes. This limit only stops oscillation from rounding.
const MAX_ITERATIONS: usize = 100;

/// Each point's nearest centre.
struct Assignment {
    /// As wide as a distance, so that both fit the same vector lanes.
    labels: Vec<u32>,
    /// The sum of the squared distances to those centres.
    cost: f32,
}

/// Clusters the nodes by k-means on their first `count` eigenvectors, with rows normalised to unit
/// length.
pub fn spectral_clusters(
    embedding: &Embedding,
    count: usize,
    progress: &Progress,
) -> Result<Vec<usize>> {
    k_means(&embedding.points(count), count, progress)
}

/// The best of several seeded runs. Identical points can leave fewer than `count` clusters.
fn k_means(points: &RowMatrix, count: usize, progress: &Progress) -> Result<Vec<usize>> {
    if count < 2 {
        return Ok(vec![0; points.len()]);
    }
    if points.len() <= count {
        return Ok((0..points.len()).collect());
    }
    let coordinates = points.transposed();
    let mut best = Assignment {
        labels: Vec::new(),
        cost: f32::INFINITY,
    };
    for seed in 0..STARTS {
        let mut centres = spread_centres(points, count, &mut fastrand::Rng::with_seed(seed));
        let mut current = assign(&coordinates, &centres);
        for _ in 0..MAX_ITERATIONS {
            progress.check()?;
            move_centres(points, &current.labels, &mut centres);
            let earlier = current;
            current = assign(&coordinates, &centres);
            if current.labels == earlier.labels {
                break;
            }
        }
        if current.cost < best.cost {
            best = current;
        }
    }
    Ok(best.labels.iter().map(|&label| label as usize).collect())
}

/// k-means++ seeding: draws each centre with a probability proportional to its squared distance
/// from the nearest earlier one.
fn spread_centres(points: &RowMatrix, count: usize, random: &mut fastrand::Rng) -> RowMatrix {
    let mut chosen = vec![random.usize(..points.len())];
    let mut distances = vec![f32::INFINITY; points.len()];
    while chosen.len() < count {
        let newest = points.row(chosen[chosen.len() - 1]);
        for (min_distance, point) in distances.iter_mut().zip(points.iter()) {
            *min_distance = min_distance.min(squared_distance(point, newest));
        }
        chosen.push(draw(&distances, random));
    }
    points.select(chosen)
}

/// An index, with a probability in proportion to its weight. The first, if all weights are 0.
fn draw(weights: &[f32], random: &mut fastrand::Rng) -> usize {
    let mut left = random.f32() * weights.iter().sum::<f32>();
    for (index, weight) in weights.iter().enumerate() {
        left -= weight;
        if left < 0.0 {
            return index;
        }
    }
    0
}

/// `coordinates` has one row for each axis, so that the loops run over points and vectorise.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn assign(coordinates: &RowMatrix, centres: &RowMatrix) -> Assignment {
    let len = coordinates.width;
    let mut labels = vec![0; len];
    let mut min_distance = vec![f32::INFINITY; len];
    let mut distances = vec![0.0; len];
    for (label, centre) in (0..).zip(centres.iter()) {
        distances.fill(0.0);
        for (axis, &middle) in coordinates.iter().zip(centre) {
            for (sum, x) in distances.iter_mut().zip(axis) {
                *sum += (x - middle) * (x - middle);
            }
        }
        for ((min_distance, nearest), &distance) in
            min_distance.iter_mut().zip(&mut labels).zip(&distances)
        {
            // Both are always written: a branch would not vectorise.
            let is_nearer = distance < *min_distance;
            *min_distance = if is_nearer { distance } else { *min_distance };
            *nearest = if is_nearer { label } else { *nearest };
        }
    }
    Assignment {
        labels,
        cost: min_distance.iter().sum(),
    }
}

/// Moves each centre to the mean of its points. One that has none stays.
fn move_centres(points: &RowMatrix, labels: &[u32], centres: &mut RowMatrix) {
    let mut sums = RowMatrix::zeros(centres.len(), centres.width);
    let mut sizes = vec![0.0; centres.len()];
    for (point, &label) in points.iter().zip(labels) {
        add_to(sums.row_mut(label as usize), point);
        sizes[label as usize] += 1.0;
    }
    for (label, &size) in sizes.iter().enumerate() {
        if size > 0.0 {
            for (x, sum) in centres.row_mut(label).iter_mut().zip(sums.row(label)) {
                *x = sum / size;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_clusters_are_found() {
        let mut random = fastrand::Rng::with_seed(4);
        let points = RowMatrix::from_fn(240, 6, |i, axis| {
            f32::from(axis == i % 6) + 0.2 * random.f32()
        });
        let labels = k_means(&points, 6, &Progress::default()).unwrap();
        assert!((0..240).all(|i| (0..6).all(|j| (labels[i] == labels[j]) == (i % 6 == j))));
    }
}
