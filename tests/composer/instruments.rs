//! The sounds: a few decaying partials or some shaped noise each, and an echo.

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

pub struct Mixer {
    rate_hz: f64,
    frames: Vec<[f32; 2]>,
}

impl Mixer {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            rate_hz: rate_hz.into(),
            frames: Vec::new(),
        }
    }

    pub fn add(
        &mut self,
        instrument: Instrument,
        start_s: f64,
        held_s: f64,
        pitch: i32,
        gain: f64,
        random: &mut fastrand::Rng,
    ) {
        use Instrument::*;
        // The partials' strengths, the seconds of attack, decay and release, and the place from left to right.
        let (partials, attack_s, decay_s, release_s, pan): (&[f64], _, _, _, f64) = match instrument
        {
            Keys => (&[1.0, 0.35, 0.12, 0.1], 0.004, 0.55, 0.15, 0.3),
            Pad => (&[1.0, 0.45, 0.25, 0.12, 0.06], 0.18, 9.0, 0.3, 0.7),
            Bass => (&[1.0, 0.5, 0.2, 0.08], 0.006, 0.9, 0.04, 0.5),
            Flute => (&[1.0, 0.25, 0.12], 0.035, 3.0, 0.08, 0.5),
            Lead => (&[1.0, 0.45, 0.33, 0.16, 0.1, 0.05], 0.015, 1.8, 0.08, 0.5),
            Kick => (&[], 0.002, 0.09, 0.1, 0.5),
            Snare => (&[], 0.001, 0.06, 0.1, 0.48),
            Hat => (&[], 0.001, 0.025, 0.02, 0.62),
            Cymbal => (&[], 0.002, 0.5, 0.3, 0.38),
        };
        let hz = 440.0 * (f64::from(pitch - 69) / 12.0).exp2();
        let (first, count) = (
            (start_s * self.rate_hz) as usize,
            ((held_s + release_s) * self.rate_hz) as usize,
        );
        self.frames
            .resize(self.frames.len().max(first + count), [0.0; 2]);
        let mut last_noise = 0.0;
        for (index, frame) in self.frames[first..first + count].iter_mut().enumerate() {
            let t = index as f64 / self.rate_hz;
            let noise = 2.0 * random.f64() - 1.0;
            let wave = match instrument {
                Kick => (TAU * (48.0 * t + 2.4 * (1.0 - (-t / 0.028).exp()))).sin(),
                Snare => 0.45 * (noise + last_noise) + 0.6 * (TAU * 185.0 * t).sin(),
                Hat | Cymbal => 0.7 * (noise - last_noise),
                _ => {
                    let vibrato = if matches!(instrument, Flute | Lead) {
                        0.004 * t.min(0.5) * (TAU * 5.2 * t).sin() / 16.0
                    } else {
                        0.0
                    };
                    // Each partial from the two below it: sin (n + 1) x = 2 cos x sin n x - sin (n - 1) x.
                    let (sine, cosine) = (TAU * hz * (t + vibrato)).sin_cos();
                    partials
                        .iter()
                        .fold((0.0, 0.0, sine), |(sum, below, own), strength| {
                            (sum + strength * own, own, 2.0 * cosine * own - below)
                        })
                        .0
                }
            };
            last_noise = noise;
            let sample = gain
                * wave
                * (t / attack_s).min(1.0)
                * (-t / decay_s).exp()
                * (1.0 - (t - held_s).max(0.0) / release_s);
            *frame = [
                frame[0] + (sample * (1.0 - pan).sqrt()) as f32,
                frame[1] + (sample * pan.sqrt()) as f32,
            ];
        }
    }

    /// Adds a little room, fades the last second, and brings the peak to just under full scale.
    pub fn finish(mut self, duration_s: f64) -> Vec<[f32; 2]> {
        let len = (duration_s * self.rate_hz) as usize;
        self.frames.resize(len, [0.0; 2]);
        for (side, delay_s) in [(0, 0.043), (1, 0.059), (0, 0.127), (1, 0.151)] {
            let (delay, mut soft) = ((delay_s * self.rate_hz) as usize, 0.0);
            for index in delay..len {
                soft += 0.3 * (self.frames[index - delay][1 - side] - soft);
                self.frames[index][side] += 0.13 * soft;
            }
        }
        let gain = 0.85
            / self
                .frames
                .iter()
                .flatten()
                .fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        let fade = |index: usize| ((len - index) as f32 / self.rate_hz as f32).min(1.0);
        self.frames
            .iter()
            .enumerate()
            .map(|(index, frame)| frame.map(|sample| sample * gain * fade(index)))
            .collect()
    }
}
