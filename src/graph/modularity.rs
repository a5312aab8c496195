//! Modularity with a resistance (Arenas et al. 2008), optimised by Louvain moves with Leiden's refinement
//! (Traag et al. 2019).
//!
//! Q(W + rI, C) = 1/2w  sum over i, j in one community of  (w_ij - w_i w_j / 2w),  the loops counted in w_i and 2w.
//! A loop is inside every partition, so the resistance acts only through the strengths.
//!
//! Signed modularity (Gómez, Jensen and Arenas 2009) gives negative weights a null model of their own. With r < 0 the
//! term of a pair is then  w_ij - w_i w_j / 2w + |r| / n,  the loops left out of w_i and 2w.

use nalgebra::Vector2;

use super::Graph;
use crate::error::Result;
use crate::progress::Progress;

/// A gain below this share of the total weight is rounding.
const LEAST_GAIN: f64 = 1e-10;
const MAX_PASSES: usize = 10;

/// Of a node or a group: its strength, and how many of the original nodes it stands for.
type Mass = Vector2<f64>;

/// How a negative resistance enters modularity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Modularity {
    /// It draws all pairs together alike
    Signed,
    /// It is taken from each strength, as in equation 5
    Plain,
}

/// A graph whose nodes may stand for groups of the original ones.
#[derive(Clone)]
struct Network {
    links: Vec<Vec<(usize, f64)>>,
    strengths: Vec<Mass>,
    total: f64,
    /// What any two nodes gain by being together.
    attraction: f64,
}

/// The community of each node, or `None` if no split beats leaving the graph whole or the total strength is not
/// positive, where modularity is undefined.
pub(crate) fn best_partition(
    graph: &Graph,
    resistance: f64,
    modularity: Modularity,
    progress: &Progress,
) -> Result<Option<Vec<usize>>> {
    let network = Network::new(graph, resistance, modularity);
    if graph.len() < 2 || network.total <= 1e-9 {
        return Ok(None);
    }
    // Local optima are likelier to trap a small graph, and more starts cost little there.
    let starts = if graph.len() <= 32 { 8 } else { 2 };
    let mut best = (network.quality(&vec![0; graph.len()]), None);
    for seed in 0..starts {
        let (quality, communities) = network.leiden(seed, progress)?;
        if quality > best.0 + 1e-9 {
            best = (quality, Some(communities));
        }
    }
    Ok(best.1)
}

/// Numbers the groups from 0 in order of appearance, and counts them.
fn renumber(groups: &mut [usize]) -> usize {
    let (mut numbers, mut count) = (
        vec![None; groups.iter().max().map_or(0, |last| last + 1)],
        0,
    );
    for group in groups {
        *group = *numbers[*group].get_or_insert_with(|| {
            count += 1;
            count - 1
        });
    }
    count
}

/// Sums of weights by group, cleared in time proportional to their number.
struct Tally {
    weights: Vec<f64>,
    groups: Vec<usize>,
}

impl Tally {
    fn new(len: usize) -> Self {
        Self {
            weights: vec![0.0; len],
            groups: Vec::new(),
        }
    }

    fn count(&mut self, links: impl Iterator<Item = (usize, f64)>) {
        self.groups
            .drain(..)
            .for_each(|group| self.weights[group] = 0.0);
        for (group, weight) in links {
            if self.weights[group] == 0.0 {
                self.groups.push(group);
            }
            self.weights[group] += weight;
        }
    }
}

impl Network {
    fn new(graph: &Graph, resistance: f64, modularity: Modularity) -> Self {
        let others = |node| {
            graph
                .row(node)
                .filter(|link| link.0 != node)
                .map(|(other, weight)| (other, f64::from(weight)))
                .collect()
        };
        let negative = match modularity {
            Modularity::Signed => resistance.min(0.0),
            Modularity::Plain => 0.0,
        };
        let mass = |degree: &f64| Mass::new(degree + resistance - negative, 1.0);
        let strengths: Vec<Mass> = graph.degrees().iter().map(mass).collect();
        Self {
            links: (0..graph.len()).map(others).collect(),
            total: strengths.iter().map(|mass| mass.x).sum(),
            attraction: -negative / graph.len() as f64,
            strengths,
        }
    }

    /// The weight between two nodes or groups in the null model.
    fn expected(&self, a: Mass, b: Mass) -> f64 {
        a.x * b.x / self.total - self.attraction * a.y * b.y
    }

    fn len(&self) -> usize {
        self.links.len()
    }

    fn strengths_of(&self, groups: &[usize]) -> Vec<Mass> {
        let mut sums = vec![Mass::zeros(); self.len()];
        groups
            .iter()
            .zip(&self.strengths)
            .for_each(|(&group, strength)| sums[group] += strength);
        sums
    }

    /// 2w Q, less the loops, which no partition changes.
    fn quality(&self, communities: &[usize]) -> f64 {
        let inside = |node: usize| {
            self.links[node]
                .iter()
                .filter(move |link| communities[link.0] == communities[node])
        };
        let expected: f64 = self
            .strengths_of(communities)
            .iter()
            .map(|&sum| self.expected(sum, sum))
            .sum();
        (0..self.len())
            .flat_map(inside)
            .map(|link| link.1)
            .sum::<f64>()
            - expected
    }

    fn leiden(&self, seed: u64, progress: &Progress) -> Result<(f64, Vec<usize>)> {
        let mut random = fastrand::Rng::with_seed(seed);
        // Later starts begin from random groups, to reach optima that no greedy merging of single nodes does.
        let start = |node| {
            if seed < 2 {
                node
            } else {
                random.usize(..self.len().min(4))
            }
        };
        let mut best = (f64::MIN, (0..self.len()).map(start).collect::<Vec<_>>());
        for _ in 0..MAX_PASSES {
            progress.check()?;
            let communities = self.pass(best.1.clone(), &mut random);
            let quality = self.quality(&communities);
            if quality <= best.0 + 1e-6 * self.total {
                break;
            }
            best = (quality, communities);
        }
        Ok(best)
    }

    /// Moves nodes, refines the communities into well-joined parts, and goes on with the parts as nodes.
    fn pass(&self, mut communities: Vec<usize>, random: &mut fastrand::Rng) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        random.shuffle(&mut order);
        self.move_nodes(&mut communities, &order);
        if renumber(&mut communities) == self.len() {
            return communities;
        }
        let mut parts = self.refine(&communities, &order);
        if renumber(&mut parts) == self.len() {
            parts.clone_from(&communities);
        }
        let coarser = self.aggregate(&parts);
        let mut above = vec![0; coarser.len()];
        parts
            .iter()
            .zip(&communities)
            .for_each(|(&part, &community)| above[part] = community);
        let above = coarser.pass(above, random);
        parts.iter().map(|&part| above[part]).collect()
    }

    fn move_nodes(&self, communities: &mut [usize], order: &[usize]) {
        let mut sums = self.strengths_of(communities);
        let mut sizes = vec![0_usize; self.len()];
        communities
            .iter()
            .for_each(|&community| sizes[community] += 1);
        let mut empty: Vec<usize> = (0..self.len())
            .filter(|&community| sizes[community] == 0)
            .collect();
        let (mut queue, mut is_queued) = (
            std::collections::VecDeque::from(order.to_vec()),
            vec![true; self.len()],
        );
        let mut tally = Tally::new(self.len());

        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            let (home, strength) = (communities[node], self.strengths[node]);
            sums[home] -= strength;
            sizes[home] -= 1;
            tally.count(
                self.links[node]
                    .iter()
                    .map(|&(other, weight)| (communities[other], weight)),
            );
            let gain = |community: usize| {
                tally.weights[community] - self.expected(strength, sums[community])
            };
            let margin = LEAST_GAIN * (1.0 + gain(home).abs());
            let choices = tally
                .groups
                .iter()
                .chain(empty.last().filter(|_| sizes[home] > 0))
                .copied();
            let target = choices.fold(home, |best, next| {
                if gain(next) > gain(best) + margin {
                    next
                } else {
                    best
                }
            });
            if target != home {
                empty.pop_if(|last| *last == target);
                if sizes[home] == 0 {
                    sums[home] = Mass::zeros();
                    empty.push(home);
                }
                for &(other, _) in &self.links[node] {
                    if communities[other] != target
                        && !std::mem::replace(&mut is_queued[other], true)
                    {
                        queue.push_back(other);
                    }
                }
            }
            communities[node] = target;
            sums[target] += strength;
            sizes[target] += 1;
        }
    }

    /// From single nodes, each one that is still alone joins the best part within its own community.
    fn refine(&self, communities: &[usize], order: &[usize]) -> Vec<usize> {
        let mut parts: Vec<usize> = (0..self.len()).collect();
        let (mut sums, mut is_alone, mut tally) = (
            self.strengths.clone(),
            vec![true; self.len()],
            Tally::new(self.len()),
        );
        for &node in order {
            if !is_alone[node] {
                continue;
            }
            let inside = self.links[node]
                .iter()
                .filter(|link| communities[link.0] == communities[node]);
            tally.count(inside.map(|&(other, weight)| (parts[other], weight)));
            let gain =
                |part: usize| tally.weights[part] - self.expected(self.strengths[node], sums[part]);
            if let Some(part) = tally
                .groups
                .iter()
                .copied()
                .filter(|&part| gain(part) > 0.0)
                .max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
            {
                (parts[node], is_alone[node], is_alone[part]) = (part, false, false);
                sums[part] += self.strengths[node];
            }
        }
        parts
    }

    fn aggregate(&self, parts: &[usize]) -> Self {
        let count = parts.iter().max().map_or(0, |last| last + 1);
        let mut members = vec![Vec::new(); count];
        parts
            .iter()
            .enumerate()
            .for_each(|(node, &part)| members[part].push(node));
        let mut tally = Tally::new(count);
        let links = members.iter().enumerate().map(|(part, members)| {
            let links = members
                .iter()
                .flat_map(|&node| &self.links[node])
                .map(|&(other, weight)| (parts[other], weight));
            tally.count(links.filter(|link| link.0 != part));
            tally
                .groups
                .iter()
                .map(|&other| (other, tally.weights[other]))
                .collect()
        });
        Self {
            links: links.collect(),
            strengths: self.strengths_of(parts)[..count].to_vec(),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Equation 5 as printed.
    fn modularity(graph: &Graph, resistance: f64, communities: &[usize]) -> f64 {
        let strengths: Vec<f64> = graph
            .degrees()
            .iter()
            .map(|degree| degree + resistance)
            .collect();
        let total: f64 = strengths.iter().sum();
        let pairs = (0..graph.len()).flat_map(|i| (0..graph.len()).map(move |j| (i, j)));
        let weight = |i, j| {
            if i == j {
                resistance
            } else {
                graph
                    .row(i)
                    .find(|link| link.0 == j)
                    .map_or(0.0, |link| link.1.into())
            }
        };
        pairs
            .filter(|&(i, j)| communities[i] == communities[j])
            .map(|(i, j)| weight(i, j) - strengths[i] * strengths[j] / total)
            .sum::<f64>()
            / total
    }

    fn all_partitions(len: usize) -> Vec<Vec<usize>> {
        (1..len).fold(vec![vec![0]], |shorter, _| {
            shorter
                .iter()
                .flat_map(|start| {
                    (0..=start.iter().max().unwrap() + 1)
                        .map(move |next| [&start[..], &[next]].concat())
                })
                .collect()
        })
    }

    #[test]
    fn small_graphs_reach_the_optimum_of_exhaustive_search() {
        let (partitions, mut exact) = (all_partitions(8), 0);
        for seed in 0..60 {
            let mut random = fastrand::Rng::with_seed(seed);
            let pairs = (0..8).flat_map(|i| (i + 1..8).map(move |j| (i, j)));
            let graph = Graph::from_edges(
                8,
                pairs.map(|(i, j)| {
                    (
                        i,
                        j,
                        f32::from(j == i + 1 || random.f32() < 0.25) * (0.2 + random.f32()),
                    )
                }),
            );
            let resistance = [-0.4, 0.0, 1.0][seed as usize % 3];
            let best = partitions
                .iter()
                .map(|partition| modularity(&graph, resistance, partition))
                .fold(f64::MIN, f64::max);
            let found = modularity(
                &graph,
                resistance,
                &best_partition(&graph, resistance, Modularity::Plain, &Progress::default())
                    .unwrap()
                    .unwrap_or(vec![0; 8]),
            );
            assert!(found > best - 0.02, "seed {seed}: {found} against {best}");
            exact += usize::from(found > best - 1e-9);
        }
        assert!(exact >= 57, "{exact} of 60");
    }

    #[test]
    fn signed_quality_is_the_sum_over_pairs() {
        let edges = [
            (0, 1, 1.0),
            (1, 2, 0.25),
            (2, 3, 2.0),
            (3, 4, 0.5),
            (0, 4, 0.125),
        ];
        let graph = Graph::from_edges(5, edges);
        let degrees = graph.degrees();
        let total: f64 = degrees.iter().sum();
        let network = Network::new(&graph, -0.7, Modularity::Signed);
        for partition in all_partitions(5) {
            let pairs = (0..5).flat_map(|i| (0..5).map(move |j| (i, j)));
            let expected: f64 = pairs
                .filter(|&(i, j)| partition[i] == partition[j])
                .map(|(i, j)| {
                    f64::from(graph.weight(i, j)) - degrees[i] * degrees[j] / total
                        + 0.7 * 0.7 / (5.0 * 0.7)
                })
                .sum();
            assert!((network.quality(&partition) - expected).abs() < 1e-9);
        }
    }

    #[test]
    fn a_graph_without_positive_strength_stays_whole() {
        assert_eq!(
            best_partition(
                &Graph::from_edges(4, [(0, 1, 1.0), (2, 3, 1.0)]),
                -1.0,
                Modularity::Plain,
                &Progress::default()
            )
            .unwrap(),
            None
        );
    }
}
