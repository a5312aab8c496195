//! Pitch classes from pitch levels.

use crate::numeric::{Rows, fast_exp, moving_mean};

/// The square root of the amplitude relative to the peak: between raw power, where one note hides the rest, and
/// decibels, where noise does.
pub(super) fn compressed(pitch_db: Rows, peak_db: f32) -> Rows {
    // The margin keeps the exponent negative for the few frames above the peak.
    pitch_db.map(|level_db| {
        fast_exp(((level_db - peak_db - 20.0) * (std::f32::consts::LN_10 / 40.0)).min(0.0))
    })
}

/// Sums the octaves.
pub(crate) fn fold_octaves(pitches: &Rows) -> Rows {
    Rows::build(pitches.len(), 12, |index, classes| {
        for octave in pitches.row(index).chunks(12) {
            classes
                .iter_mut()
                .zip(octave)
                .for_each(|(sum, value)| *sum += value);
        }
    })
}

/// How far each pitch rises above the octave around it. That is a note, whichever instrument plays it.
pub(super) fn prominences_db(mut pitch_db: Rows) -> Rows {
    for levels_db in pitch_db.iter_mut() {
        let around_db = moving_mean(levels_db, 6);
        levels_db
            .iter_mut()
            .zip(around_db)
            .for_each(|(level_db, around_db)| *level_db = (*level_db - around_db).max(0.0));
    }
    pitch_db
}
