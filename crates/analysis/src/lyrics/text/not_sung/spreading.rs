//! Extends the rows that are boilerplate to the blocks that they belong to.

use std::ops::Range;

use super::candidate::{Candidate, MIN_BODY_LINES, ORDINARY_LINE_WEIGHT, count_ordinary_lines};
use super::evidence::Boilerplate;

/// Three songs, each with its artist.
const MAX_SUGGESTION_ROWS: usize = 6;
/// Under its lyrics, a page goes on with comments and a biography.
const MAX_LINES_UNDER_LYRICS: i32 = 20;

/// Follows a list of credits with unknown labels, and the names under "You might also like".
pub(super) fn spread_along_lists(candidates: &mut [Candidate]) {
    let count = candidates.len();
    let downwards = (1..count).map(|index| (index - 1, index));
    let upwards = (1..count).rev().map(|index| (index, index - 1));
    for (from, to) in downwards.chain(upwards) {
        let [neighbour, target] = [&candidates[from], &candidates[to]];
        let is_in_list = neighbour.is_boilerplate && neighbour.paragraph == target.paragraph;
        if is_in_list && target.evidence.is_list_item && !target.is_probably_sung {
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
    let max_count = rows
        .take_while(|candidate| !candidate.is_probably_sung)
        .count();
    let is_list = |&count: &usize| {
        let name_count = following[..count]
            .iter()
            .filter(|candidate| candidate.is_name)
            .count();
        following[count - 1].is_name && 3 * name_count >= 2 * count
    };
    (1..=max_count).rfind(is_list).unwrap_or(0)
}

/// Decides on each gap: a run of rows with boilerplate before it, after it, or both.
pub(super) fn spread_into_gaps(candidates: &mut [Candidate], is_timed: bool) {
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
            let paragraph = neighbour.map(|candidate| candidate.paragraph);
            run.iter()
                .filter(|candidate| Some(candidate.paragraph) == paragraph)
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
    let in_gap = &candidates[gap.clone()];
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
        Some(Boilerplate::PageEnd) if is_header => 0,
        Some(Boilerplate::PageEnd) => MAX_LINES_UNDER_LYRICS,
    };
    let is_at_an_end = count_ordinary_lines(body) >= MIN_BODY_LINES
        && count_ordinary_lines(outside) < MIN_BODY_LINES;
    let is_boilerplate = match allowed_lines {
        0 => is_mostly_suspect(in_gap),
        _ => total_weight(in_gap) >= allowed_lines * ORDINARY_LINE_WEIGHT,
    };
    is_at_an_end && is_boilerplate
}
