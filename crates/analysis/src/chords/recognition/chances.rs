//! What the chord network says of each beat.

use std::ops::Range;

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use crate::chords::{Chord, Quality, chord_inputs};
use crate::form::methods::Material;
use crate::models::network::{CHORDS, Input};
use crate::numeric::Rows;

/// The column for no chord. Before it come the qualities on C, then those on C sharp, and so on.
pub(super) const NO_CHORD: usize = 12 * Quality::ALL.len();
/// The beats that one run of the network answers for, and those on each side that it hears for
/// their sake.
const WINDOW_BEATS: usize = 320;
const MARGIN_BEATS: usize = 37;

/// One row a beat.
#[derive(Clone)]
pub(super) struct Chances {
    pub chords: Rows,
    /// Of each pitch class as the lowest note.
    pub basses: Rows,
    /// Log chances: C major, C minor, C sharp major, and so on.
    pub keys: Rows,
}

impl Chances {
    pub fn new(material: &Material, progress: &Progress) -> Result<Self> {
        let len = material.columns.len();
        let inputs = chord_inputs(&material.frames, &material.columns);
        let hear = |start: usize| {
            progress.step("Hearing chords", start, len)?;
            let end = len.min(start + WINDOW_BEATS);
            let heard = start.saturating_sub(MARGIN_BEATS)..len.min(end + MARGIN_BEATS);
            let window: Vec<Input> = inputs
                .iter()
                .map(|input| input.rows(heard.clone()))
                .collect();
            let [chords, basses, keys] = CHORDS.run(&window, ["chords", "basses", "keys"]);
            let whole = Self {
                chords: chords.map(f32::exp),
                basses: basses.map(f32::exp),
                keys,
            };
            Ok(whole.within(start - heard.start..end - heard.start))
        };
        let starts = (0..len).into_par_iter().step_by(WINDOW_BEATS);
        let windows: Vec<Self> = starts.map(hear).collect::<Result<_>>()?;
        let mut all = Self {
            chords: Rows::new(NO_CHORD + 1),
            basses: Rows::new(12),
            keys: Rows::new(2 * 12),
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
pub(super) fn chord_in(column: usize) -> Option<(u8, Quality)> {
    let root = column / Quality::ALL.len();
    (column < NO_CHORD).then(|| (root as u8, Quality::ALL[column % Quality::ALL.len()]))
}

/// That a beat has this chord, or another on the same triad.
pub(super) fn of_triad(chances: &[f32], chord: Option<Chord>) -> f32 {
    let wanted = chord.map(|chord| (chord.root, chord.quality.triad()));
    let is_alike =
        |&column: &usize| chord_in(column).map(|(root, quality)| (root, quality.triad())) == wanted;
    (0..chances.len())
        .filter(is_alike)
        .map(|column| chances[column])
        .sum()
}
