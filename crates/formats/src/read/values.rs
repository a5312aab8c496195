//! Reads times and labels from JSON values.

use serde_json::Value;
use songmap_audio::support::Result;

use super::parse_error;

/// Rounding in other programs leaves starts such as -1e-15.
pub(super) const MIN_TIME_S: f64 = -1e-6;

pub(super) fn seconds(value: &Value, name: &str, location: &str) -> Result<f64> {
    value
        .as_f64()
        .filter(|&time_s| time_s > MIN_TIME_S)
        .map(|time_s| time_s.max(0.0))
        .ok_or_else(|| parse_error(location, format!("\"{name}\" is not a time in seconds")))
}

pub(super) fn label(value: &Value, location: &str) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(parse_error(location, "the label is missing or not text")),
    }
}
