//! Lyon's passive cochlear model (Lyon 1982, with the constants of Slaney 1988): a cascade of notch
//! and resonance filters, half-wave rectifiers, coupled gain controls, and the difference of
//! neighbouring channels.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::RATE_HZ;

/// As in Panagakis et al. 2011.
pub(super) const CHANNELS: usize = 96;
/// Samples per envelope value. Modulations up to 256 Hz need an envelope rate of 1 kHz.
pub(super) const DECIMATION: usize = 21;
pub(super) const ENVELOPE_RATE_HZ: f64 = RATE_HZ as f64 / DECIMATION as f64;

/// A channel's frequency over its bandwidth, well above the break.
const EAR_Q: f64 = 8.0;
/// Below this, all channels are about equally wide.
const BREAK_HZ: f64 = 1000.0;
/// The spacing of the channels, in bandwidths.
const STEP: f64 = 0.25;
/// How many steps a stage's notch lies above its resonance.
const ZERO_OFFSET: f64 = 1.5;
/// How much narrower the notch is than the resonance.
const SHARPNESS: f64 = 5.0;
/// The corner of the outer ear's high-pass filter.
const PREEMPHASIS_HZ: f64 = 300.0;
/// Inaudible noise of this size keeps the filters out of denormal numbers, which are very slow.
const DITHER: f64 = 1e-9;

/// The cascaded automatic gain controls: each one's target level and time constant.
const CONTROLS: usize = 4;
const CONTROL_TARGETS: [f32; CONTROLS] = [0.0032, 0.0016, 0.0008, 0.0004];
const CONTROL_TIMES_S: [f64; CONTROLS] = [0.64, 0.16, 0.04, 0.01];

pub(super) type Channels = [f32; CHANNELS];

/// H(z) = (b0 + b1 / z + b2 / z^2) / (1 + a1 / z + a2 / z^2), for one filter or for many.
#[derive(Clone, Copy)]
struct Biquad<T> {
    b0: T,
    b1: T,
    b2: T,
    a1: T,
    a2: T,
}

impl Biquad<f64> {
    fn new([b0, b1, b2]: [f64; 3], [a1, a2]: [f64; 2]) -> Self {
        Self { b0, b1, b2, a1, a2 }
    }

    fn with_gain(self, gain: f64, at_hz: f64) -> Self {
        let Self { b0, b1, b2, a1, a2 } = self;
        let delay = Complex64::cis(-TAU * at_hz / f64::from(RATE_HZ));
        let response = (b0 + delay * (b1 + delay * b2)) / (1.0 + delay * (a1 + delay * a2));
        let scale = gain / response.norm();
        Self::new([b0 * scale, b1 * scale, b2 * scale], [a1, a2])
    }

    /// One sample, in transposed direct form II.
    #[inline(always)]
    fn step(&self, state: &mut [f64; 2], input: f64) -> f64 {
        let output = self.b0 * input + state[0];
        state[0] = self.b1 * input - self.a1 * output + state[1];
        state[1] = self.b2 * input - self.a2 * output;
        output
    }
}

fn bandwidth_hz(hz: f64) -> f64 {
    hz.hypot(BREAK_HZ) / EAR_Q
}

/// The centre of a channel, from the top of the spectrum down; channel -1 is the top itself.
pub(super) fn centre_hz(channel: isize) -> f64 {
    let nyquist_hz = f64::from(RATE_HZ) / 2.0;
    let top_hz = nyquist_hz - bandwidth_hz(nyquist_hz) * STEP * (ZERO_OFFSET - 1.0);
    BREAK_HZ * ((top_hz / BREAK_HZ).asinh() - (channel + 1) as f64 * STEP / EAR_Q).sinh()
}

/// The coefficients of 1 / z and 1 / z^2 for a pair of poles, or of zeros.
fn resonance(hz: f64, q: f64) -> [f64; 2] {
    let cycles = hz / f64::from(RATE_HZ);
    let radius = (-PI * cycles / q).exp();
    let angle = TAU * cycles * (1.0 - 0.25 / (q * q)).max(0.0).sqrt();
    [-2.0 * radius * angle.cos(), radius * radius]
}

/// The outer and the middle ear, each with gain 1 in the middle of the spectrum.
fn front_filters() -> [Biquad<f64>; 2] {
    let rate_hz = f64::from(RATE_HZ);
    let decay = (-TAU * PREEMPHASIS_HZ / rate_hz).exp();
    let outer = Biquad::new([0.0, 1.0, -decay], [0.0, 0.0]);
    let top_q = centre_hz(0) / bandwidth_hz(centre_hz(0));
    let middle = Biquad::new([1.0, 0.0, -1.0], resonance(centre_hz(-1), top_q));
    [outer, middle].map(|filter| filter.with_gain(1.0, rate_hz / 4.0))
}

/// A resonance at the channel's centre, and a notch just above it.
fn stage(channel: isize) -> Biquad<f64> {
    let hz = centre_hz(channel);
    let width_hz = bandwidth_hz(hz);
    let zero_hz = hz + width_hz * STEP * ZERO_OFFSET;
    let [b1, b2] = resonance(zero_hz, SHARPNESS * zero_hz / width_hz);
    let poles = resonance(hz, hz / width_hz);
    Biquad::new([1.0, b1, b2], poles).with_gain(centre_hz(channel - 1) / hz, 0.0)
}

/// All stages, coefficient by coefficient, so that they vectorise.
fn cascade() -> Biquad<Channels> {
    let stages: [_; CHANNELS] = std::array::from_fn(|channel| stage(channel as isize));
    Biquad {
        b0: stages.map(|stage| stage.b0 as f32),
        b1: stages.map(|stage| stage.b1 as f32),
        b2: stages.map(|stage| stage.b2 as f32),
        a1: stages.map(|stage| stage.a1 as f32),
        a2: stages.map(|stage| stage.a2 as f32),
    }
}

struct GainControl {
    target: f32,
    /// The smoothing coefficient per envelope step.
    speed: f32,
    /// Each channel's attenuation, from 0 to 1.
    cuts: Channels,
}

pub(super) struct Cochlea {
    front: [Biquad<f64>; 2],
    front_states: [[f64; 2]; 2],
    cascade: Biquad<Channels>,
    cascade_states: [Channels; 2],
    /// The cascade's input, then each stage's last output.
    taps: [f32; CHANNELS + 1],
    controls: [GainControl; CONTROLS],
    /// Channel c's gain is at c + 1, as in `taps`.
    gains: [f32; CHANNELS + 1],
    dither: fastrand::Rng,
}

impl Cochlea {
    pub fn new() -> Self {
        let control = |index: usize| GainControl {
            target: CONTROL_TARGETS[index],
            speed: 1.0 - (-1.0 / (CONTROL_TIMES_S[index] * ENVELOPE_RATE_HZ)).exp() as f32,
            cuts: [0.0; CHANNELS],
        };
        Self {
            front: front_filters(),
            front_states: [[0.0; 2]; 2],
            cascade: cascade(),
            cascade_states: [[0.0; CHANNELS]; 2],
            taps: [0.0; CHANNELS + 1],
            controls: std::array::from_fn(control),
            gains: [1.0; CHANNELS + 1],
            dither: fastrand::Rng::with_seed(1982),
        }
    }

    /// Each control turns its channel down, and its two neighbours, until the output nears its
    /// target. The time constants are 10 ms and more, so this runs at the envelope rate.
    #[inline(always)]
    fn control_gain(&mut self, mut levels: Channels) {
        self.gains.fill(1.0);
        for control in &mut self.controls {
            let mut padded = [0.0; CHANNELS + 2];
            padded[0] = control.cuts[0];
            padded[1..=CHANNELS].copy_from_slice(&control.cuts);
            padded[CHANNELS + 1] = control.cuts[CHANNELS - 1];
            for c in 0..CHANNELS {
                let drive = levels[c] * control.speed / control.target;
                let around = padded[c] + padded[c + 1] + padded[c + 2];
                let kept = (1.0 - control.speed) * around / 3.0;
                // Solve for the new state implicitly. At this rate an explicit update would
                // overshoot on a loud onset.
                let cut = (drive + kept) / (1.0 + drive);
                control.cuts[c] = cut;
                levels[c] *= 1.0 - cut;
                self.gains[c + 1] *= 1.0 - cut;
            }
        }
        self.gains[0] = self.gains[1];
    }
}

/// Processes `DECIMATION` samples into one envelope value per channel.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn process(cochlea_model: &mut Cochlea, samples: &[f32; DECIMATION]) -> Channels {
    let mut levels = [0.0; CHANNELS];
    let mut envelope = [0.0; CHANNELS];
    for &sample in samples {
        let mut input = f64::from(sample) + DITHER * (cochlea_model.dither.f64() - 0.5);
        for (filter, state) in cochlea_model
            .front
            .iter()
            .zip(&mut cochlea_model.front_states)
        {
            input = filter.step(state, input);
        }
        // Each stage takes the previous stage's output from one sample earlier, so that all run in
        // parallel.
        cochlea_model.taps[0] = input as f32;
        let inputs = cochlea_model.taps;
        let Biquad { b0, b1, b2, a1, a2 } = &cochlea_model.cascade;
        let [first, second] = &mut cochlea_model.cascade_states;
        for c in 0..CHANNELS {
            let output = b0[c] * inputs[c] + first[c];
            first[c] = b1[c] * inputs[c] - a1[c] * output + second[c];
            second[c] = b2[c] * inputs[c] - a2[c] * output;
            cochlea_model.taps[c + 1] = output;
            levels[c] += output.max(0.0);

            let above = inputs[c].max(0.0) * cochlea_model.gains[c];
            let rectified = output.max(0.0) * cochlea_model.gains[c + 1];
            envelope[c] += (above - rectified).max(0.0);
        }
    }
    cochlea_model.control_gain(levels.map(|sum| sum / DECIMATION as f32));
    envelope.map(|sum| sum / DECIMATION as f32)
}
