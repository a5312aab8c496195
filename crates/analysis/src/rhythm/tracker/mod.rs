//! The beat and downbeat tracker.
//!
//! 1. `observations` holds the onset envelopes, the fine envelope of `attacks`, and the `tempo`
//!    salience.
//! 2. `regions` fits a `steady` grid wherever it explains the onsets, and a `drifting` tempo
//!    elsewhere. Where the onsets are too soft, `click` looks for a grid in the whole span.
//! 3. `hypotheses` proposes each region's pulse at its simple multiples.
//! 4. `counting` scores each hypothesis with a network, and `metre` decodes the bars of the best.
//!
//! Terms: a *region* is a time span with one tempo or one drifting tempo. A *hypothesis* is a
//! candidate beat sequence for it. *Salience* is how strongly the onsets repeat at a period.

mod attacks;
mod click;
mod counting;
mod drifting;
mod hypotheses;
#[cfg(feature = "dev-tools")]
pub mod inputs;
mod metre;
mod network_inputs;
mod observations;
mod onsets;
mod regions;
mod steady;
mod tempo;

use click::OnsetSpectrum;
use counting::CountedBeats;
use observations::Observations;
use rayon::prelude::*;
use regions::{TempoRegion, regions};
use songmap_audio::support::{Progress, Result, Span};

use super::{Beat, BeatGrid, GridCorrection, GridCorrections};
use crate::features::FrameFeatures;
use crate::numeric::{arg_max, moving_mean};

/// The period of the even grid that is used where there is no pulse.
const EVEN_GRID_S: f64 = 0.5;
/// Beats nearer than this, where two regions meet, are on one onset.
const SHORTEST_BEAT_S: f64 = 0.12;
/// A break in a song is shorter than this. Longer talk or applause gets no bars.
const LONGEST_BREAK_S: f64 = 20.0;
/// The limit for a break that one steady grid continues through.
const LONGEST_BRIDGED_S: f64 = 60.0;
/// There is no pulse where both the pulse strength and the network's probability are below these.
const MIN_PULSE_STRENGTH: f32 = 0.3;
const MIN_VALIDITY: f32 = 0.35;
/// The pulse strength of noise. A steady grid may extend into applause, where the network still
/// accepts it.
const NOISE_PULSE_STRENGTH: f32 = 0.05;
/// These measures are averaged over two bars of four on each side.
const AROUND_BEATS: usize = 8;

/// A region, and its beats if it has a pulse.
struct CountedRegion {
    region: TempoRegion,
    count: Option<CountedBeats>,
}

/// Finds the beats within each track's spans of sound.
pub fn track_beats(
    frames: &FrameFeatures,
    tracks: &[Vec<Span>],
    corrections: &GridCorrections,
    progress: &Progress,
) -> Result<BeatGrid> {
    progress.report("Finding the beat", 0.0)?;
    let observations = Observations::new(frames);
    let wholes: Vec<Span> = tracks.iter().map(|spans| Span::around(spans)).collect();
    let longest = arg_max(wholes.iter().map(|track| track.duration_s()));
    let correction_of = |track: usize| corrections.of_track(wholes[track], &wholes);
    let count = |(track, spans): (usize, &Vec<Span>)| {
        count_track(&observations, spans, correction_of(track), progress)
    };
    let by_track: Vec<Vec<CountedRegion>> = tracks
        .par_iter()
        .enumerate()
        .map(count)
        .collect::<Result<_>>()?;

    let mut grid = BeatGrid::default();
    for (track, regions) in by_track.iter().enumerate() {
        let is_forced = correction_of(track).tempo_bpm.is_some();
        for CountedRegion { region, count } in regions {
            let beats = match count {
                Some(count) if is_forced => {
                    count.beats().into_iter().map(|(beat, _)| beat).collect()
                }
                Some(count) => without_pulseless_runs(&observations, count),
                None => even_grid(region.span),
            };
            append(&mut grid, beats, region.span);
        }
    }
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

/// Counts the longest region first, since its tempo is a prior for the others.
fn count_track(
    observations: &Observations,
    sounding: &[Span],
    correction: GridCorrection,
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

/// Replaces long runs of beats that have no support in the audio with the even grid.
fn without_pulseless_runs(observations: &Observations, count: &CountedBeats) -> Vec<Beat> {
    let (beats, validity): (Vec<Beat>, Vec<f32>) = count.beats().into_iter().unzip();
    let pulse_strength: Vec<f32> = beats
        .iter()
        .map(|beat| observations.pulse_strength_at(beat.time_s))
        .collect();
    let is_steady = count.hypothesis.grid.is_some();
    let has_no_pulse = |(pulse_strength, validity): (f32, f32)| {
        let is_uncertain = pulse_strength < MIN_PULSE_STRENGTH && validity < MIN_VALIDITY;
        is_uncertain || (is_steady && pulse_strength < NOISE_PULSE_STRENGTH)
    };
    let is_faint: Vec<bool> = moving_mean(&pulse_strength, AROUND_BEATS)
        .into_iter()
        .zip(moving_mean(&validity, AROUND_BEATS))
        .map(has_no_pulse)
        .collect();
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
        let is_on_the_click = || {
            is_steady
                && OnsetSpectrum::new(observations.frames, span).supports(count.hypothesis.period_s)
        };
        if run[0] && span.duration_s() > longest_s && !is_on_the_click() {
            kept.extend(even_grid(span));
        } else {
            kept.extend(&beats[start..end]);
        }
        start = end;
    }
    kept
}
