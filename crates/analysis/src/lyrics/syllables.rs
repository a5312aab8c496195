//! Estimates syllable boundaries in any script.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const VOWELS: &str = "aeiouyæøœıаеиоуыэюяієαεηιουω";

/// Kana, Han and Hangul.
fn is_whole_syllable(letter: char) -> bool {
    matches!(letter, '\u{3040}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7AF}')
}

/// Whether a piece of a transcript is a new word. Some scripts have no spaces to say so.
pub fn starts_word(piece: &str) -> bool {
    piece.starts_with(|first: char| {
        first == ' ' || is_whole_syllable(first) || ('\u{0E00}'..='\u{0EFF}').contains(&first)
    })
}

fn is_vowel(letter: char) -> bool {
    let base = letter.to_lowercase().nfd().next();
    base.is_some_and(|base| VOWELS.contains(base))
}

/// The byte offsets of a line's syllables. There is at least one.
pub(crate) fn starts(line: &str) -> Vec<usize> {
    let letters: Vec<(usize, char)> = line
        .char_indices()
        .filter(|&(_, letter)| !is_combining_mark(letter))
        .collect();
    let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '\'' | '’');
    let goes_on = |&(_, a): &(usize, char), &(_, b): &(usize, char)| {
        [a, b]
            .into_iter()
            .all(|letter| is_in_word(letter) && !is_whole_syllable(letter))
    };
    let words = letters
        .chunk_by(goes_on)
        .filter(|word| word.iter().any(|(_, letter)| letter.is_alphanumeric()));
    let mut starts: Vec<usize> = words.flat_map(starts_in_word).collect();
    if starts.is_empty() {
        starts.push(0);
    }
    starts
}

/// Each vowel group after the first starts a syllable, with the consonant before it. A script
/// without known vowels gets one syllable for every two letters.
fn starts_in_word(word: &[(usize, char)]) -> Vec<usize> {
    let (word_start, initial) = word[0];
    let Some(first) = word.iter().position(|&(_, letter)| is_vowel(letter)) else {
        let step = if initial.is_ascii() { word.len() } else { 2 };
        return word
            .iter()
            .step_by(step)
            .map(|&(offset, _)| offset)
            .collect();
    };
    let onset = |&[(offset, letter), (_, next)]: &[(usize, char); 2]| {
        (!is_vowel(letter) && is_vowel(next)).then_some(offset)
    };
    let onsets = word[first..].array_windows().filter_map(onset);
    [word_start].into_iter().chain(onsets).collect()
}
