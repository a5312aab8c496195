//! Bar-synchronous features of harmony, melody and timbre.

use std::ops::Range;

use songmap_audio::support::Span;

use super::bars::TrackBars;
use crate::features::{FrameFeatures, fold_octaves};
use crate::numeric::{RowMatrix, mean, squared_distance};

/// The dynamic range, narrow enough that a noise floor does not affect the MFCCs.
pub(super) const MEL_RANGE_DB: f32 = 70.0;
const MFCCS: usize = 20;
/// Melody and drum patterns are sampled in eighths of a bar, and chords in quarters.
const EIGHTHS: usize = 8;
const QUARTERS: usize = 4;
/// Ranges of the 60 semitone bins from C2.
const BASS_BINS: Range<usize> = 0..18;
const TREBLE_BINS: Range<usize> = 12..60;
pub(super) const TUNE_BINS: Range<usize> = 16..52;
/// The lags, in bars, at which a loop of one, two or four bars repeats its notes.
const LOOP_LAGS: [isize; 6] = [-4, -2, -1, 1, 2, 4];

/// One row per bar.
pub(super) struct Descriptors {
    /// Chroma for each quarter of the bar.
    pub chords: RowMatrix,
    pub bass: RowMatrix,
    /// Chroma of the whole bar.
    pub mean_chord: RowMatrix,
    /// The pitch prominences in a singer's range, for each eighth.
    pub tune: RowMatrix,
    /// The same without the looping notes, which usually leaves the melody.
    pub lead: RowMatrix,
    /// MFCCs for each eighth, which keeps the drum pattern.
    pub texture: RowMatrix,
    pub timbre: RowMatrix,
}

/// The features from which differences between sections are explained in words. One entry or row
/// per bar.
#[derive(Debug, Default)]
pub struct BarMeasures {
    pub(super) spans: Vec<Span>,
    /// False where a slow bar was halved, or where there is no metre.
    pub(super) is_on_bar_line: Vec<bool>,
    /// Chroma for each quarter of the bar.
    pub(super) chords: RowMatrix,
    /// The similarity of the sung words to those of every other bar.
    pub(super) words: RowMatrix,
    /// The mean probability of singing.
    pub(super) sung: Vec<f32>,
    pub(super) loudness_db: Vec<f32>,
}

impl Descriptors {
    pub fn new(frames: &FrameFeatures, bars: &TrackBars) -> Self {
        let notes_db = frames.notes_db(&bars.sounding, EIGHTHS);
        let by_quarter_db = notes_db.pooled(EIGHTHS / QUARTERS);
        // Compress and normalise, so that quiet passages count like loud ones and no single note
        // dominates.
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

    /// Whether the timbre is stationary or loops within a few bars, as in noise, a steady tone or a
    /// bare loop. The network's inputs are normalised per song, so it would find sections even
    /// there.
    pub fn are_uniform(&self) -> bool {
        /// A longer loop is a section that repeats.
        const LONGEST_LOOP_BARS: usize = 4;
        const MIN_LOOPS: usize = 3;
        /// The squared distance of two bars' MFCCs, in decibels. Noise has about 5, and music 100
        /// or more.
        const MIN_CHANGE: f32 = 20.0;
        // Skip the first and the last bar, which hold the start and the end of the sound.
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

/// Subtracts from each note the median of the same note in the surrounding bars.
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
