//! Finds the most probable text of a window by beam search.

use rten_simd::SimdOp;
use rten_vecmath::LogSoftmax;
use songmap_audio::support::{Progress, Result};

use super::decoder::{KeyValueCache, MAX_TOKENS};
use super::model::Whisper;
use super::vocabulary::Token;

/// The beams share each pass over the weights, so four cost about twice as much as one.
const BEAMS: usize = 4;
/// The fastest rap has fewer.
const MAX_TOKENS_PER_S: f64 = 8.0;
/// A text is stuck in a loop if it ends with this many repetitions of a phrase, covering at least
/// the number of tokens below.
const MIN_REPETITIONS: usize = 4;
const MIN_REPEATED_TOKENS: usize = 24;

#[derive(Clone, Default)]
pub(super) struct Beam {
    pub tokens: Vec<Token>,
    log_probability: f32,
}

impl Beam {
    /// The end token counts towards the length.
    pub fn mean_log_probability(&self) -> f32 {
        self.log_probability / (self.tokens.len() + 1) as f32
    }
}

/// A beam extended by one token.
struct BeamCandidate {
    beam: usize,
    token: Token,
    log_probability: f32,
}

impl Whisper {
    pub(super) fn search(
        &self,
        audio: &KeyValueCache,
        prompt: &[Token],
        duration_s: f64,
        progress: &Progress,
    ) -> Result<Beam> {
        let (&last, before) = prompt.split_last().expect("a prompt has a start");
        let mut texts = vec![KeyValueCache::default()];
        self.decoder.forward(audio, &mut texts, before, &[]);
        let mut beams = vec![Beam::default()];
        let mut finished: Vec<Beam> = Vec::new();
        let max_tokens = ((duration_s + 1.0) * MAX_TOKENS_PER_S) as usize;
        for _ in 0..max_tokens.min(MAX_TOKENS / 2) {
            progress.check()?;
            let newest: Vec<Token> = beams
                .iter()
                .map(|beam| *beam.tokens.last().unwrap_or(&last))
                .collect();
            let (states, _) = self.decoder.forward(audio, &mut texts, &newest, &[]);
            let mut candidates = Vec::new();
            for (index, logits) in self.decoder.logits(&states).iter_mut().enumerate() {
                candidates.extend(self.best_candidates(index, &beams[index], logits));
            }
            candidates.sort_by(|a, b| b.log_probability.total_cmp(&a.log_probability));
            let mut longer = Vec::new();
            let mut their_texts = Vec::new();
            for BeamCandidate {
                beam,
                token,
                log_probability,
            } in candidates
            {
                if longer.len() == BEAMS {
                    break;
                }
                let mut tokens = beams[beam].tokens.clone();
                if token == self.vocabulary.special.end {
                    finished.push(Beam {
                        tokens,
                        log_probability,
                    });
                    continue;
                }
                tokens.push(token);
                if !is_repeating(&tokens) {
                    longer.push(Beam {
                        tokens,
                        log_probability,
                    });
                    their_texts.push(texts[beam].clone());
                }
            }
            if longer.is_empty() || finished.len() >= BEAMS {
                break;
            }
            beams = longer;
            texts = their_texts;
        }
        let choices = if finished.is_empty() { beams } else { finished };
        let best = choices.into_iter().max_by(|a, b| {
            a.mean_log_probability()
                .total_cmp(&b.mean_log_probability())
        });
        Ok(best.unwrap_or_default())
    }

    /// Returns one more candidate than there are beams, since one may be the end token.
    fn best_candidates(&self, index: usize, beam: &Beam, logits: &mut [f32]) -> Vec<BeamCandidate> {
        /// Effectively zero probability, but finite.
        const SUPPRESSED_LOGIT: f32 = -1e4;
        let special = &self.vocabulary.special;
        let logits = &mut logits[..=special.end];
        for &token in special
            .suppressed
            .iter()
            .filter(|&&token| token < special.end)
        {
            logits[token] = SUPPRESSED_LOGIT;
        }
        if beam.tokens.is_empty() {
            logits[special.end] = SUPPRESSED_LOGIT;
        }
        LogSoftmax::new_mut(logits).dispatch();
        let mut best: Vec<BeamCandidate> = Vec::new();
        for (token, logit) in logits.iter().enumerate() {
            let log_probability = beam.log_probability + logit;
            if best
                .get(BEAMS)
                .is_none_or(|worst| log_probability > worst.log_probability)
            {
                let place = best.partition_point(|other| other.log_probability >= log_probability);
                best.insert(
                    place,
                    BeamCandidate {
                        beam: index,
                        token,
                        log_probability,
                    },
                );
                best.truncate(BEAMS + 1);
            }
        }
        best
    }
}

fn is_repeating(tokens: &[Token]) -> bool {
    (1..=tokens.len() / MIN_REPETITIONS).any(|period| {
        let length = (period * MIN_REPETITIONS).max(MIN_REPEATED_TOKENS);
        let tail = &tokens[tokens.len().saturating_sub(length)..];
        tail.len() == length && tail.iter().zip(&tail[period..]).all(|(a, b)| a == b)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hook_may_repeat_but_not_for_ever() {
        assert!(!is_repeating(&[1, 2, 3].repeat(4)));
        assert!(is_repeating(&[1, 2, 3].repeat(8)));
        assert!(!is_repeating(&Vec::from_iter(0..10).repeat(3)));
        assert!(is_repeating(&Vec::from_iter(0..10).repeat(4)));
    }
}
