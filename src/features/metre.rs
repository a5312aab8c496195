//! Metre and downbeats: a hidden Markov model over half-beats, which also tells beats from off-beats.

use super::Frames;
use super::chroma::{compressed, fold_octaves};
use super::onsets::{BANDS, MEL_RANGE_DB};
use crate::numeric::{Rows, arg_max, dot, moving_mean, standardised, trace_back};

/// The five onset bands; chord change over one and four beats; bass change; timbre change.
pub(crate) const METRE_CUES: usize = BANDS + 4;
/// The half-beats of a bar of four.
pub(crate) const PLACES: usize = 8;
const PITCH_RANGE_DB: f32 = 60.0;
/// The lowest octave and a half of the pitch levels.
const BASS_BINS: usize = 18;
/// In units of log-likelihood: ending a bar early, and losing count altogether.
const SHORT_BAR_COST: f32 = 20.0;
const SLIP_COST: f32 = 30.0;
/// For each beat put on what the beat tracker took for an off-beat.
const OFF_BEAT_COST: f32 = 0.5;

/// One row of cues for each half-beat, given as frames in ascending order.
pub(super) fn metre_cues(frames: &Frames, onsets: &[Vec<f32>; BANDS], halves: &[f64]) -> Rows {
    let len = frames.mel.len();
    let at: Vec<usize> = halves
        .iter()
        .map(|frame| (frame.round() as usize).min(len - 1))
        .collect();
    let ends = at
        .iter()
        .skip(1)
        .copied()
        .chain(at.last().map(|last| last + 8));
    let ranges: Vec<_> = at
        .iter()
        .zip(ends)
        .map(|(start, end)| (start + 1).min(len - 1)..(end + 1).min(len))
        .collect();
    let pitches = compressed(
        frames
            .pitch
            .means(&ranges, frames.pitch_peak_db - PITCH_RANGE_DB),
        frames.pitch_peak_db,
    );
    let (chroma, mel) = (
        fold_octaves(&pitches),
        frames.mel.means(&ranges, frames.mel_peak_db - MEL_RANGE_DB),
    );

    let strongest = |band: &Vec<f32>, frame: usize| {
        band[frame.saturating_sub(1)..len.min(frame + 2)]
            .iter()
            .copied()
            .fold(f32::MIN, f32::max)
    };
    let mut cues: Vec<Vec<f32>> = onsets
        .iter()
        .map(|band| at.iter().map(|&frame| strongest(band, frame)).collect())
        .collect();
    cues.extend([
        chroma.change(2, true),
        chroma.change(8, true),
        pitches.columns(0..BASS_BINS).change(4, true),
        mel.change(8, false),
    ]);
    // What counts is how a half-beat stands out within its bar.
    let contrast = |cue: Vec<f32>| {
        standardised(
            cue.iter()
                .zip(moving_mean(&cue, PLACES / 2))
                .map(|(value, mean)| value - mean)
                .collect(),
        )
    };
    Rows::from_columns(&cues.into_iter().map(contrast).collect::<Vec<_>>())
}

/// Each half-beat's place in its bar, from 0, and the mean score by which metres and tempos are compared.
pub(super) fn count_bars(cues: &Rows, weights: &[f32]) -> (Vec<usize>, f32) {
    let in_four = Rows::build(cues.len(), PLACES, |half, scores| {
        for (place, (score, weights)) in scores
            .iter_mut()
            .zip(weights.chunks(METRE_CUES))
            .enumerate()
        {
            *score = dot(cues.row(half), weights)
                - if half % 2 == 1 && place % 2 == 0 {
                    OFF_BEAT_COST
                } else {
                    0.0
                };
        }
    });
    // A bar of three has the same first and last half-beats, and two weak beats with no backbeat.
    let in_three = Rows::build(cues.len(), 6, |half, scores| {
        let four = in_four.row(half);
        let weak = (four[2] + four[4] + four[6]) / 3.0;
        scores.copy_from_slice(&[four[0], four[1], weak, four[3], weak, four[7]]);
    });
    let (four, three) = (best_count(&in_four), best_count(&in_three));
    if three.1 > four.1 { three } else { four }
}

fn best_count(scores: &Rows) -> (Vec<usize>, f32) {
    let places = scores.width;
    let cost = |from: usize, to: usize| match to {
        _ if (from + 1) % places == to => 0.0,
        0 if from % 2 == 1 => SHORT_BAR_COST,
        _ => SLIP_COST,
    };
    let (mut totals, mut origins) = ([0.0; PLACES], Vec::new());
    for row in scores.iter() {
        let from: [usize; PLACES] = std::array::from_fn(|to| {
            arg_max((0..places).map(|from| totals[from] - cost(from, to)))
        });
        totals = std::array::from_fn(|to| {
            row.get(to).map_or(f32::MIN, |score| {
                totals[from[to]] - cost(from[to], to) + score
            })
        });
        origins.push(from);
    }
    let last = arg_max(totals);
    (
        trace_back(&origins, last),
        totals[last] / scores.len().max(1) as f32,
    )
}
