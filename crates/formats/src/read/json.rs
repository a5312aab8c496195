//! Reads JSON annotations from songmap, all-in-one and SongFormer. JAMS is detected here and passed
//! to its own reader.

use serde_json::Value;
use songmap_audio::support::{Error, Result};

use super::values::{label, seconds};
use super::{AnnotationRow, ParsedAnnotation, jams};

/// What Python writes for numbers that JSON does not have.
const NOT_FINITE: [&str; 3] = ["NaN", "-Infinity", "Infinity"];

pub(super) fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    // A title such as "[Live]" above a table is no list.
    let is_list = text
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(['{', ']']));
    text.starts_with('{') || is_list
}

pub(super) fn document(text: &str) -> Result<Value> {
    serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&with_null_for_nan(text)))
        .map_err(|error| Error::Annotation(format!("the JSON is broken: {error}")))
}

pub(super) fn parse(text: &str, annotator: usize) -> Result<ParsedAnnotation> {
    let document = document(text)?;
    if let Some(annotations) = document["annotations"].as_array() {
        return jams::parse(annotations, annotator);
    }
    let lists = [&document["sections"], &document["segments"], &document];
    let Some(main) = lists.into_iter().find(|list| list.is_array()) else {
        return Err(Error::Annotation(
            "this JSON has no list called \"annotations\", \"sections\" or \"segments\"".into(),
        ));
    };
    let levels = document["levels"].as_array().into_iter().flatten();
    Ok(ParsedAnnotation {
        main: rows(main, "section")?,
        levels: levels
            .map(|level| rows(&level["sections"], "section"))
            .collect::<Result<_>>()?,
        ..ParsedAnnotation::default()
    })
}

/// Replaces non-finite numbers outside strings with `null`.
fn with_null_for_nan(text: &str) -> String {
    let mut repaired = String::with_capacity(text.len());
    let mut rest = text;
    let mut is_quoted = false;
    let mut is_escaped = false;
    while let Some(next) = rest.chars().next() {
        if !is_quoted && let Some(word) = NOT_FINITE.iter().find(|word| rest.starts_with(**word)) {
            repaired.push_str("null");
            rest = &rest[word.len()..];
            continue;
        }
        is_quoted ^= next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
        repaired.push(next);
        rest = &rest[next.len_utf8()..];
    }
    repaired
}

/// `noun` names an entry in messages.
pub(super) fn rows(sections: &Value, noun: &str) -> Result<Vec<AnnotationRow>> {
    let mut rows = Vec::new();
    for section in sections.as_array().into_iter().flatten() {
        let location = format!("{noun} {}", rows.len() + 1);
        rows.push(AnnotationRow {
            start_s: seconds(&section["start"], "start", &location)?,
            end_s: Some(seconds(&section["end"], "end", &location)?),
            label: label(&section["label"], &location)?,
            location,
        });
    }
    Ok(rows)
}
