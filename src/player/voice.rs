//! The audio callback's work. After [`Voice::new`] it neither locks nor allocates.
//!
//! It reads the song at any position through a windowed sinc, so the device may have any rate, and a seek or a loop
//! is only a short crossfade between two positions.

use std::f64::consts::PI;
use std::sync::Arc;
use std::time::Duration;

use super::deck::Deck;

/// Long enough not to click, short enough to keep a drum's attack.
const FADE_S: f64 = 0.006;
const TAPS: usize = 32;
const OVERRUN_FRAMES: f64 = 500_000.0;
const PHASES: usize = 1024;

pub(super) struct Voice {
    deck: Arc<Deck>,
    device_rate_hz: u32,
    /// Song frames to one device frame.
    step: f64,
    kernels: Vec<[f32; TAPS]>,
    position: f64,
    /// The position that is fading out, and its share of the sound.
    leaving: (f64, f32),
    gain: f32,
    fade_step: f32,
    serial: u32,
    has_wrapped: bool,
}

impl Voice {
    /// Takes up where an earlier voice on this deck left off.
    pub fn new(deck: Arc<Deck>, device_rate_hz: u32) -> Self {
        let step = f64::from(deck.recording.rate_hz) / f64::from(device_rate_hz);
        let cutoff = if step > 1.0 { 0.92 / step } else { 1.0 };
        let kernel = |phase: usize| {
            std::array::from_fn(|tap| {
                let x = tap as f64 - (TAPS / 2 - 1) as f64 - phase as f64 / PHASES as f64;
                let blackman = 0.42
                    + 0.5 * (2.0 * PI * x / TAPS as f64).cos()
                    + 0.08 * (4.0 * PI * x / TAPS as f64).cos();
                (if x == 0.0 {
                    cutoff
                } else {
                    (PI * cutoff * x).sin() / (PI * x)
                } * blackman
                    / 32_768.0) as f32
            })
        };
        let (frame, serial) = deck.written();
        let fade_step = (FADE_S * f64::from(device_rate_hz)).recip() as f32;
        let kernels = (0..PHASES).map(kernel).collect();
        Self {
            deck,
            device_rate_hz,
            step,
            kernels,
            position: frame.into(),
            leaving: (0.0, 0.0),
            gain: 0.0,
            fade_step,
            serial,
            has_wrapped: false,
        }
    }

    fn read(&self, position: f64) -> [f32; 2] {
        let (whole, kernel) = (
            position as usize,
            &self.kernels[(position.fract() * PHASES as f64) as usize % PHASES],
        );
        let skipped = (TAPS / 2 - 1).saturating_sub(whole);
        let frames = self
            .deck
            .recording
            .frames
            .get(whole.saturating_sub(TAPS / 2 - 1)..)
            .unwrap_or_default();
        kernel[skipped..]
            .iter()
            .zip(frames)
            .fold([0.0; 2], |sum, (weight, frame)| {
                [0, 1].map(|side| sum[side] + weight * f32::from(frame[side]))
            })
    }

    fn cross_to(&mut self, position: f64) {
        self.leaving = (self.position, if self.gain > 0.0 { 1.0 } else { 0.0 });
        self.position = position.max(0.0);
    }

    /// Fills interleaved frames, whose first will be heard after `latency`.
    pub fn fill<T: cpal::Sample + cpal::FromSample<f32>>(
        &mut self,
        output: &mut [T],
        channels: usize,
        latency: Duration,
    ) {
        // Playing is read before the seek and set after it, so a start never sounds from the old position.
        let wanted_gain = if self.deck.is_playing() {
            self.deck.gain()
        } else {
            0.0
        };
        let (is_playing, seek, end) = (
            self.deck.is_playing(),
            self.deck.last_seek(),
            self.deck.recording.frames.len() as f64,
        );
        let (loop_start, loop_end) = <[u32; 2]>::from(self.deck.looped()).map(f64::from).into();
        for frame in output.chunks_mut(channels) {
            if self.leaving.1 == 0.0 && seek.serial != self.serial {
                self.cross_to(
                    f64::from(seek.frames) + if seek.is_relative { self.position } else { 0.0 },
                );
                (self.serial, self.has_wrapped) = (seek.serial, false);
            } else if self.leaving.1 == 0.0 && loop_end > loop_start && self.position >= loop_end {
                self.cross_to(loop_start + (self.position - loop_end) % (loop_end - loop_start));
                self.has_wrapped = true;
            }
            self.gain += (wanted_gain - self.gain).clamp(-self.fade_step, self.fade_step);
            let mut sound = [0.0; 2];
            if is_playing || self.gain > 0.0 {
                sound = self.read(self.position);
                if self.leaving.1 > 0.0 {
                    let old = self.read(self.leaving.0);
                    sound =
                        [0, 1].map(|side| sound[side] + (old[side] - sound[side]) * self.leaving.1);
                }
                // It runs on past the end, in silence, so that the sound on its way gets there too.
                self.position = (self.position + self.step).min(end + OVERRUN_FRAMES);
            }
            self.leaving = (
                self.leaving.0 + self.step,
                (self.leaving.1 - self.fade_step).max(0.0),
            );
            let sound = if channels == 1 {
                [0.5 * (sound[0] + sound[1]), 0.0]
            } else {
                sound
            };
            for (channel, sample) in frame.iter_mut().enumerate() {
                *sample = T::from_sample(
                    (sound.get(channel).unwrap_or(&0.0) * self.gain).clamp(-1.0, 1.0),
                );
            }
        }
        let written = Duration::from_secs_f64(
            (output.len() / channels) as f64 / f64::from(self.device_rate_hz),
        );
        self.deck.publish(
            self.position as u32,
            self.has_wrapped,
            latency + written,
            self.serial,
        );
    }
}
