//! SRT, WebVTT and SubViewer (SBV): blocks of text, each under its start and its end.

use songmap_audio::support::{Result, read_clock};

use super::{LyricsReader, SourceText};
use crate::lyrics::text::markup::without_tags;
use crate::lyrics::text::rolling::{self, Caption};
use crate::lyrics::text::row::SourceRow;
use crate::lyrics::text::{Heuristics, cues};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &["srt", "vtt", "sbv"],
    recognises: |source| {
        source.text.starts_with("WEBVTT") || source.rows.iter().any(|row| times_s(row).is_some())
    },
    read,
};

/// WebVTT's blocks that are no cues.
const OTHER_BLOCKS: [&str; 3] = ["NOTE", "STYLE", "REGION"];

/// Splits a timing row into its start, its end and the rest. Whisper prints its times in brackets.
fn parse_timing(row: &str) -> Option<([f64; 2], &str)> {
    // A time of day, which lyrics may name, has neither a fraction nor a third field.
    let time_s = |text: &str| {
        let time = text.trim_matches(['[', ']', ' ']).replace(',', ".");
        read_clock(&time).filter(|_| time.contains(':') && time.matches([':', '.']).count() > 1)
    };
    let subviewer = || row.split_once(',').filter(|_| !row.contains(' '));
    let (start, after) = row.split_once("-->").or_else(subviewer)?;
    let after = after.trim_start();
    let (end, rest) = after.split_once(' ').unwrap_or((after, ""));
    Some(([time_s(start)?, time_s(end)?], rest.trim()))
}

fn times_s(row: &str) -> Option<[f64; 2]> {
    Some(parse_timing(row)?.0)
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let mut blocks = source
        .rows
        .chunk_by(|_, next| times_s(next).is_none())
        .peekable();
    let header = blocks.next_if(|block| times_s(&block[0]).is_none());
    let is_numbered = header.is_some_and(last_is_number);
    let mut captions = Vec::new();
    while let Some(block) = blocks.next() {
        let Some(([start_s, end_s], rest)) = parse_timing(&block[0]) else {
            continue;
        };
        let mut rows = &block[1..];
        if blocks.peek().is_some() {
            rows = without_next_identifier(rows, is_numbered);
        }
        if source.heuristics == Heuristics::Off {
            rows = rows.split(String::is_empty).next().unwrap_or_default();
        }
        let mut rows = text_rows(rows);
        // Settings such as "align:start" may follow the times, or the words themselves.
        if !rest.split_whitespace().all(|word| word.contains(':')) {
            rows.insert(0, rest.into());
        }
        captions.push(Caption {
            start_s,
            end_s,
            rows,
        });
    }
    let cues = rolling::to_cues(captions, source.heuristics);
    Ok(cues::to_rows(cues, source.heuristics))
}

fn last_is_number(rows: &[String]) -> bool {
    let last = rows.iter().rfind(|row| !row.is_empty());
    last.is_some_and(|row| row.parse::<u32>().is_ok())
}

/// The number or the name of the next cue stands just before that cue's times.
fn without_next_identifier(rows: &[String], is_numbered: bool) -> &[String] {
    let Some(last) = rows.iter().rposition(|row| !row.is_empty()) else {
        return rows;
    };
    let is_name = last + 1 == rows.len() && last > 0 && rows[last - 1].is_empty();
    if is_name || (is_numbered && last_is_number(rows)) {
        &rows[..last]
    } else {
        rows
    }
}

/// An empty row does not end the text: YouTube starts a caption with a row that holds one space.
fn text_rows(rows: &[String]) -> Vec<String> {
    let starts_other_block = |index: usize| {
        let first_word = rows[index].split(' ').next().unwrap_or_default();
        index > 0 && rows[index - 1].is_empty() && OTHER_BLOCKS.contains(&first_word)
    };
    let end = (0..rows.len()).find(|&index| starts_other_block(index));
    // Many SRT files borrow the override tags of ASS, such as {\an8}.
    let without_overrides =
        |row: &String| without_tags(row, ['{', '}'], |tag| tag.starts_with('\\'));
    let cue_rows = rows[..end.unwrap_or(rows.len())].iter();
    cue_rows.map(without_overrides).collect()
}
