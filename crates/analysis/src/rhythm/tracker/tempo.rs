//! The tempogram: a salience for each tempo every three seconds, and the Viterbi path through it.

use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;
use songmap_audio::support::Span;

use super::onsets::{BANDS, blend};
use crate::features::FRAMES_PER_S;
use crate::models::weights::Weights;
use crate::numeric::{RowMatrix, arg_max, dot, mean, trace_back};

const STEP_FRAMES: usize = 128;
pub(super) const STEP_S: f64 = STEP_FRAMES as f64 / FRAMES_PER_S;
const WINDOW_FRAMES: usize = 512;
/// Tempos run from 50 to 221 beats a minute, in 48 steps to the octave.
const TEMPOS: usize = 104;
const STEPS_PER_OCTAVE: f64 = 48.0;
const LONGEST_PERIOD_S: f64 = 60.0 / 50.0;
/// The lags, in beats, at which the onset autocorrelation is a feature of a tempo.
const LAGS_BEATS: [f32; 7] = [0.25, 1.0 / 3.0, 0.5, 1.0, 2.0, 3.0, 4.0];
/// The groups of onset bands that share an autocorrelation.
const GROUPS: [(&str, Range<usize>); 3] = [("bass drum", 0..1), ("others", 1..4), ("notes", 4..5)];
/// The centre of the log-Gaussian tempo prior.
const USUAL_BPM: f64 = 110.0;
/// Changing tempo costs one unit of salience a step, but a jump never more than this.
const JUMP_COST: f32 = 30.0;
/// A change of tempo by more than 6% from one step to the next is a jump.
const JUMP_OCTAVES: f64 = 0.09;
/// A jump by one of these ratios is a change of metrical level, not of tempo.
const SAME_PULSE: [f64; 7] = [1.0, 2.0, 0.5, 1.5, 2.0 / 3.0, 3.0, 1.0 / 3.0];

fn period_s(tempo: usize) -> f64 {
    LONGEST_PERIOD_S / (tempo as f64 / STEPS_PER_OCTAVE).exp2()
}

/// The tempo nearest to a period, if it is in the range.
pub fn tempo_of(period_s: f64) -> Option<usize> {
    let tempo = ((LONGEST_PERIOD_S / period_s).log2() * STEPS_PER_OCTAVE).round();
    (0.0..TEMPOS as f64)
        .contains(&tempo)
        .then_some(tempo as usize)
}

pub(super) fn octaves_apart(a: f64, b: f64) -> f64 {
    (a / b).log2().abs()
}

/// The names of the columns of [`tempo_features`].
pub fn tempo_feature_names() -> Vec<String> {
    let mut names = Vec::new();
    for (group, _) in GROUPS {
        names.extend(LAGS_BEATS.map(|lag| format!("{group} after {lag:.2} beats")));
    }
    names.push(format!("octaves above {USUAL_BPM} bpm"));
    names.push(format!("octaves above {USUAL_BPM} bpm, squared"));
    names
}

/// Calls `visit` for each step with one row of features for each tempo.
pub(super) fn tempo_features(onsets: &[Vec<f32>; BANDS], mut visit: impl FnMut(&RowMatrix)) {
    let mut correlate = autocorrelator();
    let smoothed: Vec<Vec<f32>> = onsets.chunks(1).map(blend).collect();
    let periods_frames: Vec<f32> = (0..TEMPOS)
        .map(|tempo| (period_s(tempo) * FRAMES_PER_S) as f32)
        .collect();
    let repeat_features = GROUPS.len() * LAGS_BEATS.len();
    let mut features = RowMatrix::build(TEMPOS, tempo_feature_names().len(), |tempo, row| {
        let octaves = (60.0 / period_s(tempo) / USUAL_BPM).log2() as f32;
        row[repeat_features..].copy_from_slice(&[octaves, octaves * octaves]);
    });

    for centre in (0..onsets[0].len()).step_by(STEP_FRAMES) {
        for (group, (_, bands)) in GROUPS.into_iter().enumerate() {
            let repeats = correlate(&smoothed[bands], centre);
            for (row, period_frames) in features.iter_mut().zip(&periods_frames) {
                let group_features = &mut row[group * LAGS_BEATS.len()..];
                for (feature, lag_beats) in group_features.iter_mut().zip(LAGS_BEATS) {
                    let lag = period_frames * lag_beats;
                    let below = repeats[lag as usize];
                    *feature = below + (repeats[lag as usize + 1] - below) * lag.fract();
                }
            }
        }
        visit(&features);
    }
}

/// Gives some bands' mean autocorrelation around a frame, by lag.
fn autocorrelator() -> impl FnMut(&[Vec<f32>], usize) -> [f32; WINDOW_FRAMES / 2] {
    /// Keeps a window with hardly any onsets from seeming periodic.
    const MIN_ENERGY: f32 = 0.02 * WINDOW_FRAMES as f32;
    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(2 * WINDOW_FRAMES);
    let inverse = planner.plan_fft_inverse(2 * WINDOW_FRAMES);
    let mut lags = forward.make_input_vec();
    let mut spectrum = forward.make_output_vec();
    let window: Vec<f32> = (0..WINDOW_FRAMES)
        .map(|index| (PI * (index as f32 + 0.5) / WINDOW_FRAMES as f32).sin())
        .collect();
    move |bands, centre| {
        let mut repeats = [0.0; WINDOW_FRAMES / 2];
        for band in bands {
            lags.fill(0.0);
            for (index, weight) in window.iter().enumerate() {
                let frame = (centre + index).wrapping_sub(WINDOW_FRAMES / 2);
                lags[index] = weight * band.get(frame).unwrap_or(&0.0);
            }
            forward
                .process(&mut lags, &mut spectrum)
                .expect("buffers come from the plan");
            for bin in &mut spectrum {
                *bin = (bin.norm_sqr() / (2 * WINDOW_FRAMES) as f32).into();
            }
            inverse
                .process(&mut spectrum, &mut lags)
                .expect("a power spectrum is real");
            let scale = (lags[0] + MIN_ENERGY) * bands.len() as f32;
            for (sum, lag) in repeats.iter_mut().zip(&lags) {
                *sum += lag / scale;
            }
        }
        repeats
    }
}

pub(super) struct Tempogram {
    /// One row per step, and one column per tempo.
    salience: RowMatrix,
    /// The most probable tempo of each step.
    path: Vec<usize>,
    /// The path's periods, without its changes of metrical level.
    periods_s: Vec<f64>,
}

impl Tempogram {
    pub fn new(onsets: &[Vec<f32>; BANDS]) -> Self {
        let weights = Weights::fitted().tempo.ordered(&tempo_feature_names());
        let mut salience = RowMatrix::new(TEMPOS);
        tempo_features(onsets, |features| {
            let row = features.iter().map(|features| dot(features, &weights));
            salience.values.extend(row);
        });
        let path = best_path(&salience);
        Self {
            periods_s: without_excursions(&continued_periods_s(&path)),
            salience,
            path,
        }
    }

    fn step_at(&self, time_s: f64) -> usize {
        ((time_s / STEP_S).round() as usize).min(self.path.len() - 1)
    }

    fn steps(&self, span: Span) -> Range<usize> {
        self.step_at(span.start_s)..self.step_at(span.end_s) + 1
    }

    /// The period of some pulse that carries on through the music: the beat's, or a simple multiple
    /// of it.
    pub fn period_s_at(&self, time_s: f64) -> f64 {
        self.periods_s[self.step_at(time_s)]
    }

    /// The salience of the best path's tempo.
    pub fn salience_at(&self, time_s: f64) -> f32 {
        let step = self.step_at(time_s);
        self.salience.row(step)[self.path[step]]
    }

    /// The mean salience of a pulse. Outside the range of tempos it has none.
    pub fn salience_of(&self, span: Span, period_s_at: impl Fn(f64) -> f64) -> f32 {
        let salience = |step: usize| {
            let tempo = tempo_of(period_s_at(step as f64 * STEP_S));
            tempo.map_or(0.0, |tempo| self.salience.row(step)[tempo])
        };
        mean(&self.steps(span).map(salience).collect::<Vec<_>>())
    }

    /// The one period that suits a span best.
    pub fn best_period_s(&self, span: Span) -> f64 {
        period_s(arg_max(
            self.salience.means(&[self.steps(span)], f32::MIN).values,
        ))
    }

    /// The times of abrupt tempo changes.
    pub fn jumps_s(&self, span: Span) -> impl Iterator<Item = f64> {
        let is_jump = |&step: &usize| {
            octaves_apart(self.periods_s[step], self.periods_s[step - 1]) > JUMP_OCTAVES
        };
        let jumps = self.steps(span).skip(1).filter(is_jump);
        jumps.map(|step| (step as f64 - 0.5) * STEP_S)
    }
}

fn continued_periods_s(path: &[usize]) -> Vec<f64> {
    /// Two steps of tempo, and some drift.
    const TOLERANCE_OCTAVES: f64 = 0.06;
    let mut periods_s: Vec<f64> = Vec::new();
    for &tempo in path {
        let local_s = period_s(tempo);
        let last_s = periods_s.last().copied().unwrap_or(local_s);
        let continued_s = SAME_PULSE
            .iter()
            .map(|ratio| ratio * local_s)
            .find(|&other_s| octaves_apart(other_s, last_s) < TOLERANCE_OCTAVES);
        periods_s.push(continued_s.unwrap_or(local_s));
    }
    periods_s
}

/// A running median: a tempo that holds for under 12 s is a cross-rhythm. Drifts and lasting
/// changes stay as they are.
fn without_excursions(periods_s: &[f64]) -> Vec<f64> {
    const REACH: usize = 4;
    let median = |step: usize| {
        let around = step.saturating_sub(REACH)..periods_s.len().min(step + REACH + 1);
        let mut sorted_s = periods_s[around].to_vec();
        sorted_s.sort_by(f64::total_cmp);
        sorted_s[sorted_s.len() / 2]
    };
    (0..periods_s.len()).map(median).collect()
}

/// The Viterbi path: a tempo for each step.
fn best_path(salience: &RowMatrix) -> Vec<usize> {
    let mut scores = [0.0; TEMPOS];
    let mut origins = Vec::new();
    for row in salience.iter() {
        let top = arg_max(scores);
        let mut from: [usize; TEMPOS] = std::array::from_fn(|tempo| tempo);
        scores = scores.map(|score| score - scores[top]);
        // A cost that is linear in the distance needs one sweep up and one down.
        let upward = (1..TEMPOS).map(|tempo| (tempo, tempo - 1));
        let downward = (1..TEMPOS).rev().map(|tempo| (tempo - 1, tempo));
        for (tempo, neighbour) in upward.chain(downward) {
            for (score, origin) in [
                (scores[neighbour] - 1.0, from[neighbour]),
                (-JUMP_COST, top),
            ] {
                if score > scores[tempo] {
                    scores[tempo] = score;
                    from[tempo] = origin;
                }
            }
        }
        for (score, salience) in scores.iter_mut().zip(row) {
            *score += salience;
        }
        origins.push(from);
    }
    trace_back(&origins, arg_max(scores))
}
