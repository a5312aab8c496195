//! Locates a line in the speech model's transcript by aligning letters (Needleman and Wunsch 1970).
//! That works even where most words are wrong, since a misrecognised word keeps many of its
//! letters.

use songmap_audio::support::Span;
use songmap_audio::support::text::folded;

use super::TranscribedWord;

/// With these, a line scores about 0 against other words, and its length against its own.
const MATCH: f32 = 1.0;
const MISMATCH: f32 = -0.5;
const GAP: f32 = -0.6;
/// The assumed time per letter within a word. It is less if the next word starts sooner.
const LETTER_S: f64 = 0.08;

/// A line's letters without case or accents, each with its byte offset.
pub(super) fn letters_of(line: &str) -> Vec<(usize, char)> {
    let mut letters = Vec::new();
    for (offset, letter) in line.char_indices() {
        let plain = folded(letter.encode_utf8(&mut [0; 4]));
        letters.extend(
            plain
                .chars()
                .filter(|letter| letter.is_alphanumeric())
                .map(|letter| (offset, letter)),
        );
    }
    letters
}

#[derive(Default)]
pub(super) struct TranscribedLetters {
    pub letters: Vec<char>,
    pub times_s: Vec<f64>,
}

impl TranscribedLetters {
    pub fn new(words: &[TranscribedWord]) -> Self {
        let mut transcript = Self::default();
        for (index, word) in words.iter().enumerate() {
            let letters = letters_of(&word.text);
            let room_s = words
                .get(index + 1)
                .map_or(f64::MAX, |next| next.start_s - word.start_s);
            let pace_s = LETTER_S.min(room_s / letters.len() as f64);
            for (place, (_, letter)) in letters.into_iter().enumerate() {
                transcript.letters.push(letter);
                transcript
                    .times_s
                    .push(word.start_s + place as f64 * pace_s);
            }
        }
        transcript
    }

    /// For each transcribed letter, the alignment score of the whole line if it starts there.
    pub fn scores(&self, line: &[(usize, char)]) -> Vec<f32> {
        let mut scores = vec![0.0; self.letters.len() + 1];
        for &(_, letter) in line.iter().rev() {
            scores = one_letter_earlier(letter, &self.letters, &scores);
        }
        scores.pop();
        scores
    }

    /// The line's best alignment score within a span, and the byte offsets and times of its matched
    /// letters.
    pub fn anchors(&self, line: &[(usize, char)], span: Span) -> (f32, Vec<(usize, f64)>) {
        let [first, end] = [span.start_s, span.end_s]
            .map(|edge_s| self.times_s.partition_point(|&time_s| time_s < edge_s));
        let letters = &self.letters[first..end.max(first)];
        let mut table = vec![vec![0.0; letters.len() + 1]];
        for &(_, letter) in line.iter().rev() {
            table.push(one_letter_earlier(letter, letters, &table[table.len() - 1]));
        }
        table.reverse();
        let mut at = crate::numeric::arg_max(&table[0]);
        let score = table[0][at];
        let mut anchors = Vec::new();
        let mut in_line = 0;
        while in_line < line.len() && at < letters.len() {
            let (offset, letter) = line[in_line];
            if table[in_line][at] == table[in_line + 1][at + 1] + pair_score(letter, letters[at]) {
                anchors
                    .extend((letter == letters[at]).then_some((offset, self.times_s[first + at])));
                in_line += 1;
                at += 1;
            } else if table[in_line][at] == table[in_line + 1][at] + GAP {
                in_line += 1;
            } else {
                at += 1;
            }
        }
        (score, anchors)
    }
}

fn pair_score(one: char, other: char) -> f32 {
    if one == other { MATCH } else { MISMATCH }
}

/// A row of Needleman and Wunsch's table, filled from the ends of both texts.
fn one_letter_earlier(letter: char, transcript: &[char], later: &[f32]) -> Vec<f32> {
    let mut row = later.to_vec();
    row[transcript.len()] += GAP;
    for at in (0..transcript.len()).rev() {
        let paired = later[at + 1] + pair_score(letter, transcript[at]);
        row[at] = paired.max(later[at] + GAP).max(row[at + 1] + GAP);
    }
    row
}
