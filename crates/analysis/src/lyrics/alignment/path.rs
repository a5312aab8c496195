//! Finds the best start and end of every line by Viterbi search in a semi-Markov model. All scores
//! are log probabilities.

use std::ops::Range;

use super::evidence::{SingingEvidence, sums_before};
use crate::numeric::{RowMatrix, fast_log2, lane_max};

/// From a third of a second to 13 s.
pub(super) const SHORTEST_STEPS: usize = 3;
const LONGEST_STEPS: usize = 140;
/// The costs per step of singing that no line covers, and per step of rest within a line.
const UNCOVERED_COST: f32 = 0.4;
const REST_COST: f32 = 0.3;
/// The reward for starting where the voice enters, and the costs of starting or ending while it
/// continues.
const ENTRY_REWARD: f32 = 4.0;
const START_COST: f32 = 2.0;
const END_COST: f32 = 1.5;
/// The log2 ratio of a line's amount of singing to the expected one follows Student's t, with this
/// scale and 4 degrees of freedom. Its heavy tails allow drawn-out lines.
const AMOUNT_SCALE: f32 = 0.4;
const AMOUNT_WEIGHT: f32 = 2.5 * std::f32::consts::LN_2;
const IMPOSSIBLE: f32 = -1e9;

pub(super) struct AlignmentScores<'a> {
    pub singing: &'a SingingEvidence<'a>,
    /// How much singing each line should hold.
    pub amounts: Vec<f32>,
    /// For each line, the reward for starting at each step, and for covering each step.
    pub starts: RowMatrix,
    pub insides: RowMatrix,
}

/// Returns each line's range of steps. The song must be long enough for all lines.
pub(super) fn best_path(costs: &AlignmentScores) -> Vec<Range<usize>> {
    let probabilities = &costs.singing.probabilities;
    let steps = probabilities.len();
    let probability = |step: usize, back: usize| {
        step.checked_sub(back)
            .and_then(|step| probabilities.get(step))
            .copied()
            .unwrap_or(0.0)
    };
    let entry = |step: usize| {
        ENTRY_REWARD
            * (probability(step + 1, 0) - probability(step, 2))
                .max(0.0)
                .sqrt()
            - START_COST * probability(step, 1)
    };
    let uncovered = sums_before(
        probabilities
            .iter()
            .map(|probability| UNCOVERED_COST * probability * probability),
    );

    // The best score of all lines so far, if they and the gap after them end at each step.
    let mut totals: Vec<f32> = uncovered.iter().map(|cost| -cost).collect();
    let mut places: Vec<Vec<Range<usize>>> = Vec::new();
    for (line, &amount) in costs.amounts.iter().enumerate() {
        let gains = costs.insides.row(line).iter().zip(probabilities);
        let inside = sums_before(
            gains.map(|(gain, probability)| gain - REST_COST * (1.0 - probability).powi(2)),
        );
        let opening =
            |step: usize| totals[step] + entry(step) + costs.starts.row(line)[step] - inside[step];
        let openings: Vec<f32> = (0..=steps).map(opening).collect();
        let mut best_spans = vec![0..0; steps + 1];
        totals.fill(IMPOSSIBLE);
        for end in SHORTEST_STEPS..=steps {
            let (start, score) = best_start(&openings, &costs.singing.amounts_before, end, amount);
            let ending_here = score + inside[end] - END_COST * probability(end, 0);
            let ending_sooner = totals[end - 1] - (uncovered[end] - uncovered[end - 1]);
            totals[end] = ending_here.max(ending_sooner);
            best_spans[end] = if ending_here >= ending_sooner {
                start..end
            } else {
                best_spans[end - 1].clone()
            };
        }
        places.push(best_spans);
    }

    let mut end = steps;
    let mut path = Vec::new();
    for best_spans in places.iter().rev() {
        path.push(best_spans[end].clone());
        end = best_spans[end].start;
    }
    path.reverse();
    path
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn best_start(openings: &[f32], amounts_before: &[f32], end: usize, expected: f32) -> (usize, f32) {
    let starts = end.saturating_sub(LONGEST_STEPS)..end + 1 - SHORTEST_STEPS;
    let expected_octaves = fast_log2(expected + 1.0);
    let until_end = amounts_before[end] + 1.0;
    let mut scores = [IMPOSSIBLE; LONGEST_STEPS];
    let choices = openings[starts.clone()]
        .iter()
        .zip(&amounts_before[starts.clone()]);
    for (score, (opening, before)) in scores.iter_mut().zip(choices) {
        let deviation = (fast_log2(until_end - before) - expected_octaves) / AMOUNT_SCALE;
        *score = opening - AMOUNT_WEIGHT * fast_log2(1.0 + deviation * deviation / 4.0);
    }
    let best = lane_max(&scores[..starts.len()]);
    let place = scores.iter().position(|&score| score == best);
    (starts.start + place.unwrap_or(0), best)
}
