//! Beat-synchronous features: the means of frame features over spans of time.
//!
//! With `parts` above 1, each span is divided into that many equal rows. `range_db` is the dynamic
//! range below the song's peak, like librosa's `top_db`.

use std::ops::Range;

use songmap_audio::support::Span;

use super::chroma::{fold_octaves, prominences_db};
use super::silence::DIGITAL_SILENCE_DB;
use super::{FRAMES_PER_S, FrameFeatures, cepstrum};
use crate::numeric::{RowMatrix, mean};

/// The dynamic range of the papers' features.
const RANGE_DB: f32 = 80.0;
/// A narrower range for pitch, or quiet noise would stand out like notes.
const NOTE_RANGE_DB: f32 = 50.0;
/// The minimum reference level of the envelope, so that silence stays flat.
const MIN_OUTLINE_TOP_DB: f32 = DIGITAL_SILENCE_DB + 60.0;

impl FrameFeatures {
    /// The frames of each part of each span: always at least one.
    pub fn ranges(&self, spans: &[Span], parts: usize) -> Vec<Range<usize>> {
        let len = self.mel.len();
        let mut ranges = Vec::with_capacity(spans.len() * parts);
        for span in spans {
            let frame_at = |edge: usize| {
                let time_s = span.start_s + span.duration_s() * edge as f64 / parts as f64;
                (time_s * FRAMES_PER_S) as usize
            };
            for part in 0..parts {
                let start = frame_at(part).min(len - 1);
                ranges.push(start..frame_at(part + 1).clamp(start + 1, len));
            }
        }
        ranges
    }

    pub fn log_constant_q(&self, spans: &[Span]) -> RowMatrix {
        let floor_db = self.constant_q_peak_db - RANGE_DB;
        self.constant_q.means(&self.ranges(spans, 1), floor_db)
    }

    /// The first `count` MFCCs. The zeroth is relative to the song's peak.
    pub fn mfcc(&self, spans: &[Span], parts: usize, count: usize, range_db: f32) -> RowMatrix {
        let floor_db = self.mel_peak_db - range_db;
        let levels_db = self.mel.means(&self.ranges(spans, parts), floor_db);
        let from_peak_db = levels_db.map(|level_db| level_db - self.mel_peak_db);
        cepstrum(&from_peak_db, count)
    }

    /// Coefficients 0 to 12, as the papers use them.
    pub fn timbre(&self, spans: &[Span]) -> RowMatrix {
        self.mfcc(spans, 1, 13, RANGE_DB)
    }

    /// The prominence of each of 60 semitones above the octave around it.
    pub fn notes_db(&self, spans: &[Span], parts: usize) -> RowMatrix {
        let floor_db = self.pitch_peak_db - NOTE_RANGE_DB;
        prominences_db(self.pitch.means(&self.ranges(spans, parts), floor_db))
    }

    /// Chroma with unit L2 norm.
    pub fn chroma(&self, spans: &[Span]) -> RowMatrix {
        fold_octaves(&self.notes_db(spans, 1)).unit_rows()
    }

    /// The RMS level in at most `steps` equal steps, with 1 for the loudest.
    pub fn outline(&self, steps: usize) -> Vec<f32> {
        let step_frames = self.loudness_db.len().div_ceil(steps);
        let levels_db: Vec<f32> = self.loudness_db.chunks(step_frames).map(mean).collect();
        let top_db = levels_db.iter().copied().fold(MIN_OUTLINE_TOP_DB, f32::max);
        levels_db
            .into_iter()
            .map(|level_db| 10.0_f32.powf((level_db - top_db) / 20.0))
            .collect()
    }

    pub fn loudest_db(&self) -> f32 {
        self.loudness_db.iter().copied().fold(f32::MIN, f32::max)
    }

    pub fn loudness_db(&self, spans: &[Span], range_db: f32) -> Vec<f32> {
        let floor_db = self.loudest_db() - range_db;
        let mean = |range: Range<usize>| {
            let levels_db = &self.loudness_db[range];
            let sum_db: f32 = levels_db.iter().map(|db| db.max(floor_db)).sum();
            sum_db / levels_db.len() as f32
        };
        self.ranges(spans, 1).into_iter().map(mean).collect()
    }
}
