//! Cue sheets and ffmpeg's metadata.

use super::{Parsed, Row, broken};
use crate::error::Result;

fn numbered(text: &str) -> impl Iterator<Item = (String, &str)> {
    text.lines()
        .zip(1..)
        .map(|(line, number)| (format!("line {number}"), line.trim()))
}

fn untimed(place: String) -> Row {
    Row {
        place,
        start_s: f64::NAN,
        end_s: None,
        label: String::new(),
    }
}

fn finish(rows: Vec<Row>) -> Result<Parsed> {
    match rows.iter().find(|row| row.start_s.is_nan()) {
        Some(row) => Err(broken(&row.place, "this entry has no start time")),
        None => Ok(Parsed {
            main: rows,
            ..Parsed::default()
        }),
    }
}

pub(super) fn is_cue(text: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start().starts_with("INDEX 01 "))
}

pub(super) fn cue(text: &str) -> Result<Parsed> {
    let (mut rows, mut duration_s) = (Vec::<Row>::new(), None);
    for (place, line) in numbered(text) {
        match (line.split_once(' ').unwrap_or_default(), rows.last_mut()) {
            (("TRACK", _), _) => rows.push(untimed(place)),
            (("FILE", _), Some(_)) => {
                return Err(broken(
                    &place,
                    "the sheet covers several files; songmap reads one for one song",
                ));
            }
            (("REM", remark), _) => {
                duration_s = remark
                    .strip_prefix("DURATION ")
                    .and_then(|time| time.parse::<f64>().ok())
                    .or(duration_s)
            }
            (("TITLE", title), Some(row)) => row.label = title.trim().trim_matches('"').into(),
            (("INDEX", index), Some(row)) if index.starts_with("01 ") => {
                let parts: Option<Vec<u32>> = index[3..]
                    .trim()
                    .split(':')
                    .map(|part| part.parse().ok())
                    .collect();
                let Some(&[minutes, seconds @ ..60, frames @ ..75]) = parts.as_deref() else {
                    return Err(broken(&place, "the time is not mm:ss:ff"));
                };
                row.start_s =
                    f64::from(minutes) * 60.0 + f64::from(seconds) + f64::from(frames) / 75.0;
            }
            _ => {}
        }
    }
    if let Some(last) = rows.last_mut() {
        last.end_s = duration_s.filter(|&end_s| end_s > last.start_s);
    }
    finish(rows)
}

pub(super) fn ffmetadata(text: &str) -> Result<Parsed> {
    let (mut rows, mut tick_s, mut is_chapter) = (Vec::<Row>::new(), 0.0, false);
    for (place, line) in numbered(text) {
        if line.starts_with('[') {
            is_chapter = line == "[CHAPTER]";
            rows.extend(is_chapter.then(|| untimed(place)));
            // Without a TIMEBASE the unit is the nanosecond.
            tick_s = 1e-9;
            continue;
        }
        let (Some((key, value)), Some(row), true) =
            (line.split_once('='), rows.last_mut(), is_chapter)
        else {
            continue;
        };
        let number = |text: &str| {
            text.trim()
                .parse::<u64>()
                .map(|number| number as f64)
                .map_err(|_| broken(&place, format!("{key} is not a whole number")))
        };
        match key {
            "TIMEBASE" => {
                let (above, below) = value.split_once('/').unwrap_or((value, "1"));
                tick_s = number(above)? / number(below)?.max(1.0);
            }
            "START" => row.start_s = number(value)? * tick_s,
            "END" => row.end_s = Some(number(value)? * tick_s),
            "title" | "TITLE" => {
                row.label = value
                    .split("\\\\")
                    .map(|part| part.replace('\\', ""))
                    .collect::<Vec<_>>()
                    .join("\\")
            }
            _ => {}
        }
    }
    finish(rows)
}
