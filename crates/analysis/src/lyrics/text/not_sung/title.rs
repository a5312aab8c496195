//! Finds the title and the artist above the lyrics, where no label marks them.

use super::candidate::{Candidate, MIN_BODY_LINES};
use super::evidence::{Casing, is_name};
use crate::lyrics::text::row::SourceRow;

/// A title, a subtitle and the artist.
const MAX_TITLE_ROWS: usize = 3;
/// A longer row in quotation marks is a line of speech.
const MAX_TITLE_WORDS: usize = 6;

/// The title and the artist stand in the first paragraph, or in one each.
pub(super) fn mark_title(candidates: &mut [Candidate], rows: &[SourceRow]) {
    let has_boilerplate = candidates.iter().any(|candidate| candidate.is_boilerplate);
    let mut remaining: Vec<&mut Candidate> = candidates
        .iter_mut()
        .filter(|candidate| !candidate.is_boilerplate)
        .collect();
    let line_count = remaining.len();
    let mut title_rows = 0;
    for paragraph in remaining.chunk_by_mut(|a, b| a.paragraph == b.paragraph) {
        title_rows += paragraph.len();
        let has_other_sign = has_boilerplate || paragraph.iter().any(|candidate| candidate.is_name);
        let is_title = |candidate: &&mut Candidate| {
            let text = rows[candidate.row_index]
                .text()
                .map_or("", |line| &line.text);
            let is_first = title_rows == paragraph.len();
            fits_title(candidate, text, has_other_sign && is_first)
        };
        let leaves_song = line_count - title_rows >= MIN_BODY_LINES;
        let is_in_section = rows[..paragraph[0].row_index]
            .iter()
            .any(SourceRow::names_section);
        if title_rows > MAX_TITLE_ROWS
            || !leaves_song
            || is_in_section
            || !paragraph.iter().all(is_title)
        {
            return;
        }
        for candidate in paragraph {
            candidate.is_boilerplate = true;
        }
    }
}

/// One word, such as "Hallelujah", may be sung, so it needs `has_other_sign` of being a title.
fn fits_title(candidate: &Candidate, text: &str, has_other_sign: bool) -> bool {
    let is_quoted =
        text.starts_with(['"', '“', '«', '《']) && text.ends_with(['"', '”', '»', '》']);
    let is_short = text.split(' ').count() <= MAX_TITLE_WORDS;
    let is_byline = text.strip_prefix("by ").is_some_and(is_name);
    let is_short_name = match candidate.evidence.casing {
        Casing::OneWord => has_other_sign || candidate.is_front_matter,
        Casing::Caseless => is_name(text) && candidate.is_front_matter,
        _ => is_quoted && is_short && (has_other_sign || candidate.is_front_matter),
    };
    let goes_on = text.ends_with([',', '…']);
    (candidate.is_name || is_byline || is_short_name) && !goes_on && !candidate.is_probably_sung
}
