//! Pitch classes from pitch levels.

use crate::numeric::{Rows, fast_exp};

pub(super) const PITCH_RANGE_DB: f32 = 60.0;

/// The square root of the amplitude relative to the peak: between raw power, where one note hides the rest, and
/// decibels, where noise does.
pub(crate) fn compressed(pitch_db: Rows, peak_db: f32) -> Rows {
    // The margin keeps the exponent negative for the few frames above the peak.
    pitch_db.map(|level_db| fast_exp(((level_db - peak_db - 20.0) * (std::f32::consts::LN_10 / 40.0)).min(0.0)))
}

/// Sums the octaves.
pub(crate) fn fold_octaves(pitches: &Rows) -> Rows {
    Rows::build(pitches.len(), 12, |index, classes| {
        for octave in pitches.row(index).chunks(12) {
            classes.iter_mut().zip(octave).for_each(|(sum, value)| *sum += value);
        }
    })
}
