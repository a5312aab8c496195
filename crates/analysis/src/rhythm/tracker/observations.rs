//! Everything that the tracker works from. None of it depends on the user's corrections.

use std::sync::Arc;

use songmap_audio::support::{Progress, Result, Span};

use super::activations::{Activations, PulseSources};
use super::attacks::Attacks;
use super::drifting;
use super::onsets::{BANDS, onset_envelopes};
use super::tempo::Tempogram;
use crate::features::FrameFeatures;
use crate::voice::VocalFeatures;

/// The typical saliences of no pulse, and of a band with a drummer.
const NO_PULSE: f32 = 1.5;
const FIRM_PULSE: f32 = 8.0;

pub struct Observations {
    pub frames: Arc<FrameFeatures>,
    pub voice: Arc<VocalFeatures>,
    pub(super) onsets: [Vec<f32>; BANDS],
    pub(super) attacks: Attacks,
    pub(super) activations: Activations,
    pub(super) tempogram: Tempogram,
}

impl Observations {
    /// Runs the voice network and the pulse network.
    pub fn new(frames: Arc<FrameFeatures>, progress: &Progress) -> Result<Self> {
        progress.report("Finding the beat", 0.0)?;
        let find_pulse = || -> Result<_> {
            let onsets = onset_envelopes(&frames);
            let attacks = Attacks::new(&frames);
            let sources = PulseSources {
                frames: &frames,
                onsets: &onsets,
                attacks: &attacks,
            };
            let activations = Activations::new(sources, progress)?;
            let tempogram = Tempogram::new(&activations.beats);
            Ok((onsets, attacks, activations, tempogram))
        };
        let (pulse, voice) = rayon::join(find_pulse, || VocalFeatures::detect(&frames, progress));
        let (onsets, attacks, activations, tempogram) = pulse?;
        Ok(Self {
            frames,
            voice: Arc::new(voice?),
            onsets,
            attacks,
            activations,
            tempogram,
        })
    }

    /// The tempo salience at a time, mapped to 0..1.
    pub(super) fn pulse_strength_at(&self, time_s: f64) -> f32 {
        let salience = self.tempogram.salience_at(time_s);
        ((salience - NO_PULSE) / (FIRM_PULSE - NO_PULSE)).clamp(0.0, 1.0)
    }

    /// Tracks half-beats along a tempo that may drift.
    pub(super) fn track_drifting(&self, span: Span, period_s_at: impl Fn(f64) -> f64) -> Vec<f64> {
        drifting::track(&self.activations, &self.attacks, span, period_s_at)
    }
}
