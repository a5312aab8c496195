//! A transcript as it is copied from a video site: each line under its time, or after it.

use songmap_audio::support::{Result, read_clock};

use super::{LyricsReader, SourceText};
use crate::lyrics::text::Heuristics;
use crate::lyrics::text::cues::{self, cue};
use crate::lyrics::text::markup::without_markup;
use crate::lyrics::text::row::{SourceRow, TextRow};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &[],
    recognises,
    read,
};

/// A song may name a time of day or two.
const MIN_TIMES: usize = 3;

/// The time that a row starts with, and the rest of it.
fn split_time(row: &str) -> Option<(f64, &str)> {
    let (first, rest) = row.split_once(' ').unwrap_or((row, ""));
    Some((read_clock(first).filter(|_| first.contains(':'))?, rest))
}

/// At least a quarter of the rows have a time, and those rise from the song's first minute on.
fn recognises(source: &SourceText) -> bool {
    /// "3:15 in the morning" is sung.
    const LATEST_START_S: f64 = 59.0;
    let times = source.rows.iter().filter_map(|row| split_time(row));
    let times_s: Vec<f64> = times.map(|(time_s, _)| time_s).collect();
    let row_count = source.rows.iter().filter(|row| !row.is_empty()).count();
    let has_enough = times_s.len() >= MIN_TIMES && 4 * times_s.len() >= row_count;
    source.heuristics == Heuristics::On
        && has_enough
        && times_s.is_sorted()
        && times_s[0] <= LATEST_START_S
}

/// YouTube repeats each time for screen readers: "1 minute, 10 seconds".
fn is_time_in_words(row: &str) -> bool {
    let is_part = |word: &str| {
        let word = word.trim_end_matches([',', 's']);
        word.parse::<u8>().is_ok() || ["second", "minute", "hour"].contains(&word)
    };
    row.contains(' ') && row.starts_with(char::is_numeric) && row.split(' ').all(is_part)
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let mut cues = Vec::new();
    for block in source.rows.chunk_by(|_, next| split_time(next).is_none()) {
        let timed = split_time(&block[0]);
        let (start_s, first_row) = timed.unwrap_or((0.0, &block[0]));
        let other_rows = block[1..]
            .iter()
            .map(String::as_str)
            .filter(|row| !is_time_in_words(row));
        let text = Vec::from_iter([first_row].into_iter().chain(other_rows)).join(" ");
        cues.push(TextRow {
            is_sung: timed.is_some(),
            ..cue(&without_markup(&text), start_s, None)
        });
    }
    Ok(cues::to_rows(cues, source.heuristics))
}
