//! The chords and keys of the JSON and JAMS exports.

use serde::Serialize;
use songmap_analysis::chords::{
    ChordSpan, Harmony, HarmonyEdits, Key, KeySpan, Notation, harte, key_name,
};

use super::Export;
use crate::jams::{EDITED, JamsAnnotation, Observation, ObservationValue};

#[derive(Serialize)]
pub(super) struct ChordEntry {
    start: f64,
    end: f64,
    /// In Harte's syntax.
    label: String,
    /// The chord symbol, as in a chart.
    name: String,
}

#[derive(Serialize)]
pub(super) struct KeyEntry {
    start: f64,
    end: f64,
    key: String,
}

/// The key that a chord is spelled in.
fn key_of(chord: &ChordSpan, harmony: &Harmony) -> Key {
    harmony.key_in(chord.span).unwrap_or(Key::C_MAJOR)
}

pub(super) fn chord_entries(harmony: &Harmony) -> Vec<ChordEntry> {
    let entry = |chord_span: &ChordSpan| {
        let key = key_of(chord_span, harmony);
        ChordEntry {
            start: chord_span.span.start_s,
            end: chord_span.span.end_s,
            label: harte(chord_span.chord, key),
            name: Notation::default().symbol(chord_span.chord, key).typed(),
        }
    };
    harmony.chords.iter().map(entry).collect()
}

pub(super) fn key_entries(harmony: &Harmony) -> Vec<KeyEntry> {
    let entry = |key_span: &KeySpan| KeyEntry {
        start: key_span.span.start_s,
        end: key_span.span.end_s,
        key: key_name(key_span.key, " "),
    };
    harmony.keys.iter().map(entry).collect()
}

/// The `chord` and `key_mode` annotations. They are empty if no chords were detected.
pub(super) fn jams_annotations(export: &Export) -> [JamsAnnotation<ObservationValue>; 2] {
    let harmony = export.harmony();
    let source = |is_untouched: bool| {
        if is_untouched {
            "suggested by songmap"
        } else {
            EDITED
        }
    };
    let chord = |chord_span: &ChordSpan| {
        let label = harte(chord_span.chord, key_of(chord_span, &harmony));
        Observation::new(chord_span.span, ObservationValue::Text(label))
    };
    let key = |key_span: &KeySpan| {
        Observation::new(
            key_span.span,
            ObservationValue::Text(key_name(key_span.key, ":")),
        )
    };
    let of_chords = source(export.edits.chords == HarmonyEdits::NONE.chords);
    let of_keys = source(export.edits.keys == HarmonyEdits::NONE.keys);
    [
        JamsAnnotation::new("chord", of_chords, harmony.chords.iter().map(chord)),
        JamsAnnotation::new("key_mode", of_keys, harmony.keys.iter().map(key)),
    ]
}
