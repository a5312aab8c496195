//! Reads cue sheets and ffmpeg's metadata files.

use songmap_audio::support::Result;

use super::{AnnotationRow, ParsedAnnotation, parse_error};

/// The sectors of a second of a CD.
const CUE_FRAMES_PER_S: u32 = 75;
/// Without a TIMEBASE, ffmpeg counts in nanoseconds.
const DEFAULT_TICK_S: f64 = 1e-9;

fn numbered(text: &str) -> impl Iterator<Item = (String, &str)> {
    text.lines()
        .zip(1..)
        .map(|(line, number)| (format!("line {number}"), line.trim()))
}

fn untimed(location: String) -> AnnotationRow {
    AnnotationRow {
        location,
        start_s: f64::NAN,
        end_s: None,
        label: String::new(),
    }
}

fn finish(rows: Vec<AnnotationRow>) -> Result<ParsedAnnotation> {
    match rows.iter().find(|row| row.start_s.is_nan()) {
        Some(row) => Err(parse_error(&row.location, "this entry has no start time")),
        None => Ok(ParsedAnnotation {
            main: rows,
            ..ParsedAnnotation::default()
        }),
    }
}

pub(super) fn is_cue(text: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start().starts_with("INDEX 01 "))
}

pub(super) fn cue(text: &str) -> Result<ParsedAnnotation> {
    let mut rows: Vec<AnnotationRow> = Vec::new();
    let mut duration_s = None;
    for (location, line) in numbered(text) {
        match (line.split_once(' ').unwrap_or_default(), rows.last_mut()) {
            (("TRACK", _), _) => rows.push(untimed(location)),
            (("FILE", _), Some(_)) => {
                return Err(parse_error(
                    &location,
                    "the sheet covers several files; songmap reads one for one song",
                ));
            }
            (("REM", remark), _) => {
                if let Some(time) = remark.strip_prefix("DURATION ")
                    && let Ok(time_s) = time.parse::<f64>()
                {
                    duration_s = Some(time_s);
                }
            }
            (("TITLE", title), Some(row)) => row.label = title.trim().trim_matches('"').into(),
            (("INDEX", index), Some(row)) => {
                // The other indices mark a pause before a track, or places within it.
                if let Some(time) = index.strip_prefix("01 ") {
                    let time_s = cue_time_s(time.trim());
                    row.start_s =
                        time_s.ok_or_else(|| parse_error(&location, "the time is not mm:ss:ff"))?;
                }
            }
            _ => {}
        }
    }
    if let Some(last) = rows.last_mut() {
        last.end_s = duration_s.filter(|&end_s| end_s > last.start_s);
    }
    finish(rows)
}

fn cue_time_s(text: &str) -> Option<f64> {
    let parts: Option<Vec<u32>> = text.split(':').map(|part| part.parse().ok()).collect();
    let [minutes, seconds @ ..60, frames @ ..CUE_FRAMES_PER_S] = parts?[..] else {
        return None;
    };
    let fraction_s = f64::from(frames) / f64::from(CUE_FRAMES_PER_S);
    Some(f64::from(minutes) * 60.0 + f64::from(seconds) + fraction_s)
}

/// Removes backslash escapes.
fn unescaped(text: &str) -> String {
    let between_backslashes = text.split(r"\\").map(|part| part.replace('\\', ""));
    between_backslashes.collect::<Vec<_>>().join(r"\")
}

pub(super) fn ffmetadata(text: &str) -> Result<ParsedAnnotation> {
    let mut rows: Vec<AnnotationRow> = Vec::new();
    let mut tick_s = DEFAULT_TICK_S;
    let mut is_chapter = false;
    for (location, line) in numbered(text) {
        if line.starts_with('[') {
            is_chapter = line == "[CHAPTER]";
            if is_chapter {
                rows.push(untimed(location));
            }
            tick_s = DEFAULT_TICK_S;
            continue;
        }
        let Some(row) = rows.last_mut().filter(|_| is_chapter) else {
            continue;
        };
        let Some((key, value)) = line.split_once('=') else {
            continue;
        };
        let number = |text: &str| {
            text.trim()
                .parse::<u64>()
                .map(|number| number as f64)
                .map_err(|_| parse_error(&location, format!("{key} is not a whole number")))
        };
        match key {
            "TIMEBASE" => {
                let (above, below) = value.split_once('/').unwrap_or((value, "1"));
                tick_s = number(above)? / number(below)?.max(1.0);
            }
            "START" => row.start_s = number(value)? * tick_s,
            "END" => row.end_s = Some(number(value)? * tick_s),
            "title" | "TITLE" => row.label = unescaped(value),
            _ => {}
        }
    }
    finish(rows)
}
