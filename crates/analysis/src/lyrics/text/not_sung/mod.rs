//! Finds the rows of a text that are not sung: titles, credits, adverts, tuning lines and footers.
//!
//! To hide a sung line is worse than to show a credit, so one suspicious word is never enough.
//!
//! 1. Each row gets a score from its own words and shape, in [`evidence`].
//! 2. A row is boilerplate if its score reaches a threshold. That is low at the start and the end of
//!    the text, and rises with each ordinary line that lies between the row and that end.
//! 3. Boilerplate comes in blocks, so it spreads to neighbouring rows that look more like names and
//!    labels than like lyrics, in [`spreading`].
//! 4. A first paragraph of one to three names is the title and the artist, in [`title`].

mod candidate;
mod evidence;
mod glued;
mod spreading;
mod title;
mod vocabulary;

use candidate::{Candidate, EDGE_THRESHOLD, MIN_BODY_LINES, candidates, count_ordinary_lines};
use evidence::CERTAIN;
pub(super) use evidence::{describes_sound, is_name};
pub(super) use glued::split_glued_rows;
use spreading::{spread_along_lists, spread_into_gaps};
use title::mark_title;

use super::row::SourceRow;

/// Little is sung before the heading of the first verse, so two weak signs are enough there.
const FRONT_MATTER_THRESHOLD: u32 = 2;
/// Two words of web pages reach it.
const LONE_ROW_THRESHOLD: u32 = 4;

pub(super) fn mark(rows: &mut [SourceRow]) {
    let is_timed = rows
        .iter()
        .filter_map(SourceRow::text)
        .any(|line| line.start_s.is_some());
    let mut candidates = candidates(rows);
    mark_by_score(&mut candidates);
    if !is_timed {
        mark_paragraphs(&mut candidates);
    }
    spread_along_lists(&mut candidates);
    spread_into_gaps(&mut candidates, is_timed);
    if !is_timed {
        mark_title(&mut candidates, rows);
    }
    for candidate in candidates
        .iter()
        .filter(|candidate| candidate.is_boilerplate)
    {
        if let Some(line) = rows[candidate.row_index].text_mut() {
            line.is_sung = false;
        }
    }
}

fn mark_by_score(candidates: &mut [Candidate]) {
    let total = candidates
        .iter()
        .filter(|candidate| candidate.is_ordinary_line())
        .count() as u32;
    let mut before = 0;
    for candidate in candidates {
        let this_line = u32::from(candidate.is_ordinary_line());
        let to_nearer_end = before.min(total - before - this_line);
        before += this_line;
        let threshold = if candidate.is_probably_sung {
            CERTAIN
        } else {
            (EDGE_THRESHOLD + to_nearer_end).min(CERTAIN)
        };
        let score = candidate.score + u32::from(candidate.is_front_matter);
        candidate.is_boilerplate = score >= threshold;
    }
}

/// The weak signs of several rows add up in a paragraph at either end of the text. Elsewhere, a row
/// that is a paragraph by itself needs less than one that stands in a stanza.
fn mark_paragraphs(candidates: &mut [Candidate]) {
    let total = count_ordinary_lines(candidates);
    let mut before = 0;
    for paragraph in candidates.chunk_by_mut(|a, b| a.paragraph == b.paragraph) {
        let line_count = count_ordinary_lines(paragraph);
        let is_at_an_end = before == 0 || before + line_count == total;
        before += line_count;
        let (marked, unmarked): (Vec<_>, Vec<_>) = paragraph
            .iter()
            .partition(|candidate| candidate.is_boilerplate);
        // A marked row counts once, so that no footer takes the stanza that it is glued to.
        let weight = unmarked
            .iter()
            .map(|candidate| candidate.weight())
            .sum::<i32>()
            + i32::from(!marked.is_empty());
        let has_more_than_capitals = paragraph
            .iter()
            .any(|candidate| candidate.evidence.score > 0);
        let threshold = match paragraph {
            _ if total - line_count < MIN_BODY_LINES || !has_more_than_capitals => continue,
            [first, ..] if first.is_front_matter => FRONT_MATTER_THRESHOLD,
            _ if is_at_an_end => EDGE_THRESHOLD,
            [_] => LONE_ROW_THRESHOLD,
            _ => continue,
        };
        if weight >= threshold as i32 {
            paragraph
                .iter_mut()
                .for_each(|candidate| candidate.is_boilerplate = true);
        }
    }
}
