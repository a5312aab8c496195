//! Onset strength envelopes (spectral flux) in several frequency bands.

use std::ops::Range;

use crate::features::FrameFeatures;
use crate::numeric::{RowMatrix, lane_sum, mean, moving_mean};

/// Bass drum, low, middle and high mel bands. A fifth envelope is of pitched sound.
pub(super) const MEL_GROUPS: [Range<usize>; 4] = [0..3, 3..16, 16..44, 44..64];
pub(super) const BANDS: usize = MEL_GROUPS.len() + 1;
pub(super) const MEL_RANGE_DB: f32 = 75.0;
const PITCH_RANGE_DB: f32 = 50.0;
/// The radii of detrending and of level normalisation, in frames: half a second, and four seconds.
const TREND_REACH: usize = 22;
const LEVEL_REACH: usize = 172;
/// The envelope peaks this many frames early, since an attack enters the window before its centre.
pub(super) const LEAD_FRAMES: f64 = 1.3;

/// The spectral flux of each band, detrended and locally normalised so that quiet passages count
/// too.
pub(super) fn onset_envelopes(frames: &FrameFeatures) -> [Vec<f32>; BANDS] {
    std::array::from_fn(|band| {
        let rises = match MEL_GROUPS.get(band) {
            Some(group) => rises(
                &frames.mel,
                group.clone(),
                frames.mel_peak_db - MEL_RANGE_DB,
                1,
            ),
            None => rises(
                &frames.pitch,
                0..frames.pitch.width,
                frames.pitch_peak_db - PITCH_RANGE_DB,
                2,
            ),
        };
        normalised(rises, 1)
    })
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn rises(levels_db: &RowMatrix, bins: Range<usize>, floor_db: f32, reach: usize) -> Vec<f32> {
    let mut rises = vec![0.0; levels_db.len()];
    for (frame, rise) in rises
        .iter_mut()
        .enumerate()
        .take(levels_db.len().saturating_sub(reach))
        .skip(reach)
    {
        let before = &levels_db.row(frame - reach)[bins.clone()];
        let after = &levels_db.row(frame + reach)[bins.clone()];
        *rise = lane_sum(before, after, |before, after| {
            (after - before.max(floor_db)).max(0.0)
        }) / bins.len() as f32;
    }
    rises
}

/// Subtracts an envelope's moving mean, and divides by its local RMS.
pub(super) fn normalised(mut envelope: Vec<f32>, steps_per_frame: usize) -> Vec<f32> {
    /// A floor on the divisor, so that the ripple of a steady sound is not amplified into onsets.
    const MIN_LEVEL_DB: f32 = 0.05;
    /// The share of the song's mean level in the divisor, which limits the gain in quiet passages.
    const SONG_SHARE: f32 = 0.3;
    let trend = moving_mean(&envelope, TREND_REACH * steps_per_frame);
    for (value, trend) in envelope.iter_mut().zip(trend) {
        *value -= trend;
    }
    let squares: Vec<f32> = envelope.iter().map(|value| value * value).collect();
    let levels: Vec<f32> = moving_mean(&squares, LEVEL_REACH * steps_per_frame)
        .into_iter()
        .map(|square| square.max(0.0).sqrt())
        .collect();
    let floor = SONG_SHARE * mean(&levels) + MIN_LEVEL_DB;
    for (value, level) in envelope.iter_mut().zip(levels) {
        *value /= level + floor;
    }
    envelope
}
