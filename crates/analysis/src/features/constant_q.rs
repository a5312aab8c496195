//! The constant-Q transform, a block of frames at a time.
//!
//! Bin k at sample t is
//!
//! ```text
//! sum over n of  x[t + n] hann(n / N_k) exp(-2 pi i f_k n / rate) / sqrt(N_k)
//! ```
//!
//! with N_k = Q rate / f_k. That is a filter, so one long FFT serves all bins: multiply by the
//! filter's response, fold the few bins that are left, and a short inverse FFT gives the output at
//! the rate wanted.

use std::f32::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::{HOP, RATE_HZ};

/// The FFT length, about 3 s. A shorter block would lose a larger share to its margins.
pub(super) const BLOCK: usize = 65_536;
/// The frames at each end of a block that the longest window corrupts by circular convolution.
pub(super) const MARGIN_FRAMES: usize = 12;
/// 1 / (2^(1/12) - 1): the Q at which neighbouring semitones are one bandwidth apart.
pub(super) const SEMITONE_Q: f32 = 16.817;
/// High bins have windows shorter than a hop, so a frame is the mean power at this many points.
const POINTS_PER_FRAME: usize = 4;
const POINTS: usize = BLOCK / HOP * POINTS_PER_FRAME;
/// The window's main lobe and first side lobe, in units of rate / N_k.
const LOBES: f32 = 3.0;

/// One bin's filter, on the bins of the long FFT.
struct BinFilter {
    first: usize,
    response: Vec<f32>,
}

impl BinFilter {
    fn new(hz: f32, q: f32) -> Self {
        let centre = hz * BLOCK as f32 / RATE_HZ as f32;
        let width = centre / q;
        let scale = (BLOCK as f32 / width).sqrt() / BLOCK as f32;
        let first = (centre - LOBES * width).ceil() as usize;
        let last = (centre + LOBES * width) as usize;
        let gain = |index: usize| scale * hann_spectrum((index as f32 - centre) / width);
        Self {
            first,
            response: (first..=last).map(gain).collect(),
        }
    }
}

/// The Hann window's Fourier transform, at `x` cycles per window length.
fn hann_spectrum(x: f32) -> f32 {
    0.5 * sinc(x) + 0.25 * (sinc(x - 1.0) + sinc(x + 1.0))
}

fn sinc(x: f32) -> f32 {
    if x.abs() < 1e-6 {
        1.0
    } else {
        (PI * x).sin() / (PI * x)
    }
}

pub(super) struct ConstantQ {
    filters: Vec<BinFilter>,
    inverse: Arc<dyn Fft<f32>>,
    folded: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl ConstantQ {
    /// One bin for each semitone from `lowest_hz` up.
    pub fn new(lowest_hz: f32, bins: usize, q: f32) -> Self {
        let filter = |bin: usize| BinFilter::new(lowest_hz * (bin as f32 / 12.0).exp2(), q);
        let inverse = FftPlanner::new().plan_fft_inverse(POINTS);
        Self {
            filters: (0..bins).map(filter).collect(),
            folded: vec![Complex32::ZERO; POINTS],
            scratch: vec![Complex32::ZERO; inverse.get_inplace_scratch_len()],
            inverse,
        }
    }
}

/// Appends the power of every bin for `frames` frames, from the FFT of a block. The first frame is
/// just inside the margin.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn push_frames(
    bank: &mut ConstantQ,
    spectrum: &[Complex32],
    frames: usize,
    power: &mut Vec<f32>,
) {
    // A frame's points lie on both sides of its centre.
    const FIRST_POINT: usize = MARGIN_FRAMES * POINTS_PER_FRAME - POINTS_PER_FRAME / 2;
    let start = power.len();
    let bins = bank.filters.len();
    power.resize(start + frames * bins, 0.0);
    for (bin, filter) in bank.filters.iter().enumerate() {
        // Folding from the filter's first bin rather than from 0 only turns the phase.
        bank.folded.fill(Complex32::ZERO);
        let folds = spectrum[filter.first..].chunks(POINTS);
        for (values, gains) in folds.zip(filter.response.chunks(POINTS)) {
            for ((sum, value), gain) in bank.folded.iter_mut().zip(values).zip(gains) {
                *sum += value * gain;
            }
        }
        bank.inverse
            .process_with_scratch(&mut bank.folded, &mut bank.scratch);
        let (points_by_frame, _) = bank.folded[FIRST_POINT..].as_chunks::<POINTS_PER_FRAME>();
        for (frame, points) in power[start..].chunks_exact_mut(bins).zip(points_by_frame) {
            let sum: f32 = points.iter().map(Complex32::norm_sqr).sum();
            frame[bin] = sum / POINTS_PER_FRAME as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rustfft::num_complex::Complex64;

    use super::*;

    #[test]
    fn matches_the_textbook_sum() {
        let mut random = fastrand::Rng::with_seed(3);
        let samples: Vec<f32> = (0..BLOCK).map(|_| random.f32() - 0.5).collect();
        let mut spectrum: Vec<Complex32> = samples.iter().map(Complex32::from).collect();
        FftPlanner::new()
            .plan_fft_forward(BLOCK)
            .process(&mut spectrum);
        let mut power = Vec::new();
        push_frames(
            &mut ConstantQ::new(32.7, 72, SEMITONE_Q),
            &spectrum,
            104,
            &mut power,
        );

        for (frame, bin) in [(0, 0), (103, 0), (7, 20), (50, 45), (90, 71)] {
            let hz = 32.7 * (bin as f64 / 12.0).exp2();
            let length = f64::from(SEMITONE_Q) * f64::from(RATE_HZ) / hz;
            let at = |centre: i64| {
                let terms = (-(length / 2.0) as i64..=(length / 2.0) as i64).map(|n| {
                    let weight = f64::from(samples[(centre + n) as usize])
                        * (0.5 + 0.5 * (TAU * n as f64 / length).cos());
                    Complex64::from_polar(weight, -TAU * hz * n as f64 / f64::from(RATE_HZ))
                });
                terms.sum::<Complex64>().norm_sqr() / length
            };
            let expected = (-2..2)
                .map(|point| at(((frame + MARGIN_FRAMES) * HOP) as i64 + point * 128))
                .sum::<f64>()
                / 4.0;
            let ratio = f64::from(power[frame * 72 + bin]) / expected;
            assert!(
                (ratio - 1.0).abs() < 0.06,
                "frame {frame}, bin {bin}: {ratio}"
            );
        }
    }
}
