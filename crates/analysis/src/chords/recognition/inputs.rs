//! Computes the chord network's inputs: bass and treble chroma for each half of a beat.

use crate::features::{ChromaProfiles, FrameFeatures};
use crate::models::network::NetworkInput;
use crate::numeric::RowMatrix;
use crate::rhythm::BeatColumns;

const HALVES: usize = 2;

pub fn chord_inputs(frames: &FrameFeatures, columns: &BeatColumns) -> Vec<NetworkInput> {
    let chroma = ChromaProfiles::new(frames, &frames.ranges(&columns.sounding, HALVES));
    let by_beat = |name, halves: RowMatrix| NetworkInput::new(name, halves.reshaped(HALVES * 12));
    let downbeats = columns
        .positions
        .iter()
        .map(|&position| f32::from(position == Some(1)));
    vec![
        by_beat("bass_notes", chroma.bass_notes),
        by_beat("treble_notes", chroma.treble_notes),
        by_beat("bass_levels", chroma.bass_levels),
        by_beat("treble_levels", chroma.treble_levels),
        NetworkInput::new("downbeats", RowMatrix::from_columns(&[downbeats.collect()])),
    ]
}
