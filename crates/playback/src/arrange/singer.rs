//! Estimates whether a jump cuts a sung line. It does not if it falls in a rest, or joins the same
//! place in the same words.

use std::sync::Arc;

use songmap_analysis::numeric::logistic;
use songmap_analysis::voice::VocalFeatures;
use songmap_audio::support::Span;

/// A line that starts or ends this near a beat does so on it.
const TOLERANCE_S: f64 = 0.08;
/// The words are compared this far to each side of a seam: about half a line.
const COMPARED_S: f64 = 1.2;
/// At this similarity, the probability of the same words is 0.5.
const SAME_WORDS_SIMILARITY: f32 = 0.5;
/// The increase in similarity that multiplies the odds by e.
const SIMILARITY_UNIT: f32 = 0.05;

#[derive(Default)]
pub(super) struct VocalContinuity {
    voice: Arc<VocalFeatures>,
    beats_s: Vec<f64>,
    /// For each beat, the probability that a sung line crosses it.
    in_line: Vec<f32>,
}

impl VocalContinuity {
    pub fn new(voice: &Arc<VocalFeatures>, beats_s: &[f64]) -> Self {
        let in_line = |&time_s: &f64| voice.min_probability_in(around(time_s, TOLERANCE_S));
        Self {
            voice: voice.clone(),
            beats_s: beats_s.to_vec(),
            in_line: beats_s.iter().map(in_line).collect(),
        }
    }

    /// The words are compared only if `is_like_music`, which few of all pairs of beats are.
    pub fn probability_of_cutting(&self, from: usize, to: usize, is_like_music: bool) -> f32 {
        let both_rest = (1.0 - self.in_line[from]) * (1.0 - self.in_line[to]);
        if !is_like_music {
            return 1.0 - both_rest;
        }
        let earlier_s = self.beats_s[from.min(to)];
        let lag_s = self.beats_s[from.max(to)] - earlier_s;
        let similarity = self.voice.similarity(around(earlier_s, COMPARED_S), lag_s);
        let other_words = logistic((SAME_WORDS_SIMILARITY - similarity) / SIMILARITY_UNIT);
        (1.0 - both_rest) * other_words
    }
}

fn around(time_s: f64, reach_s: f64) -> Span {
    Span::new((time_s - reach_s).max(0.0), time_s + reach_s)
}
