//! Decodes the metre and the downbeats with a hidden Markov model over half-beats, on the
//! probabilities of both networks.

use super::hypotheses::Hypothesis;
use super::network_inputs::features;
use super::observations::Observations;
use crate::models::network::BEATS;
use crate::numeric::{RowMatrix, arg_max, logistic, mean, trace_back};
use crate::rhythm::GridCorrection;

/// The columns of the network's `places`.
const OFF_BEAT: usize = 0;
const BEAT: usize = 1;
const DOWNBEAT: usize = 2;
/// The costs of irregular bars, in log-likelihood. A bar that is clearly counted wrong loses about
/// 8. Syncopation sounds shifted for several bars, so only a longer shift is taken for an irregular
/// bar.
const HALF_BAR_COST: f32 = 50.0;
/// Cheaper, since syncopation never resembles a dropped beat.
const DROPPED_BEAT_COST: f32 = 42.0;
const OTHER_SHORT_BAR_COST: f32 = 75.0;
const METRE_CHANGE_COST: f32 = 85.0;
/// The cost of any other transition. A drifting tracker may slip by half a beat, but a steady grid
/// does not.
const DRIFTING_SLIP_COST: f32 = 80.0;
const STEADY_SLIP_COST: f32 = 400.0;
/// Adjacent half-beats have correlated evidence for the metre, so each gets a small weight.
const METRE_WEIGHT: f32 = 0.15;
/// The pulse network's share of the evidence. The two networks err on different music, and together
/// do better than either.
const PULSE_WEIGHT: f32 = 0.6;
/// The floor on one half-beat's log probability, which limits the effect of outliers.
const MIN_LOG_PROBABILITY: f32 = -4.0;

/// The network's outputs for a hypothesis, one row per half-beat.
pub(super) struct BeatPrediction {
    /// The log probabilities of off-beat, beat and downbeat, given that the hypothesis is correct.
    /// They are a weighted sum of both networks', and are not normalised.
    pub places: RowMatrix,
    /// One column for each of [`GridCorrection::METRES`].
    metres: RowMatrix,
    /// The log odds that the hypothesis is correct at each half-beat.
    pub validity: Vec<f32>,
    slip_cost: f32,
}

/// The best bar phase other than the decoded one.
#[derive(Debug, Clone, Copy)]
pub(super) struct RivalPhase {
    /// By how many half-beats the bar lines would come later.
    pub halves_later: u8,
    /// The log probability that this loses in each bar.
    pub margin: f32,
}

/// Where a half-beat lies in its bar.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct BarPosition {
    pub metre: u8,
    /// From 0, the downbeat. Even ones are beats.
    pub half: u8,
}

impl BarPosition {
    pub fn is_beat(self) -> bool {
        self.half.is_multiple_of(2)
    }

    /// So many half-beats later, in regular bars.
    pub fn advanced(self, halves: usize) -> Self {
        let half = (usize::from(self.half) + halves) % usize::from(2 * self.metre);
        Self {
            half: half as u8,
            ..self
        }
    }

    /// 0 for a downbeat.
    pub fn halves_to_downbeat(self) -> usize {
        usize::from((2 * self.metre - self.half) % (2 * self.metre))
    }

    fn role(self) -> usize {
        match self.half {
            0 => DOWNBEAT,
            _ if self.is_beat() => BEAT,
            _ => OFF_BEAT,
        }
    }

    fn cost_of_going_to(self, next: Self, slip_cost: f32) -> f32 {
        if self.advanced(1) == next {
            0.0
        } else if next.half > 0 || self.is_beat() {
            slip_cost
        } else if self.metre != next.metre {
            METRE_CHANGE_COST
        } else if self.half + 1 == self.metre {
            HALF_BAR_COST
        } else if self.half + 3 == 2 * self.metre && self.metre == 4 {
            DROPPED_BEAT_COST
        } else {
            OTHER_SHORT_BAR_COST
        }
    }
}

impl BeatPrediction {
    pub fn on(observations: &Observations, hypothesis: &Hypothesis) -> Self {
        let inputs = features(observations, hypothesis);
        let [places, metres, validity] = BEATS.run(&inputs, ["places", "metres", "rightness"]);

        let joined = RowMatrix::build(places.len(), places.width, |half, row| {
            let time_s = hypothesis.halves_s[half];
            let beat = observations.activations.beat_near(time_s);
            let downbeat = observations.activations.downbeat_at(time_s);
            let of_frames = [
                logistic(-beat),
                logistic(beat) * logistic(-downbeat),
                logistic(beat) * logistic(downbeat),
            ];
            for ((sum, of_halves), of_frames) in row.iter_mut().zip(places.row(half)).zip(of_frames)
            {
                *sum = (1.0 - PULSE_WEIGHT) * of_halves.max(MIN_LOG_PROBABILITY)
                    + PULSE_WEIGHT * of_frames.ln().max(MIN_LOG_PROBABILITY);
            }
        });
        Self {
            places: joined,
            metres: metres.map(|log_probability| log_probability.max(MIN_LOG_PROBABILITY)),
            validity: validity
                .map(|odds| odds.clamp(MIN_LOG_PROBABILITY, -2.0 * MIN_LOG_PROBABILITY))
                .values,
            slip_cost: if hypothesis.grid.is_some() {
                STEADY_SLIP_COST
            } else {
                DRIFTING_SLIP_COST
            },
        }
    }

    fn metre_log_probability(&self, half: usize, metre: u8) -> f32 {
        let column = GridCorrection::METRES.partition_point(|&other| other < metre);
        self.metres.row(half)[column]
    }

    /// The Viterbi path through the bar positions of the given metres.
    pub fn count(&self, metres: &[u8]) -> Vec<BarPosition> {
        let states: Vec<BarPosition> = metres
            .iter()
            .flat_map(|&metre| (0..2 * metre).map(move |half| BarPosition { metre, half }))
            .collect();

        let costs = RowMatrix::build(states.len(), states.len(), |to, row| {
            for (cost, from) in row.iter_mut().zip(&states) {
                *cost = from.cost_of_going_to(states[to], self.slip_cost);
            }
        });
        let mut totals = vec![0.0; states.len()];
        let mut origins = Vec::new();
        for half in 0..self.places.len() {
            let best_origin =
                |costs: &[f32]| arg_max(totals.iter().zip(costs).map(|(total, cost)| total - cost));
            let from: Vec<usize> = costs.iter().map(best_origin).collect();
            let total = |(to, position): (usize, &BarPosition)| {
                totals[from[to]] - costs.row(to)[from[to]]
                    + self.places.row(half)[position.role()]
                    + METRE_WEIGHT * self.metre_log_probability(half, position.metre)
            };
            totals = states.iter().enumerate().map(total).collect();
            origins.push(from);
        }
        let path = trace_back(&origins, arg_max(totals));
        path.into_iter().map(|state| states[state]).collect()
    }

    /// The mean probability of the decoded metre.
    pub fn metre_probability(&self, positions: &[BarPosition]) -> f32 {
        let probability = |(half, position): (usize, &BarPosition)| {
            self.metre_log_probability(half, position.metre).exp()
        };
        mean(
            &positions
                .iter()
                .enumerate()
                .map(probability)
                .collect::<Vec<_>>(),
        )
    }

    pub fn rival_phase(&self, positions: &[BarPosition]) -> RivalPhase {
        let losses = self.phase_losses(positions);
        let halves_later = 1 + arg_max(losses[1..].iter().map(|loss| -loss));
        RivalPhase {
            halves_later: halves_later as u8,
            margin: losses[halves_later],
        }
    }

    /// The loss in each bar if it started on its least probable beat. It is near 0 for a bare click.
    pub fn downbeat_contrast(&self, positions: &[BarPosition]) -> f32 {
        let on_beats = self.phase_losses(positions).into_iter().step_by(2);
        on_beats.fold(0.0, f32::max)
    }

    /// The log probability that is lost in each bar if the bar lines come 0, 1, 2 and more half-beats
    /// later. Only the bars in the metre of the region's middle count.
    fn phase_losses(&self, positions: &[BarPosition]) -> Vec<f32> {
        let metre = positions[positions.len() / 2].metre;
        let bar_halves = usize::from(2 * metre);
        let score = |halves_later: usize| {
            let rows = self.places.iter().zip(positions);
            let scores: Vec<f32> = rows
                .filter(|(_, position)| position.metre == metre)
                .map(|(row, position)| row[position.advanced(bar_halves - halves_later).role()])
                .collect();
            mean(&scores) * bar_halves as f32
        };
        let decoded = score(0);
        (0..bar_halves)
            .map(|later| decoded - score(later))
            .collect()
    }
}
