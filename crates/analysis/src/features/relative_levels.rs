//! The mel spectrogram as the voice network and the pulse network take it.

use std::ops::Range;

use super::FrameFeatures;
use crate::numeric::RowMatrix;

/// Three seconds on each side: longer than a held note, and shorter than a section.
const MEAN_REACH_FRAMES: usize = 128;
/// About the deviation of a band's level in music.
const UNIT_DB: f32 = 8.0;

impl FrameFeatures {
    /// Each mel band's level relative to its moving mean, which is invariant to equalisation.
    /// `range_db` is the dynamic range below the song's peak.
    pub fn relative_levels(
        &self,
        frames: Range<usize>,
        bands: Range<usize>,
        range_db: f32,
    ) -> RowMatrix {
        let levels_db = |frame: usize| {
            let row = self.mel.row(frame)[bands.clone()].iter();
            row.map(|level_db| (level_db - self.mel_peak_db).max(-range_db))
        };
        let accumulate = |sums_db: &mut [f64], frame: usize, sign: f64| {
            for (sum_db, level_db) in sums_db.iter_mut().zip(levels_db(frame)) {
                *sum_db += sign * f64::from(level_db);
            }
        };
        let first = frames.start.saturating_sub(MEAN_REACH_FRAMES);
        let mut summed = first..first;
        let mut sums_db = vec![0.0; bands.len()];
        RowMatrix::build(frames.len(), bands.len(), |index, row| {
            let frame = frames.start + index;
            let start = frame.saturating_sub(MEAN_REACH_FRAMES);
            let end = self.mel.len().min(frame + MEAN_REACH_FRAMES + 1);
            for entering in summed.end..end {
                accumulate(&mut sums_db, entering, 1.0);
            }
            for leaving in summed.start..start {
                accumulate(&mut sums_db, leaving, -1.0);
            }
            summed = start..end;
            let scale = (summed.len() as f64).recip();
            for ((value, level_db), sum_db) in row.iter_mut().zip(levels_db(frame)).zip(&sums_db) {
                *value = (level_db - (sum_db * scale) as f32) / UNIT_DB;
            }
        })
    }
}
