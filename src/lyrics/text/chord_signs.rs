//! Chords among the words: on lines of their own, or in ChordPro's brackets.

use super::headings::count_in;
use super::timed::without_tags;
use crate::chords::read_chord;

fn is_chord(word: &str) -> bool {
    let word = word
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .unwrap_or(word);
    // "Go" and "Do" are words, although an o can stand for a diminished chord.
    let is_named =
        word.starts_with(|root| ('A'..='G').contains(&root)) && !word.ends_with(['o', 'O']);
    (is_named && read_chord(word.trim_end_matches('*')).is_some())
        || ["N.C.", "NC", "N.C"].contains(&word)
}

/// How many chords a line has, if it has nothing else but bar lines and the like.
pub(super) fn chords_alone(line: &str) -> usize {
    let words = line.split([' ', '|', ',', '\u{A0}']);
    let words = words.filter(|word| super::has_words(word) && count_in(word).is_none());
    words
        .map(|word| is_chord(word).then_some(1))
        .sum::<Option<usize>>()
        .unwrap_or(0)
}

/// A string of a guitar's tablature, or where its capo goes.
pub(super) fn is_for_guitar(line: &str) -> bool {
    let lower = line.to_lowercase();
    let is_capo = lower
        .strip_prefix("capo")
        .is_some_and(|rest| rest.starts_with([' ', ':']) && rest.contains(char::is_numeric));
    is_capo || (line.contains('|') && line.contains("---"))
}

pub(super) fn without_bracketed_chords(line: &str) -> String {
    without_tags(line, ['[', ']'], |tag| {
        is_chord(tag) || tag.starts_with(['*', '|'])
    })
}
