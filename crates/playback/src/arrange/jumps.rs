//! Lists the candidate seams: the best jump from each region of the song to each other region.

use songmap_audio::support::{Progress, Result};

use super::seam::Jump;
use super::similarity::SeamScorer;

/// This many bars at each end of the song are one region each, since a short version needs a fine
/// choice there.
const FINE_BARS: usize = 48;
/// The bars in between share at most this many regions, which bounds the search.
const COARSE_REGIONS: usize = 128;

pub(super) struct Jumps {
    /// The cheapest first.
    pub by_cost: Vec<Jump>,
    /// For each beat.
    pub regions: Vec<usize>,
    pub region_count: usize,
}

impl Jumps {
    pub fn find(similarity: &SeamScorer, progress: &Progress) -> Result<Self> {
        let places = &similarity.bar_positions;
        let regions = regions(places);
        let region_count = regions.last().map_or(0, |last| last + 1);
        let mut best: Vec<Option<Jump>> = vec![None; region_count * region_count];
        let mut distances = Vec::new();
        for lag in 1..places.len() {
            progress.step("Looking for seams", lag, places.len())?;
            let starts = 0..places.len() - lag;
            let is_same_place = |&beat: &usize| places[beat] == places[beat + lag];
            if !starts.clone().any(|beat| is_same_place(&beat)) {
                continue;
            }
            distances.clear();
            distances.extend(
                starts
                    .clone()
                    .map(|beat| similarity.distance(beat, beat + lag)),
            );
            for earlier in starts.filter(is_same_place) {
                let later = earlier + lag;
                let mismatch = similarity.mismatch(earlier, later, |beat| distances[beat]);
                let jump = similarity.jump(earlier, later, mismatch);
                let kept = &mut best[regions[earlier] * region_count + regions[later]];
                if kept.is_none_or(|kept| jump.cost < kept.cost) {
                    *kept = Some(jump);
                }
            }
        }
        let both_ways = |ahead: Jump| {
            let (earlier, later) = ahead.beats;
            [ahead, similarity.score(later, earlier)]
        };
        let settled = best
            .into_iter()
            .flatten()
            .map(|jump| similarity.refined(jump));
        let mut by_cost: Vec<Jump> = settled.flat_map(both_ways).collect();
        by_cost.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(Self {
            by_cost,
            regions,
            region_count,
        })
    }
}

fn regions(bar_positions: &[u8]) -> Vec<usize> {
    let bar_count = bar_positions.iter().filter(|&&place| place == 1).count();
    let coarse_bars = FINE_BARS..bar_count.saturating_sub(FINE_BARS);
    let bars_per_region = coarse_bars.len().div_ceil(COARSE_REGIONS);
    let mut bar = 0;
    let mut region = 0;
    let region_of = |&place: &u8| {
        if place == 1 {
            bar += 1;
            region += usize::from(!coarse_bars.contains(&bar) || bar % bars_per_region == 0);
        }
        region
    };
    bar_positions.iter().map(region_of).collect()
}
