//! k-means with k-means++ starts (Arthur and Vassilvitskii 2007).

use super::Embedding;
use crate::error::Result;
use crate::numeric::{Rows, squared_distance};
use crate::progress::Progress;

const STARTS: u64 = 8;
const MAX_ITERATIONS: usize = 100;

/// Clusters the nodes by their first `count` eigenvectors, each node scaled to length 1.
pub(crate) fn spectral_clusters(
    embedding: &Embedding,
    count: usize,
    progress: &Progress,
) -> Result<Vec<usize>> {
    k_means(&embedding.points(count), count, progress)
}

/// The best of several seeded runs. Identical points can leave fewer than `count` clusters.
fn k_means(points: &Rows, count: usize, progress: &Progress) -> Result<Vec<usize>> {
    if count < 2 || points.len() <= count {
        return Ok((0..points.len())
            .map(|point| if count < 2 { 0 } else { point })
            .collect());
    }
    let coordinates = Rows::build(points.width, points.len(), |axis, row| {
        row.iter_mut()
            .zip(points.iter())
            .for_each(|(x, point)| *x = point[axis])
    });
    let mut best = (f32::INFINITY, Vec::new());
    for seed in 0..STARTS {
        let mut centres = spread_centres(points, count, &mut fastrand::Rng::with_seed(seed));
        let (mut cost, mut labels) = assign(&coordinates, &centres);
        for _ in 0..MAX_ITERATIONS {
            progress.check()?;
            move_centres(points, &labels, &mut centres);
            let earlier = labels;
            (cost, labels) = assign(&coordinates, &centres);
            if labels == earlier {
                break;
            }
        }
        if cost < best.0 {
            best = (cost, labels);
        }
    }
    Ok(best.1.into_iter().map(|label| label as usize).collect())
}

/// Draws each centre with a chance that grows with its squared distance from those drawn before.
fn spread_centres(points: &Rows, count: usize, random: &mut fastrand::Rng) -> Rows {
    let mut chosen = vec![random.usize(..points.len())];
    let mut distances = vec![f32::INFINITY; points.len()];
    while chosen.len() < count {
        let newest = points.row(chosen[chosen.len() - 1]);
        distances
            .iter_mut()
            .zip(points.iter())
            .for_each(|(least, point)| *least = least.min(squared_distance(point, newest)));
        let mut left = random.f32() * distances.iter().sum::<f32>();
        let drawn = distances.iter().position(|distance| {
            left -= distance;
            left < 0.0
        });
        chosen.push(drawn.unwrap_or(0));
    }
    points.select(chosen)
}

/// The total squared distance and each point's nearest centre. `coordinates` has one row for each axis.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn assign(coordinates: &Rows, centres: &Rows) -> (f32, Vec<u32>) {
    let len = coordinates.width;
    let (mut least, mut labels, mut distances) =
        (vec![f32::INFINITY; len], vec![0; len], vec![0.0; len]);
    for (label, centre) in (0..).zip(centres.iter()) {
        distances.fill(0.0);
        for (axis, &middle) in coordinates.iter().zip(centre) {
            distances
                .iter_mut()
                .zip(axis)
                .for_each(|(sum, x)| *sum += (x - middle) * (x - middle));
        }
        for ((least, nearest), &distance) in least.iter_mut().zip(&mut labels).zip(&distances) {
            (*least, *nearest) = if distance < *least {
                (distance, label)
            } else {
                (*least, *nearest)
            };
        }
    }
    (least.iter().sum(), labels)
}

fn move_centres(points: &Rows, labels: &[u32], centres: &mut Rows) {
    let (mut sums, mut sizes) = (
        Rows::zeros(centres.len(), centres.width),
        vec![0.0; centres.len()],
    );
    for (point, &label) in points.iter().zip(labels) {
        sums.row_mut(label as usize)
            .iter_mut()
            .zip(point)
            .for_each(|(sum, x)| *sum += x);
        sizes[label as usize] += 1.0;
    }
    for ((centre, sum), size) in centres
        .iter_mut()
        .zip(sums.iter())
        .zip(sizes)
        .filter(|(_, size)| *size > 0.0)
    {
        centre
            .iter_mut()
            .zip(sum)
            .for_each(|(x, sum)| *x = sum / size);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_clusters_are_found() {
        let mut random = fastrand::Rng::with_seed(4);
        let points = Rows::build(240, 6, |i, row| {
            row.iter_mut()
                .enumerate()
                .for_each(|(axis, x)| *x = f32::from(axis == i % 6) + 0.2 * random.f32())
        });
        let labels = k_means(&points, 6, &Progress::default()).unwrap();
        assert!((0..240).all(|i| (0..6).all(|j| (labels[i] == labels[j]) == (i % 6 == j))));
    }
}
