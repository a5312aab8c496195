//! Fits a constant-tempo grid, for music that was played to a click.

use realfft::RealFftPlanner;
use songmap_audio::support::Span;

use super::attacks::{Attacks, Peak, STEP_S};
use super::observations::Observations;
use crate::numeric::arg_max;

/// The relative error of a rough period, which sets the search range.
const SEARCH: f64 = 0.035;
/// A pulse shows in the envelope's spectrum at these multiples of its frequency.
const HARMONICS: [f64; 5] = [0.5, 1.0, 2.0, 3.0, 4.0];
/// The zero-padding factor, so that a spectral peak is several bins wide.
const PADDING: usize = 4;
const PHASE_STEP_S: f64 = 0.004;
/// The search radius for onsets around the grid, in each round of fitting.
const FITTING_REACHES_S: [f64; 3] = [0.025, 0.015, 0.012];
/// The timing deviation of a tight player around a click, including the measurement error.
const TIMING_DEVIATION_S: f64 = 0.012;
/// The share of onsets that lie off the grid even where there is one: fills, flams and voices.
const OUTLIER_SHARE: f64 = 0.15;

/// The network places a beat only to within a frame, so the attacks settle its exact phase.
const ATTACK_WEIGHT: f32 = 0.3;

/// Beats at `phase_s` plus whole periods.
#[derive(Debug, Clone, Copy)]
pub(super) struct SteadyGrid {
    pub period_s: f64,
    pub phase_s: f64,
}

impl SteadyGrid {
    /// The grid near a rough period that lies best on a span's attacks. It may be on the off-beats.
    pub fn fit(attacks: &Attacks, span: Span, rough_period_s: f64) -> Self {
        let period_s = strongest_period_s(attacks.within(span), rough_period_s);
        let strength_at = |time_s: f64| attacks.at(time_s);
        Self::phased(span, period_s, 0.5, strength_at).refined(attacks, span)
    }

    /// The grid of an exact period whose beats lie best on the network's, moved onto their onsets.
    pub fn on_beats(observations: &Observations, span: Span, period_s: f64) -> Self {
        let Observations {
            activations,
            attacks,
            ..
        } = observations;
        let strength_at =
            |time_s: f64| activations.beat_at(time_s) + ATTACK_WEIGHT * attacks.at(time_s);
        Self::phased(span, period_s, 1.0, strength_at).refined(attacks, span)
    }

    /// Refines the grid by regression on the onsets, with a shrinking search radius.
    fn refined(mut self, attacks: &Attacks, span: Span) -> Self {
        for reach_s in FITTING_REACHES_S {
            self = self.regressed(attacks, span, reach_s);
        }
        self
    }

    /// The grid of an exact period with the most strength on its points, which lie `stride_beats`
    /// apart.
    fn phased(
        span: Span,
        period_s: f64,
        stride_beats: f64,
        strength_at: impl Fn(f64) -> f32,
    ) -> Self {
        let stride_s = stride_beats * period_s;
        let points = (span.duration_s() / stride_s) as u32;
        let phases = (stride_s / PHASE_STEP_S).ceil() as usize;
        let offset_s = |phase: usize| stride_s * phase as f64 / phases as f64;
        let strength = |phase: usize| -> f32 {
            let time_s = |point: u32| span.start_s + offset_s(phase) + f64::from(point) * stride_s;
            (0..points).map(time_s).map(&strength_at).sum()
        };
        // The regression's terms are least correlated about the middle.
        let middle_s = span.start_s + f64::from(points / 2) * stride_s;
        Self {
            period_s,
            phase_s: middle_s + offset_s(arg_max((0..phases).map(strength))),
        }
    }

    /// The beats and the points between them.
    pub fn halves_s(self, span: Span) -> impl Iterator<Item = f64> {
        let half_s = 0.5 * self.period_s;
        let index = |time_s: f64| ((time_s - self.phase_s) / half_s).ceil() as i64;
        (index(span.start_s)..index(span.end_s))
            .map(move |half| self.phase_s + half as f64 * half_s)
    }

    /// Moves the grid by the least-squares line through the distances to the onsets near it.
    fn regressed(self, attacks: &Attacks, span: Span, reach_s: f64) -> Self {
        let mut normal = nalgebra::Matrix2::zeros();
        let mut moments = nalgebra::Vector2::zeros();
        for time_s in self.halves_s(span) {
            if let Some(peak) = attacks.peak_near(time_s, reach_s) {
                let terms = nalgebra::Vector2::new(1.0, (time_s - self.phase_s) / self.period_s);
                let weight = f64::from(peak.clarity());
                normal += weight * terms * terms.transpose();
                moments += weight * terms * (peak.time_s - time_s);
            }
        }
        // The ridge keeps a grid with hardly any onsets where it is.
        normal += nalgebra::Matrix2::from_diagonal(&[1.0, 100.0].into());
        let change_s = normal.lu().solve(&moments).unwrap_or_default();
        Self {
            phase_s: self.phase_s + change_s[0],
            period_s: self.period_s + change_s[1],
        }
    }

    /// The log odds that an onset was played to this grid, with `parts` subdivisions per beat,
    /// rather than at a random time.
    pub fn log_odds(self, peak: Peak, parts: u8) -> f32 {
        let part_s = self.period_s / f64::from(parts);
        let position = (peak.time_s - self.phase_s) / part_s;
        let deviations = (position - position.round()) * part_s / TIMING_DEVIATION_S;
        let density = (-0.5 * deviations * deviations).exp()
            / (TIMING_DEVIATION_S * std::f64::consts::TAU.sqrt());
        let odds = OUTLIER_SHARE + (1.0 - OUTLIER_SHARE) * density * part_s;
        peak.clarity() * odds.ln() as f32
    }
}

/// One long transform gives the tempo to about a hundredth of a beat a minute.
fn strongest_period_s(envelope: &[f32], rough_period_s: f64) -> f64 {
    let size = (PADDING * envelope.len()).next_power_of_two().max(1024);
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut padded = envelope.to_vec();
    padded.resize(size, 0.0);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut padded, &mut spectrum)
        .expect("buffers come from the plan");

    let rough_bin = size as f64 * STEP_S / rough_period_s;
    // Fine enough to step through every bin of the highest harmonic.
    let bin_step = HARMONICS[HARMONICS.len() - 1].recip();
    let count = (2.0 * SEARCH * rough_bin / bin_step) as usize + 1;
    let bin = |index: usize| rough_bin * (1.0 - SEARCH) + index as f64 * bin_step;
    let comb = |index: usize| -> f32 {
        let lines = HARMONICS.map(|harmonic| (harmonic * bin(index)).round() as usize);
        let heights = lines.iter().filter_map(|&line| spectrum.get(line));
        heights.map(|height| height.norm_sqr().sqrt()).sum()
    };
    size as f64 * STEP_S / bin(arg_max((0..count).map(comb)))
}
