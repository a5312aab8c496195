//! The beat and downbeat tracker.
//!
//! 1. `observations` holds the `activations` of the pulse network, their `tempo` salience, and the
//!    envelopes of `onsets` and `attacks`.
//! 2. `regions` fits a `steady` grid wherever it explains the onsets, and a `drifting` tempo
//!    elsewhere.
//! 3. `hypotheses` proposes each region's pulse at its simple multiples.
//! 4. `counting` scores each hypothesis with the beat network. `metre` decodes the bars of the best,
//!    with the evidence shared among `repeats`, and `downbeats` applies the user's.
//!
//! Terms: a *region* is a time span with one tempo or one drifting tempo. A *hypothesis* is a
//! candidate beat sequence for it. *Salience* is how strongly the activations repeat at a period.

mod activations;
mod attacks;

mod counting;
mod downbeats;
mod drifting;
mod hypotheses;
#[cfg(feature = "dev-tools")]
pub mod inputs;
mod metre;
mod network_inputs;
mod observations;
mod onsets;
mod regions;
mod repeats;
mod steady;
mod tempo;

use counting::CountedBeats;
pub use observations::Observations;
use rayon::prelude::*;
use regions::{TempoRegion, regions};
use songmap_audio::support::{Progress, Result, Span};

use super::{Beat, BeatGrid, CloseCall, GridCorrection, GridCorrections};
use crate::numeric::{arg_max, moving_mean};

/// The period of the even grid that is used where there is no pulse.
const EVEN_GRID_S: f64 = 0.5;
/// Beats nearer than this, where two regions meet, are on one onset.
const SHORTEST_BEAT_S: f64 = 0.12;
/// A break in a song is shorter than this. Longer talk or applause gets no bars.
const LONGEST_BREAK_S: f64 = 20.0;
/// The limit for a break that one steady grid continues through.
const LONGEST_BRIDGED_S: f64 = 60.0;
/// There is no pulse where the pulse network's log odds on the beats are below this, and either
/// of the next two measures is low too.
const MIN_ACTIVATION: f32 = 0.3;
/// The beat network's probability that the beats are right.
const MIN_VALIDITY: f32 = 0.35;
/// The onset strength on the beats. It is about 0 where a steady grid extends into applause, which
/// the beat network still accepts.
const MIN_ATTACK: f32 = 0.3;
/// These measures are averaged over two bars of four on each side.
const AROUND_BEATS: usize = 8;

/// A region, and its beats if it has a pulse.
struct CountedRegion {
    region: TempoRegion,
    count: Option<CountedBeats>,
}

/// Finds the beats within each track's spans of sound.
pub fn track_beats(
    observations: &Observations,
    tracks: &[Vec<Span>],
    corrections: &GridCorrections,
    progress: &Progress,
) -> Result<BeatGrid> {
    let wholes: Vec<Span> = tracks.iter().map(|spans| Span::around(spans)).collect();
    let longest = arg_max(wholes.iter().map(|track| track.duration_s()));
    let correction_of = |track: usize| corrections.of_track(wholes[track], &wholes);
    let count = |(track, spans): (usize, &Vec<Span>)| {
        count_track(observations, spans, &correction_of(track), progress)
    };
    let by_track: Vec<Vec<CountedRegion>> = tracks
        .par_iter()
        .enumerate()
        .map(count)
        .collect::<Result<_>>()?;

    let mut grid = BeatGrid::default();
    for (track, regions) in by_track.iter().enumerate() {
        let correction = correction_of(track);
        let is_forced = correction.tempo_bpm.is_some();
        for CountedRegion { region, count } in regions {
            let beats = match count {
                Some(count) if is_forced => {
                    count.beats().into_iter().map(|(beat, _)| beat).collect()
                }
                Some(count) => without_pulseless_runs(observations, count, &correction),
                None => even_grid(region.span),
            };
            append(&mut grid, beats, region.span);
        }
    }
    let calls = by_track.iter().filter_map(|regions| close_call(regions));
    grid.close_calls = calls.collect();
    let pulses = by_track.iter().enumerate().flat_map(|(track, regions)| {
        regions
            .iter()
            .filter_map(move |CountedRegion { region, count }| {
                let rank = (track == longest, region.span.duration_s() as u32);
                Some((rank, count.as_ref()?))
            })
    });
    let has_bars = grid.beats.iter().any(|beat| beat.position.is_some());
    if let Some((_, count)) = pulses.max_by_key(|(rank, _)| *rank).filter(|_| has_bars) {
        grid.tempo_bpm = Some(60.0 / count.hypothesis.period_s);
        grid.has_doubtful_metre = count.has_doubtful_metre;
    }
    Ok(grid)
}

/// The close call of a track's longest region.
fn close_call(regions: &[CountedRegion]) -> Option<CloseCall> {
    let durations_s = regions
        .iter()
        .map(|counted| counted.region.span.duration_s());
    let main = regions.get(arg_max(durations_s))?;
    Some(CloseCall {
        within_s: main.region.span.middle_s(),
        alternative: main.count.as_ref()?.alternative?,
    })
}

/// Counts the longest region first, since its tempo is a prior for the others.
fn count_track(
    observations: &Observations,
    sounding: &[Span],
    correction: &GridCorrection,
    progress: &Progress,
) -> Result<Vec<CountedRegion>> {
    progress.check()?;
    let by_span = sounding
        .iter()
        .flat_map(|&span| regions(observations, span));
    let regions: Vec<TempoRegion> = by_span.collect();
    let longest = arg_max(regions.iter().map(|region| region.span.duration_s()));
    let main = CountedBeats::of(observations, regions[longest], correction, None);
    let count_other = |(index, &region): (usize, &TempoRegion)| {
        progress.check()?;
        let count = || CountedBeats::of(observations, region, correction, main.as_ref());
        Ok(CountedRegion {
            region,
            count: (index != longest).then(count).flatten(),
        })
    };
    let others = regions.par_iter().enumerate().map(count_other);
    let mut counted: Vec<CountedRegion> = others.collect::<Result<_>>()?;
    counted[longest].count = main;
    Ok(counted)
}

fn append(grid: &mut BeatGrid, beats: Vec<Beat>, span: Span) {
    for beat in beats {
        // Whole milliseconds, so that every file format holds the time exactly.
        let time_s = (beat.time_s * 1000.0).round() / 1000.0;
        let last = grid.beats.last();
        if time_s < span.end_s && last.is_none_or(|last| time_s > last.time_s + SHORTEST_BEAT_S) {
            grid.beats.push(Beat { time_s, ..beat });
        }
    }
}

fn even_grid(span: Span) -> Vec<Beat> {
    let index = |time_s: f64| (time_s / EVEN_GRID_S).ceil() as u32;
    let beat = |index: u32| Beat {
        time_s: f64::from(index) * EVEN_GRID_S,
        position: None,
    };
    (index(span.start_s)..index(span.end_s)).map(beat).collect()
}

/// Replaces long runs of beats that have no support in the audio with the even grid, unless the
/// user has put a downbeat there.
fn without_pulseless_runs(
    observations: &Observations,
    count: &CountedBeats,
    correction: &GridCorrection,
) -> Vec<Beat> {
    let (beats, validity): (Vec<Beat>, Vec<f32>) = count.beats().into_iter().unzip();
    let around = |measure_at: &dyn Fn(f64) -> f32| {
        let measures: Vec<f32> = beats.iter().map(|beat| measure_at(beat.time_s)).collect();
        moving_mean(&measures, AROUND_BEATS)
    };
    let activation = around(&|time_s| observations.activations.beat_near(time_s));
    let attack = around(&|time_s| observations.attacks.at(time_s));
    let validity = moving_mean(&validity, AROUND_BEATS);
    let is_steady = count.hypothesis.grid.is_some();
    let has_no_pulse = |beat: usize| {
        let is_noise = is_steady && attack[beat] < MIN_ATTACK;
        activation[beat] < MIN_ACTIVATION && (validity[beat] < MIN_VALIDITY || is_noise)
    };
    let is_faint: Vec<bool> = (0..beats.len()).map(has_no_pulse).collect();
    let mut kept = Vec::new();
    let mut start = 0;
    for run in is_faint.chunk_by(|a, b| a == b) {
        let end = start + run.len();
        let span = Span::new(beats[start].time_s, beats[end - 1].time_s);
        let is_bridged = is_steady && start > 0 && end < beats.len();
        let longest_s = if is_bridged {
            LONGEST_BRIDGED_S
        } else {
            LONGEST_BREAK_S
        };

        let has_downbeat = correction.downbeats_s().any(|at_s| span.contains(at_s));
        if run[0] && span.duration_s() > longest_s && !has_downbeat {
            kept.extend(even_grid(span));
        } else {
            kept.extend(&beats[start..end]);
        }
        start = end;
    }
    kept
}
