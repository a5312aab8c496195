//! Times and labels in JSON of any kind.

use serde_json::Value;
use songmap_audio::support::Result;

use super::broken;

/// Rounding in other programs leaves starts such as -1e-15.
pub(super) const MIN_TIME_S: f64 = -1e-6;

pub(super) fn seconds(value: &Value, name: &str, place: &str) -> Result<f64> {
    value
        .as_f64()
        .filter(|&time_s| time_s > MIN_TIME_S)
        .map(|time_s| time_s.max(0.0))
        .ok_or_else(|| broken(place, format!("\"{name}\" is not a time in seconds")))
}

pub(super) fn label(value: &Value, place: &str) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(broken(place, "the label is missing or not text")),
    }
}
