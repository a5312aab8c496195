//! LRC: `[mm:ss.xx]` before each line. Times of single words, in angle or square brackets, are
//! passed over.

use serde::Deserialize;
use songmap_audio::support::Result;

use super::{LyricsReader, SourceText, plain};
use crate::lyrics::text::cues::{self, cue};
use crate::lyrics::text::has_words;
use crate::lyrics::text::limits::{ExpansionBudget, check_line_count};
use crate::lyrics::text::markup::{read_stamp_s, without_markup, without_tags};
use crate::lyrics::text::row::{SourceRow, TextRow};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &["lrc"],
    recognises,
    read,
};

const ID_TAGS: [&str; 12] = [
    "ar", "ti", "al", "au", "by", "id", "la", "length", "offset", "re", "tool", "ve",
];

/// Whether a row is a header such as `[ar:Artist]`.
pub(super) fn is_id_tag(row: &str) -> bool {
    tag_name(row).is_some_and(|name| ID_TAGS.contains(&name))
}

fn tag_name(row: &str) -> Option<&str> {
    let (name, _) = row.strip_prefix('[')?.split_once(':')?;
    let is_name = !name.starts_with(|first: char| first.is_ascii_digit());
    (is_name && row.ends_with(']')).then_some(name)
}

/// The times that a row starts with, and the rest of it.
fn split_stamps(row: &str) -> (Vec<f64>, &str) {
    let mut starts_s = Vec::new();
    let mut rest = row;
    while let Some((stamp, after)) = rest.strip_prefix('[').and_then(|tag| tag.split_once(']'))
        && let Some(start_s) = read_stamp_s(stamp)
    {
        starts_s.push(start_s);
        rest = after.trim_start();
    }
    (starts_s, rest)
}

/// LRC has a time on at least a third of its rows, even where each line is followed by a
/// transliteration and a translation. Times in whole seconds are more probably remarks in a plain
/// text, unless nearly every row has one.
fn recognises(source: &SourceText) -> bool {
    let is_line = |row: &&String| {
        has_words(split_stamps(row).1) && tag_name(row).is_none() && !row.starts_with('{')
    };
    let rows = with_line_ends(&source.rows);
    let lines = || rows.iter().filter(is_line);
    let stamped = lines()
        .filter(|row| !split_stamps(row).0.is_empty())
        .count();
    let has_fraction = |row: &String| {
        split_stamps(row)
            .0
            .iter()
            .any(|start_s| start_s.fract() > 0.0)
    };
    let is_written_with_fractions = lines().any(|row| has_fraction(row) || row.contains(".00]"));
    let min_share = if is_written_with_fractions {
        1.0 / 3.0
    } else {
        0.8
    };
    stamped > 0 && stamped as f64 >= min_share * lines().count() as f64
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let rows = with_line_ends(&source.rows);
    let lines = rows.iter().map(|row| split_stamps(row));
    let lines: Vec<_> = lines.filter(|(_, rest)| has_words(rest)).collect();
    let starts_s = || lines.iter().flat_map(|(starts_s, _)| starts_s);
    check_line_count(starts_s().count())?;
    // Some taggers put a time of zero before every line of untimed lyrics.
    if starts_s().count() > 1 && starts_s().all(|&start_s| start_s == 0.0) {
        let untimed: Vec<&str> = rows.iter().map(|row| split_stamps(row).1).collect();
        return Ok(plain::read(&untimed.join("\n"), source.heuristics));
    }

    let offset_s = offset_s(&rows);
    let shifted_s = |time_s: f64| (time_s - offset_s).max(0.0);
    let mut budget = ExpansionBudget::default();
    let mut cues = Vec::new();
    let mut last_start_s = 0.0;
    for row in &rows {
        let (mut starts_s, rest) = split_stamps(row);
        if starts_s.is_empty() {
            cues.extend(unstamped_text(row).map(|text| TextRow {
                is_sung: false,
                ..cue(&text, shifted_s(last_start_s), None)
            }));
            continue;
        }
        let words = without_tags(rest, ['[', ']'], |tag| read_stamp_s(tag).is_some());
        let end_s = closing_stamp_s(rest);
        let mut inner_tags = rest.split(['[', ']']);
        if let Some(second_word_s) = inner_tags.find_map(read_stamp_s).filter(|_| words != rest) {
            // A stamp between the line's and the second word's is the first word's, and no repeat.
            starts_s.dedup_by(|next_s, first_s| (*first_s..second_word_s).contains(next_s));
        }
        let words = without_markup(&words);
        for start_s in starts_s {
            budget.spend_bytes(words.len().max(1))?;
            cues.push(cue(&words, shifted_s(start_s), end_s.map(shifted_s)));
            last_start_s = start_s;
        }
    }
    Ok(cues::to_rows(cues, source.heuristics))
}

/// In a tag, all of the lines may stand on one row.
fn with_line_ends(rows: &[String]) -> Vec<String> {
    let mut filled = rows.iter().filter(|row| !row.is_empty());
    let (Some(only), None) = (filled.next(), filled.next()) else {
        return rows.to_vec();
    };
    let mut starts = vec![0];
    let mut last_stamp_end = None;
    for (start, _) in only.match_indices('[') {
        let tag = only[start + 1..]
            .split(['[', ']'])
            .next()
            .unwrap_or_default();
        if read_stamp_s(tag).is_some() {
            // Stamps in a row belong to one line.
            starts.extend((last_stamp_end != Some(start)).then_some(start));
            last_stamp_end = Some(start + tag.len() + "[]".len());
        }
    }
    starts.push(only.len());
    let rows = starts
        .windows(2)
        .map(|ends| only[ends[0]..ends[1]].trim().into());
    rows.collect()
}

/// A positive offset shows the lyrics sooner.
fn offset_s(rows: &[String]) -> f64 {
    let offset_ms = |row: &String| {
        let tag = row.to_lowercase().replace(' ', "");
        let number = tag.strip_prefix("[offset:")?.strip_suffix(']')?;
        number.parse::<i32>().ok()
    };
    f64::from(rows.iter().find_map(offset_ms).unwrap_or(0)) / 1000.0
}

/// A time after the last word is the end of the line.
fn closing_stamp_s(text: &str) -> Option<f64> {
    let inner = text.strip_suffix([']', '>'])?;
    read_stamp_s(inner.rsplit(['[', '<']).next()?)
}

/// What a row with no time says, unless it is a header. NetEase writes its credits in JSON.
fn unstamped_text(row: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct JsonCredit {
        #[serde(rename = "c")]
        pieces: Vec<JsonPiece>,
    }
    #[derive(Deserialize)]
    struct JsonPiece {
        #[serde(rename = "tx")]
        text: String,
    }
    match serde_json::from_str::<JsonCredit>(row) {
        Ok(credit) => Some(credit.pieces.into_iter().map(|piece| piece.text).collect()),
        Err(_) if has_words(row) && tag_name(row).is_none() => Some(without_markup(row)),
        Err(_) => None,
    }
}
