//! Words that come with their times: LRC, and subtitles in SRT or WebVTT.

use super::{Verse, has_words, headings, lines_of};
use crate::support::read_clock;

const ARROW: &str = "-->";

pub(in crate::lyrics) fn is_timed(text: &str) -> bool {
    read(&lines_of(text)).is_some()
}

/// `None` for a text with no times.
pub(super) fn read(lines: &[String]) -> Option<Vec<Verse>> {
    let mut entries = if lines.iter().any(|line| cue_times_s(line).is_some()) {
        subtitles(lines)
    } else {
        lrc(lines)
    };
    entries.sort_by(|a, b| {
        a.start_s
            .partial_cmp(&b.start_s)
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    // Some taggers put a time of zero before every line of plain words.
    let is_placeholder =
        entries.len() > 1 && entries.iter().all(|entry| entry.start_s == Some(0.0));
    let mut verses: Vec<Verse> = Vec::new();
    let mut heading = None;
    let mut starts_stanza = true;
    for mut entry in entries {
        if let Some((name, "")) = headings::split(&entry.text)
            && headings::part_named(name).is_some()
        {
            heading = Some(name.to_owned());
            starts_stanza = true;
        } else if has_words(&entry.text) {
            entry.heading = heading.clone();
            entry.starts_stanza = std::mem::take(&mut starts_stanza);
            entry.start_s = entry.start_s.filter(|_| !is_placeholder);
            verses.push(entry);
        } else if let Some(last) = verses.last_mut() {
            last.end_s = last
                .end_s
                .or(entry.start_s.filter(|_| entry.start_s > last.start_s));
        }
    }
    (!verses.is_empty()).then_some(verses)
}

/// `1:02.50`, `01:02,500`, `1:01:02.5`, or `01:02:50` with hundredths after the second colon.
fn stamp_s(stamp: &str) -> Option<f64> {
    let stamp = stamp.trim().replace(',', ".");
    match stamp.split(':').collect::<Vec<_>>()[..] {
        [_] => None,
        [minutes, seconds, hundredths] if !hundredths.contains('.') => {
            read_clock(&format!("{minutes}:{seconds}.{hundredths}"))
        }
        _ => read_clock(&stamp),
    }
}

fn lrc(lines: &[String]) -> Vec<Verse> {
    let offset_ms = |line: &String| {
        let tag = line.to_lowercase().replace(' ', "");
        tag.strip_prefix("[offset:")?
            .strip_suffix(']')?
            .parse::<i32>()
            .ok()
    };
    // A positive offset shows the words sooner.
    let offset_s = f64::from(lines.iter().find_map(offset_ms).unwrap_or(0)) / 1000.0;
    let mut entries = Vec::new();
    for line in lines {
        let mut rest = line.as_str();
        let mut starts_s = Vec::new();
        while let Some((stamp, after)) = rest.strip_prefix('[').and_then(|tag| tag.split_once(']'))
            && let Some(start_s) = stamp_s(stamp)
        {
            starts_s.push((start_s - offset_s).max(0.0));
            rest = after.trim_start();
        }
        let text = without_tags(rest, ['<', '>'], |tag| stamp_s(tag).is_some());
        let entry = |&start_s: &f64| Verse {
            text: text.clone(),
            start_s: Some(start_s),
            ..Verse::default()
        };
        entries.extend(
            starts_s
                .iter()
                .take(super::MAX_LINES.saturating_sub(entries.len()))
                .map(entry),
        );
    }
    entries
}

fn cue_times_s(line: &str) -> Option<[f64; 2]> {
    let (start, end) = line.split_once(ARROW)?;
    let time_s = |text: &str| read_clock(&text.split_whitespace().next()?.replace(',', "."));
    Some([time_s(start)?, time_s(end)?])
}

/// The rows of one subtitle are one line, which was too long for the screen.
fn subtitles(lines: &[String]) -> Vec<Verse> {
    let is_markup = |tag: &str| {
        let name = tag
            .trim_start_matches('/')
            .split([' ', '.'])
            .next()
            .unwrap_or_default();
        ["i", "b", "u", "c", "v", "font"].contains(&name) || stamp_s(tag).is_some()
    };
    let mut entries = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let Some([start_s, end_s]) = cue_times_s(line) else {
            continue;
        };
        let is_next_cue = |at: usize| {
            lines
                .get(at)
                .is_some_and(|line| cue_times_s(line).is_some())
        };
        let is_own = |&at: &usize| {
            let is_number = lines[at].parse::<u32>().is_ok() && is_next_cue(at + 1);
            !lines[at].is_empty() && !is_next_cue(at) && !is_number
        };
        let rows: Vec<&str> = (index + 1..lines.len())
            .take_while(is_own)
            .map(|at| lines[at].as_str())
            .collect();
        let text = without_tags(&rows.join(" "), ['<', '>'], is_markup);
        let text = without_tags(&text, ['{', '}'], |tag| tag.starts_with('\\'));
        entries.push(Verse {
            text: text.trim_matches(['♪', '♫', ' ']).into(),
            start_s: Some(start_s),
            end_s: (end_s > start_s).then_some(end_s),
            ..Verse::default()
        });
    }
    entries
}

/// Takes out what stands in these brackets and is a tag. No doubled space is left in its place.
pub(super) fn without_tags(
    line: &str,
    [open, close]: [char; 2],
    is_tag: impl Fn(&str) -> bool,
) -> String {
    let mut pieces = line.split(open);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(close).filter(|(tag, _)| is_tag(tag)) {
            Some((_, after)) if text.ends_with(' ') => text += after.trim_start(),
            Some((_, after)) => text += after,
            None => text.extend([open].into_iter().chain(piece.chars())),
        }
    }
    text.trim().into()
}
