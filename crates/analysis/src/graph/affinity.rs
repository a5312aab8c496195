//! Builds the affinity matrix of McFee and Ellis 2014 from a recurrence matrix.

use super::{Graph, Neighbours};
use crate::numeric::{RowMatrix, squared_distance};

/// The minimum weight between consecutive beats. An outlying beat would otherwise be disconnected,
/// and take an eigenvector for itself.
const WEAKEST_LINK: f32 = 0.01;
/// With no repeats equation 7 gives 1, which would leave no graph at all.
const MAX_MU: f32 = 0.99;

/// An entry (i, i + lag) of a recurrence matrix. Entries sort diagonal by diagonal.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DiagonalEntry {
    lag: usize,
    i: usize,
}

/// Equation 2: R'(i, j) is set where most of the `taps` entries of R around it on its diagonal
/// are. This drops stray links and fills gaps.
pub fn majority_vote(recurrence: &Graph, taps: usize) -> Graph {
    let reach = taps / 2;
    let majority = reach + 1;
    let mut entries: Vec<DiagonalEntry> = recurrence
        .edges()
        .map(|(i, j, _)| DiagonalEntry { lag: j - i, i })
        .collect();
    entries.sort_unstable();

    let mut edges = Vec::new();
    for diagonal in entries.chunk_by(|a, b| a.lag == b.lag) {
        let lag = diagonal[0].lag;
        let mut undecided = 0;
        // A window holds a majority exactly when it holds this many successive entries.
        for run in diagonal.windows(majority) {
            let start = run[majority - 1].i.saturating_sub(reach).max(undecided);
            let end = (run[0].i + reach + 1).min(recurrence.len() - lag);
            if start < end {
                edges.extend((start..end).map(|i| (i, i + lag, 1.0)));
                undecided = end;
            }
        }
    }
    Graph::from_edges(recurrence.len(), edges)
}

/// Equation 3, weighted: links each point to the next by the Gaussian kernel of their distance.
pub fn gaussian_chain(points: &RowMatrix, neighbours: &Neighbours) -> Graph {
    let edges = (1..points.len()).map(|i| {
        let step = squared_distance(points.row(i - 1), points.row(i));
        (i - 1, i, neighbours.kernel(step).max(WEAKEST_LINK))
    });
    Graph::from_edges(points.len(), edges)
}

/// Equation 9: A = mu R' + (1 - mu) Delta. Unless given, mu is that of equation 7.
pub fn balanced(repeats: &Graph, chain: &Graph, mu: Option<f32>) -> Graph {
    let mu = mu.unwrap_or_else(|| even_mu(repeats, chain));
    let across = repeats.edges().map(|(i, j, weight)| (i, j, weight * mu));
    let along = chain
        .edges()
        .map(|(i, j, weight)| (i, j, weight * (1.0 - mu)));
    Graph::from_edges(chain.len(), across.chain(along))
}

/// Equation 7, which evens out the degrees d of the two graphs:
/// mu = <d(Delta), d(R') + d(Delta)> / |d(R') + d(Delta)|^2.
fn even_mu(repeats: &Graph, chain: &Graph) -> f32 {
    let mut numerator = 0.0;
    let mut denominator = 0.0;
    for (in_repeats, in_chain) in repeats.degrees().into_iter().zip(chain.degrees()) {
        let in_both = in_repeats + in_chain;
        numerator += in_chain * in_both;
        denominator += in_both * in_both;
    }
    if denominator > 0.0 {
        ((numerator / denominator) as f32).min(MAX_MU)
    } else {
        // There are no edges to weigh.
        0.5
    }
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
        let repeats = random_graph(0.1);
        let chain = Graph::from_edges(60, (1..60).map(|i| (i - 1, i, 0.7)));
        let cost = |mu: f64| -> f64 {
            let degrees = repeats.degrees().into_iter().zip(chain.degrees());
            degrees
                .map(|(r, d)| (mu * r - (1.0 - mu) * d).powi(2))
                .sum()
        };
        // Off the chain, a link of weight 1 has become mu.
        let affinity = balanced(&repeats, &chain, None);
        let (_, _, mu) = affinity.edges().find(|(i, j, _)| j - i > 1).unwrap();
        let mu = f64::from(mu);
        assert!(cost(mu) < cost(mu + 0.001) && cost(mu) < cost(mu - 0.001));
    }
}
