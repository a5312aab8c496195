//! Searches for the cheapest routes through the song that have a given length, by beam search over
//! jumps.
//!
//! A route's length is the song's plus the time that its jumps add. Round n extends the routes of n − 1
//! jumps by one more, in one sweep along the song. Of the routes that land in the same region with
//! about the same length, only the cheapest is kept, so the work per round does not grow with the
//! song.

use super::LARGEST_SPEED_CHANGE;
use super::constraints::FitConstraints;
use crate::arrange::jumps::Jumps;
use crate::arrange::seam::Jump;

/// The number of search rounds, and so of jumps. Each span that the user keeps or leaves out adds
/// one, up to [`MAX_ROUNDS`].
const BASE_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 12;
/// The number of bins into which route lengths are quantised.
const LENGTH_BINS: usize = 512;
/// After the first round, only this many cheapest jumps are tried, plus the cheapest of each region
/// and length bin.
const SHORTLIST: usize = 2000;
/// A much longer version repeats one backward jump many times. This many jumps are tried for that.
const LOOPS_TRIED: usize = 32;
/// Two bars at a usual tempo. Seams that follow each other faster sound like a fault.
const SHORTEST_PIECE_S: f64 = 4.0;
/// The cost of the maximum speed change: about half of a good seam's cost.
const SPEED_COST: f32 = 0.25;
/// The cost of trimming the end of a route: if only silence is removed, and if audio is.
const SILENT_TRIM_COST: f32 = 0.3;
const AUDIBLE_TRIM_COST: f32 = 1.5;
/// Routes that cost this much more than the best are discarded.
const MAX_EXTRA_COST: f32 = 1.0;

/// A jump, taken once or several times in a row.
#[derive(Debug, Clone, Copy)]
pub(super) struct RepeatedJump {
    pub jump: Jump,
    pub times: usize,
}

pub(super) type Route = Vec<RepeatedJump>;

/// A node of the search tree: the last jump of a route, with the route's totals.
#[derive(Clone, Copy)]
struct RouteNode {
    /// Indices into the search's edges and nodes. `None` for the root.
    edge_and_previous: Option<(usize, usize)>,
    landing_s: f64,
    added_s: f64,
    cost: f32,
}

/// A jump that the search may take.
#[derive(Clone, Copy)]
struct SearchEdge {
    repeated: RepeatedJump,
    is_shortlisted: bool,
}

struct RouteSearch<'a> {
    jumps: &'a Jumps,
    constraints: &'a FitConstraints,
    /// Sorted by source time.
    edges: Vec<SearchEdge>,
    /// The nodes of all rounds so far.
    nodes: Vec<RouteNode>,
    /// The nodes that reach the target length. Their cost includes the speed change.
    finished: Vec<RouteNode>,
    cost_limit: f32,
}

/// Returns the routes, cheapest first.
pub(super) fn routes(
    jumps: &Jumps,
    constraints: &FitConstraints,
    may_jump: bool,
) -> impl Iterator<Item = Route> + use<> {
    let start = RouteNode {
        edge_and_previous: None,
        landing_s: constraints.ends.start_s,
        added_s: 0.0,
        cost: 0.0,
    };
    let mut search = RouteSearch {
        jumps,
        constraints,
        edges: Vec::new(),
        nodes: vec![start],
        finished: Vec::new(),
        cost_limit: f32::MAX,
    };
    if !constraints.is_contradictory() {
        search.finished.extend(search.finish(start));
        if may_jump {
            search.run();
        }
    }
    let RouteSearch {
        edges,
        nodes,
        mut finished,
        ..
    } = search;
    finished.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let cost_limit = finished
        .first()
        .map_or(0.0, |best| best.cost + MAX_EXTRA_COST);
    finished.retain(|node| node.cost <= cost_limit);
    finished.into_iter().map(move |mut node| {
        let mut route = Route::new();
        while let Some((edge, previous)) = node.edge_and_previous {
            route.insert(0, edges[edge].repeated);
            node = nodes[previous];
        }
        route
    })
}

impl RouteSearch<'_> {
    fn run(&mut self) {
        self.list_edges();
        let mut first_new = 0;
        for _ in 0..MAX_ROUNDS.min(BASE_ROUNDS + self.constraints.mark_count()) {
            let mut new_nodes = self.extend(first_new);
            new_nodes.sort_by(|a, b| a.landing_s.total_cmp(&b.landing_s));
            first_new = self.nodes.len();
            self.nodes.extend(new_nodes);
        }
    }

    fn list_edges(&mut self) {
        let jumps = self.jumps;
        let constraints = self.constraints;
        let mut seen_sources = vec![false; jumps.region_count];
        let mut seen_targets = vec![false; jumps.region_count];
        let mut seen_lengths = vec![false; LENGTH_BINS];
        let is_first = |seen: &mut bool| !std::mem::replace(seen, true);
        for &jump in jumps.by_cost.iter().filter(|jump| constraints.allows(jump)) {
            let (from, to) = jump.beats;
            // `|` and not `||`, because every call must set its flag.
            let is_shortlisted = (self.edges.len() < SHORTLIST)
                | is_first(&mut seen_sources[jumps.regions[from]])
                | is_first(&mut seen_targets[jumps.regions[to]])
                | is_first(&mut seen_lengths[self.length_bin(jump.added_s())]);
            self.edges.push(SearchEdge {
                repeated: RepeatedJump { jump, times: 1 },
                is_shortlisted,
            });
        }
        let loops = self.loops();
        self.edges
            .extend(loops.into_iter().map(|repeated| SearchEdge {
                repeated,
                is_shortlisted: true,
            }));
        self.edges
            .sort_by(|a, b| a.repeated.jump.from_s.total_cmp(&b.repeated.jump.from_s));
    }

    /// The jumps back that add time most cheaply, each taken about as often as the length needs.
    fn loops(&self) -> Vec<RepeatedJump> {
        let constraints = self.constraints;
        let is_loop = |jump: &Jump| {
            jump.added_s() >= SHORTEST_PIECE_S
                && constraints.zone(jump.from_s) == constraints.zone(jump.to_s)
        };
        let jumps = self.edges.iter().map(|edge| edge.repeated.jump);
        let mut loops: Vec<Jump> = jumps.filter(is_loop).collect();
        let cost_per_s = |jump: &Jump| f64::from(jump.cost) / jump.added_s();
        loops.sort_by(|a, b| cost_per_s(a).total_cmp(&cost_per_s(b)));

        let missing_s = constraints.length_s - constraints.ends.duration_s();
        let mut edges = Vec::new();
        for &jump in loops.iter().take(LOOPS_TRIED) {
            let whole_times = (missing_s / jump.added_s()) as usize;
            let choices = whole_times.saturating_sub(1).max(2)..=whole_times + 1;
            edges.extend(choices.map(|times| RepeatedJump { jump, times }));
        }
        edges
    }

    /// One round: extends each node from `first_new` on by one jump. Those nodes are sorted by
    /// landing time.
    fn extend(&mut self, first_new: usize) -> Vec<RouteNode> {
        let constraints = self.constraints;
        let longest_s = constraints.longest_s();
        let mut extended: Vec<Option<RouteNode>> =
            vec![None; self.jumps.region_count * LENGTH_BINS];
        let mut front = SweepFront::default();
        let mut next_to_land = first_new;
        for index in 0..self.edges.len() {
            let edge = self.edges[index];
            let RepeatedJump { jump, times } = edge.repeated;
            let is_first_round = first_new == 0;
            if is_first_round && jump.from_s < constraints.opening_end_s
                || !is_first_round && !edge.is_shortlisted
            {
                continue;
            }
            front.enter_zone(constraints.zone(jump.from_s));
            let has_played = |node: &&RouteNode| {
                is_first_round || node.landing_s + SHORTEST_PIECE_S <= jump.from_s
            };
            while let Some(node) = self.nodes.get(next_to_land).filter(has_played) {
                if constraints.zone(node.landing_s) == front.zone {
                    front.offer(self.length_bin(node.added_s), next_to_land, &self.nodes);
                }
                next_to_land += 1;
            }

            let mut best_finish: Option<RouteNode> = None;
            for &previous in &front.nodes {
                let node = RouteNode {
                    edge_and_previous: Some((index, previous)),
                    landing_s: jump.to_s,
                    added_s: self.nodes[previous].added_s + times as f64 * jump.added_s(),
                    cost: self.nodes[previous].cost + times as f32 * jump.cost,
                };
                let elapsed_s = node.landing_s - constraints.ends.start_s + node.added_s;
                if node.cost > self.cost_limit || elapsed_s > longest_s {
                    continue;
                }
                if let Some(finished) = self.finish(node) {
                    keep_cheaper(&mut best_finish, finished);
                }
                let (_, landing_beat) = jump.beats;
                let region = self.jumps.regions[landing_beat];
                let place = region * LENGTH_BINS + self.length_bin(node.added_s);
                keep_cheaper(&mut extended[place], node);
            }
            if let Some(finished) = best_finish {
                self.cost_limit = self.cost_limit.min(finished.cost + MAX_EXTRA_COST);
                self.finished.push(finished);
            }
        }
        extended.into_iter().flatten().collect()
    }

    /// If playing from this node to the end reaches the target length, returns it with the cost of
    /// speed and trimming added.
    fn finish(&self, node: RouteNode) -> Option<RouteNode> {
        let constraints = self.constraints;
        let unfitted_s = constraints.ends.duration_s() + node.added_s;
        let speed_change = (unfitted_s / constraints.length_s - 1.0) / LARGEST_SPEED_CHANGE;
        let trim_s = unfitted_s - constraints.longest_s();
        if speed_change < -1.0
            || trim_s > constraints.longest_trim_s()
            || constraints.zone(node.landing_s) < constraints.gap_count()
        {
            return None;
        }
        let trim_cost = if trim_s <= 0.0 {
            0.0
        } else if trim_s <= constraints.closing_silence_s {
            SILENT_TRIM_COST
        } else {
            AUDIBLE_TRIM_COST
        };
        Some(RouteNode {
            cost: node.cost + SPEED_COST * speed_change.abs().min(1.0) as f32 + trim_cost,
            ..node
        })
    }

    /// Quantises an added time, which ranges from minus the song's duration to the target length.
    fn length_bin(&self, added_s: f64) -> usize {
        let song_s = self.constraints.ends.duration_s();
        let share = (added_s + song_s) / (song_s + self.constraints.length_s);
        ((share * LENGTH_BINS as f64) as usize).min(LENGTH_BINS - 1)
    }
}

/// The routes that have landed before the sweep position and can play on to it: the cheapest of
/// each length bin.
struct SweepFront {
    zone: usize,
    nodes: Vec<usize>,
    /// For each length bin, its index in `nodes`.
    slots: [Option<usize>; LENGTH_BINS],
}

impl Default for SweepFront {
    fn default() -> Self {
        Self {
            zone: 0,
            nodes: Vec::new(),
            slots: [None; LENGTH_BINS],
        }
    }
}

impl SweepFront {
    /// Clears the front at a gap, which no route may play across.
    fn enter_zone(&mut self, zone: usize) {
        if zone != self.zone {
            *self = Self {
                zone,
                ..Self::default()
            };
        }
    }

    fn offer(&mut self, length_bin: usize, node: usize, all: &[RouteNode]) {
        let slot = *self.slots[length_bin].get_or_insert(self.nodes.len());
        match self.nodes.get_mut(slot) {
            None => self.nodes.push(node),
            Some(kept) if all[node].cost < all[*kept].cost => *kept = node,
            Some(_) => {}
        }
    }
}

fn keep_cheaper(kept: &mut Option<RouteNode>, node: RouteNode) {
    if kept.is_none_or(|kept| node.cost < kept.cost) {
        *kept = Some(node);
    }
}
