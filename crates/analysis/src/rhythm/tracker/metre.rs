//! Decodes the metre and the downbeats with a hidden Markov model over half-beats, on the beat
//! network's probabilities.

use super::hypotheses::Hypothesis;
use super::network_inputs::features;
use super::observations::Observations;
use crate::models::network::BEATS;
use crate::numeric::{RowMatrix, arg_max, mean, trace_back};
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
/// The floor on one half-beat's log probability, which limits the effect of outliers.
const MIN_LOG_PROBABILITY: f32 = -4.0;

/// The network's outputs for a hypothesis, one row per half-beat.
pub(super) struct BeatPrediction {
    /// The log probabilities of off-beat, beat and downbeat, given that the hypothesis is correct.
    places: RowMatrix,
    /// One column for each of [`GridCorrection::METRES`].
    metres: RowMatrix,
    /// The log odds that the hypothesis is correct at each half-beat.
    pub validity: Vec<f32>,
    slip_cost: f32,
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
        Self {
            places: places.map(|log_probability| log_probability.max(MIN_LOG_PROBABILITY)),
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

    /// The mean downbeat probability on the decoded downbeats, minus that on the other beats.
    pub fn downbeat_contrast(&self, positions: &[BarPosition]) -> f32 {
        let mean_probability_on = |role: usize| {
            let rows = self.places.iter().zip(positions);
            let chosen = rows.filter(|(_, position)| position.role() == role);
            mean(
                &chosen
                    .map(|(row, _)| row[DOWNBEAT].exp())
                    .collect::<Vec<_>>(),
            )
        };
        mean_probability_on(DOWNBEAT) - mean_probability_on(BEAT)
    }
}

/// Makes one half-beat a downbeat. If that brings its run of regular bars in phase with a
/// neighbouring run, only this run is shifted, which removes a false irregular bar. Otherwise all
/// positions are shifted.
pub(super) fn force_downbeat(positions: &mut [BarPosition], downbeat: usize) {
    let shift = usize::from(2 * positions[downbeat].metre - positions[downbeat].half);
    let is_run_start = |half: &usize| positions[half - 1].advanced(1) != positions[*half];
    let start = (1..=downbeat).rfind(is_run_start).unwrap_or(0);
    let end = (downbeat + 1..positions.len()).find(is_run_start);
    let mends_start =
        start > 0 && positions[start - 1].advanced(1) == positions[start].advanced(shift);
    let mends_end = end.is_some_and(|end| positions[end - 1].advanced(shift + 1) == positions[end]);
    let moved = if mends_start || mends_end {
        start..end.unwrap_or(positions.len())
    } else {
        0..positions.len()
    };
    for position in &mut positions[moved] {
        *position = position.advanced(shift);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forced(halves: &str, downbeat: usize) -> String {
        let position = |digit: u8| BarPosition {
            metre: 2,
            half: digit - b'0',
        };
        let mut positions: Vec<BarPosition> = halves.bytes().map(position).collect();
        force_downbeat(&mut positions, downbeat);
        positions
            .iter()
            .map(|position| position.half.to_string())
            .collect()
    }

    #[test]
    fn a_downbeat_moves_the_whole_count() {
        assert_eq!(forced("01230123", 2), "23012301");
        assert_eq!(forced("01230123", 4), "01230123");
        assert_eq!(forced("01230123", 1), "30123012");
    }

    #[test]
    fn a_downbeat_mends_a_false_odd_bar() {
        assert_eq!(forced("01230101230123", 8), "01230123012301");
        assert_eq!(forced("01230101230123", 2), "23012301230123");
    }
}
