//! The power spectrum of a Hann-windowed frame.
//!
//! A real FFT is a complex FFT of half the length, followed by a step that separates its bins. In
//! realfft that step is scalar, and takes longer than the transform. Here it is vectorised.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

pub struct PowerSpectrum {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    /// Even samples as real parts, and odd samples as imaginary parts.
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// The transform of `packed` with reversed indices: bin k holds bin N - k.
    mirrored: Vec<Complex32>,
    /// The twiddle factors: the phase of a one-sample delay in each bin.
    delays: Vec<Complex32>,
}

impl PowerSpectrum {
    /// For frames of an even number of samples.
    pub fn new(frame_len: usize) -> Self {
        let half = frame_len / 2;
        let fft = FftPlanner::new().plan_fft_forward(half);
        let angle = |index: usize| TAU * index as f64 / frame_len as f64;
        let hann = |index: usize| (0.5 - 0.5 * angle(index).cos()) as f32;
        let delay = |bin: usize| Complex32::from_polar(1.0, -angle(bin) as f32);
        Self {
            window: (0..frame_len).map(hann).collect(),
            packed: vec![Complex32::ZERO; half],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            mirrored: vec![Complex32::ZERO; half],
            delays: (0..half).map(delay).collect(),
            fft,
        }
    }

    /// Fills the first `frame.len() / 2 + 1` of `powers`. Inlined, so that it uses its caller's
    /// SIMD features.
    #[inline(always)]
    pub fn measure(&mut self, frame: &[f32], powers: &mut [f32]) {
        let (sample_pairs, _) = frame.as_chunks::<2>();
        let (weight_pairs, _) = self.window.as_chunks::<2>();
        let weighted = sample_pairs.iter().zip(weight_pairs);
        for (packed, (samples, weights)) in self.packed.iter_mut().zip(weighted) {
            *packed = Complex32::new(samples[0] * weights[0], samples[1] * weights[1]);
        }
        self.fft
            .process_with_scratch(&mut self.packed, &mut self.scratch);

        let first = self.packed[0];
        self.mirrored[0] = first;
        for (mirrored, bin) in self.mirrored[1..].iter_mut().zip(self.packed.iter().rev()) {
            *mirrored = *bin;
        }
        let bins = self.packed.iter().zip(&self.mirrored).zip(&self.delays);
        for (power, ((bin, mirrored), delay)) in powers.iter_mut().zip(bins) {
            // Twice the spectra of the even samples and of the odd samples.
            let even = bin + mirrored.conj();
            let odd = Complex32::new(bin.im + mirrored.im, mirrored.re - bin.re);
            *power = 0.25 * (even + odd * delay).norm_sqr();
        }
        let nyquist = first.re - first.im;
        powers[self.packed.len()] = nyquist * nyquist;
    }
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex64;

    use super::*;

    #[test]
    fn it_equals_the_textbook_transform() {
        let mut random = fastrand::Rng::with_seed(7);
        for len in [2, 16, 512] {
            let frame: Vec<f32> = (0..len).map(|_| random.f32() - 0.5).collect();
            let mut powers = vec![0.0; len / 2 + 1];
            PowerSpectrum::new(len).measure(&frame, &mut powers);
            for (bin, &power) in powers.iter().enumerate() {
                let term = |index: usize| {
                    let angle = TAU * index as f64 / len as f64;
                    let windowed = f64::from(frame[index]) * (0.5 - 0.5 * angle.cos());
                    Complex64::from_polar(windowed, -angle * bin as f64)
                };
                let expected = (0..len).map(term).sum::<Complex64>().norm_sqr();
                assert!((f64::from(power) - expected).abs() < 1e-3, "{len}: {bin}");
            }
        }
    }
}
