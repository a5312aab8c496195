//! Singing voice detection, and the similarity of sung words.
//!
//! For each step of 93 ms, a network (`training/voice.py`) outputs the probability of singing and
//! an embedding of the words. Lines with the same words have similar embeddings, whatever the
//! accompaniment. Verses that share only their tune do not.

use std::ops::Range;

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result, Span};

use crate::features::{FRAMES_PER_S, FrameFeatures, frame_time_s};
use crate::models::network::{NetworkInput, VOICE};
use crate::numeric::{RowMatrix, add_to, blocks, dot, mean, viterbi_with_switch_cost};

/// From 50 Hz to 7.6 kHz. These three constants are also the trainer's.
const BANDS: Range<usize> = 1..57;
const FRAMES_PER_STEP: usize = 4;
const RANGE_DB: f32 = 60.0;

pub(crate) const STEPS_PER_S: f64 = FRAMES_PER_S / FRAMES_PER_STEP as f64;
/// The network runs on blocks of this length, which fit the cache and spread over the cores.
const BLOCK_STEPS: usize = 448;
/// The radius of the network's receptive field.
const MARGIN_STEPS: usize = 19;
/// The cost of each start and end of singing, in log odds. Half a second of confident singing
/// outweighs both.
const EDGE_COST: f32 = 5.0;
/// Probabilities are clamped to this, and to its complement.
const MAX_PROBABILITY: f32 = 0.98;
/// A singer needs this probability on this share of the steps. An instrument can pass for a voice,
/// but only for a phrase or two.
const SURELY_SUNG: f32 = 0.9;
const MIN_SURE_SHARE: f32 = 0.12;
/// That share is measured over windows of a song's length, so that one sung track in an album is
/// enough.
const SONG_STEPS: usize = (180.0 * STEPS_PER_S) as usize;
/// Added to the amount of singing in the denominator, so that one similar syllable does not make a
/// similar line.
const PRIOR_STEPS: f32 = 3.0;

#[derive(Debug, Default)]
pub struct VocalFeatures {
    /// The singing probability of each step. All are 0 in music with no singer.
    probabilities: Vec<f32>,
    /// The word embeddings, each with the square root of its step's probability as its norm.
    words: RowMatrix,
    /// The spans with singing, sorted by time.
    pub stretches: Vec<Span>,
}

impl VocalFeatures {
    pub fn detect(frames: &FrameFeatures, progress: &Progress) -> Result<Self> {
        let steps = frames.mel.len() / FRAMES_PER_STEP;
        let hear_block = |block: Range<usize>| {
            progress.check()?;
            let start = block.start.saturating_sub(MARGIN_STEPS);
            let end = steps.min(block.end + MARGIN_STEPS);
            let heard = start * FRAMES_PER_STEP..end * FRAMES_PER_STEP;
            let input = NetworkInput::new("levels", frames.relative_levels(heard, BANDS, RANGE_DB));
            let outputs = VOICE.run(&[input], ["sung", "words"]);
            Ok(outputs.map(|rows| rows.select(block.start - start..block.end - start)))
        };
        let by_block = blocks(steps, BLOCK_STEPS).into_par_iter().map(hear_block);
        let mut probabilities = Vec::new();
        let mut words = RowMatrix::default();
        for [sung, said] in by_block.collect::<Result<Vec<_>>>()? {
            probabilities.extend(sung.values);
            words.width = said.width;
            words.values.extend(said.values);
        }
        Ok(Self::new(probabilities, words))
    }

    pub fn new(probabilities: Vec<f32>, words: RowMatrix) -> Self {
        if !has_singer(&probabilities) {
            return Self::default();
        }
        Self {
            words: without_mean_timbre(words, &probabilities),
            stretches: stretches(&probabilities),
            probabilities,
        }
    }

    /// The singing probabilities and the word embeddings.
    pub fn steps(&self) -> (&[f32], &RowMatrix) {
        (&self.probabilities, &self.words)
    }

    /// Whether a track of the recording has a singer.
    pub fn sings_in(&self, span: Span) -> bool {
        has_singer(&self.probabilities[self.steps_of(span)])
    }

    /// The mean probability of singing.
    pub fn mean_probability_in(&self, span: Span) -> f32 {
        mean(&self.probabilities[self.steps_of(span)])
    }

    /// The minimum singing probability in a span, which is low if the singer takes a breath.
    pub fn min_probability_in(&self, span: Span) -> f32 {
        let probabilities = self.probabilities[self.steps_of(span)].iter().copied();
        probabilities.reduce(f32::min).unwrap_or(0.0)
    }

    /// The similarity of a span's words to those `lag_s` later. It is about 0 for different words.
    pub fn similarity(&self, span: Span, lag_s: f64) -> f32 {
        let lag = (lag_s * STEPS_PER_S).round() as usize;
        let steps = self.steps_of(span);
        let steps = steps.start..steps.end.min(self.probabilities.len().saturating_sub(lag));
        if steps.is_empty() {
            return 0.0;
        }
        let later = steps.start + lag..steps.end + lag;
        let product = |step: usize| dot(self.words.row(step), self.words.row(step + lag));
        let sum: f32 = steps.clone().map(product).sum();
        sum / (self.amount(steps) * self.amount(later)).sqrt()
    }

    /// For each pair of sorted spans, the similarity of one's words to their best match centred in
    /// the other. So it does not depend on where the bar lines fall.
    pub fn similarities(&self, spans: &[Span]) -> RowMatrix {
        let ranges: Vec<Range<usize>> = spans.iter().map(|&span| self.steps_of(span)).collect();
        let mut one_way = RowMatrix::zeros(spans.len(), spans.len());
        let rows = one_way.values.par_chunks_mut(spans.len()).zip(&ranges);
        rows.for_each(|(row, range)| self.find_matches(range.clone(), &ranges, row));
        RowMatrix::from_fn(spans.len(), spans.len(), |i, j| {
            0.5 * (one_way.row(i)[j] + one_way.row(j)[i])
        })
    }

    fn find_matches(&self, query: Range<usize>, ranges: &[Range<usize>], best: &mut [f32]) {
        if query.is_empty() {
            return;
        }
        let all = ranges[0].start..ranges[ranges.len() - 1].end;
        let products = self.words.products(query.clone(), &self.words, all.clone());
        // Along the diagonals: one sum for each step that the match may start at.
        let mut sums = vec![0.0; all.len() + 1 - query.len()];
        for (offset, row) in products.iter().enumerate() {
            add_to(&mut sums, &row[offset..]);
        }
        let query_amount = self.amount(query.clone());
        let last_start = all.end - query.len();
        for (best, range) in best.iter_mut().zip(ranges) {
            for middle in range.clone() {
                let start = middle.saturating_sub(query.len() / 2);
                let start = start.clamp(all.start, last_start);
                let amounts = query_amount * self.amount(start..start + query.len());
                *best = best.max(sums[start - all.start] / amounts.sqrt());
            }
        }
    }

    fn amount(&self, steps: Range<usize>) -> f32 {
        PRIOR_STEPS + steps.len() as f32 * mean(&self.probabilities[steps])
    }

    /// The steps of a span: at least one, unless it lies past the end.
    fn steps_of(&self, span: Span) -> Range<usize> {
        let step = |time_s: f64| (time_s * STEPS_PER_S).round() as usize;
        let start = step(span.start_s);
        let end = step(span.end_s).max(start + 1);
        start.min(self.probabilities.len())..end.min(self.probabilities.len())
    }
}

fn has_singer(probabilities: &[f32]) -> bool {
    let is_sure = |&probability: &f32| f32::from(probability > SURELY_SUNG);
    let sure: Vec<f32> = probabilities.iter().map(is_sure).collect();
    let mut songs = sure.windows(SONG_STEPS.min(sure.len()).max(1));
    songs.any(|song| mean(song) >= MIN_SURE_SHARE)
}

/// Subtracts the mean embedding of the sung steps, which reflects the singer's timbre and not the
/// words.
fn without_mean_timbre(words: RowMatrix, probabilities: &[f32]) -> RowMatrix {
    let mut words = words.unit_rows();
    let total: f32 = probabilities.iter().sum();
    let by_axis = words.transposed();
    let usual: Vec<f32> = by_axis
        .iter()
        .map(|axis| -dot(axis, probabilities) / total)
        .collect();
    for row in words.iter_mut() {
        add_to(row, &usual);
    }
    let words = words.unit_rows();
    RowMatrix::from_fn(words.len(), words.width, |step, axis| {
        words.row(step)[axis] * probabilities[step].sqrt()
    })
}

fn stretches(probabilities: &[f32]) -> Vec<Span> {
    const SUNG: usize = 1;
    let scores = RowMatrix::build(probabilities.len(), 2, |step, row| {
        let probability = probabilities[step].clamp(1.0 - MAX_PROBABILITY, MAX_PROBABILITY);
        row[SUNG] = (probability / (1.0 - probability)).ln();
    });

    let mut stretches = Vec::new();
    let mut start = 0;
    for run in viterbi_with_switch_cost(&scores, |_| EDGE_COST).chunk_by(|a, b| a == b) {
        if run[0] == SUNG {
            stretches.push(Span::new(
                step_time_s(start),
                step_time_s(start + run.len()),
            ));
        }
        start += run.len();
    }
    stretches
}

pub(crate) fn step_time_s(step: usize) -> f64 {
    frame_time_s((step * FRAMES_PER_STEP) as f64)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::f64::consts::TAU;

    use super::*;
    use crate::features::FrameExtractor;
    use crate::testing::voice_with_lines;

    #[test]
    fn the_network_is_given_what_its_trainer_gave_it() {
        let sample = |index: u32| {
            let time_s = f64::from(index) / 22_050.0;
            let square = (TAU * 110.3 * time_s).sin().signum() * f64::from(index > 0);
            ((TAU * 450.0 * time_s * time_s).sin() + square / 9.0) as f32
        };
        let mut extractor = FrameExtractor::default();
        extractor.push(&(0..8 * 22_050).map(sample).collect::<Vec<_>>());
        let mut frames = extractor.finish();
        frames.mel = frames.mel.select(0..frames.mel.len() / 4 * 4);
        let expected: BTreeMap<usize, Vec<f32>> =
            serde_json::from_str(include_str!("../test-data/voice-levels.json")).unwrap();
        assert_eq!(expected.len(), 3);
        for (frame, expected) in expected {
            let found = frames
                .relative_levels(frame..frame + 1, BANDS, RANGE_DB)
                .values;
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.iter().zip(expected) {
                assert!(
                    (found - expected).abs() < 0.01,
                    "{frame}: {found} {expected}"
                );
            }
        }
    }

    #[test]
    fn returning_words_are_found_wherever_the_bar_lines_lie() {
        let voice = voice_with_lines(40.0, &[(2.0, 6.0, 1), (10.0, 14.0, 2), (21.0, 25.0, 1)]);
        let bar = |index: u8| Span::new(2.0 * f64::from(index), 2.0 * f64::from(index + 1));
        let similarities = voice.similarities(&(0..20).map(bar).collect::<Vec<_>>());
        let first_line = similarities.row(1);
        assert!(first_line[10].max(first_line[11]) > 0.55, "{first_line:?}");
        assert!(first_line[5].max(first_line[6]) < 0.25, "{first_line:?}");
        assert!(first_line[17] < 0.05, "{first_line:?}");

        assert_eq!(voice.stretches.len(), 3);
        assert!((voice.stretches[2].start_s - 21.0).abs() < 0.1);
        assert!((voice.stretches[2].end_s - 25.0).abs() < 0.1);
    }

    #[test]
    fn a_phrase_that_only_sounds_like_a_voice_makes_no_singer() {
        let voice = voice_with_lines(200.0, &[(50.0, 55.0, 1)]);
        assert!(voice.stretches.is_empty());
        assert_eq!(voice.mean_probability_in(Span::new(50.0, 55.0)), 0.0);
    }
}
