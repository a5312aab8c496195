//! Runs the chord network, which outputs chord, bass and key probabilities for each beat.

use std::ops::Range;

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use crate::chords::{Chord, ChordQuality, chord_inputs};
use crate::form::methods::FeatureCache;
use crate::models::network::{CHORDS, NetworkInput};
use crate::numeric::RowMatrix;

/// The column for no chord. Before it come the qualities on C, then those on C sharp, and so on.
pub(super) const NO_CHORD: usize = 12 * ChordQuality::ALL.len();
/// The network runs on windows of this many beats, with a margin of context on each side.
const WINDOW_BEATS: usize = 320;
const MARGIN_BEATS: usize = 37;

/// The network's outputs, one row per beat.
#[derive(Clone)]
pub(super) struct ChordProbabilities {
    pub chords: RowMatrix,
    /// The probability that each pitch class is the bass note.
    pub basses: RowMatrix,
    /// Log probabilities of C major, C minor, C sharp major, and so on.
    pub keys: RowMatrix,
}

impl ChordProbabilities {
    pub fn new(cache: &FeatureCache, progress: &Progress) -> Result<Self> {
        let len = cache.columns.len();
        let inputs = chord_inputs(&cache.frames, &cache.columns);
        let run_window = |start: usize| {
            progress.step("Hearing chords", start, len)?;
            let end = len.min(start + WINDOW_BEATS);
            let with_context = start.saturating_sub(MARGIN_BEATS)..len.min(end + MARGIN_BEATS);
            let window: Vec<NetworkInput> = inputs
                .iter()
                .map(|input| input.rows(with_context.clone()))
                .collect();
            let [chords, basses, keys] = CHORDS.run(&window, ["chords", "basses", "keys"]);
            let whole = Self {
                chords: chords.map(f32::exp),
                basses: basses.map(f32::exp),
                keys,
            };
            Ok(whole.within(start - with_context.start..end - with_context.start))
        };
        let starts = (0..len).into_par_iter().step_by(WINDOW_BEATS);
        let windows: Vec<Self> = starts.map(run_window).collect::<Result<_>>()?;
        let mut all = Self {
            chords: RowMatrix::new(NO_CHORD + 1),
            basses: RowMatrix::new(12),
            keys: RowMatrix::new(2 * 12),
        };
        for window in windows {
            all.chords.values.extend(window.chords.values);
            all.basses.values.extend(window.basses.values);
            all.keys.values.extend(window.keys.values);
        }
        Ok(all)
    }

    pub fn within(&self, beats: Range<usize>) -> Self {
        Self {
            chords: self.chords.select(beats.clone()),
            basses: self.basses.select(beats.clone()),
            keys: self.keys.select(beats),
        }
    }
}

/// The root and the quality in a column of `chords`.
pub(super) fn chord_in(column: usize) -> Option<(u8, ChordQuality)> {
    let root = column / ChordQuality::ALL.len();
    (column < NO_CHORD).then(|| {
        (
            root as u8,
            ChordQuality::ALL[column % ChordQuality::ALL.len()],
        )
    })
}

/// The total probability of all chords that share this chord's triad.
pub(super) fn of_triad(probabilities: &[f32], chord: Option<Chord>) -> f32 {
    let wanted = chord.map(|chord| (chord.root, chord.quality.triad()));
    let is_alike =
        |&column: &usize| chord_in(column).map(|(root, quality)| (root, quality.triad())) == wanted;
    (0..probabilities.len())
        .filter(is_alike)
        .map(|column| probabilities[column])
        .sum()
}
