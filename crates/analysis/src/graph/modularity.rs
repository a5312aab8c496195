//! Modularity with a resistance (Arenas et al. 2008), optimised by Louvain moves with Leiden's
//! refinement (Traag et al. 2019).
//!
//! Equation 5 of de Berardinis et al. 2020, with the loops counted in the strengths w_i and 2w:
//!
//! ```text
//! Q(W + rI, C) = 1/2w  sum over i, j in one community of  (w_ij - w_i w_j / 2w)
//! ```
//!
//! A loop is inside every partition, so the resistance acts only through the strengths.
//!
//! Signed modularity (Gómez, Jensen and Arenas 2009) gives negative weights a null model of their
//! own. With r < 0 the term of a pair is then  w_ij - w_i w_j / 2w + |r| / n,  the loops left out
//! of w_i and 2w.

use std::collections::VecDeque;
use std::ops::{AddAssign, SubAssign};

use songmap_audio::support::{Progress, Result};

use super::Graph;

/// A total strength, or a difference in quality, below this is rounding.
const ROUNDING: f64 = 1e-9;
/// The minimum relative gain for a move, so that rounding cannot swap a node back and forth.
const MIN_MOVE_GAIN: f64 = 1e-10;
/// The passes end when one adds less than this to Q, or after `MAX_PASSES`.
const MIN_PASS_GAIN: f64 = 1e-6;
const MAX_PASSES: usize = 10;
/// The number of starts from singleton communities. They differ in the order of the moves.
const SINGLE_STARTS: u64 = 2;
/// A graph this small is more prone to local optima, and extra starts are cheap. They begin from a
/// few random groups, which reaches optima that greedy merging does not.
const SMALL_GRAPH_NODES: usize = 32;
const RANDOM_STARTS: u64 = 6;
const RANDOM_GROUPS: usize = 4;

/// How a negative resistance enters modularity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Modularity {
    /// It draws all pairs together alike
    Signed,
    /// It is taken from each strength, as in equation 5
    Plain,
}

/// The community of each node. `None` if no split beats leaving the graph whole, or if the total
/// strength is not positive, where modularity is undefined.
pub fn best_partition(
    graph: &Graph,
    resistance: f64,
    modularity: Modularity,
    progress: &Progress,
) -> Result<Option<Vec<usize>>> {
    let network = ModularityGraph::new(graph, resistance, modularity);
    if graph.len() < 2 || network.total_strength <= ROUNDING {
        return Ok(None);
    }
    let starts = if graph.len() <= SMALL_GRAPH_NODES {
        SINGLE_STARTS + RANDOM_STARTS
    } else {
        SINGLE_STARTS
    };
    let mut best = None;
    let mut best_quality = network.quality(&vec![0; graph.len()]);
    for seed in 0..starts {
        let found = network.leiden(seed, progress)?;
        if found.quality > best_quality + ROUNDING {
            best_quality = found.quality;
            best = Some(found.communities);
        }
    }
    Ok(best)
}

/// The nodes of each group, in ascending order.
pub fn members(groups: &[usize]) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); count_groups(groups)];
    for (node, &group) in groups.iter().enumerate() {
        members[group].push(node);
    }
    members
}

fn count_groups(groups: &[usize]) -> usize {
    groups.iter().max().map_or(0, |last| last + 1)
}

/// Numbers the groups from 0 in order of appearance, and counts them.
fn renumber(groups: &mut [usize]) -> usize {
    let mut numbers = vec![None; count_groups(groups)];
    let mut count = 0;
    for group in groups {
        let number = *numbers[*group].get_or_insert(count);
        count = count.max(number + 1);
        *group = number;
    }
    count
}

struct Partition {
    communities: Vec<usize>,
    quality: f64,
}

/// The quantities of a node or a group that the null model uses.
#[derive(Clone, Copy, Default)]
struct NodeMass {
    strength: f64,
    /// How many of the original nodes it stands for.
    nodes: f64,
}

impl AddAssign for NodeMass {
    fn add_assign(&mut self, other: Self) {
        self.strength += other.strength;
        self.nodes += other.nodes;
    }
}

impl SubAssign for NodeMass {
    fn sub_assign(&mut self, other: Self) {
        self.strength -= other.strength;
        self.nodes -= other.nodes;
    }
}

#[derive(Clone, Copy)]
struct Edge {
    to: usize,
    weight: f64,
}

/// Sums of edge weights by group, in a sparse accumulator.
struct GroupWeights {
    weights: Vec<f64>,
    /// The groups with a nonzero sum, in order of appearance.
    groups: Vec<usize>,
}

impl GroupWeights {
    fn new(len: usize) -> Self {
        Self {
            weights: vec![0.0; len],
            groups: Vec::new(),
        }
    }

    /// Clears the sums, and adds up the edges by the group of their target.
    fn count<'a>(&mut self, links: impl IntoIterator<Item = &'a Edge>, group_of: &[usize]) {
        for group in self.groups.drain(..) {
            self.weights[group] = 0.0;
        }
        for link in links {
            let group = group_of[link.to];
            if self.weights[group] == 0.0 {
                self.groups.push(group);
            }
            self.weights[group] += link.weight;
        }
    }
}

/// The mass and the size of each community during the local moves. There is a slot for each node,
/// so most are empty.
struct CommunityTotals {
    masses: Vec<NodeMass>,
    sizes: Vec<usize>,
    empty: Vec<usize>,
}

impl CommunityTotals {
    fn new(graph: &ModularityGraph, communities: &[usize]) -> Self {
        let mut sizes = vec![0; graph.len()];
        for &community in communities {
            sizes[community] += 1;
        }
        Self {
            masses: graph.masses_of(communities),
            empty: (0..sizes.len())
                .filter(|&index| sizes[index] == 0)
                .collect(),
            sizes,
        }
    }

    fn leave(&mut self, home: usize, mass: NodeMass) {
        self.masses[home] -= mass;
        self.sizes[home] -= 1;
    }

    /// An empty community for a node that has left `home`, unless `home` itself is now empty.
    fn vacancy(&self, home: usize) -> Option<usize> {
        self.empty.last().copied().filter(|_| self.sizes[home] > 0)
    }

    fn settle(&mut self, home: usize, target: usize, mass: NodeMass) {
        if target != home {
            self.empty.pop_if(|last| *last == target);
            if self.sizes[home] == 0 {
                // Reset to exactly zero, to remove rounding errors.
                self.masses[home] = NodeMass::default();
                self.empty.push(home);
            }
        }
        self.masses[target] += mass;
        self.sizes[target] += 1;
    }
}

/// A graph without its loops, whose nodes may stand for groups of the original ones.
struct ModularityGraph {
    links: Vec<Vec<Edge>>,
    masses: Vec<NodeMass>,
    /// 2w.
    total_strength: f64,
    /// |r| / n under signed modularity: what any two nodes gain by being together.
    attraction: f64,
}

impl ModularityGraph {
    fn new(graph: &Graph, resistance: f64, modularity: Modularity) -> Self {
        let links_of = |node: usize| {
            let others = graph.row(node).filter(|&(to, _)| to != node);
            let link = |(to, weight): (usize, f32)| Edge {
                to,
                weight: weight.into(),
            };
            others.map(link).collect()
        };
        let negative = match modularity {
            Modularity::Signed => resistance.min(0.0),
            Modularity::Plain => 0.0,
        };
        let mass = |degree: f64| NodeMass {
            strength: degree + resistance - negative,
            nodes: 1.0,
        };
        let masses: Vec<NodeMass> = graph.degrees().into_iter().map(mass).collect();
        Self {
            links: (0..graph.len()).map(links_of).collect(),
            total_strength: masses.iter().map(|mass| mass.strength).sum(),
            attraction: -negative / graph.len() as f64,
            masses,
        }
    }

    fn len(&self) -> usize {
        self.links.len()
    }

    /// The weight between two nodes or groups in the null model.
    fn expected(&self, a: NodeMass, b: NodeMass) -> f64 {
        a.strength * b.strength / self.total_strength - self.attraction * a.nodes * b.nodes
    }

    fn masses_of(&self, groups: &[usize]) -> Vec<NodeMass> {
        let mut sums = vec![NodeMass::default(); self.len()];
        for (&group, &mass) in groups.iter().zip(&self.masses) {
            sums[group] += mass;
        }
        sums
    }

    /// A node's links within its own community.
    fn links_inside(&self, node: usize, communities: &[usize]) -> impl Iterator<Item = &Edge> {
        let links = self.links[node].iter();
        links.filter(move |link| communities[link.to] == communities[node])
    }

    /// 2w Q, less the loops, which no partition changes.
    fn quality(&self, communities: &[usize]) -> f64 {
        let inside = (0..self.len()).flat_map(|node| self.links_inside(node, communities));
        let found: f64 = inside.map(|link| link.weight).sum();
        let masses = self.masses_of(communities);
        let expected: f64 = masses.iter().map(|&mass| self.expected(mass, mass)).sum();
        found - expected
    }

    /// Runs Leiden passes from one start until the quality stops improving.
    fn leiden(&self, seed: u64, progress: &Progress) -> Result<Partition> {
        let mut random = fastrand::Rng::with_seed(seed);
        let communities = if seed < SINGLE_STARTS {
            (0..self.len()).collect()
        } else {
            let groups = self.len().min(RANDOM_GROUPS);
            (0..self.len()).map(|_| random.usize(..groups)).collect()
        };
        let mut best = Partition {
            communities,
            quality: f64::MIN,
        };
        for _ in 0..MAX_PASSES {
            progress.check()?;
            let communities = self.pass(best.communities.clone(), &mut random);
            let quality = self.quality(&communities);
            if quality <= best.quality + MIN_PASS_GAIN * self.total_strength {
                break;
            }
            best = Partition {
                communities,
                quality,
            };
        }
        Ok(best)
    }

    /// One Leiden pass: moves nodes, refines the communities into well-connected subsets, and
    /// recurses on the aggregated graph.
    fn pass(&self, mut communities: Vec<usize>, random: &mut fastrand::Rng) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        random.shuffle(&mut order);
        self.move_nodes(&mut communities, &order);
        if renumber(&mut communities) == self.len() {
            return communities;
        }
        let mut parts = self.refine(&communities, &order);
        if renumber(&mut parts) == self.len() {
            // The refinement merged nothing. The graph must shrink for the recursion to end.
            parts.clone_from(&communities);
        }
        let coarser = self.aggregate(&parts);
        let mut of_parts = vec![0; coarser.len()];
        for (&part, &community) in parts.iter().zip(&communities) {
            of_parts[part] = community;
        }
        let of_parts = coarser.pass(of_parts, random);
        parts.iter().map(|&part| of_parts[part]).collect()
    }

    /// Moves each node to the community with the highest gain. A move puts the node's neighbours
    /// back in the queue.
    fn move_nodes(&self, communities: &mut [usize], order: &[usize]) {
        let mut totals = CommunityTotals::new(self, communities);
        let mut weights = GroupWeights::new(self.len());
        let mut queue = VecDeque::from(order.to_vec());
        let mut is_queued = vec![true; self.len()];

        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            let home = communities[node];
            let mass = self.masses[node];
            totals.leave(home, mass);
            weights.count(&self.links[node], communities);
            let target = self.best_community(mass, home, &weights, &totals);
            totals.settle(home, target, mass);
            if target == home {
                continue;
            }
            communities[node] = target;
            for link in &self.links[node] {
                if communities[link.to] != target && !is_queued[link.to] {
                    is_queued[link.to] = true;
                    queue.push_back(link.to);
                }
            }
        }
    }

    /// The best community for a node that has left `home`, and whose edges are summed in `weights`.
    fn best_community(
        &self,
        mass: NodeMass,
        home: usize,
        weights: &GroupWeights,
        totals: &CommunityTotals,
    ) -> usize {
        let gain = |community: usize| {
            weights.weights[community] - self.expected(mass, totals.masses[community])
        };
        let margin = MIN_MOVE_GAIN * (1.0 + gain(home).abs());
        let mut best = home;
        for choice in weights.groups.iter().copied().chain(totals.vacancy(home)) {
            if gain(choice) > gain(best) + margin {
                best = choice;
            }
        }
        best
    }

    /// Leiden's refinement: from singletons, each node that is still alone joins the best subset of
    /// its own community.
    fn refine(&self, communities: &[usize], order: &[usize]) -> Vec<usize> {
        let mut parts: Vec<usize> = (0..self.len()).collect();
        let mut masses = self.masses.clone();
        let mut is_alone = vec![true; self.len()];
        let mut weights = GroupWeights::new(self.len());
        for &node in order {
            if !is_alone[node] {
                continue;
            }
            let mass = self.masses[node];
            weights.count(self.links_inside(node, communities), &parts);
            let gain = |part: usize| weights.weights[part] - self.expected(mass, masses[part]);
            let gaining = weights.groups.iter().filter(|&&part| gain(part) > 0.0);
            if let Some(&part) = gaining.max_by(|&&a, &&b| gain(a).total_cmp(&gain(b))) {
                parts[node] = part;
                masses[part] += mass;
                // A part has the number of its first node.
                is_alone[part] = false;
                is_alone[node] = false;
            }
        }
        parts
    }

    /// The graph with one node for each refined subset.
    fn aggregate(&self, parts: &[usize]) -> Self {
        let members = members(parts);
        let mut weights = GroupWeights::new(members.len());
        let mut links = Vec::new();
        for (part, nodes) in members.iter().enumerate() {
            let all = nodes.iter().flat_map(|&node| &self.links[node]);
            weights.count(all.filter(|link| parts[link.to] != part), parts);
            let link = |&to: &usize| Edge {
                to,
                weight: weights.weights[to],
            };
            links.push(weights.groups.iter().map(link).collect());
        }
        let mut masses = self.masses_of(parts);
        masses.truncate(members.len());
        Self {
            links,
            masses,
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
                graph.weight(i, j).into()
            }
        };
        let sum: f64 = pairs
            .filter(|&(i, j)| communities[i] == communities[j])
            .map(|(i, j)| weight(i, j) - strengths[i] * strengths[j] / total)
            .sum();
        sum / total
    }

    fn all_partitions(len: usize) -> Vec<Vec<usize>> {
        if len == 1 {
            return vec![vec![0]];
        }
        let mut partitions = Vec::new();
        for shorter in all_partitions(len - 1) {
            for group in 0..=count_groups(&shorter) {
                partitions.push([&shorter[..], &[group]].concat());
            }
        }
        partitions
    }

    #[test]
    fn small_graphs_reach_the_optimum_of_exhaustive_search() {
        let partitions = all_partitions(8);
        let mut exact = 0;
        for seed in 0..60 {
            let mut random = fastrand::Rng::with_seed(seed);
            let pairs = (0..8).flat_map(|i| (i + 1..8).map(move |j| (i, j)));
            let edges = pairs.map(|(i, j)| {
                let is_linked = j == i + 1 || random.f32() < 0.25;
                (i, j, f32::from(is_linked) * (0.2 + random.f32()))
            });
            let graph = Graph::from_edges(8, edges);
            let resistance = [-0.4, 0.0, 1.0][seed as usize % 3];
            let best = partitions
                .iter()
                .map(|partition| modularity(&graph, resistance, partition))
                .fold(f64::MIN, f64::max);
            let split = best_partition(&graph, resistance, Modularity::Plain, &Progress::default());
            let found = modularity(&graph, resistance, &split.unwrap().unwrap_or(vec![0; 8]));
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
        let network = ModularityGraph::new(&graph, -0.7, Modularity::Signed);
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
        let graph = Graph::from_edges(4, [(0, 1, 1.0), (2, 3, 1.0)]);
        let split = best_partition(&graph, -1.0, Modularity::Plain, &Progress::default());
        assert_eq!(split.unwrap(), None);
    }
}
