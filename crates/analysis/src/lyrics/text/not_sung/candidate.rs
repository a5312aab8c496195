//! Each row's evidence, in the context of the whole text.

use std::collections::HashMap;

use super::evidence::{Casing, RowEvidence};
use crate::lyrics::text::headings::is_opening;
use crate::lyrics::text::row::SourceRow;

/// The threshold for a row with no ordinary line between it and an end of the text. A word of web
/// pages and one more sign reach it.
pub(super) const EDGE_THRESHOLD: u32 = 3;
/// An ordinary line outweighs two names, and a line that is probably sung outweighs any score.
pub(super) const ORDINARY_LINE_WEIGHT: i32 = -2;
const PROBABLY_SUNG_WEIGHT: i32 = -6;
/// In a shorter text, no part can be told to be the main one.
pub(super) const MIN_BODY_LINES: usize = 4;

/// A row of text that its reader took to be sung.
pub(super) struct Candidate {
    pub row_index: usize,
    pub evidence: RowEvidence,
    /// The evidence's score, and one more for looking like a name.
    pub score: u32,
    /// Whether it is capitalised like a name, in a text whose other lines are not.
    pub is_name: bool,
    /// Whether it is as short as the label of a button, in a text whose lines are longer.
    is_short_label: bool,
    /// Whether it stands before the heading of the intro or of the first verse.
    pub is_front_matter: bool,
    /// Whether it has chords, is repeated, or is the first line under a heading.
    pub is_probably_sung: bool,
    /// Rows with no blank row and no heading between them have the same number.
    pub paragraph: usize,
    pub is_boilerplate: bool,
}

impl Candidate {
    pub fn is_ordinary_line(&self) -> bool {
        let is_one_word = self.evidence.casing == Casing::OneWord;
        let is_odd = self.is_name || self.score >= EDGE_THRESHOLD || self.is_front_matter;
        !is_odd && (!is_one_word || self.is_probably_sung)
    }

    /// Positive if it is more probably boilerplate than sung, given boilerplate next to it.
    pub fn weight(&self) -> i32 {
        if self.is_probably_sung {
            PROBABLY_SUNG_WEIGHT
        } else if self.score == 0 && self.is_ordinary_line() && !self.is_short_label {
            ORDINARY_LINE_WEIGHT
        } else {
            self.score as i32
        }
    }
}

pub(super) fn candidates(rows: &[SourceRow]) -> Vec<Candidate> {
    let mut occurrences: HashMap<&str, usize> = HashMap::new();
    for line in rows.iter().filter_map(SourceRow::text) {
        *occurrences.entry(&line.text).or_default() += 1;
    }
    let short_count = occurrences.keys().filter(|text| is_short(text)).count();
    let has_long_lines = 2 * short_count < occurrences.len();
    let front_matter_end = front_matter_end(rows);
    let mut candidates = Vec::new();
    let mut paragraph = 0;
    for (row_index, row) in rows.iter().enumerate() {
        paragraph += usize::from(matches!(row, SourceRow::Blank | SourceRow::Heading { .. }));
        let Some(line) = row.text().filter(|line| line.is_sung) else {
            continue;
        };
        let is_front_matter = row_index < front_matter_end;
        let is_under_heading = rows[..row_index]
            .last()
            .is_some_and(SourceRow::names_section);
        let is_repeated = occurrences[line.text.as_str()] > 1 || line.times > 1;
        let has_sign_of_song = is_under_heading || is_repeated || !line.chords.is_empty();
        let evidence = RowEvidence::of(&line.text);
        candidates.push(Candidate {
            row_index,
            score: evidence.score,
            evidence,
            is_name: false,
            is_short_label: is_short(&line.text) && has_long_lines,
            is_front_matter,
            is_probably_sung: has_sign_of_song && !is_front_matter,
            paragraph,
            is_boilerplate: false,
        });
    }
    score_names(&mut candidates);
    candidates
}

fn is_short(text: &str) -> bool {
    const MAX_LABEL_WORDS: usize = 3;
    text.is_ascii() && text.split(' ').count() <= MAX_LABEL_WORDS
}

/// The index of the first heading, if that opens the song, and else 0.
fn front_matter_end(rows: &[SourceRow]) -> usize {
    let Some(index) = rows.iter().position(SourceRow::names_section) else {
        return 0;
    };
    let opens_song = matches!(&rows[index], SourceRow::Heading { name, .. } if is_opening(name));
    let line_count = |rows: &[SourceRow]| rows.iter().filter_map(SourceRow::text).count();
    if opens_song && line_count(&rows[index..]) >= MIN_BODY_LINES {
        index
    } else {
        0
    }
}

/// Capitals mark a name only in a text that does not write most of its lines that way.
fn score_names(candidates: &mut [Candidate]) {
    for casing in [Casing::Title, Casing::Upper] {
        let unmarked = || {
            candidates
                .iter()
                .filter(|candidate| candidate.evidence.score == 0)
        };
        let count = unmarked()
            .filter(|candidate| candidate.evidence.casing == casing)
            .count();
        if 2 * count > unmarked().count() {
            continue;
        }
        for candidate in candidates
            .iter_mut()
            .filter(|candidate| candidate.evidence.casing == casing)
        {
            candidate.is_name = true;
            candidate.score += 1;
        }
    }
}

pub(super) fn count_ordinary_lines(candidates: &[Candidate]) -> usize {
    let lines = candidates
        .iter()
        .filter(|candidate| candidate.is_ordinary_line());
    lines.filter(|candidate| !candidate.is_boilerplate).count()
}
