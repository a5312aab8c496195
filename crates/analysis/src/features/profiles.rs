//! Bass and treble chroma, as the chord network and the beat networks take them.

use std::ops::Range;

use super::{FrameFeatures, compressed, prominences_db};
use crate::numeric::{RowMatrix, lane_max, mean, moving_mean};

const RANGE_DB: f32 = 50.0;
/// The crossfade from bass to treble: the octave from 92 Hz.
const CROSSOVER_BINS: Range<f32> = 6.0..18.0;
/// Above this bin, at 740 Hz, the weight falls, since overtones outnumber notes.
const HIGH_BIN: f32 = 42.0;
/// Levels are normalised over this many rows on each side, so that a quiet verse counts like a loud
/// chorus. In half-beats, it is two bars.
const AROUND_ROWS: usize = 16;

/// Four kinds of chroma. *Notes* are from the whitened spectrum, and *levels* from its amplitudes.
pub struct ChromaProfiles {
    pub bass_notes: RowMatrix,
    pub treble_notes: RowMatrix,
    pub bass_levels: RowMatrix,
    pub treble_levels: RowMatrix,
}

impl ChromaProfiles {
    /// One row for each range of frames.
    pub fn new(frames: &FrameFeatures, ranges: &[Range<usize>]) -> Self {
        let pitches_db = frames.pitch.means(ranges, frames.pitch_peak_db - RANGE_DB);
        let notes = prominences_db(pitches_db.clone());
        let levels = compressed(pitches_db, frames.pitch_peak_db).map(|root| root * root);
        let [bass_notes, treble_notes] = registers(&notes);
        let [bass_levels, treble_levels] = registers(&levels);
        Self {
            bass_notes,
            treble_notes,
            bass_levels,
            treble_levels,
        }
    }

    /// The four kinds side by side, in the order of the fields.
    pub fn joined(&self) -> RowMatrix {
        let all = [
            &self.bass_notes,
            &self.treble_notes,
            &self.bass_levels,
            &self.treble_levels,
        ];
        RowMatrix::build(self.bass_notes.len(), all.len() * 12, |index, row| {
            for (classes, profile) in row.chunks_mut(12).zip(all) {
                classes.copy_from_slice(profile.row(index));
            }
        })
    }
}

/// Bass and treble chroma, scaled so that a typical maximum is about 1.
fn registers(pitches: &RowMatrix) -> [RowMatrix; 2] {
    let treble_share = |bin: f32| {
        ((bin - CROSSOVER_BINS.start) / (CROSSOVER_BINS.end - CROSSOVER_BINS.start)).clamp(0.0, 1.0)
    };
    let fading = |bin: f32| 1.0 - ((bin - HIGH_BIN) / 24.0).max(0.0);
    let bass = folded(pitches, |bin| 1.0 - treble_share(bin));
    let treble = folded(pitches, |bin| treble_share(bin) * fading(bin));
    [bass, treble].map(levelled)
}

fn folded(pitches: &RowMatrix, weight_of_bin: impl Fn(f32) -> f32) -> RowMatrix {
    let weights: Vec<f32> = (0..pitches.width)
        .map(|bin| weight_of_bin(bin as f32))
        .collect();
    RowMatrix::build(pitches.len(), 12, |row, classes| {
        for (bin, (level, weight)) in pitches.row(row).iter().zip(&weights).enumerate() {
            classes[bin % 12] += weight * level;
        }
    })
}

fn levelled(mut classes: RowMatrix) -> RowMatrix {
    /// The weight of the song's mean in the normalisation, which keeps a rest from being amplified
    /// into a chord.
    const SONG_SHARE: f32 = 0.25;
    let tops: Vec<f32> = classes.iter().map(lane_max).collect();
    let of_song = SONG_SHARE * mean(&tops) + f32::MIN_POSITIVE;
    for (row, around) in classes.iter_mut().zip(moving_mean(&tops, AROUND_ROWS)) {
        for class in row {
            *class /= (1.0 - SONG_SHARE) * around + of_song;
        }
    }
    classes
}
