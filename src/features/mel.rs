//! The short-time spectrum on the mel scale, and its cepstrum.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::RATE_HZ;
use crate::numeric::{Rows, dot};

pub(super) const WINDOW: usize = 2048;
pub(crate) const MEL_BANDS: usize = 64;

/// Slaney's scale: linear to 1 kHz (mel 15), then 27 steps to each factor of 6.4.
fn mel_to_hz(mel: f32) -> f32 {
    if mel < 15.0 {
        mel * 200.0 / 3.0
    } else {
        1000.0 * 6.4_f32.powf((mel - 15.0) / 27.0)
    }
}

pub(super) struct MelSpectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    /// Each triangle's first bin and weights.
    filters: Vec<(usize, Vec<f32>)>,
    windowed: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
}

impl MelSpectrum {
    pub fn new() -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(WINDOW);
        let top_mel = 15.0 + 27.0 * (RATE_HZ as f32 / 2000.0).log(6.4);
        let edge_bin = |edge: usize| {
            mel_to_hz(top_mel * edge as f32 / (MEL_BANDS + 1) as f32) * WINDOW as f32
                / RATE_HZ as f32
        };
        let triangle = |band: usize| {
            let [low, peak, high] = [band, band + 1, band + 2].map(edge_bin);
            let height = |bin: f32| {
                ((bin - low) / (peak - low))
                    .min((high - bin) / (high - peak))
                    .max(0.0)
            };
            let first = low.ceil() as usize;
            // Padded with zeros to whole vectors.
            let bins = first..first + (high as usize + 1 - first).next_multiple_of(8);
            (
                first,
                bins.map(|bin| height(bin as f32) * 2.0 / (high - low))
                    .collect(),
            )
        };
        Self {
            window: (0..WINDOW)
                .map(|index| 0.5 - 0.5 * (TAU * index as f32 / WINDOW as f32).cos())
                .collect(),
            filters: (0..MEL_BANDS).map(triangle).collect(),
            windowed: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            power: vec![0.0; WINDOW / 2 + 16],
            fft,
        }
    }
}

/// Appends the power in each band for one window of samples, and returns their mean square.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn push_frame(mel: &mut MelSpectrum, samples: &[f32], bands: &mut Vec<f32>) -> f32 {
    for ((windowed, sample), weight) in mel.windowed.iter_mut().zip(samples).zip(&mel.window) {
        *windowed = sample * weight;
    }
    mel.fft
        .process_with_scratch(&mut mel.windowed, &mut mel.spectrum, &mut mel.scratch)
        .expect("buffers come from the plan");
    for (power, bin) in mel.power.iter_mut().zip(&mel.spectrum) {
        *power = bin.norm_sqr();
    }
    for (first, weights) in &mel.filters {
        bands.push(dot(weights, &mel.power[*first..][..weights.len()]));
    }
    // Parseval, leaving out the bins below 30 Hz: drift and rumble are not sound.
    let audible = &mel.power[3..];
    crate::numeric::lane_sum(audible, audible, |power, _| power) * 16.0
        / (3.0 * (WINDOW * WINDOW) as f32)
}

/// The first `count` coefficients of the orthonormal DCT-II of each row of mel levels.
pub(crate) fn cepstrum(mel_db: &Rows, count: usize) -> Rows {
    let bands = mel_db.width as f32;
    let basis = Rows::build(count, mel_db.width, |order, row| {
        let scale = (if order == 0 { 1.0 } else { 2.0 } / bands).sqrt();
        for (band, value) in row.iter_mut().enumerate() {
            *value = scale * (PI * order as f32 * (band as f32 + 0.5) / bands).cos();
        }
    });
    mel_db.products(0..mel_db.len(), &basis, 0..count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::arg_max;

    #[test]
    fn a_tone_lands_in_its_band_with_its_mean_square() {
        let tone: Vec<f32> = (0..WINDOW)
            .map(|i| (TAU * 1000.0 * i as f32 / RATE_HZ as f32).sin())
            .collect();
        let mut bands = Vec::new();
        let mean_square = push_frame(&mut MelSpectrum::new(), &tone, &mut bands);
        assert!((mean_square - 0.5).abs() < 0.01);
        // 1 kHz is mel 15 of 49.9, between the peaks of bands 18 and 19.
        assert!((18..=19).contains(&arg_max(bands)));
    }

    #[test]
    fn the_full_cepstrum_keeps_lengths() {
        let levels = Rows::build(1, MEL_BANDS, |_, row| {
            row.iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = (i * i % 7) as f32)
        });
        let coefficients = cepstrum(&levels, MEL_BANDS);
        assert!(
            (dot(&coefficients.values, &coefficients.values) / dot(&levels.values, &levels.values)
                - 1.0)
                .abs()
                < 1e-4
        );
    }
}
