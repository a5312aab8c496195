//! Aligns untimed lyrics to the detected singing. A line should start where the voice enters, cover
//! singing in proportion to its syllables, and sound like the other lines with the same words. With
//! a transcript, it should also start where its letters were transcribed.

mod evidence;
mod path;

use std::collections::HashMap;
use std::ops::Range;

pub(super) use evidence::SingingEvidence;
use evidence::steps_near;
use path::{AlignmentScores, SHORTEST_STEPS, best_path};
use songmap_audio::support::Span;
use songmap_audio::support::text::folded;

use super::matching::{TranscribedLetters, letters_of};
use super::{LyricLine, syllables};
use crate::numeric::{RowMatrix, mean};
use crate::voice::step_time_s;

/// Added to each line's syllables, for its long last note.
const EXTRA_SYLLABLES: f32 = 2.0;
/// Words count as repeated if a run of this many occurs elsewhere too.
const RETURNING_WORDS: usize = 4;
/// Lines that start with this many equal words are called twins, and should sound alike.
const TWIN_WORDS: usize = 3;
/// The length over which twins are compared: two seconds.
const TWIN_STEPS: usize = 20;
/// The weights of the evidence, in log probability: per step of repeated words, for similarity to
/// the twins, and per transcribed letter.
const RETURN_WEIGHT: f32 = 0.2;
const TWIN_WEIGHT: f32 = 4.0;
const LETTER_WEIGHT: f32 = 0.8;
/// The limit on lines times steps. Beyond it, as for a whole album, the lines are only spread
/// evenly over the singing.
const MAX_CELLS: usize = 3_000_000;

pub(super) fn align_lines(
    lyric_lines: &[LyricLine],
    singing: &SingingEvidence,
    transcript: &TranscribedLetters,
) -> Vec<Span> {
    let weight =
        |lyric_line: &LyricLine| syllables::starts(&lyric_line.text).len() as f32 + EXTRA_SYLLABLES;
    let weights: Vec<f32> = lyric_lines.iter().map(weight).collect();
    let per_syllable = singing.total() / weights.iter().sum::<f32>();
    let amounts: Vec<f32> = weights.iter().map(|weight| weight * per_syllable).collect();
    let steps = singing.probabilities.len();
    if lyric_lines.len() * steps > MAX_CELLS || lyric_lines.len() * SHORTEST_STEPS > steps {
        return spread(&amounts, singing);
    }
    let words: Vec<Vec<String>> = lyric_lines
        .iter()
        .map(|lyric_line| words_of(&lyric_line.text))
        .collect();
    let mut costs = AlignmentScores {
        singing,
        starts: transcript_start_rewards(lyric_lines, transcript, steps),
        insides: return_rewards(&words, &amounts, singing),
        amounts,
    };
    let first_try = best_path(&costs);
    reward_twins(&mut costs.starts, &words, &first_try, singing);
    let span = |steps: &Range<usize>| Span::new(step_time_s(steps.start), step_time_s(steps.end));
    best_path(&costs).iter().map(span).collect()
}

fn spread(amounts: &[f32], singing: &SingingEvidence) -> Vec<Span> {
    let mut before = 0.0;
    let span = |amount: &f32| {
        let start_s = singing.time_after(before);
        before += amount;
        Span::new(start_s, singing.time_after(before))
    };
    amounts.iter().map(span).collect()
}

fn words_of(line: &str) -> Vec<String> {
    let plain = folded(line).replace(['\'', '’'], "");
    let words = plain.split(|letter: char| !letter.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// For each line, the reward for starting at each step, from its match with the transcript.
fn transcript_start_rewards(
    lyric_lines: &[LyricLine],
    transcript: &TranscribedLetters,
    steps: usize,
) -> RowMatrix {
    RowMatrix::build(lyric_lines.len(), steps + 1, |line, rewards| {
        let scores = transcript.scores(&letters_of(&lyric_lines[line].text));
        for (score, &time_s) in scores.into_iter().zip(&transcript.times_s) {
            for (step, uncertainty) in steps_near(time_s, steps) {
                rewards[step] = rewards[step].max(LETTER_WEIGHT * score - uncertainty);
            }
        }
    })
}

/// For each line, the reward for covering each step. Repeated text belongs where the sung words
/// repeat, and other text where they do not.
fn return_rewards(words: &[Vec<String>], amounts: &[f32], singing: &SingingEvidence) -> RowMatrix {
    let all: Vec<&String> = words.iter().flatten().collect();
    let mut counts = HashMap::new();
    for run in all.windows(RETURNING_WORDS) {
        *counts.entry(run).or_insert(0) += 1;
    }
    let mut returns = vec![0.0; all.len()];
    for (start, run) in all.windows(RETURNING_WORDS).enumerate() {
        if counts[run] > 1 {
            returns[start..start + RETURNING_WORDS].fill(1.0);
        }
    }
    let mut rest = &returns[..];
    let shares: Vec<f32> = words
        .iter()
        .map(|line| mean(rest.split_off(..line.len()).unwrap_or_default()))
        .collect();
    let returning: f32 = shares
        .iter()
        .zip(amounts)
        .map(|(share, amount)| share * amount)
        .sum();
    let evidence = singing.return_evidence(returning / singing.total());
    RowMatrix::from_fn(words.len(), evidence.len(), |line, step| {
        RETURN_WEIGHT * (2.0 * shares[line] - 1.0) * evidence[step]
    })
}

fn reward_twins(
    starts: &mut RowMatrix,
    words: &[Vec<String>],
    places: &[Range<usize>],
    singing: &SingingEvidence,
) {
    let opening = |line: usize| &words[line][..TWIN_WORDS.min(words[line].len())];
    let twins_of = |line: usize| {
        (0..words.len()).filter(move |&other| other != line && opening(other) == opening(line))
    };
    for (line, place) in places.iter().enumerate() {
        let twins: Vec<usize> = twins_of(line).collect();
        if twins.is_empty() {
            continue;
        }
        let echoes = singing.match_scores(place.start..place.end.min(place.start + TWIN_STEPS));
        for &twin in &twins {
            for (reward, echo) in starts.row_mut(twin).iter_mut().zip(&echoes) {
                *reward += TWIN_WEIGHT * echo / twins.len() as f32;
            }
        }
    }
}
