//! What each bar sounds like: its harmony, its tune and its timbre.

use std::ops::Range;

use songmap_audio::support::Span;

use super::bars::TrackBars;
use crate::features::{FrameFeatures, fold_octaves};
use crate::numeric::{RowMatrix, mean, squared_distance};

/// Narrow enough that a noise floor, or its absence, changes nothing.
pub(super) const MEL_RANGE_DB: f32 = 70.0;
const MFCCS: usize = 20;
/// Tunes and drum patterns are heard by the eighth of a bar, and chords by the quarter.
const EIGHTHS: usize = 8;
const QUARTERS: usize = 4;
/// Of the 60 semitones from the C two octaves below middle C.
const BASS_BINS: Range<usize> = 0..18;
const TREBLE_BINS: Range<usize> = 12..60;
pub(super) const TUNE_BINS: Range<usize> = 16..52;
/// A loop of one, two or four bars plays the same notes so many bars away.
const LOOP_LAGS: [isize; 6] = [-4, -2, -1, 1, 2, 4];

/// Each has one row a bar.
pub(super) struct Descriptors {
    /// Twelve pitch classes for each quarter.
    pub chords: RowMatrix,
    pub bass: RowMatrix,
    /// Twelve pitch classes for the whole bar.
    pub mean_chord: RowMatrix,
    /// How far the notes in a singer's range stand out, for each eighth.
    pub tune: RowMatrix,
    /// What is left of the tune without the notes that loop: most often the melody.
    pub lead: RowMatrix,
    /// MFCCs for each eighth, which keeps the drum pattern.
    pub texture: RowMatrix,
    pub timbre: RowMatrix,
}

/// What two stretches of a track can be compared by, in words. Each has one entry or row a bar.
#[derive(Debug, Default)]
pub struct BarMeasures {
    pub(super) spans: Vec<Span>,
    /// Not so where a slow bar was halved, or there is no metre.
    pub(super) is_on_bar_line: Vec<bool>,
    /// Twelve pitch classes for each quarter.
    pub(super) chords: RowMatrix,
    /// The likeness of the words to those of each other bar.
    pub(super) words: RowMatrix,
    /// The mean chance of singing.
    pub(super) sung: Vec<f32>,
    pub(super) loudness_db: Vec<f32>,
}

impl Descriptors {
    pub fn new(frames: &FrameFeatures, bars: &TrackBars) -> Self {
        let notes_db = frames.notes_db(&bars.sounding, EIGHTHS);
        let by_quarter_db = notes_db.pooled(EIGHTHS / QUARTERS);
        // Roots of shares, so that a quiet passage counts like a loud one and no single note hides
        // the rest.
        let classes = |bins| {
            fold_octaves(&by_quarter_db.columns(bins))
                .map(f32::sqrt)
                .unit_rows()
        };
        let chords = classes(TREBLE_BINS);
        let tune = notes_db
            .columns(TUNE_BINS)
            .reshaped(EIGHTHS * TUNE_BINS.len());
        let mfccs = frames.mfcc(&bars.sounding, EIGHTHS, MFCCS, MEL_RANGE_DB);
        Self {
            mean_chord: chords.pooled(QUARTERS),
            chords: chords.reshaped(QUARTERS * 12),
            bass: classes(BASS_BINS).reshaped(QUARTERS * 12),
            lead: without_loops(&tune),
            tune,
            timbre: mfccs.pooled(EIGHTHS),
            texture: mfccs.reshaped(EIGHTHS * MFCCS),
        }
    }

    /// Whether nothing ever changes, as in noise, a steady tone or a bare loop: every bar sounds
    /// like the one a few bars on. The network hears each song on its own scale, and would find
    /// sections even there.
    pub fn are_uniform(&self) -> bool {
        /// A longer loop is a section that repeats.
        const LONGEST_LOOP_BARS: usize = 4;
        const MIN_LOOPS: usize = 3;
        /// The squared distance of two bars' MFCCs, in decibels. Noise has about 5, and music 100
        /// or more.
        const MIN_CHANGE: f32 = 20.0;
        // The first and last bar hold the sound's own start and end.
        let inner = 1..self.timbre.len() - 1;
        let mean_change = |lag: usize| {
            let change =
                |bar: usize| squared_distance(self.timbre.row(bar), self.timbre.row(bar + lag));
            let changes: Vec<f32> = (inner.start..inner.end - lag).map(change).collect();
            mean(&changes)
        };
        inner.len() >= MIN_LOOPS * LONGEST_LOOP_BARS
            && (1..=LONGEST_LOOP_BARS).any(|lag| mean_change(lag) < MIN_CHANGE)
    }
}

/// Takes from each note the median of the same note in the bars around.
fn without_loops(tune: &RowMatrix) -> RowMatrix {
    RowMatrix::build(tune.len(), tune.width, |bar, row| {
        let others =
            LOOP_LAGS.map(|lag| tune.row(bar.saturating_add_signed(lag).min(tune.len() - 1)));
        for (note, level_db) in row.iter_mut().enumerate() {
            let mut around_db = others.map(|other| other[note]);
            around_db.sort_unstable_by(f32::total_cmp);
            *level_db = (tune.row(bar)[note] - around_db[LOOP_LAGS.len() / 2]).max(0.0);
        }
    })
}
