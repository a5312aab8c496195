//! Estimates the deviation from A = 440 Hz block by block, as a circular mean of the spectrum
//! (Dressler and Streich 2007).

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::RATE_HZ;
use super::constant_q::BLOCK;

/// Where partials are strong, and a block's bins are finer than a few cents.
const RANGE_HZ: Range<f32> = 130.0..1800.0;
/// The decay per block. The half-life is a minute, so that each track of an album gets its own
/// tuning.
const DECAY: f32 = 0.97;
/// The prior weight of 440 Hz: more than drums contribute, and less than one block of chords.
const PRIOR: f32 = 0.04;

/// Tunings lie on a circle of 100 cents, and evidence for one is a vector in its direction.
pub(super) struct Tuner {
    first_bin: usize,
    directions: Vec<Complex32>,
    recent: Complex32,
    whole: Complex32,
}

impl Tuner {
    pub fn new() -> Self {
        let bin_hz = RATE_HZ as f32 / BLOCK as f32;
        let bins = (RANGE_HZ.start / bin_hz) as usize..(RANGE_HZ.end / bin_hz) as usize;
        let direction = |bin: usize| {
            let semitones = 12.0 * (bin as f32 * bin_hz / 440.0).log2();
            Complex32::cis(TAU * semitones)
        };
        Self {
            first_bin: bins.start,
            directions: bins.map(direction).collect(),
            recent: Complex32::ZERO,
            whole: Complex32::ZERO,
        }
    }

    /// Adds a block's spectrum, and returns the recent tuning, from -50 to 50 cents.
    pub fn update(&mut self, spectrum: &[Complex32]) -> f32 {
        let mut evidence = Complex32::ZERO;
        let mut total = f32::MIN_POSITIVE;
        for (bin, direction) in spectrum[self.first_bin..].iter().zip(&self.directions) {
            let amplitude = bin.norm_sqr().sqrt();
            evidence += direction * amplitude;
            total += amplitude;
        }
        self.recent = self.recent * DECAY + evidence / total;
        self.whole += evidence / total;
        cents(self.recent)
    }

    /// The tuning over all blocks so far.
    pub fn overall_cents(&self) -> f32 {
        cents(self.whole)
    }
}

fn cents(evidence: Complex32) -> f32 {
    (evidence + PRIOR).arg() / TAU * 100.0
}
