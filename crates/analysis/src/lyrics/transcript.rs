//! Breaks a transcript into lines and stanzas.

use songmap_audio::support::Span;

use super::{Lyrics, TranscribedWord};
use crate::voice::VocalFeatures;

/// The gaps between word starts that end a stanza, and a line.
const STANZA_GAP_S: f64 = 5.0;
const LINE_GAP_S: f64 = 2.0;
/// A longer line is split again, into parts of at least `MIN_WORDS`.
const MAX_LETTERS: usize = 44;
const MIN_WORDS: usize = 2;

impl Lyrics {
    pub fn draft(heard: &[TranscribedWord], voice: &VocalFeatures) -> Self {
        let within = |gap_s: f64| {
            move |last: &TranscribedWord, next: &TranscribedWord| {
                next.start_s - last.start_s < gap_s
            }
        };
        let mut stanzas = Vec::new();
        for stanza in heard.chunk_by(within(STANZA_GAP_S)) {
            let lines = stanza
                .chunk_by(within(LINE_GAP_S))
                .flat_map(|words| lines(words, voice));
            stanzas.push(lines.collect::<Vec<_>>().join("\n"));
        }
        Self {
            text: stanzas.join("\n\n"),
            is_draft: true,
            heard: heard.to_vec(),
            ..Self::default()
        }
    }
}

fn lines(words: &[TranscribedWord], voice: &VocalFeatures) -> Vec<String> {
    let text: String = words.iter().map(|word| word.text.as_str()).collect();
    let cuts = MIN_WORDS..=words.len().saturating_sub(MIN_WORDS);
    let strength = |&cut: &usize| break_strength(&words[cut - 1], &words[cut], voice);
    match cuts.max_by(|a, b| strength(a).total_cmp(&strength(b))) {
        Some(cut) if text.chars().count() > MAX_LETTERS => {
            [lines(&words[..cut], voice), lines(&words[cut..], voice)].concat()
        }
        _ => vec![text.trim().into()],
    }
}

/// Scores a line break: the gap in seconds, plus up to 1 for a breath, and 0.5 each for punctuation
/// and a capital.
fn break_strength(last: &TranscribedWord, next: &TranscribedWord, voice: &VocalFeatures) -> f64 {
    let between = Span::new(last.start_s, next.start_s);
    let breath = 1.0 - f64::from(voice.min_probability_in(between));
    let has_stop = !last.text.ends_with(char::is_alphanumeric);
    let has_capital = next.text.trim_start().starts_with(char::is_uppercase);
    between.duration_s() + breath + 0.5 * f64::from(u8::from(has_stop) + u8::from(has_capital))
}
