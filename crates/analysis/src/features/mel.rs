//! Mel spectrograms and MFCCs.

use std::f32::consts::PI;

use super::RATE_HZ;
use super::power_spectrum::PowerSpectrum;
use crate::numeric::{RowMatrix, dot, lane_sum};

/// 93 ms, as in McFee and Ellis 2014.
pub(super) const WINDOW: usize = 2048;
/// Enough for the few cepstral coefficients that are used. Every frame keeps them all in memory.
pub(crate) const MEL_BANDS: usize = 64;
/// Filters are padded with zeros to whole vectors of this length.
const LANES: usize = 8;
/// Lower bins lie under 30 Hz, and hold only drift and rumble.
const FIRST_AUDIBLE_BIN: usize = 3;

// Slaney's mel scale: linear up to a knee, and logarithmic above it.
const KNEE_HZ: f32 = 1000.0;
const KNEE_MEL: f32 = 15.0;
const FACTOR: f32 = 6.4;
const MELS_PER_FACTOR: f32 = 27.0;

fn mel_to_hz(mel: f32) -> f32 {
    if mel < KNEE_MEL {
        // 1000 / 15 in lowest terms.
        mel * 200.0 / 3.0
    } else {
        KNEE_HZ * FACTOR.powf((mel - KNEE_MEL) / MELS_PER_FACTOR)
    }
}

/// A triangular filter with unit area.
struct MelFilter {
    first_bin: usize,
    weights: Vec<f32>,
}

impl MelFilter {
    /// Each band reaches from the peak of the one below to that of the one above.
    fn new(band: usize) -> Self {
        let nyquist_hz = RATE_HZ as f32 / 2.0;
        let top_mel = KNEE_MEL + MELS_PER_FACTOR * (nyquist_hz / KNEE_HZ).log(FACTOR);
        let [low, peak, high] = [band, band + 1, band + 2].map(|corner| {
            let hz = mel_to_hz(top_mel * corner as f32 / (MEL_BANDS + 1) as f32);
            hz * WINDOW as f32 / RATE_HZ as f32
        });
        let weight = |bin: usize| {
            let rising = (bin as f32 - low) / (peak - low);
            let falling = (high - bin as f32) / (high - peak);
            rising.min(falling).max(0.0) * 2.0 / (high - low)
        };
        let first_bin = low.ceil() as usize;
        let len = (high as usize + 1 - first_bin).next_multiple_of(LANES);
        Self {
            first_bin,
            weights: (first_bin..first_bin + len).map(weight).collect(),
        }
    }
}

pub(super) struct MelSpectrum {
    spectrum: PowerSpectrum,
    filters: Vec<MelFilter>,
    /// Longer than the spectrum, for the padding of the last filter.
    power: Vec<f32>,
}

impl MelSpectrum {
    pub fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(WINDOW),
            filters: (0..MEL_BANDS).map(MelFilter::new).collect(),
            power: vec![0.0; WINDOW / 2 + 2 * LANES],
        }
    }
}

/// Appends the power in each band for one window of samples, and returns their mean square.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn push_frame(mel: &mut MelSpectrum, samples: &[f32], bands: &mut Vec<f32>) -> f32 {
    mel.spectrum.measure(samples, &mut mel.power);
    for MelFilter { first_bin, weights } in &mel.filters {
        bands.push(dot(weights, &mel.power[*first_bin..][..weights.len()]));
    }
    // Parseval. This is half of the spectrum, and a Hann window keeps 3 / 8 of the power.
    let audible = &mel.power[FIRST_AUDIBLE_BIN..];
    let total = lane_sum(audible, audible, |power, _| power);
    total * (2.0 * 8.0) / (3.0 * (WINDOW * WINDOW) as f32)
}

/// The first `count` coefficients of the orthonormal DCT-II of each row of mel levels.
pub(crate) fn cepstrum(mel_db: &RowMatrix, count: usize) -> RowMatrix {
    let bands = mel_db.width as f32;
    let basis = RowMatrix::from_fn(count, mel_db.width, |order, band| {
        let weight = if order == 0 { 1.0 } else { 2.0 };
        (weight / bands).sqrt() * (PI * order as f32 * (band as f32 + 0.5) / bands).cos()
    });
    mel_db.products(0..mel_db.len(), &basis, 0..count)
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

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
        let levels = RowMatrix::from_fn(1, MEL_BANDS, |_, band| (band * band % 7) as f32);
        let energy = |rows: &RowMatrix| dot(&rows.values, &rows.values);
        let ratio = energy(&cepstrum(&levels, MEL_BANDS)) / energy(&levels);
        assert!((ratio - 1.0).abs() < 1e-4);
    }
}
