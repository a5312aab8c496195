//! A fine-grained onset strength envelope (spectral flux), used to place beats exactly on their
//! onsets.

use super::power_spectrum::PowerSpectrum;
use crate::numeric::{fast_log2, lane_max, lane_sum};

/// A hop of 5.8 ms. Peaks are interpolated to about a millisecond.
pub(crate) const STEP: usize = 128;
pub(crate) const WINDOW: usize = 512;
const BANDS: usize = 16;
/// In FFT bins of 43 Hz. The bands have about equal perceptual width.
const BAND_EDGES: [usize; BANDS + 1] = [
    1, 3, 5, 8, 12, 17, 23, 31, 41, 54, 70, 90, 114, 142, 174, 212, 256,
];
/// A floor 55 dB below the recent maximum, which makes the flux independent of gain and of a noise
/// floor.
const FLOOR: f32 = 3e-6;
/// The recent maximum decays by 7 dB per second.
const FADE: f32 = 0.99;

pub(super) struct AttackMeter {
    spectrum: PowerSpectrum,
    bin_powers: Vec<f32>,
    loudest: f32,
    one_step_ago: [f32; BANDS],
    two_steps_ago: [f32; BANDS],
}

impl AttackMeter {
    pub fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(WINDOW),
            bin_powers: vec![0.0; WINDOW / 2 + 1],
            loudest: 0.0,
            one_step_ago: [0.0; BANDS],
            two_steps_ago: [0.0; BANDS],
        }
    }
}

/// Processes the next window. Returns the mean rise in log2 band power over two hops.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn measure(meter: &mut AttackMeter, samples: &[f32]) -> f32 {
    let bin_powers = &mut meter.bin_powers;
    meter.spectrum.measure(samples, bin_powers);
    let powers: [f32; BANDS] = std::array::from_fn(|band| {
        let bins = &bin_powers[BAND_EDGES[band]..BAND_EDGES[band + 1]];
        lane_sum(bins, bins, |power, _| power)
    });
    meter.loudest = lane_max(&powers).max(FADE * meter.loudest).max(1e-20);
    let floor = FLOOR * meter.loudest;
    let rise = lane_sum(&powers, &meter.two_steps_ago, |now, before| {
        fast_log2((now + floor) / (before + floor)).max(0.0)
    });
    meter.two_steps_ago = std::mem::replace(&mut meter.one_step_ago, powers);
    rise / BANDS as f32
}
