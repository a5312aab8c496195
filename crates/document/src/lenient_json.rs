//! Reads a stored JSON file so that one bad value costs only that value.

use std::cell::Cell;

use encoding_rs::{Encoding, UTF_8};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// Bounds the run time, since each check deserialises everything kept so far.
const MAX_CHECKS: usize = 1000;

pub struct Salvaged<T> {
    pub value: T,
    /// The paths of the values that could not be used, such as `playback.speed` or `notes[2]`.
    pub dropped: Vec<String>,
}

/// Accepts the byte order marks that Windows' editors add.
pub fn parse(bytes: &[u8]) -> Option<Value> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let text =
        encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])?;
    serde_json::from_str(&text).ok()
}

/// Keeps as much of `json` as deserialises to a valid `T`. The fields of `T` must have defaults.
pub fn salvage<T: DeserializeOwned + Default>(
    json: &Value,
    is_valid: impl Fn(&T) -> bool,
) -> Salvaged<T> {
    let checks = Cell::new(0);
    let accepts = |json: &Value| {
        checks.set(checks.get() + 1);
        checks.get() <= MAX_CHECKS && T::deserialize(json).is_ok_and(|value| is_valid(&value))
    };
    let mut dropped = Vec::new();
    let kept = usable_part(json, "", &accepts, &mut dropped);
    let value = kept.and_then(|kept| T::deserialize(kept).ok());
    Salvaged {
        value: value.unwrap_or_default(),
        dropped,
    }
}

/// `accepts` says whether the whole document is valid with a given value at `path`.
fn usable_part(
    json: &Value,
    path: &str,
    accepts: &dyn Fn(&Value) -> bool,
    dropped: &mut Vec<String>,
) -> Option<Value> {
    if accepts(json) {
        return Some(json.clone());
    }
    let path_of = |key: &str| format!("{path}.{key}").trim_start_matches('.').to_owned();
    match json {
        Value::Object(fields) if accepts(&Map::new().into()) => {
            let mut kept = Map::new();
            for (key, value) in fields {
                let accepts_field = |value: &Value| {
                    let mut with_field = kept.clone();
                    with_field.insert(key.clone(), value.clone());
                    accepts(&with_field.into())
                };
                let usable = usable_part(value, &path_of(key), &accepts_field, dropped);
                kept.extend(usable.map(|value| (key.clone(), value)));
            }
            return Some(kept.into());
        }
        Value::Array(items) if accepts(&Value::Array(Vec::new())) => {
            let (kept, bad_indices) = usable_items(items, accepts);
            dropped.extend(bad_indices.iter().map(|index| format!("{path}[{index}]")));
            return Some(kept.into());
        }
        // The variant of an enum, as in `{"capo": 99}`.
        Value::Object(fields) if fields.len() == 1 => {
            dropped.extend(fields.keys().map(|key| path_of(key)))
        }
        _ => dropped.push(path.into()),
    }
    None
}

/// Returns the items that can be kept, and the indices of the others. It halves each run that is
/// refused, so a long array with few bad items takes few checks.
fn usable_items(items: &[Value], accepts: &dyn Fn(&Value) -> bool) -> (Vec<Value>, Vec<usize>) {
    let mut kept = Vec::new();
    let mut bad_indices = Vec::new();
    let mut start = 0;
    let mut run_length = items.len();
    while start < items.len() {
        let run = &items[start..items.len().min(start + run_length)];
        if accepts(&[&kept, run].concat().into()) {
            kept.extend_from_slice(run);
            start += run.len();
            run_length *= 2;
        } else if run.len() == 1 {
            bad_indices.push(start);
            start += 1;
        } else {
            run_length = run.len() / 2;
        }
    }
    (kept, bad_indices)
}
