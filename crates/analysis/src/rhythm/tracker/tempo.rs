//! The tempogram: a salience for each tempo every three seconds, and the Viterbi path through it.

use std::f32::consts::PI;
use std::ops::Range;

use realfft::RealFftPlanner;
use songmap_audio::support::Span;

use crate::features::FRAMES_PER_S;
use crate::numeric::{RowMatrix, arg_max, logistic, mean, moving_mean, trace_back};

const STEP_FRAMES: usize = 128;
const STEP_S: f64 = STEP_FRAMES as f64 / FRAMES_PER_S;
const WINDOW_FRAMES: usize = 512;
/// Tempos run from 45 to 220 beats a minute, in 48 steps to the octave.
const TEMPOS: usize = 111;
const STEPS_PER_OCTAVE: f64 = 48.0;
const LONGEST_PERIOD_S: f64 = 60.0 / 45.0;
/// Salience is a weighted sum of the beat activation's autocorrelation at these lags, in beats. A
/// peak at half a beat means that the beat is twice as fast. A band with a drummer scores about 15.
const LAG_WEIGHTS: [(f32, f32); 3] = [(0.5, -5.0), (1.0, 12.0), (2.0, 6.0)];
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
pub(super) fn tempo_of(period_s: f64) -> Option<usize> {
    let tempo = ((LONGEST_PERIOD_S / period_s).log2() * STEPS_PER_OCTAVE).round();
    (0.0..TEMPOS as f64)
        .contains(&tempo)
        .then_some(tempo as usize)
}

pub(super) fn octaves_apart(a: f64, b: f64) -> f64 {
    (a / b).log2().abs()
}

/// One row for each step, and one column for each tempo.
fn saliences(beat_log_odds: &[f32]) -> RowMatrix {
    /// In frames: a second.
    const TREND_REACH: usize = 43;
    let mut envelope: Vec<f32> = beat_log_odds.iter().copied().map(logistic).collect();
    let trend = moving_mean(&envelope, TREND_REACH);
    for (value, trend) in envelope.iter_mut().zip(trend) {
        *value -= trend;
    }
    let mut correlate = autocorrelator();
    let periods_frames: [f32; TEMPOS] =
        std::array::from_fn(|tempo| (period_s(tempo) * FRAMES_PER_S) as f32);
    RowMatrix::build(envelope.len().div_ceil(STEP_FRAMES), TEMPOS, |step, row| {
        let repeats = correlate(&envelope, step * STEP_FRAMES);
        let repeat_at = |lag: f32| {
            let below = repeats[lag as usize];
            below + (repeats[lag as usize + 1] - below) * lag.fract()
        };
        for (salience, period_frames) in row.iter_mut().zip(periods_frames) {
            let terms =
                LAG_WEIGHTS.map(|(beats, weight)| weight * repeat_at(beats * period_frames));
            *salience = terms.iter().sum();
        }
    })
}

/// Gives an envelope's normalised autocorrelation around a frame, by lag.
fn autocorrelator() -> impl FnMut(&[f32], usize) -> [f32; WINDOW_FRAMES / 2] {
    /// Keeps a window with hardly any beats from seeming periodic. Certain beats have twenty times
    /// this energy.
    const MIN_ENERGY: f32 = 0.002 * WINDOW_FRAMES as f32;
    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(2 * WINDOW_FRAMES);
    let inverse = planner.plan_fft_inverse(2 * WINDOW_FRAMES);
    let mut lags = forward.make_input_vec();
    let mut spectrum = forward.make_output_vec();
    let window: Vec<f32> = (0..WINDOW_FRAMES)
        .map(|index| (PI * (index as f32 + 0.5) / WINDOW_FRAMES as f32).sin())
        .collect();
    move |envelope, centre| {
        lags.fill(0.0);
        for (index, weight) in window.iter().enumerate() {
            let frame = (centre + index).wrapping_sub(WINDOW_FRAMES / 2);
            lags[index] = weight * envelope.get(frame).unwrap_or(&0.0);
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
        std::array::from_fn(|lag| lags[lag] / (lags[0] + MIN_ENERGY))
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
    pub fn new(beat_log_odds: &[f32]) -> Self {
        let salience = saliences(beat_log_odds);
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
