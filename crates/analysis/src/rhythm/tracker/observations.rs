//! The onset envelopes and the tempogram, from which the tracker works.

use songmap_audio::support::Span;

use super::attacks::Attacks;
use super::drifting;
use super::onsets::{BANDS, blend, onset_envelopes};
use super::tempo::Tempogram;
use crate::features::FrameFeatures;

/// The typical saliences of no pulse, and of a band with a drummer.
const NO_PULSE: f32 = 1.5;
const FIRM_PULSE: f32 = 8.0;

pub(super) struct Observations<'a> {
    pub frames: &'a FrameFeatures,
    pub onsets: [Vec<f32>; BANDS],
    pub attacks: Attacks,
    pub tempogram: Tempogram,
    /// All bands of onsets together.
    strength: Vec<f32>,
}

impl<'a> Observations<'a> {
    pub fn new(frames: &'a FrameFeatures) -> Self {
        let onsets = onset_envelopes(frames);
        let (tempogram, attacks) = rayon::join(|| Tempogram::new(&onsets), || Attacks::new(frames));
        Self {
            strength: blend(&onsets),
            frames,
            onsets,
            attacks,
            tempogram,
        }
    }

    /// The tempo salience at a time, mapped to 0..1.
    pub fn pulse_strength_at(&self, time_s: f64) -> f32 {
        let salience = self.tempogram.salience_at(time_s);
        ((salience - NO_PULSE) / (FIRM_PULSE - NO_PULSE)).clamp(0.0, 1.0)
    }

    /// Tracks half-beats along a tempo that may drift.
    pub fn track_drifting(&self, span: Span, period_s_at: impl Fn(f64) -> f64) -> Vec<f64> {
        drifting::track(&self.strength, &self.attacks, span, period_s_at)
    }
}
