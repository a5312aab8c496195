//! The evidence for aligning lyrics: the voice network's singing probabilities and word embeddings
//! for each step.

use std::ops::Range;

use crate::lyrics::matching::TranscribedLetters;
use crate::numeric::{RowMatrix, add_to, dot, moving_mean, squared_distance};
use crate::voice::{STEPS_PER_S, VocalFeatures, step_time_s};

/// The minimum singing probability where the speech model transcribed a letter.
const TRANSCRIBED_PROBABILITY: f32 = 0.7;
/// The maximum error of the speech model's times, and the cost per step of error.
const MAX_TIME_ERROR_STEPS: usize = 5;
const COST_OF_A_STEP: f32 = 0.3;
/// Word embeddings are compared over a second on each side, at lags from 2 s to 3 minutes.
const RETURN_REACH: usize = 10;
const RETURN_LAGS: Range<usize> = 25..2000;
/// A similarity this far above the song's threshold almost certainly is a repeat.
const RETURN_SCALE: f32 = 0.1;
/// Added to the amount of singing in the denominator, so that one similar syllable does not make a
/// similar line.
const PRIOR_STEPS: f32 = 3.0;

pub(in crate::lyrics) struct SingingEvidence<'a> {
    pub probabilities: Vec<f32>,
    /// The cumulative amount of singing before each step. It is weighted by the change of the word
    /// embedding, so that a held note counts as one syllable.
    pub amounts_before: Vec<f32>,
    words: &'a RowMatrix,
}

/// The steps near a time, each with the cost of its distance.
pub(super) fn steps_near(time_s: f64, steps: usize) -> impl Iterator<Item = (usize, f32)> {
    let centre = (time_s * STEPS_PER_S).round() as usize;
    let near = centre.saturating_sub(MAX_TIME_ERROR_STEPS)
        ..steps.min(centre.saturating_add(MAX_TIME_ERROR_STEPS + 1));
    near.map(move |step| (step, COST_OF_A_STEP * step.abs_diff(centre) as f32))
}

pub(super) fn sums_before(values: impl IntoIterator<Item = f32>) -> Vec<f32> {
    let mut sums = vec![0.0];
    for value in values {
        sums.push(sums[sums.len() - 1] + value);
    }
    sums
}

impl<'a> SingingEvidence<'a> {
    pub fn new(voice: &'a VocalFeatures, transcript: &TranscribedLetters, duration_s: f64) -> Self {
        let (known, words) = voice.steps();
        let mut probabilities = known.to_vec();
        if probabilities.is_empty() {
            // With no evidence at all, the lines are spread over the song.
            let prior = if transcript.letters.is_empty() {
                0.5
            } else {
                0.05
            };
            probabilities = vec![prior; ((duration_s * STEPS_PER_S) as usize).max(1)];
        }
        for &time_s in &transcript.times_s {
            let step = (time_s * STEPS_PER_S).round() as usize;
            for probability in probabilities.iter_mut().skip(step).take(2) {
                *probability = probability.max(TRANSCRIBED_PROBABILITY);
            }
        }
        let sounds = words.clone().unit_rows();
        let change = |step: usize| match step {
            1.. if step < sounds.len() => {
                squared_distance(sounds.row(step - 1), sounds.row(step)).sqrt()
            }
            _ => 1.0,
        };
        let amounts: Vec<f32> = (0..probabilities.len())
            .map(|step| probabilities[step] * change(step))
            .collect();
        let scale =
            probabilities.iter().sum::<f32>() / amounts.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        Self {
            amounts_before: sums_before(amounts.iter().map(|amount| amount * scale)),
            probabilities,
            words,
        }
    }

    /// The total amount of singing, in steps.
    pub fn total(&self) -> f32 {
        self.amounts_before[self.probabilities.len()].max(f32::MIN_POSITIVE)
    }

    pub fn amount_before(&self, time_s: f64) -> f32 {
        self.amounts_before[self
            .probabilities
            .len()
            .min((time_s * STEPS_PER_S).round() as usize)]
    }

    /// The time at which the cumulative amount of singing reaches `amount`.
    pub fn time_after(&self, amount: f32) -> f64 {
        step_time_s(
            self.amounts_before
                .partition_point(|&before| before <= amount)
                .saturating_sub(1),
        )
    }

    /// For each step, the evidence from -1 to 1 that its words are repeated elsewhere, given that
    /// `share` of the singing is.
    pub(super) fn return_evidence(&self, share: f32) -> Vec<f32> {
        let similarities = self.best_similarities();
        let mut order: Vec<usize> = (0..similarities.len()).collect();
        order.sort_by(|&a, &b| similarities[b].total_cmp(&similarities[a]));
        let sung = sums_before(order.iter().map(|&step| self.probabilities[step]));
        let rank = sung.partition_point(|&before| before < share * sung[order.len()]);
        let threshold = similarities[order[rank.min(order.len() - 1)]];
        let evidence = |(similarity, probability): (&f32, &f32)| {
            probability * ((similarity - threshold) / RETURN_SCALE).tanh()
        };
        similarities
            .iter()
            .zip(&self.probabilities)
            .map(evidence)
            .collect()
    }

    fn best_similarities(&self) -> Vec<f32> {
        let steps = self.words.len();
        let uncertainty = PRIOR_STEPS / (2 * RETURN_REACH + 1) as f32;
        let sung = moving_mean(&self.probabilities, RETURN_REACH);
        let scales: Vec<f32> = sung
            .iter()
            .map(|share| (share + uncertainty).sqrt().recip())
            .collect();
        let mut best = vec![0.0_f32; self.probabilities.len()];
        for lag in RETURN_LAGS.take_while(|&lag| lag < steps) {
            let products: Vec<f32> = (lag..steps)
                .map(|later| dot(self.words.row(later - lag), self.words.row(later)))
                .collect();
            for (step, product) in moving_mean(&products, RETURN_REACH).into_iter().enumerate() {
                let similarity = product * scales[step] * scales[step + lag];
                best[step] = best[step].max(similarity);
                best[step + lag] = best[step + lag].max(similarity);
            }
        }
        best
    }

    /// For each other step, the similarity of the words that start there to those of the given
    /// steps.
    pub(super) fn match_scores(&self, range: Range<usize>) -> Vec<f32> {
        let steps = self.words.len();
        let mut sums = vec![0.0; steps];
        if range.end > steps {
            return sums;
        }
        for (offset, products) in self
            .words
            .products(range.clone(), self.words, 0..steps)
            .iter()
            .enumerate()
        {
            add_to(&mut sums, &products[offset..]);
        }
        sums[range.start.saturating_sub(RETURN_REACH)..steps.min(range.start + RETURN_REACH)]
            .fill(0.0);
        let amount = PRIOR_STEPS + self.probabilities[range].iter().sum::<f32>();
        sums.iter().map(|sum| sum.max(0.0) / amount).collect()
    }
}
