//! Auditory temporal modulations (Panagakis et al. 2011, section 2): how strongly each channel of
//! the cochlear model fluctuates at each of eight rates, averaged over each beat.

use std::f64::consts::{SQRT_2, TAU};

use songmap_audio::support::Span;

use super::cochlea::{self, CHANNELS, Channels, Cochlea, DECIMATION, ENVELOPE_RATE_HZ};
use crate::numeric::RowMatrix;

/// The paper's rates.
const RATES_HZ: [f64; 8] = [2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0];
const WIDTH: usize = RATES_HZ.len() * CHANNELS;
/// The cochlear model is nonlinear, so every song is scaled to this RMS in its loudest frame.
const LOUDEST_RMS: f32 = 0.01;

/// A band-pass filter an octave wide, on every channel's envelope:
/// H(z) = b0 (1 - 1 / z^2) / (1 + a1 / z + a2 / z^2).
struct RateFilter {
    b0: f32,
    a1: f32,
    a2: f32,
    states: [Channels; 2],
}

impl RateFilter {
    fn new(rate_hz: f64) -> Self {
        const OCTAVE_Q: f64 = SQRT_2;
        let (sine, cosine) = (TAU * rate_hz / ENVELOPE_RATE_HZ).sin_cos();
        let alpha = sine / (2.0 * OCTAVE_Q);
        let a0 = 1.0 + alpha;
        Self {
            b0: (alpha / a0) as f32,
            a1: (-2.0 * cosine / a0) as f32,
            a2: ((1.0 - alpha) / a0) as f32,
            states: [[0.0; CHANNELS]; 2],
        }
    }
}

pub struct Modulations<'a> {
    spans: &'a [Span],
    gain: f32,
    cochlea_model: Cochlea,
    filters: [RateFilter; RATES_HZ.len()],
    /// Samples that do not yet fill a step of the envelope.
    waiting: Vec<f32>,
    steps_done: usize,
    /// The index of the current span, or of the next one.
    span: usize,
    sums: RowMatrix,
}

impl<'a> Modulations<'a> {
    pub fn new(spans: &'a [Span], loudest_db: f32) -> Self {
        Self {
            spans,
            gain: LOUDEST_RMS / 10.0_f32.powf(loudest_db / 20.0),
            cochlea_model: Cochlea::new(),
            filters: RATES_HZ.map(RateFilter::new),
            waiting: Vec::new(),
            steps_done: 0,
            span: 0,
            sums: RowMatrix::zeros(spans.len(), WIDTH),
        }
    }

    /// Takes mono samples at `RATE_HZ`.
    pub fn push(&mut self, samples: &[f32]) {
        let levelled = samples.iter().map(|sample| sample * self.gain);
        self.waiting.extend(levelled);
        let (steps, rest) = self.waiting.as_chunks::<DECIMATION>();
        // The filters keep running between the spans, and their output there is discarded.
        let mut discarded = [0.0; WIDTH];
        for step in steps {
            let time_s = self.steps_done as f64 / ENVELOPE_RATE_HZ;
            self.steps_done += 1;
            let present = self.spans.get(self.span);
            if present.is_some_and(|span| span.end_s <= time_s) {
                self.span += 1;
            }
            let sums = match self.spans.get(self.span) {
                Some(span) if span.contains(time_s) => self.sums.row_mut(self.span),
                _ => &mut discarded,
            };
            let envelope = cochlea::process(&mut self.cochlea_model, step);
            add_magnitudes(&mut self.filters, &envelope, sums);
        }
        self.waiting = rest.to_vec();
    }

    /// One row for each span: 96 channels at the slowest rate, then at the next, and so on.
    pub fn finish(mut self) -> RowMatrix {
        for (row, span) in self.sums.iter_mut().zip(self.spans) {
            let steps = (span.duration_s() * ENVELOPE_RATE_HZ) as f32;
            for sum in row {
                *sum /= steps;
            }
        }
        self.sums
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_magnitudes(filters: &mut [RateFilter], envelope: &Channels, sums: &mut [f32]) {
    let (sums_by_rate, _) = sums.as_chunks_mut::<CHANNELS>();
    for (filter, sums) in filters.iter_mut().zip(sums_by_rate) {
        let RateFilter { b0, a1, a2, .. } = *filter;
        let [first, second] = &mut filter.states;
        for c in 0..CHANNELS {
            let output = b0 * envelope[c] + first[c];
            first[c] = second[c] - a1 * output;
            second[c] = -b0 * envelope[c] - a2 * output;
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
