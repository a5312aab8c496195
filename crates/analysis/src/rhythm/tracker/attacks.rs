//! The fine-grained onset strength envelope, indexed by time.

use std::ops::Range;

use songmap_audio::support::Span;

use super::onsets::normalised;
use crate::features::attacks::STEP;
use crate::features::{FrameFeatures, HOP, RATE_HZ};

pub(super) const STEP_S: f64 = STEP as f64 / RATE_HZ as f64;
/// A click's envelope peaks this long before the click, as it enters the window.
const LEAD_S: f64 = 0.001;

/// Onset strengths, normalised locally: noise peaks at about 1, and a drum at 3 or more.
pub(super) struct Attacks(Vec<f32>);

#[derive(Debug, Clone, Copy)]
pub(super) struct Peak {
    pub time_s: f64,
    pub strength: f32,
}

impl Peak {
    /// From 0 for what noise would give to 1 for a plain onset.
    pub fn clarity(self) -> f32 {
        ((self.strength - 1.0) / 2.0).clamp(0.0, 1.0)
    }
}

impl Attacks {
    pub const PER_FRAME: usize = HOP / STEP;

    pub fn new(frames: &FrameFeatures) -> Self {
        Self(normalised(frames.attacks.clone(), Self::PER_FRAME))
    }

    pub fn of_frame(&self, frame: usize) -> &[f32] {
        &self.0[frame * Self::PER_FRAME..][..Self::PER_FRAME]
    }

    fn steps(&self, span: Span) -> Range<usize> {
        let step = |time_s: f64| (((time_s - LEAD_S) / STEP_S).round() as usize).min(self.0.len());
        step(span.start_s)..step(span.end_s)
    }

    pub fn within(&self, span: Span) -> &[f32] {
        &self.0[self.steps(span)]
    }

    pub fn at(&self, time_s: f64) -> f32 {
        let step = (time_s - LEAD_S).max(0.0) / STEP_S;
        match self.0.get(step as usize..step as usize + 2) {
            Some(&[before, after]) => before + (after - before) * step.fract() as f32,
            _ => 0.0,
        }
    }

    /// The strongest peak within `reach_s`, with parabolic interpolation.
    pub fn peak_near(&self, time_s: f64, reach_s: f64) -> Option<Peak> {
        let steps = self.steps(Span::new(time_s - reach_s, time_s + reach_s + STEP_S));
        let peak = |step: usize| {
            let &[before, top, after] = self.0.get(step.checked_sub(1)?..step + 2)? else {
                return None;
            };
            let shift = 0.5 * (before - after) / (before - 2.0 * top + after);
            (top > before && top >= after).then(|| Peak {
                time_s: (step as f64 + f64::from(shift)) * STEP_S + LEAD_S,
                strength: top,
            })
        };
        steps
            .filter_map(peak)
            .max_by(|a, b| a.strength.total_cmp(&b.strength))
    }
}
