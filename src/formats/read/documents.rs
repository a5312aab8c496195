//! JAMS, and songmap's own JSON.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{Parsed, Row, broken};
use crate::error::{Error, Result};

pub(super) fn parse(text: &str) -> Result<Parsed> {
    let document: Value = serde_json::from_str(text)
        .map_err(|error| Error::Annotation(format!("the JSON is broken: {error}")))?;
    match (
        document["annotations"].as_array(),
        document["sections"].is_array(),
    ) {
        (Some(annotations), _) => jams(annotations),
        (None, true) => own(&document),
        (None, false) => Err(Error::Annotation(
            "this JSON is neither JAMS nor songmap's: it has no \"annotations\" or \"sections\""
                .into(),
        )),
    }
}

fn seconds(value: &Value, name: &str, place: &str) -> Result<f64> {
    value
        .as_f64()
        .filter(|&time_s| time_s > -1e-6)
        .map(|time_s| time_s.max(0.0))
        .ok_or_else(|| broken(place, format!("\"{name}\" is not a time in seconds")))
}

fn label(value: &Value, place: &str) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(broken(place, "the label is missing or not text")),
    }
}

fn own(document: &Value) -> Result<Parsed> {
    let rows = |level: &Value| -> Result<Vec<Row>> {
        let row = |(section, number): (&Value, usize)| {
            let place = format!("section {number}");
            let (start_s, end_s) = (
                seconds(&section["start"], "start", &place)?,
                seconds(&section["end"], "end", &place)?,
            );
            Ok(Row {
                start_s,
                end_s: Some(end_s),
                label: label(&section["label"], &place)?,
                place,
            })
        };
        level["sections"]
            .as_array()
            .into_iter()
            .flatten()
            .zip(1..)
            .map(row)
            .collect()
    };
    let levels = document["levels"]
        .as_array()
        .into_iter()
        .flatten()
        .map(rows)
        .collect::<Result<_>>()?;
    Ok(Parsed {
        main: rows(document)?,
        levels,
        notes: Vec::new(),
    })
}

/// The first flat segment annotation is the main level. The levels are `multi_segment`, or SALAMI's upper and lower.
fn jams(annotations: &[Value]) -> Result<Parsed> {
    let first = |prefix: &str| {
        annotations.iter().find(|annotation| {
            annotation["namespace"]
                .as_str()
                .is_some_and(|name| name.starts_with(prefix))
        })
    };
    let flat = |prefix: &str| {
        first(prefix).map_or(Ok(Vec::new()), |annotation| {
            Ok(observations(annotation)?
                .into_values()
                .flatten()
                .collect::<Vec<_>>())
        })
    };
    let (upper, lower): (Result<_>, Result<_>) =
        (flat("segment_salami_upper"), flat("segment_salami_lower"));
    let levels = match first("multi_segment") {
        Some(annotation) => observations(annotation)?.into_values().collect(),
        None => vec![upper.as_ref().map_or(Vec::new(), Vec::clone), lower?],
    };
    let main = match upper? {
        upper if upper.is_empty() => flat("segment_")?,
        upper => upper,
    };
    if main.is_empty() && levels.iter().all(Vec::is_empty) {
        return Err(Error::Annotation(
            "this JAMS file has no segment annotation".into(),
        ));
    }
    Ok(Parsed {
        main,
        levels,
        notes: Vec::new(),
    })
}

/// Rows by level, from a list of observations or from the dense form of four arrays.
fn observations(annotation: &Value) -> Result<BTreeMap<u64, Vec<Row>>> {
    let data = &annotation["data"];
    let count = data
        .as_array()
        .or(data["time"].as_array())
        .map_or(0, Vec::len);
    let mut levels: BTreeMap<u64, Vec<Row>> = BTreeMap::new();
    for index in 0..count {
        let field = |name: &str| {
            if data.is_array() {
                &data[index][name]
            } else {
                &data[name][index]
            }
        };
        let place = format!(
            "observation {} of {}",
            index + 1,
            annotation["namespace"].as_str().unwrap_or_default()
        );
        let (start_s, value) = (seconds(field("time"), "time", &place)?, field("value"));
        let end_s = Some(start_s + seconds(field("duration"), "duration", &place)?);
        let label = label(
            if value.is_object() {
                &value["label"]
            } else {
                value
            },
            &place,
        )?;
        levels
            .entry(value["level"].as_u64().unwrap_or(0))
            .or_default()
            .push(Row {
                place,
                start_s,
                end_s,
                label,
            });
    }
    Ok(levels)
}
