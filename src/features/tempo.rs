//! The tempo through time: a salience for each tempo every three seconds, and the best path through them.

use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;

use super::FRAMES_PER_S;
use super::onsets::{BANDS, blend};
use crate::numeric::{Rows, arg_max, dot};

pub(super) const STEP_FRAMES: usize = 128;
const WINDOW_FRAMES: usize = 512;
/// Tempos run from 50 to 221 beats a minute, in 48 steps to the octave.
pub(super) const TEMPOS: usize = 104;
pub(super) const STEPS_PER_OCTAVE: isize = 48;
const SLOWEST_BPM: f32 = 50.0;
/// A tempo is judged by how the onsets repeat at these multiples of its period.
const MULTIPLES: [f32; 7] = [0.25, 1.0 / 3.0, 0.5, 1.0, 2.0, 3.0, 4.0];
/// Bass drum, everything else, and pitch.
const GROUPS: [Range<usize>; 3] = [0..1, 1..4, 4..5];
/// The repeats, then the octaves from 110 beats a minute and their square as a prior.
pub(crate) const TEMPO_CUES: usize = MULTIPLES.len() * GROUPS.len() + 2;
/// Changing tempo costs one unit of salience a step, but a jump never more than this.
const JUMP_COST: f32 = 30.0;

fn bpm(tempo: usize) -> f32 {
    SLOWEST_BPM * (tempo as f32 / STEPS_PER_OCTAVE as f32).exp2()
}

pub(super) fn period_frames(tempo: usize) -> f32 {
    60.0 * FRAMES_PER_S as f32 / bpm(tempo)
}

/// Calls `visit` for each step with one row of cues for each tempo.
pub(super) fn tempo_cues(onsets: &[Vec<f32>; BANDS], mut visit: impl FnMut(&Rows)) {
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (
        planner.plan_fft_forward(2 * WINDOW_FRAMES),
        planner.plan_fft_inverse(2 * WINDOW_FRAMES),
    );
    let (mut lags, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
    let window: Vec<f32> = (0..WINDOW_FRAMES)
        .map(|index| (PI * (index as f32 + 0.5) / WINDOW_FRAMES as f32).sin())
        .collect();
    let smoothed: Vec<Vec<f32>> = onsets.chunks(1).map(blend).collect();
    let periods: Vec<f32> = (0..TEMPOS).map(period_frames).collect();
    let mut cues = Rows::build(TEMPOS, TEMPO_CUES, |tempo, row| {
        let octaves = (bpm(tempo) / 110.0).log2();
        row[TEMPO_CUES - 2..].copy_from_slice(&[octaves, octaves * octaves]);
    });

    for centre in (0..onsets[0].len()).step_by(STEP_FRAMES) {
        for (group, bands) in GROUPS.iter().enumerate() {
            let mut repeats = [0.0; WINDOW_FRAMES / 2];
            for band in &smoothed[bands.clone()] {
                lags.fill(0.0);
                for (index, weight) in window.iter().enumerate() {
                    lags[index] = weight
                        * band
                            .get((centre + index).wrapping_sub(WINDOW_FRAMES / 2))
                            .unwrap_or(&0.0);
                }
                forward
                    .process(&mut lags, &mut spectrum)
                    .expect("buffers come from the plan");
                spectrum
                    .iter_mut()
                    .for_each(|bin| *bin = (bin.norm_sqr() / (2 * WINDOW_FRAMES) as f32).into());
                inverse
                    .process(&mut spectrum, &mut lags)
                    .expect("a power spectrum is real");
                // The constant keeps a window with hardly any onsets from seeming periodic.
                let scale = (lags[0] + 0.02 * WINDOW_FRAMES as f32) * bands.len() as f32;
                repeats
                    .iter_mut()
                    .zip(&lags)
                    .for_each(|(sum, lag)| *sum += lag / scale);
            }
            for (row, period) in cues.iter_mut().zip(&periods) {
                for (cue, multiple) in row[group * MULTIPLES.len()..].iter_mut().zip(MULTIPLES) {
                    let lag = period * multiple;
                    let below = lag as usize;
                    *cue = repeats[below]
                        + (repeats[below + 1] - repeats[below]) * (lag - below as f32);
                }
            }
        }
        visit(&cues);
    }
}

/// One row a step, one column a tempo.
pub(super) fn salience(onsets: &[Vec<f32>; BANDS], weights: &[f32]) -> Rows {
    let mut salience = Rows::new(TEMPOS);
    tempo_cues(onsets, |cues| {
        salience
            .values
            .extend(cues.iter().map(|row| dot(row, weights)))
    });
    salience
}

/// The Viterbi path: a tempo for each step.
pub(super) fn tempo_path(salience: &Rows) -> Vec<usize> {
    let (mut scores, mut origins) = ([0.0; TEMPOS], Vec::new());
    for row in salience.iter() {
        // A cost that is linear in the distance needs one sweep up and one down.
        let top = arg_max(scores);
        let mut from: [(f32, usize); TEMPOS] =
            std::array::from_fn(|tempo| (scores[tempo] - scores[top], tempo));
        for (tempo, neighbour) in (1..TEMPOS)
            .map(|t| (t, t - 1))
            .chain((1..TEMPOS).rev().map(|t| (t - 1, t)))
        {
            for offer in [
                (from[neighbour].0 - 1.0, from[neighbour].1),
                (-JUMP_COST, top),
            ] {
                from[tempo] = if offer.0 > from[tempo].0 {
                    offer
                } else {
                    from[tempo]
                };
            }
        }
        scores = std::array::from_fn(|tempo| from[tempo].0 + row[tempo]);
        origins.push(from.map(|(_, origin)| origin));
    }
    crate::numeric::trace_back(&origins, arg_max(scores))
}
