//! Cuts the sound into regions that each have one pulse: a steady grid where one explains the onsets, and a
//! drifting tempo elsewhere.

use songmap_audio::support::Span;

use super::attacks::Peak;

use super::drifting::SNAP_REACH_S;
use super::observations::Observations;
use super::steady::SteadyGrid;
use crate::numeric::{arg_max, trace_back};

/// Tempo is estimated over windows of 12 s, so shorter regions are not reliable.
const SHORTEST_S: f64 = 8.0;
/// In log odds: about four bars of plain onsets off the grid are needed to leave it.
const SWITCH_COST: f32 = 14.0;
/// The share of the onsets that a grid must explain. A live band may stay near one for less by
/// coincidence.
const MIN_SHARE: f32 = 0.8;
/// The minimum mean log odds per onset on the grid. Without a true grid the mean is negative.
const MIN_FIT: f32 = 0.2;
/// The minimum total log odds. Speech can reach 10, since the grid is fitted to it.
const MIN_EVIDENCE: f32 = 16.0;
/// The tempo's path may jump this far from where the music changes.
const JUNCTION_REACH_S: f64 = 9.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct TempoRegion {
    pub span: Span,
    /// `None` where the tempo drifts. The grid may be at a multiple of the beat.
    pub grid: Option<SteadyGrid>,
}

/// An onset that the drifting tracker found, with the log odds that it lies on a grid.
struct OnsetEvidence {
    time_s: f64,
    weight: f32,
    log_odds: f32,
}

pub(super) fn regions(observations: &Observations, span: Span) -> Vec<TempoRegion> {
    meet_exactly(observations, cut(observations, span))
}

/// Moves the junctions of neighbouring regions to where the music changes.
fn meet_exactly(observations: &Observations, mut regions: Vec<TempoRegion>) -> Vec<TempoRegion> {
    for next in 1..regions.len() {
        let junction_s = junction_s(observations, regions[next - 1], regions[next]);
        regions[next - 1].span.end_s = junction_s;
        regions[next].span.start_s = junction_s;
    }
    regions
}

fn cut(observations: &Observations, span: Span) -> Vec<TempoRegion> {
    let rough_period_s = observations.tempogram.best_period_s(span);
    let parts = between_jumps(observations, span);
    let is_other = |&part: &Span| has_another_tempo(observations, part, rough_period_s);
    if parts.len() == 1 || !parts.iter().any(is_other) {
        let held = steady_regions(observations, span, rough_period_s);
        if !held.is_empty() {
            return with_the_rest(observations, span, held);
        }
    }
    if parts.len() == 1 {
        return vec![TempoRegion { span, grid: None }];
    }
    let by_part = parts.into_iter().flat_map(|part| cut(observations, part));
    by_part.collect()
}

fn between_jumps(observations: &Observations, span: Span) -> Vec<Span> {
    let mut parts = Vec::new();
    let mut start_s = span.start_s;
    for jump_s in observations.tempogram.jumps_s(span) {
        if (jump_s - start_s).min(span.end_s - jump_s) >= SHORTEST_S {
            parts.push(Span::new(start_s, jump_s));
            start_s = jump_s;
        }
    }
    parts.push(Span::new(start_s, span.end_s));
    parts
}

/// Whether a span has changed tempo. After a change by a simple ratio, such as from 120 to 90, many
/// onsets still lie on the old grid. So the saliences decide: under a mere cross-rhythm the old
/// tempo stays salient.
fn has_another_tempo(observations: &Observations, part: Span, period_s: f64) -> bool {
    /// A cross-rhythm rarely lasts longer.
    const SHORTEST_CHANGE_S: f64 = 15.0;
    /// The minimum lead in salience: about half of what a band with a drummer has.
    const MIN_LEAD: f32 = 8.0;
    let tempogram = &observations.tempogram;
    let part_period_s = tempogram.best_period_s(part);
    let part_salience = tempogram.salience_of(part, |_| part_period_s);
    // Half or double time is a feel, not another tempo.
    let old = [0.5, 1.0, 2.0].map(|factor| tempogram.salience_of(part, |_| factor * period_s));
    part.duration_s() >= SHORTEST_CHANGE_S && part_salience - old[arg_max(old)] >= MIN_LEAD
}

/// The regions of a span that fit one grid near a period. Empty unless the grid fits nearly
/// throughout.
pub(super) fn steady_regions(
    observations: &Observations,
    span: Span,
    rough_period_s: f64,
) -> Vec<TempoRegion> {
    if span.duration_s() < SHORTEST_S {
        return Vec::new();
    }
    let grid = SteadyGrid::fit(&observations.attacks, span, rough_period_s);
    let onset_evidence = onset_evidence(observations, span, grid);
    let holds = on_grid_path(&onset_evidence);

    let mut regions: Vec<TempoRegion> = Vec::new();
    let mut held_weight = 0.0;
    let mut held_log_odds = 0.0;
    for (index, onset) in onset_evidence
        .iter()
        .enumerate()
        .filter(|(index, _)| holds[*index])
    {
        held_weight += onset.weight;
        held_log_odds += onset.log_odds;
        match regions.last_mut() {
            Some(last) if holds[index - 1] => last.span.end_s = onset.time_s,
            _ => regions.push(TempoRegion {
                span: Span::new(onset.time_s, onset.time_s),
                grid: Some(grid),
            }),
        }
    }
    let total_weight: f32 = onset_evidence.iter().map(|onset| onset.weight).sum();
    if held_weight < MIN_SHARE * total_weight
        || held_log_odds < MIN_EVIDENCE.max(MIN_FIT * held_weight)
    {
        return Vec::new();
    }
    regions.retain(|region| region.span.duration_s() >= SHORTEST_S);
    regions
}

fn onset_evidence(observations: &Observations, span: Span, grid: SteadyGrid) -> Vec<OnsetEvidence> {
    let halves_s =
        observations.track_drifting(span, |time_s| observations.tempogram.period_s_at(time_s));
    let peaks: Vec<Peak> = halves_s
        .into_iter()
        .filter_map(|time_s| observations.attacks.peak_near(time_s, SNAP_REACH_S))
        .collect();
    // Sixteenths or triplets, but not both: together they would explain another tempo too.
    let total = |parts: u8| -> f32 { peaks.iter().map(|&peak| grid.log_odds(peak, parts)).sum() };
    let parts = [4, 6][arg_max([total(4), total(6)])];
    let onset = |&peak: &Peak| {
        let pulse_strength = observations.pulse_strength_at(peak.time_s);
        OnsetEvidence {
            time_s: peak.time_s.clamp(span.start_s, span.end_s),
            weight: pulse_strength * peak.clarity(),
            log_odds: pulse_strength * grid.log_odds(peak, parts),
        }
    };
    peaks.iter().map(onset).collect()
}

/// The Viterbi path through two states, off and on the grid. A break without onsets has no
/// evidence, and is bridged.
fn on_grid_path(onset_evidence: &[OnsetEvidence]) -> Vec<bool> {
    const OFF: usize = 0;
    const ON: usize = 1;
    let mut lead_of_on: f32 = 0.0;
    let mut origins = Vec::new();
    for onset in onset_evidence {
        origins.push(match lead_of_on {
            SWITCH_COST.. => [ON, ON],
            lead if lead <= -SWITCH_COST => [OFF, OFF],
            _ => [OFF, ON],
        });
        lead_of_on = lead_of_on.clamp(-SWITCH_COST, SWITCH_COST) + onset.log_odds;
    }
    let last = if lead_of_on >= 0.0 { ON } else { OFF };
    let states = trace_back(&origins, last);
    states.into_iter().map(|state| state == ON).collect()
}

/// Covers a span with the regions that fit its grid, and with other regions in the gaps.
fn with_the_rest(
    observations: &Observations,
    span: Span,
    held: Vec<TempoRegion>,
) -> Vec<TempoRegion> {
    let mut tiles: Vec<TempoRegion> = Vec::new();
    for mut region in held {
        let covered_s = tiles.last().map_or(span.start_s, |last| last.span.end_s);
        let gap = Span::new(covered_s, region.span.start_s);
        let others = other_pulses(observations, gap);
        let has_own_grid = others.iter().any(|other| other.grid.is_some());
        if let Some(before) = tiles.pop_if(|_| !has_own_grid) {
            // The grid returns in phase, so the click continued through the gap.
            region.span.start_s = before.span.start_s;
        } else if others.is_empty() {
            region.span.start_s = gap.start_s;
        } else {
            tiles.extend(others);
        }
        tiles.push(region);
    }
    if let Some(last) = tiles.last_mut() {
        let others = other_pulses(observations, Span::new(last.span.end_s, span.end_s));
        if others.is_empty() {
            last.span.end_s = span.end_s;
        }
        tiles.extend(others);
    }
    tiles
}

fn other_pulses(observations: &Observations, gap: Span) -> Vec<TempoRegion> {
    if gap.duration_s() < SHORTEST_S {
        Vec::new()
    } else {
        cut(observations, gap)
    }
}

/// The time before which the first region's grid explains the onsets best, and after which the second's does.
fn junction_s(observations: &Observations, before: TempoRegion, after: TempoRegion) -> f64 {
    /// The assumed onset strength of a drifting tempo's half-beat: more than a wrong grid's, and
    /// less than a right one's.
    const DRIFTING_STRENGTH: f32 = 1.0;
    let rough_s = before.span.end_s;
    let around = Span::new(
        (rough_s - JUNCTION_REACH_S).max(before.span.middle_s()),
        (rough_s + JUNCTION_REACH_S).min(after.span.middle_s()),
    );
    let mut votes: Vec<(f64, f32)> = Vec::new();
    for (grid, sign) in [(before.grid, 1.0), (after.grid, -1.0)] {
        for time_s in grid.into_iter().flat_map(|grid| grid.halves_s(around)) {
            let gain = observations.attacks.at(time_s) - DRIFTING_STRENGTH;
            votes.push((time_s, sign * gain));
        }
    }
    votes.sort_by(|(a, ..), (b, ..)| a.total_cmp(b));
    let leads = votes.iter().scan(0.0, |lead, (_, vote)| {
        *lead += vote;
        Some(*lead)
    });
    votes
        .get(arg_max(leads))
        .map_or(rough_s, |&(period_s, ..)| period_s)
}
