//! What the voice network says about where lines can lie, step by step.

use std::ops::Range;

use crate::lyrics::matching::TranscribedLetters;
use crate::numeric::{RowMatrix, add_to, dot, moving_mean, squared_distance};
use crate::voice::{STEPS_PER_S, VocalFeatures, step_time_s};

/// Where the speech model has heard a letter, someone sings at least so surely.
const TRANSCRIBED_PROBABILITY: f32 = 0.7;
/// Its times are out by up to so many steps, and each costs so much.
const MAX_TIME_ERROR_STEPS: usize = 5;
const COST_OF_A_STEP: f32 = 0.3;
/// Words are compared over a second to each side, with those from 2 s to 3 minutes away.
const RETURN_REACH: usize = 10;
const RETURN_LAGS: Range<usize> = 25..2000;
/// A likeness so far above the song's threshold is nearly sure to be a return.
const RETURN_SCALE: f32 = 0.1;
/// Added to the amount of singing that is compared, so that one like syllable is no like line.
const PRIOR_STEPS: f32 = 3.0;

pub(in crate::lyrics) struct SingingEvidence<'a> {
    pub probabilities: Vec<f32>,
    /// How much has been sung before each step. It counts the change of the words' sound, so that
    /// a held note is one syllable however long it lasts.
    pub amounts_before: Vec<f32>,
    words: &'a RowMatrix,
}

/// With what it costs to be so far from the time.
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

    /// In steps of usual singing.
    pub fn total(&self) -> f32 {
        self.amounts_before[self.probabilities.len()].max(f32::MIN_POSITIVE)
    }

    pub fn amount_before(&self, time_s: f64) -> f32 {
        self.amounts_before[self
            .probabilities
            .len()
            .min((time_s * STEPS_PER_S).round() as usize)]
    }

    /// When so much has been sung.
    pub fn time_after(&self, amount: f32) -> f64 {
        step_time_s(
            self.amounts_before
                .partition_point(|&before| before <= amount)
                .saturating_sub(1),
        )
    }

    /// From -1 to 1 for each step: whether its words come again, if that `share` of the singing does.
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

    /// For each other step, how much the words from there on sound like those of these steps.
    pub(super) fn match_scores(&self, own: Range<usize>) -> Vec<f32> {
        let steps = self.words.len();
        let mut sums = vec![0.0; steps];
        if own.end > steps {
            return sums;
        }
        for (offset, products) in self
            .words
            .products(own.clone(), self.words, 0..steps)
            .iter()
            .enumerate()
        {
            add_to(&mut sums, &products[offset..]);
        }
        sums[own.start.saturating_sub(RETURN_REACH)..steps.min(own.start + RETURN_REACH)].fill(0.0);
        let amount = PRIOR_STEPS + self.probabilities[own].iter().sum::<f32>();
        sums.iter().map(|sum| sum.max(0.0) / amount).collect()
    }
}
