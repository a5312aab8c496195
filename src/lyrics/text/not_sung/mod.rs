//! Finds the rows of a text that are not sung: titles, credits, adverts, tuning lines and footers.
//!
//! To hide a sung line is worse than to show a credit, so one suspicious word is never enough.
//!
//! 1. Each row gets a score from its own words and shape, in [`evidence`].
//! 2. A row is boilerplate if its score reaches a threshold. That is low at the start and the end of
//!    the text, and rises with each ordinary line that lies between the row and that end.
//! 3. Boilerplate comes in blocks, so it spreads to neighbouring rows that look more like names and
//!    labels than like lyrics.
//! 4. A first paragraph of one to three names is the title and the artist.

mod evidence;
mod glued;
mod vocabulary;

use std::collections::HashMap;
use std::ops::Range;

use evidence::{Boilerplate, CERTAIN, Casing, Evidence};
pub(super) use evidence::{describes_sound, is_name};
pub(super) use glued::split_glued_rows;

use super::headings::is_opening;
use super::row::Row;

/// The threshold for a row with no ordinary line between it and an end of the text.
const EDGE_THRESHOLD: u32 = 3;
const FRONT_MATTER_THRESHOLD: u32 = 2;
/// Two words of web pages reach it.
const LONE_ROW_THRESHOLD: u32 = 4;
/// What a row weighs against being part of a block of boilerplate. Its score weighs for that.
const ORDINARY_LINE_WEIGHT: i32 = -2;
const SURE_LINE_WEIGHT: i32 = -6;
/// In a shorter text, no part can be told to be the main one.
const MIN_BODY_LINES: usize = 4;
/// A title, a subtitle and the artist.
const MAX_TITLE_ROWS: usize = 3;
const MAX_TITLE_WORDS: usize = 6;
/// Three songs, each with its artist.
const MAX_SUGGESTION_ROWS: usize = 6;

/// A row of text that its reader took to be sung.
struct Candidate {
    row_index: usize,
    evidence: Evidence,
    /// The evidence's score, and one more for looking like a name.
    score: u32,
    /// Whether it is capitalised like a name, in a text whose other lines are not.
    is_name: bool,
    /// Whether it is as short as the label of a button, in a text whose lines are longer.
    is_short_label: bool,
    /// Whether it stands before the heading of the intro or of the first verse.
    is_front_matter: bool,
    /// Whether it has chords, is repeated, or is the first line under a heading.
    is_probably_sung: bool,
    /// Rows with no blank row and no heading between them have the same number.
    paragraph: usize,
    is_boilerplate: bool,
}

impl Candidate {
    fn is_ordinary_line(&self) -> bool {
        let is_one_word = self.evidence.casing == Casing::OneWord;
        let is_odd = self.is_name || self.score >= EDGE_THRESHOLD || self.is_front_matter;
        !is_odd && (!is_one_word || self.is_probably_sung)
    }

    /// Positive if it is more probably boilerplate than sung, given boilerplate next to it.
    fn weight(&self) -> i32 {
        if self.is_probably_sung {
            SURE_LINE_WEIGHT
        } else if self.score == 0 && self.is_ordinary_line() && !self.is_short_label {
            ORDINARY_LINE_WEIGHT
        } else {
            self.score as i32
        }
    }
}

pub(super) fn mark(rows: &mut [Row]) {
    let is_timed = rows
        .iter()
        .filter_map(Row::text)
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
    for candidate in candidates.iter().filter(|own| own.is_boilerplate) {
        if let Some(line) = rows[candidate.row_index].text_mut() {
            line.is_sung = false;
        }
    }
}

fn candidates(rows: &[Row]) -> Vec<Candidate> {
    let mut occurrences: HashMap<&str, usize> = HashMap::new();
    for line in rows.iter().filter_map(Row::text) {
        *occurrences.entry(&line.text).or_default() += 1;
    }
    let short_count = occurrences.keys().filter(|text| is_short(text)).count();
    let has_long_lines = 2 * short_count < occurrences.len();
    let front_matter_end = front_matter_end(rows);
    let mut candidates = Vec::new();
    let mut paragraph = 0;
    for (row_index, row) in rows.iter().enumerate() {
        paragraph += usize::from(matches!(row, Row::Blank | Row::Heading { .. }));
        let Some(line) = row.text().filter(|line| line.is_sung) else {
            continue;
        };
        let is_front_matter = row_index < front_matter_end;
        let is_under_heading = rows[..row_index].last().is_some_and(Row::names_section);
        let is_repeated = occurrences[line.text.as_str()] > 1 || line.times > 1;
        let has_sign_of_song = is_under_heading || is_repeated || !line.chords.is_empty();
        let evidence = Evidence::of(&line.text);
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
fn front_matter_end(rows: &[Row]) -> usize {
    let Some(index) = rows.iter().position(Row::names_section) else {
        return 0;
    };
    let opens_song = matches!(&rows[index], Row::Heading { name, .. } if is_opening(name));
    let line_count = |rows: &[Row]| rows.iter().filter_map(Row::text).count();
    if opens_song && line_count(&rows[index..]) >= MIN_BODY_LINES {
        index
    } else {
        0
    }
}

/// Capitals mark a name only in a text that does not write most of its lines that way.
fn score_names(candidates: &mut [Candidate]) {
    for casing in [Casing::Title, Casing::Upper] {
        let unmarked = || candidates.iter().filter(|own| own.evidence.score == 0);
        let count = unmarked()
            .filter(|own| own.evidence.casing == casing)
            .count();
        if 2 * count > unmarked().count() {
            continue;
        }
        for candidate in candidates
            .iter_mut()
            .filter(|own| own.evidence.casing == casing)
        {
            candidate.is_name = true;
            candidate.score += 1;
        }
    }
}

fn mark_by_score(candidates: &mut [Candidate]) {
    let total = candidates
        .iter()
        .filter(|own| own.is_ordinary_line())
        .count() as u32;
    let mut before = 0;
    for candidate in candidates {
        let own = u32::from(candidate.is_ordinary_line());
        let to_nearer_end = before.min(total - before - own);
        before += own;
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
        let own_count = count_ordinary_lines(paragraph);
        let is_at_an_end = before == 0 || before + own_count == total;
        before += own_count;
        let (marked, unmarked): (Vec<_>, Vec<_>) =
            paragraph.iter().partition(|own| own.is_boilerplate);
        // A marked row counts once, so that no footer takes the stanza that it is glued to.
        let weight =
            unmarked.iter().map(|own| own.weight()).sum::<i32>() + i32::from(!marked.is_empty());
        let has_more_than_capitals = paragraph.iter().any(|own| own.evidence.score > 0);
        let threshold = match paragraph {
            _ if total - own_count < MIN_BODY_LINES || !has_more_than_capitals => continue,
            [first, ..] if first.is_front_matter => FRONT_MATTER_THRESHOLD,
            _ if is_at_an_end => EDGE_THRESHOLD,
            [_] => LONE_ROW_THRESHOLD,
            _ => continue,
        };
        if weight >= threshold as i32 {
            paragraph
                .iter_mut()
                .for_each(|own| own.is_boilerplate = true);
        }
    }
}

fn count_ordinary_lines(candidates: &[Candidate]) -> usize {
    let lines = candidates.iter().filter(|own| own.is_ordinary_line());
    lines.filter(|own| !own.is_boilerplate).count()
}

/// Follows a list of credits with unknown labels, and the names under "You might also like".
fn spread_along_lists(candidates: &mut [Candidate]) {
    let count = candidates.len();
    let downwards = (1..count).map(|index| (index - 1, index));
    let upwards = (1..count).rev().map(|index| (index, index - 1));
    for (from, to) in downwards.chain(upwards) {
        let [neighbour, own] = [&candidates[from], &candidates[to]];
        let is_in_list = neighbour.is_boilerplate && neighbour.paragraph == own.paragraph;
        if is_in_list && own.evidence.is_list_item && !own.is_probably_sung {
            candidates[to].is_boilerplate = true;
        }
    }
    for index in 0..count {
        if candidates[index].evidence.boilerplate == Boilerplate::SuggestionHeading {
            let following = &mut candidates[index + 1..];
            let suggestion_count = count_suggestions(following);
            for suggestion in &mut following[..suggestion_count] {
                suggestion.is_boilerplate = true;
            }
        }
    }
}

/// The list ends in an artist's name. A few of its titles may be written like sentences.
fn count_suggestions(following: &[Candidate]) -> usize {
    let rows = following.iter().take(MAX_SUGGESTION_ROWS);
    let max_count = rows.take_while(|own| !own.is_probably_sung).count();
    let is_list = |&count: &usize| {
        let name_count = following[..count].iter().filter(|own| own.is_name).count();
        following[count - 1].is_name && 3 * name_count >= 2 * count
    };
    (1..=max_count).rfind(is_list).unwrap_or(0)
}

/// Decides on each gap: a run of rows with boilerplate before it, after it, or both.
fn spread_into_gaps(candidates: &mut [Candidate], is_timed: bool) {
    let mut spread: Vec<Range<usize>> = Vec::new();
    let mut start = 0;
    for run in candidates.chunk_by(|a, b| a.is_boilerplate == b.is_boilerplate) {
        let gap = start..start + run.len();
        start = gap.end;
        if run[0].is_boilerplate || run.len() == candidates.len() {
            continue;
        }
        if is_outside_song(candidates, &gap, is_timed) {
            spread.push(gap);
            continue;
        }
        if is_timed {
            continue;
        }
        // Otherwise only the rest of a paragraph that has boilerplate in it can follow.
        let count_in = |neighbour: Option<&Candidate>| {
            let paragraph = neighbour.map(|own| own.paragraph);
            run.iter()
                .filter(|own| Some(own.paragraph) == paragraph)
                .count()
        };
        let head = gap.start..gap.start + count_in(candidates[..gap.start].last());
        let tail = gap.end - count_in(candidates.get(gap.end))..gap.end;
        let is_block = |part: &Range<usize>| is_mostly_suspect(&candidates[part.clone()]);
        spread.extend([head, tail].into_iter().filter(is_block));
    }
    for index in spread.into_iter().flatten() {
        candidates[index].is_boilerplate = true;
    }
}

/// One name among the short lines of a stanza is not enough.
fn is_mostly_suspect(candidates: &[Candidate]) -> bool {
    2 * total_weight(candidates) > candidates.len() as i32
}

fn total_weight(candidates: &[Candidate]) -> i32 {
    candidates.iter().map(Candidate::weight).sum()
}

/// Whether a gap belongs to the header or the footer. Credits stand at the ends of a song, so what
/// lies beyond them may even have a few rows that look like lyrics.
fn is_outside_song(candidates: &[Candidate], gap: &Range<usize>, is_timed: bool) -> bool {
    let (before, after) = (&candidates[..gap.start], &candidates[gap.end..]);
    let own = &candidates[gap.clone()];
    let is_header = count_ordinary_lines(before) < count_ordinary_lines(after);
    let (body, outside) = if is_header {
        (after, before)
    } else {
        (before, after)
    };
    let towards_body = if is_header {
        after.first()
    } else {
        before.last()
    };
    let allowed_lines = match towards_body.map(|border| border.evidence.boilerplate) {
        _ if is_timed => 0,
        None | Some(Boilerplate::Advert | Boilerplate::SuggestionHeading) => 0,
        Some(Boilerplate::Detail) => i32::from(is_header),
        Some(Boilerplate::Credit) if is_header => 1,
        Some(Boilerplate::Credit) => 2,
        // A page goes on with comments and a biography.
        Some(Boilerplate::PageEnd) => {
            if is_header {
                0
            } else {
                20
            }
        }
    };
    let is_at_an_end = count_ordinary_lines(body) >= MIN_BODY_LINES
        && count_ordinary_lines(outside) < MIN_BODY_LINES;
    let is_boilerplate = match allowed_lines {
        0 => is_mostly_suspect(own),
        _ => total_weight(own) >= allowed_lines * ORDINARY_LINE_WEIGHT,
    };
    is_at_an_end && is_boilerplate
}

/// The title and the artist stand in the first paragraph, or in one each.
fn mark_title(candidates: &mut [Candidate], rows: &[Row]) {
    let has_boilerplate = candidates.iter().any(|own| own.is_boilerplate);
    let mut remaining: Vec<&mut Candidate> = candidates
        .iter_mut()
        .filter(|own| !own.is_boilerplate)
        .collect();
    let line_count = remaining.len();
    let mut title_rows = 0;
    for paragraph in remaining.chunk_by_mut(|a, b| a.paragraph == b.paragraph) {
        title_rows += paragraph.len();
        let has_other_sign = has_boilerplate || paragraph.iter().any(|own| own.is_name);
        let is_title = |own: &&mut Candidate| {
            let text = rows[own.row_index].text().map_or("", |line| &line.text);
            let is_first = title_rows == paragraph.len();
            fits_title(own, text, has_other_sign && is_first)
        };
        let leaves_song = line_count - title_rows >= MIN_BODY_LINES;
        let is_in_section = rows[..paragraph[0].row_index]
            .iter()
            .any(Row::names_section);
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
