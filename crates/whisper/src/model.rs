//! The complete model, with language detection and token timestamps from cross-attention.

use std::path::Path;

use songmap_analysis::numeric::{RowMatrix, add_to, arg_max, lane_max, moving_mean};
use songmap_audio::support::Result;

use super::checkpoint::Checkpoint;
use super::decoder::{Decoder, KeyValueCache};
use super::encoder::{Encoder, POSITIONS_PER_S};
use super::error::model_error;
use super::model_files::{CONFIG_FILE, VOCABULARY_FILE, WEIGHTS_FILE};
use super::vocabulary::{Token, Vocabulary};

/// Attention is smoothed over this many positions to each side.
const SMOOTHING: usize = 3;

pub(super) struct Whisper {
    pub encoder: Encoder,
    pub decoder: Decoder,
    pub vocabulary: Vocabulary,
}

impl Whisper {
    pub fn load(folder: &Path) -> Result<Self> {
        let [weights, pieces, special] =
            [WEIGHTS_FILE, VOCABULARY_FILE, CONFIG_FILE].map(|name| folder.join(name));
        if let Some(missing) = [&weights, &pieces, &special]
            .into_iter()
            .find(|path| !path.is_file())
        {
            return Err(model_error(format!("{} is missing", missing.display())));
        }
        let checkpoint = Checkpoint::open(&weights)?;
        let encoder = Encoder::read(&checkpoint)?;
        let decoder = Decoder::read(&checkpoint, encoder.width())?;
        let vocabulary = Vocabulary::read(&pieces, &special, decoder.token_count())?;
        Ok(Self {
            encoder,
            decoder,
            vocabulary,
        })
    }

    /// The probability of each language, in the order of the vocabulary.
    pub fn languages(&self, audio: &KeyValueCache) -> Vec<f32> {
        let special = &self.vocabulary.special;
        let (state, _) = self.decoder.forward(
            audio,
            &mut [KeyValueCache::default()],
            &[special.start],
            &[],
        );
        let logits = self.decoder.logits(&state).values;
        let language_logits: Vec<f32> = special
            .languages
            .values()
            .map(|&token| logits[token])
            .collect();
        let top = lane_max(&language_logits);
        let odds: Vec<f32> = language_logits
            .iter()
            .map(|logit| (logit - top).exp())
            .collect();
        let total: f32 = odds.iter().sum();
        odds.iter().map(|odds| odds / total).collect()
    }

    /// What a transcript in the language with the most `votes` starts with.
    pub fn prompt(&self, votes: &[f32]) -> Vec<Token> {
        let special = &self.vocabulary.special;
        let mut prompt = vec![special.start];
        prompt.extend(special.languages.values().nth(arg_max(votes)));
        prompt.extend(special.tasks.get("transcribe"));
        prompt.push(special.no_timestamps);
        prompt
    }

    /// For each token and the end token, the alignment heads' attention to each position within
    /// `duration_s`.
    pub fn attention(
        &self,
        audio: &KeyValueCache,
        prompt: &[Token],
        tokens: &[Token],
        duration_s: f64,
    ) -> RowMatrix {
        let heads = &self.vocabulary.special.alignment_heads;
        let (_, by_head) = self.decoder.forward(
            audio,
            &mut [KeyValueCache::default()],
            &[prompt, tokens].concat(),
            heads,
        );
        let positions = ((duration_s * POSITIONS_PER_S) as usize).max(1);
        let mut sums = RowMatrix::zeros(tokens.len() + 1, positions);
        for attention in &by_head {
            let cropped = attention
                .select(prompt.len() - 1..attention.len())
                .columns(0..positions);
            add_to(&mut sums.values, &cropped.unit_rows().values);
        }
        RowMatrix::build(sums.len(), positions, |token, row| {
            row.copy_from_slice(&moving_mean(sums.row(token), SMOOTHING));
        })
    }
}

/// Each token's time from the window's start: the monotonic path with the highest total attention,
/// by dynamic programming. A pause before a word is thus not mistaken for its start.
pub(super) fn token_times_s(attention: &RowMatrix) -> Vec<f64> {
    let mut totals = RowMatrix::zeros(attention.len(), attention.width);
    for token in 0..attention.len() {
        let mut best_before = 0.0_f32;
        for position in 0..attention.width {
            if token > 0 && position > 0 {
                best_before = best_before.max(totals.row(token - 1)[position - 1]);
            }
            totals.row_mut(token)[position] = best_before + attention.row(token)[position].sqrt();
        }
    }
    let mut times_s = vec![0.0; attention.len()];
    let mut before = attention.width;
    for token in (0..attention.len()).rev() {
        before = arg_max(&totals.row(token)[..before]);
        times_s[token] = before as f64 / POSITIONS_PER_S;
    }
    times_s
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_stay_in_order_although_one_looks_back() {
        let mut attention = RowMatrix::zeros(3, 100);
        for (token, position, weight) in [(0, 20, 1.0), (1, 5, 0.6), (1, 50, 0.4), (2, 80, 1.0)] {
            attention.row_mut(token)[position] = weight;
        }
        assert_eq!(token_times_s(&attention), [0.4, 1.0, 1.6]);
    }
}
