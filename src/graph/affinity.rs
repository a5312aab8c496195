//! From a recurrence matrix to the affinity matrix of McFee and Ellis 2014.

use super::{Graph, Neighbours};
use crate::numeric::{Rows, squared_distance};

/// A beat unlike both its neighbours would otherwise hang loose, and take an eigenvector for itself.
const WEAKEST_LINK: f32 = 0.01;

/// Equation 2: keeps the entries where most of `taps` neighbours along the diagonal are set, and fills gaps likewise.
pub(crate) fn majority_vote(recurrence: &Graph, taps: usize) -> Graph {
    let (len, reach, majority) = (recurrence.len(), taps / 2, taps / 2 + 1);
    let mut by_lag: Vec<(usize, usize)> = recurrence.edges().map(|(i, j, _)| (j - i, i)).collect();
    by_lag.sort_unstable();
    let mut edges = Vec::new();
    for diagonal in by_lag.chunk_by(|a, b| a.0 == b.0) {
        let (lag, mut next) = (diagonal[0].0, 0);
        // A window holds a majority exactly when it holds so many successive entries.
        for run in diagonal.windows(majority) {
            let centres = run[majority - 1].1.saturating_sub(reach).max(next)
                ..(run[0].1 + reach + 1).min(len - lag);
            if !centres.is_empty() {
                next = centres.end;
                edges.extend(centres.map(|i| (i, i + lag, 1.0)));
            }
        }
    }
    Graph::from_edges(len, edges)
}

/// Equation 3, weighted: links each point to the next by the Gaussian kernel of their distance.
pub(crate) fn gaussian_chain(points: &Rows, neighbours: &Neighbours) -> Graph {
    let weight = |i: usize| {
        neighbours
            .kernel(squared_distance(points.row(i - 1), points.row(i)))
            .max(WEAKEST_LINK)
    };
    Graph::from_edges(
        points.len(),
        (1..points.len()).map(|i| (i - 1, i, weight(i))),
    )
}

/// Equation 9: mu R + (1 - mu) Delta. Unless given, mu is that of equation 7, which evens out the two degrees:
/// <d(Delta), d(R) + d(Delta)> / |d(R) + d(Delta)|^2.
pub(crate) fn balanced(repeats: &Graph, chain: &Graph, mu: Option<f32>) -> Graph {
    let mu = mu.unwrap_or_else(|| {
        let degrees = repeats.degrees().into_iter().zip(chain.degrees());
        let (above, below) = degrees.fold((0.0, 0.0), |sums, (r, d)| {
            (sums.0 + d * (r + d), sums.1 + (r + d) * (r + d))
        });
        // With no repeats the formula gives 1, which would leave no graph at all.
        if below > 0.0 {
            ((above / below) as f32).min(0.99)
        } else {
            0.5
        }
    });
    let scaled = |scale: f32| move |(i, j, weight): (usize, usize, f32)| (i, j, weight * scale);
    Graph::from_edges(
        chain.len(),
        repeats
            .edges()
            .map(scaled(mu))
            .chain(chain.edges().map(scaled(1.0 - mu))),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_graph(share: f32) -> Graph {
        let mut random = fastrand::Rng::with_seed(2);
        let pairs = (0..60).flat_map(|i| (i + 1..60).map(move |j| (i, j, 1.0)));
        Graph::from_edges(60, pairs.filter(|_| random.f32() < share))
    }

    #[test]
    fn the_vote_is_equation_2() {
        let recurrence = random_graph(0.45);
        let is_set = |i: i32, j: i32| {
            (0..60).contains(&i)
                && recurrence
                    .row(i as usize)
                    .any(|(other, _)| other as i32 == j)
        };
        for taps in [1, 5, 17] {
            let pairs = (0..60).flat_map(|i| (i + 1..60).map(move |j| (i, j)));
            let expected = pairs.filter(|&(i, j)| {
                (-taps / 2..=taps / 2)
                    .filter(|t| is_set(i + t, j + t))
                    .count() as i32
                    > taps / 2
            });
            assert!(
                majority_vote(&recurrence, taps as usize)
                    .edges()
                    .map(|(i, j, _)| (i as i32, j as i32))
                    .eq(expected)
            );
        }
    }

    #[test]
    fn mu_minimises_equation_6() {
        let (repeats, chain) = (
            random_graph(0.1),
            Graph::from_edges(60, (1..60).map(|i| (i - 1, i, 0.7))),
        );
        let cost = |mu: f64| {
            repeats
                .degrees()
                .iter()
                .zip(chain.degrees())
                .map(|(r, d)| (mu * r - (1.0 - mu) * d).powi(2))
                .sum::<f64>()
        };
        let mu = f64::from(
            balanced(&repeats, &chain, None)
                .edges()
                .find(|(i, j, _)| j - i > 1)
                .unwrap()
                .2,
        );
        assert!(cost(mu) < cost(mu + 0.001) && cost(mu) < cost(mu - 0.001));
    }
}
