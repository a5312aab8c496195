//! A peak limiter. Time stretching and the click push a loud song well above full scale.

use super::Frame;

/// Slow enough not to follow the waves of the bass, quick enough not to leave a hole after a drum.
const RELEASE_S: f32 = 0.15;
const CEILING: f32 = 0.99;

pub(super) struct Limiter {
    /// How far the gain is below 1.
    reduction: f32,
    decay_per_frame: f32,
}

impl Limiter {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            reduction: 0.0,
            decay_per_frame: (-1.0 / (RELEASE_S * rate_hz as f32)).exp(),
        }
    }

    /// While not `engaged`, it only releases, and then passes the samples unchanged.
    pub fn apply(&mut self, frames: &mut [Frame], engaged: bool) {
        /// A step of 0.001 dB.
        const INAUDIBLE: f32 = 1e-4;
        for frame in frames {
            self.reduction *= self.decay_per_frame;
            if self.reduction < INAUDIBLE {
                self.reduction = 0.0;
            }
            let peak = frame[0].abs().max(frame[1].abs());
            if engaged && peak > CEILING {
                self.reduction = self.reduction.max(1.0 - CEILING / peak);
            }
            *frame = frame.map(|sample| sample * (1.0 - self.reduction));
        }
    }
}
