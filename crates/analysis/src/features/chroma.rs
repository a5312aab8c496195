//! Chroma features from semitone levels.

use std::f32::consts::LN_10;

use crate::numeric::{RowMatrix, add_to, fast_exp, moving_mean};

const SEMITONES: usize = 12;

/// The square root of the amplitude relative to the peak. In raw power one note would dominate, and
/// in decibels noise would.
pub fn compressed(pitch_db: RowMatrix, peak_db: f32) -> RowMatrix {
    // A few frames lie above the peak, and `fast_exp` takes no positive exponent.
    const HEADROOM_DB: f32 = 20.0;
    // The root of an amplitude is 10^(dB / 40).
    const LN_PER_DB: f32 = LN_10 / 40.0;
    pitch_db.map(|level_db| fast_exp(((level_db - peak_db - HEADROOM_DB) * LN_PER_DB).min(0.0)))
}

/// Sums the octaves.
pub fn fold_octaves(pitches: &RowMatrix) -> RowMatrix {
    RowMatrix::build(pitches.len(), SEMITONES, |index, classes| {
        for octave in pitches.row(index).chunks(SEMITONES) {
            add_to(classes, octave);
        }
    })
}

/// Spectral whitening: how far each pitch rises above the mean of the octave around it. This
/// removes most of the timbre.
pub fn prominences_db(mut pitch_db: RowMatrix) -> RowMatrix {
    for levels_db in pitch_db.iter_mut() {
        let around_db = moving_mean(levels_db, SEMITONES / 2);
        for (level_db, around_db) in levels_db.iter_mut().zip(around_db) {
            *level_db = (*level_db - around_db).max(0.0);
        }
    }
    pitch_db
}
