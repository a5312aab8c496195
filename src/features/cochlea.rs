//! Lyon's passive ear (Lyon 1982, with the constants of Slaney 1988): a cascade of notch and resonance filters,
//! half-wave rectifiers, coupled gain controls, and the difference of neighbouring channels.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::RATE_HZ;

pub(super) const CHANNELS: usize = 96;
/// Samples to one envelope value. Modulations up to 256 Hz need an envelope rate of 1 kHz.
pub(super) const DECIMATION: usize = 21;
pub(super) const ENVELOPE_RATE_HZ: f64 = RATE_HZ as f64 / DECIMATION as f64;

const EAR_Q: f64 = 8.0;
/// Channels lie a quarter of a bandwidth apart.
const STEP: f64 = 0.25;
const BREAK_HZ: f64 = 1000.0;
const ZERO_OFFSET: f64 = 1.5;
const SHARPNESS: f64 = 5.0;
const PREEMPHASIS_HZ: f64 = 300.0;
/// Each gain control's target level and time constant in seconds.
const GAIN_CONTROLS: [(f32, f64); 4] = [
    (0.0032, 0.64),
    (0.0016, 0.16),
    (0.0008, 0.04),
    (0.0004, 0.01),
];

pub(super) type Channels = [f32; CHANNELS];

/// b0 b1 b2 a1 a2
type Biquad = [f64; 5];

fn bandwidth_hz(hz: f64) -> f64 {
    hz.hypot(BREAK_HZ) / EAR_Q
}

/// The centre of a channel, from the top of the spectrum down; channel -1 is the top itself.
pub(super) fn centre_hz(channel: isize) -> f64 {
    let nyquist_hz = f64::from(RATE_HZ) / 2.0;
    let top_hz = nyquist_hz - bandwidth_hz(nyquist_hz) * STEP * (ZERO_OFFSET - 1.0);
    BREAK_HZ * ((top_hz / BREAK_HZ).asinh() - (channel + 1) as f64 * STEP / EAR_Q).sinh()
}

fn resonance(hz: f64, q: f64) -> [f64; 2] {
    let cycles = hz / f64::from(RATE_HZ);
    let radius = (-PI * cycles / q).exp();
    [
        -2.0 * radius * (TAU * cycles * (1.0 - 0.25 / (q * q)).max(0.0).sqrt()).cos(),
        radius * radius,
    ]
}

fn with_gain([b0, b1, b2, a1, a2]: Biquad, gain: f64, at_hz: f64) -> Biquad {
    let delay = Complex64::cis(-TAU * at_hz / f64::from(RATE_HZ));
    let scale =
        gain / ((b0 + delay * (b1 + delay * b2)) / (1.0 + delay * (a1 + delay * a2))).norm();
    [b0 * scale, b1 * scale, b2 * scale, a1, a2]
}

fn stage(channel: isize) -> Biquad {
    let (hz, width_hz) = (centre_hz(channel), bandwidth_hz(centre_hz(channel)));
    let zero_hz = hz + width_hz * STEP * ZERO_OFFSET;
    let ([b1, b2], [a1, a2]) = (
        resonance(zero_hz, SHARPNESS * zero_hz / width_hz),
        resonance(hz, hz / width_hz),
    );
    with_gain([1.0, b1, b2, a1, a2], centre_hz(channel - 1) / hz, 0.0)
}

pub(super) struct Cochlea {
    /// The outer and middle ear: two filters, each with its state.
    front: [(Biquad, [f64; 2]); 2],
    coefficients: [Channels; 5],
    states: [Channels; 2],
    /// The cascade's input, then each stage's last output.
    taps: [f32; CHANNELS + 1],
    controls: [Channels; GAIN_CONTROLS.len()],
    control_speeds: [f32; GAIN_CONTROLS.len()],
    /// Channel c's gain is at c + 1, as in `taps`.
    gains: [f32; CHANNELS + 1],
    dither: fastrand::Rng,
}

impl Cochlea {
    pub fn new() -> Self {
        let rate_hz = f64::from(RATE_HZ);
        let [a1, a2] = resonance(centre_hz(-1), centre_hz(0) / bandwidth_hz(centre_hz(0)));
        let front = [
            [0.0, 1.0, -(-TAU * PREEMPHASIS_HZ / rate_hz).exp(), 0.0, 0.0],
            [1.0, 0.0, -1.0, a1, a2],
        ];
        Self {
            front: front.map(|filter| (with_gain(filter, 1.0, rate_hz / 4.0), [0.0; 2])),
            coefficients: std::array::from_fn(|term| {
                std::array::from_fn(|channel| stage(channel as isize)[term] as f32)
            }),
            states: [[0.0; CHANNELS]; 2],
            taps: [0.0; CHANNELS + 1],
            controls: [[0.0; CHANNELS]; GAIN_CONTROLS.len()],
            control_speeds: GAIN_CONTROLS
                .map(|(_, tau_s)| 1.0 - (-1.0 / (tau_s * ENVELOPE_RATE_HZ)).exp() as f32),
            gains: [1.0; CHANNELS + 1],
            dither: fastrand::Rng::with_seed(1982),
        }
    }

    /// Each control turns its channel down, and its two neighbours, until the output nears its target. The time
    /// constants are 10 ms and more, so this runs at the envelope rate.
    #[inline(always)]
    fn control_gain(&mut self, mut levels: Channels) {
        self.gains.fill(1.0);
        for ((state, speed), (target, _)) in self
            .controls
            .iter_mut()
            .zip(self.control_speeds)
            .zip(GAIN_CONTROLS)
        {
            let mut padded = [0.0; CHANNELS + 2];
            padded[1..=CHANNELS].copy_from_slice(state);
            (padded[0], padded[CHANNELS + 1]) = (state[0], state[CHANNELS - 1]);
            for c in 0..CHANNELS {
                // The loop is solved for its new state: at this rate, a loud onset would otherwise overshoot.
                let drive = levels[c] * speed / target;
                state[c] = (drive
                    + (1.0 - speed) * (padded[c] + padded[c + 1] + padded[c + 2]) / 3.0)
                    / (1.0 + drive);
                levels[c] *= 1.0 - state[c];
                self.gains[c + 1] *= 1.0 - state[c];
            }
        }
        self.gains[0] = self.gains[1];
    }
}

/// Turns some samples into one value of each channel's envelope.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn hear(ear: &mut Cochlea, samples: &[f32; DECIMATION]) -> Channels {
    let (mut levels, mut envelope) = ([0.0; CHANNELS], [0.0; CHANNELS]);
    for &sample in samples {
        // Inaudible noise keeps the filters out of denormal numbers, which are very slow.
        let mut input = f64::from(sample) + 1e-9 * (ear.dither.f64() - 0.5);
        for ([b0, b1, b2, a1, a2], state) in &mut ear.front {
            let output = *b0 * input + state[0];
            *state = [
                *b1 * input - *a1 * output + state[1],
                *b2 * input - *a2 * output,
            ];
            input = output;
        }
        // Every stage takes what the one above gave a sample ago, so all run side by side.
        ear.taps[0] = input as f32;
        let (inputs, [b0, b1, b2, a1, a2], [first, second]) =
            (ear.taps, &ear.coefficients, &mut ear.states);
        for c in 0..CHANNELS {
            let output = b0[c] * inputs[c] + first[c];
            first[c] = b1[c] * inputs[c] - a1[c] * output + second[c];
            second[c] = b2[c] * inputs[c] - a2[c] * output;
            ear.taps[c + 1] = output;
            levels[c] += output.max(0.0);
            envelope[c] +=
                (inputs[c].max(0.0) * ear.gains[c] - output.max(0.0) * ear.gains[c + 1]).max(0.0);
        }
    }
    ear.control_gain(levels.map(|sum| sum / DECIMATION as f32));
    envelope.map(|sum| sum / DECIMATION as f32)
}
