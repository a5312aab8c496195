//! The sounds: a few decaying partials or some shaped noise each, and an echo.
//!
//! The numbers only have to make something that sounds like a small band. Changing one changes
//! every song that the tests analyse.

use std::f64::consts::TAU;

#[derive(Clone, Copy, PartialEq)]
pub enum Instrument {
    Keys,
    Pad,
    Bass,
    Flute,
    Lead,
    Kick,
    Snare,
    Hat,
    Cymbal,
}

/// How a note's loudness rises, falls while it is held, and ends.
struct Envelope {
    attack_s: f64,
    decay_s: f64,
    release_s: f64,
}

impl Instrument {
    fn envelope(self) -> Envelope {
        let (attack_s, decay_s, release_s) = match self {
            Self::Keys => (0.004, 0.55, 0.15),
            Self::Pad => (0.18, 9.0, 0.3),
            Self::Bass => (0.006, 0.9, 0.04),
            Self::Flute => (0.035, 3.0, 0.08),
            Self::Lead => (0.015, 1.8, 0.08),
            Self::Kick => (0.002, 0.09, 0.1),
            Self::Snare => (0.001, 0.06, 0.1),
            Self::Hat => (0.001, 0.025, 0.02),
            Self::Cymbal => (0.002, 0.5, 0.3),
        };
        Envelope {
            attack_s,
            decay_s,
            release_s,
        }
    }

    /// From 0 on the left to 1 on the right.
    fn pan(self) -> f64 {
        match self {
            Self::Keys => 0.3,
            Self::Cymbal => 0.38,
            Self::Snare => 0.48,
            Self::Bass | Self::Flute | Self::Lead | Self::Kick => 0.5,
            Self::Hat => 0.62,
            Self::Pad => 0.7,
        }
    }

    /// The wave `t` seconds into a note, given this sample of noise and the one before.
    fn wave(self, hz: f64, t: f64, noise: f64, last_noise: f64) -> f64 {
        // It sets in over half a second.
        let vibrato_s = || 0.004 * t.min(0.5) * (TAU * 5.2 * t).sin() / 16.0;
        match self {
            Self::Keys => partials(&[1.0, 0.35, 0.12, 0.1], hz, t),
            Self::Pad => partials(&[1.0, 0.45, 0.25, 0.12, 0.06], hz, t),
            Self::Bass => partials(&[1.0, 0.5, 0.2, 0.08], hz, t),
            Self::Flute => partials(&[1.0, 0.25, 0.12], hz, t + vibrato_s()),
            Self::Lead => partials(&[1.0, 0.45, 0.33, 0.16, 0.1, 0.05], hz, t + vibrato_s()),
            // A tone that falls to 48 Hz.
            Self::Kick => (TAU * (48.0 * t + 2.4 * (1.0 - (-t / 0.028).exp()))).sin(),
            // The sum of two samples of noise is dull, and their difference bright.
            Self::Snare => 0.45 * (noise + last_noise) + 0.6 * (TAU * 185.0 * t).sin(),
            Self::Hat | Self::Cymbal => 0.7 * (noise - last_noise),
        }
    }
}

/// Each partial from the two below it: sin (n + 1) x = 2 cos x sin n x - sin (n - 1) x.
fn partials(strengths: &[f64], hz: f64, t: f64) -> f64 {
    let (sine, cosine) = (TAU * hz * t).sin_cos();
    let mut sum = 0.0;
    let mut below = 0.0;
    let mut current = sine;
    for strength in strengths {
        sum += strength * current;
        let above = 2.0 * cosine * current - below;
        below = current;
        current = above;
    }
    sum
}

pub struct Mixdown {
    rate_hz: f64,
    frames: Vec<[f32; 2]>,
}

impl Mixdown {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            rate_hz: rate_hz.into(),
            frames: Vec::new(),
        }
    }

    /// `pitch` is a MIDI number, which drums ignore.
    pub fn add(
        &mut self,
        instrument: Instrument,
        start_s: f64,
        held_s: f64,
        pitch: i32,
        gain: f64,
        random: &mut fastrand::Rng,
    ) {
        let envelope = instrument.envelope();
        let left = (1.0 - instrument.pan()).sqrt();
        let right = instrument.pan().sqrt();
        let hz = 440.0 * (f64::from(pitch - 69) / 12.0).exp2();
        let start = (start_s * self.rate_hz) as usize;
        let end = start + ((held_s + envelope.release_s) * self.rate_hz) as usize;
        self.frames.resize(self.frames.len().max(end), [0.0; 2]);

        let mut last_noise = 0.0;
        for (index, frame) in self.frames[start..end].iter_mut().enumerate() {
            let t = index as f64 / self.rate_hz;
            let noise = 2.0 * random.f64() - 1.0;
            let wave = instrument.wave(hz, t, noise, last_noise);
            last_noise = noise;
            let attack = (t / envelope.attack_s).min(1.0);
            let decay = (-t / envelope.decay_s).exp();
            let release = 1.0 - (t - held_s).max(0.0) / envelope.release_s;
            let sample = gain * wave * attack * decay * release;
            frame[0] += (sample * left) as f32;
            frame[1] += (sample * right) as f32;
        }
    }

    /// Adds a little room, fades the last second, and brings the peak to just under full scale.
    pub fn finish(mut self, duration_s: f64) -> Vec<[f32; 2]> {
        const PEAK: f32 = 0.85;
        let len = (duration_s * self.rate_hz) as usize;
        self.frames.resize(len, [0.0; 2]);
        for (side, delay_s) in [(0, 0.043), (1, 0.059), (0, 0.127), (1, 0.151)] {
            self.add_echo(side, delay_s);
        }
        let samples = self.frames.as_flattened().iter();
        let gain = PEAK / samples.map(|sample| sample.abs()).fold(0.0, f32::max);
        for (index, frame) in self.frames.iter_mut().enumerate() {
            let fade = ((len - index) as f32 / self.rate_hz as f32).min(1.0);
            *frame = frame.map(|sample| sample * gain * fade);
        }
        self.frames
    }

    /// Gives one side a quiet, dull echo of the other.
    fn add_echo(&mut self, side: usize, delay_s: f64) {
        const BRIGHTNESS: f32 = 0.3;
        const GAIN: f32 = 0.13;
        let delay = (delay_s * self.rate_hz) as usize;
        let mut dulled = 0.0;
        for index in delay..self.frames.len() {
            dulled += BRIGHTNESS * (self.frames[index - delay][1 - side] - dulled);
            self.frames[index][side] += GAIN * dulled;
        }
    }
}
