//! Tells what each line of a text with no times is.

use super::chord_signs::{chords_alone, is_for_guitar, without_bracketed_chords};
use super::{has_words, headings};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Row {
    Blank,
    Heading {
        name: String,
        times: usize,
    },
    Words {
        text: String,
        times: usize,
    },
    /// A count on a line of its own, which is about its stanza.
    Count(usize),
}

/// The tags that an LRC file starts with.
const LRC_TAGS: [&str; 8] = [
    "[ar:", "[ti:", "[al:", "[au:", "[by:", "[length:", "[offset:", "[re:",
];

pub(super) fn read(lines: &[String]) -> Vec<Row> {
    let is_chordpro = lines
        .iter()
        .any(|line| directive(line).is_some() || without_bracketed_chords(line) != *line);
    // "A" or "Am" alone is a word, unless the text has chords elsewhere.
    let has_chords = lines.iter().any(|line| {
        let count = chords_alone(line);
        count > 1 || (count == 1 && !["A", "Am"].contains(&line.as_str()))
    });
    let names_part = |row: &Row| matches!(row, Row::Heading { name, .. } if headings::part_named(name).is_some());
    let has_headings = lines
        .iter()
        .any(|line| rows_of_line(line, has_chords).iter().any(names_part));
    let mut rows = Vec::new();
    let mut is_in_grid = false;
    for line in lines {
        if let Some((name, value)) = directive(line) {
            if ["start_of_tab", "sot", "start_of_grid", "sog"].contains(&name.as_str()) {
                is_in_grid = true;
            } else if name.starts_with("end_of_") || name.starts_with("eo") {
                is_in_grid = false;
            }
            rows.extend(rows_of_directive(&name, value));
            continue;
        }
        let is_comment = (is_chordpro && line.starts_with('#'))
            || LRC_TAGS.iter().any(|tag| line.starts_with(tag));
        if line.is_empty() {
            rows.push(Row::Blank);
        } else if !is_in_grid && !is_comment && !is_for_guitar(line) {
            let line = without_bracketed_chords(line);
            // Amid the lines of a text that has no other headings, brackets are part of the words.
            let is_amid = matches!(rows.last(), Some(Row::Words { .. })) && !has_headings;
            match &rows_of_line(&line, has_chords)[..] {
                [Row::Heading { .. }] if is_amid => rows.push(Row::Words {
                    text: line,
                    times: 1,
                }),
                own => rows.extend_from_slice(own),
            }
        }
    }
    without_double_spacing(rows)
}

fn rows_of_line(line: &str, has_chords: bool) -> Vec<Row> {
    let is_sung = |text: &str| has_words(text) && !(has_chords && chords_alone(text) > 0);
    if ["(repeat)", "[repeat]"].contains(&line.to_lowercase().as_str()) {
        return vec![Row::Count(2)];
    }
    let (text, times) = headings::without_count(line);
    match headings::split(&text) {
        Some((name, rest)) if is_sung(rest) => {
            vec![
                Row::Heading {
                    name: name.into(),
                    times: 1,
                },
                Row::Words {
                    text: rest.into(),
                    times,
                },
            ]
        }
        Some((name, _)) => {
            let (name, inner_times) = headings::without_count(name);
            vec![Row::Heading {
                name,
                times: times.max(inner_times),
            }]
        }
        None if text.is_empty() && times > 1 => vec![Row::Count(times)],
        None if is_sung(&text) => vec![Row::Words { text, times }],
        None => Vec::new(),
    }
}

/// ChordPro's `{name}` or `{name: value}`.
fn directive(line: &str) -> Option<(String, &str)> {
    let inner = line.strip_prefix('{')?.strip_suffix('}')?;
    let (name, value) = inner.split_once([':', ' ']).unwrap_or((inner, ""));
    let is_name = name
        .chars()
        .all(|letter| letter.is_ascii_alphabetic() || matches!(letter, '_' | '-'));
    is_name.then(|| (name.to_lowercase(), value.trim()))
}

fn rows_of_directive(name: &str, value: &str) -> Vec<Row> {
    let (label, times) =
        headings::without_count(value.trim_start_matches("label=").trim_matches('"'));
    let heading = |usual: &str| {
        let name = if label.is_empty() {
            usual.into()
        } else {
            label.clone()
        };
        Row::Heading { name, times }
    };
    match name {
        "start_of_chorus" | "soc" => vec![heading("Chorus")],
        "start_of_verse" | "sov" => vec![heading("Verse")],
        "start_of_bridge" | "sob" => vec![heading("Bridge")],
        "end_of_chorus" | "eoc" | "end_of_verse" | "eov" | "end_of_bridge" | "eob" => {
            vec![Row::Blank]
        }
        "chorus" => vec![
            Row::Heading {
                name: "Chorus".into(),
                times,
            },
            Row::Blank,
        ],
        "comment" | "c" | "comment_italic" | "ci" | "comment_box" | "cb"
            if headings::part_named(&label).is_some() =>
        {
            vec![heading("")]
        }
        _ => Vec::new(),
    }
}

/// Copied from a web page, every line may be followed by an empty one.
fn without_double_spacing(rows: Vec<Row>) -> Vec<Row> {
    let is_blank = |row: &Row| *row == Row::Blank;
    let has_wide_gaps = rows.windows(2).any(|pair| pair.iter().all(is_blank));
    let shows_single_spacing = |pair: &[Row]| match pair {
        [Row::Blank, _] | [_, Row::Blank] => false,
        // A heading may share a line with its first words.
        [Row::Heading { .. }, _] => !has_wide_gaps,
        _ => true,
    };
    let is_single_spaced = rows.windows(2).any(shows_single_spacing);
    let runs = rows.chunk_by(|last, next| is_blank(last) && is_blank(next));
    let runs = runs.filter(|run| is_single_spaced || !is_blank(&run[0]) || run.len() > 1);
    runs.map(|run| run[0].clone()).collect()
}
