//! Computes the chord network's inputs: bass and treble chroma for each half of a beat.

use crate::features::{FrameFeatures, compressed, prominences_db};
use crate::models::network::NetworkInput;
use crate::numeric::{RowMatrix, lane_max, mean, moving_mean};
use crate::rhythm::BeatColumns;

const HALVES: usize = 2;
const RANGE_DB: f32 = 50.0;
/// The crossfade from bass to treble: the octave from 92 Hz.
const CROSSOVER_BINS: std::ops::Range<f32> = 6.0..18.0;
/// Above this bin, at 740 Hz, the weight falls, since overtones outnumber notes.
const HIGH_BIN: f32 = 42.0;
/// Levels are normalised over two bars on each side, so that a quiet verse counts like a loud
/// chorus.
const AROUND_HALVES: usize = 16;

pub fn chord_inputs(frames: &FrameFeatures, columns: &BeatColumns) -> Vec<NetworkInput> {
    let ranges = frames.ranges(&columns.sounding, HALVES);
    let pitches_db = frames.pitch.means(&ranges, frames.pitch_peak_db - RANGE_DB);
    let notes = prominences_db(pitches_db.clone());
    let levels = compressed(pitches_db, frames.pitch_peak_db).map(|root| root * root);
    let [bass_notes, treble_notes] = registers(&notes);
    let [bass_levels, treble_levels] = registers(&levels);
    let downbeats = columns
        .positions
        .iter()
        .map(|&position| f32::from(position == Some(1)));
    vec![
        NetworkInput::new("bass_notes", bass_notes),
        NetworkInput::new("treble_notes", treble_notes),
        NetworkInput::new("bass_levels", bass_levels),
        NetworkInput::new("treble_levels", treble_levels),
        NetworkInput::new("downbeats", RowMatrix::from_columns(&[downbeats.collect()])),
    ]
}

/// Bass and treble chroma, one row per beat, scaled so that a typical maximum is about 1.
fn registers(pitches: &RowMatrix) -> [RowMatrix; 2] {
    let treble_share = |bin: f32| {
        ((bin - CROSSOVER_BINS.start) / (CROSSOVER_BINS.end - CROSSOVER_BINS.start)).clamp(0.0, 1.0)
    };
    let fading = |bin: f32| 1.0 - ((bin - HIGH_BIN) / 24.0).max(0.0);
    let bass = folded(pitches, |bin| 1.0 - treble_share(bin));
    let treble = folded(pitches, |bin| treble_share(bin) * fading(bin));
    [bass, treble].map(|classes| levelled(classes).reshaped(HALVES * 12))
}

fn folded(pitches: &RowMatrix, weight_of_bin: impl Fn(f32) -> f32) -> RowMatrix {
    let weights: Vec<f32> = (0..pitches.width)
        .map(|bin| weight_of_bin(bin as f32))
        .collect();
    RowMatrix::build(pitches.len(), 12, |half, classes| {
        for (bin, (level, weight)) in pitches.row(half).iter().zip(&weights).enumerate() {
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
    for (row, around) in classes.iter_mut().zip(moving_mean(&tops, AROUND_HALVES)) {
        for class in row {
            *class /= (1.0 - SONG_SHARE) * around + of_song;
        }
    }
    classes
}
