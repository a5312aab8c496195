//! Auditory temporal modulations (Panagakis et al. 2011): how strongly each channel of the ear fluctuates at each
//! of eight rates, averaged over each beat.

use std::f64::consts::{SQRT_2, TAU};

use super::cochlea::{self, CHANNELS, Channels, Cochlea, DECIMATION, ENVELOPE_RATE_HZ};
use crate::numeric::Rows;
use crate::structure::Span;

const RATES_HZ: [f64; 8] = [2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0];
/// The ear is not linear, so every song is brought to one level: this RMS in its loudest frame.
const LOUDEST_RMS: f32 = 0.01;

pub(crate) struct Modulations<'a> {
    spans: &'a [Span],
    gain: f32,
    ear: Cochlea,
    /// Band-pass filters an octave wide: b0, a1, a2, and the state for each channel.
    filters: [([f32; 3], [Channels; 2]); RATES_HZ.len()],
    waiting: Vec<f32>,
    steps: usize,
    span: usize,
    sums: Rows,
}

impl<'a> Modulations<'a> {
    pub fn new(spans: &'a [Span], loudest_db: f32) -> Self {
        let filter = |rate_hz: f64| {
            let (sine, cosine) = (TAU * rate_hz / ENVELOPE_RATE_HZ).sin_cos();
            let alpha = sine / (2.0 * SQRT_2);
            (
                [alpha, -2.0 * cosine, 1.0 - alpha].map(|term| (term / (1.0 + alpha)) as f32),
                [[0.0; CHANNELS]; 2],
            )
        };
        Self {
            spans,
            gain: LOUDEST_RMS / 10.0_f32.powf(loudest_db / 20.0),
            ear: Cochlea::new(),
            filters: RATES_HZ.map(filter),
            waiting: Vec::new(),
            steps: 0,
            span: 0,
            sums: Rows::zeros(spans.len(), RATES_HZ.len() * CHANNELS),
        }
    }

    /// Takes mono samples at [`super::RATE_HZ`].
    pub fn push(&mut self, samples: &[f32]) {
        self.waiting
            .extend(samples.iter().map(|sample| sample * self.gain));
        let (chunks, rest) = self.waiting.as_chunks::<DECIMATION>();
        let mut unused = [0.0; RATES_HZ.len() * CHANNELS];
        for chunk in chunks {
            let time_s = self.steps as f64 / ENVELOPE_RATE_HZ;
            self.steps += 1;
            self.span += usize::from(
                self.spans
                    .get(self.span)
                    .is_some_and(|span| span.end_s <= time_s),
            );
            let is_inside = self
                .spans
                .get(self.span)
                .is_some_and(|span| span.contains(time_s));
            let sums = if is_inside {
                self.sums.row_mut(self.span)
            } else {
                &mut unused
            };
            add_magnitudes(
                &mut self.filters,
                &cochlea::hear(&mut self.ear, chunk),
                sums,
            );
        }
        self.waiting = rest.to_vec();
    }

    /// One row for each span: 96 channels at the slowest rate, then at the next, and so on.
    pub fn finish(mut self) -> Rows {
        for (row, span) in self.sums.iter_mut().zip(self.spans) {
            row.iter_mut()
                .for_each(|sum| *sum /= (span.duration_s() * ENVELOPE_RATE_HZ) as f32);
        }
        self.sums
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_magnitudes(
    filters: &mut [([f32; 3], [Channels; 2])],
    envelope: &Channels,
    sums: &mut [f32],
) {
    for (([b0, a1, a2], [first, second]), sums) in
        filters.iter_mut().zip(sums.as_chunks_mut::<CHANNELS>().0)
    {
        for c in 0..CHANNELS {
            let output = *b0 * envelope[c] + first[c];
            first[c] = second[c] - *a1 * output;
            second[c] = -*b0 * envelope[c] - *a2 * output;
            sums[c] += output.abs();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::RATE_HZ;
    use super::*;
    use crate::numeric::arg_max;

    #[test]
    fn the_ear_spans_the_range_that_the_paper_states() {
        assert!((62.0..100.0).contains(&cochlea::centre_hz(CHANNELS as isize - 1)));
        assert!((10_000.0..11_025.0).contains(&cochlea::centre_hz(0)));
    }

    #[test]
    fn a_modulated_tone_shows_at_its_carrier_and_its_rate() {
        for (carrier_hz, rate) in [(1000.0, 1), (3000.0, 3), (2000.0, 5), (5000.0, 7)] {
            let tone = (0..4 * RATE_HZ).map(|index| {
                let time_s = f64::from(index) / f64::from(RATE_HZ);
                ((1.0 + 0.8 * (TAU * RATES_HZ[rate] * time_s).sin())
                    * (TAU * carrier_hz * time_s).sin()) as f32
            });
            let spans = [Span::new(2.0, 4.0)];
            let mut modulations = Modulations::new(&spans, 0.0);
            modulations.push(&tone.collect::<Vec<_>>());
            let strongest = arg_max(modulations.finish().values);
            let octaves_off =
                (cochlea::centre_hz((strongest % CHANNELS) as isize) / carrier_hz).log2();
            assert!(
                strongest / CHANNELS == rate && octaves_off.abs() < 0.35,
                "{carrier_hz} Hz: {strongest}, {octaves_off}"
            );
        }
    }
}
