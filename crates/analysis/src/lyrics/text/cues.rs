//! Converts the cues of any timed format, which are texts with times, to rows.

use std::collections::{HashMap, HashSet};

use super::markup::{collapse_spaces, without_tags};
use super::not_sung::{describes_sound, is_name};
use super::row::{SourceRow, TextRow};
use super::{Heuristics, has_words, headings};

/// The voice tags of the LRC dialects: voices by number, and male, female and duet.
const VOICE_TAGS: [&str; 14] = [
    "v1", "v2", "v3", "v1000", "m", "f", "d", "male", "female", "duet", "both", "男", "女", "合",
];
/// Signs that captions put around sung words, or before a change of speaker.
const CAPTION_SIGNS: [char; 5] = ['♪', '♫', '♬', '♩', ' '];
const SPEAKER_SIGNS: [&str; 3] = [">> ", "- ", "– "];

/// A row of text at a time. An empty one ends the line before it.
pub(super) fn cue(text: &str, start_s: f64, end_s: Option<f64>) -> TextRow {
    TextRow {
        start_s: Some(start_s),
        end_s: end_s.filter(|&end_s| end_s > start_s),
        ..TextRow::new(collapse_spaces(text))
    }
}

pub(super) fn to_rows(mut cues: Vec<TextRow>, heuristics: Heuristics) -> Vec<SourceRow> {
    cues.sort_by(|a, b| {
        let [a_s, b_s] = [a, b].map(|cue| cue.start_s.unwrap_or(0.0));
        a_s.total_cmp(&b_s)
    });
    if heuristics == Heuristics::On {
        remove_singers(&mut cues);
        mark_sounds(&mut cues);
        mark_translations(&mut cues);
        mark_title(&mut cues);
    }
    let mut rows = Vec::new();
    for mut cue in cues {
        cue.text = cue.text.trim_matches(CAPTION_SIGNS).into();
        if let Some((name, "")) = headings::split(&cue.text)
            && headings::section_named(name).is_some()
        {
            rows.push(SourceRow::heading(name));
            continue;
        }
        let ends_last_line = !has_words(&cue.text);
        if !ends_last_line {
            rows.push(SourceRow::Text(cue));
            continue;
        }
        let mut earlier = rows.iter_mut().rev().filter_map(SourceRow::text_mut);
        if let Some(last) = earlier.find(|line| line.is_sung)
            && cue.start_s > last.start_s
        {
            last.end_s = last.end_s.or(cue.start_s);
        }
    }
    rows
}

/// Removes prefixes that say who sings. Besides the usual voice tags, names without small letters
/// count as such, where at least two of them each stand before different lines.
fn remove_singers(cues: &mut [TextRow]) {
    let mut lines_by_name: HashMap<String, HashSet<&str>> = HashMap::new();
    for (name, line) in cues.iter().filter_map(|cue| split_prefix(&cue.text)) {
        if is_name(name) && !name.contains(char::is_lowercase) {
            lines_by_name.entry(name.into()).or_default().insert(line);
        }
    }
    lines_by_name.retain(|_, lines| lines.len() > 1);
    let singers: HashSet<String> = lines_by_name.into_keys().collect();
    for cue in cues {
        let mut text = cue.text.trim_start_matches(CAPTION_SIGNS);
        for sign in SPEAKER_SIGNS {
            text = text.strip_prefix(sign).unwrap_or(text);
        }
        if let Some((name, line)) = split_prefix(text) {
            let is_voice_tag = VOICE_TAGS.contains(&name.to_lowercase().as_str());
            if is_voice_tag || (singers.len() > 1 && singers.contains(name)) {
                text = line;
            }
        }
        cue.text = text.into();
    }
}

fn split_prefix(text: &str) -> Option<(&str, &str)> {
    let (prefix, rest) = text.split_once([':', '：'])?;
    Some((prefix.trim(), rest.trim()))
}

/// Captions describe sounds, as in `[door slams]` or `(applause)`. Parentheses also hold backing
/// vocals, so among other words only `[Music]` and its like are removed.
fn mark_sounds(cues: &mut [TextRow]) {
    for cue in cues {
        let is_remark = |tag: &str| headings::section_named(tag).is_none();
        let without_remarks = without_tags(&cue.text, ['[', ']'], is_remark);
        if has_words(&without_tags(&without_remarks, ['(', ')'], describes_sound)) {
            cue.text = collapse_spaces(&without_tags(&cue.text, ['[', ']'], describes_sound));
        } else {
            cue.is_sung = false;
        }
    }
}

/// Bilingual lyrics give each line's translation the same time.
fn mark_translations(cues: &mut [TextRow]) {
    let mut lines: Vec<&mut TextRow> = cues
        .iter_mut()
        .filter(|cue| cue.is_sung && has_words(&cue.text))
        .collect();
    let have_one_start = |a: &&mut TextRow, b: &&mut TextRow| a.start_s == b.start_s;
    let start_count = lines.chunk_by(have_one_start).count();
    let shared_count = lines
        .chunk_by(have_one_start)
        .filter(|group| group.len() > 1)
        .count();
    if shared_count < 2 || 2 * shared_count <= start_count {
        return;
    }
    for group in lines.chunk_by_mut(have_one_start) {
        for translation in &mut group[1..] {
            translation.is_sung = false;
        }
    }
}

/// Many files show "Artist - Title" during the intro.
fn mark_title(cues: &mut [TextRow]) {
    let Some(first) = cues.iter_mut().find(|cue| has_words(&cue.text)) else {
        return;
    };
    let sides = first.text.split_once(" - ");
    if sides.is_some_and(|(left, right)| is_name(left) && is_name(right)) {
        first.is_sung = false;
    }
}
