//! Practice filters: centre cancellation to reduce the singer, and a low-pass for the bass.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{Frame, SILENT, SampleSource};

/// Below nearly all that is sung, and above the kick drum and the bass's lowest octave and a half.
const BELOW_THE_SINGER_HZ: f64 = 130.0;
/// Takes in the notes of a bass up to the twelfth fret.
const BASS_HZ: f64 = 220.0;

/// Which part of the song is heard.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Mix {
    /// The song as it is
    #[default]
    Whole,
    /// Take out the centre and keep the bass; needs real stereo
    LessSinger,
    /// Only what is below 220 Hz
    OnlyBass,
}

pub(super) struct MixFilter {
    mix: Mix,
    low_pass: LowPass,
}

impl MixFilter {
    pub fn new(mix: Mix, rate_hz: u32) -> Self {
        let cutoff_hz = match mix {
            Mix::OnlyBass => BASS_HZ,
            Mix::Whole | Mix::LessSinger => BELOW_THE_SINGER_HZ,
        };
        Self {
            mix,
            low_pass: LowPass::new(cutoff_hz, rate_hz),
        }
    }

    pub fn apply(&mut self, frames: &mut [Frame]) {
        if self.mix == Mix::Whole {
            return;
        }
        for frame in frames {
            let [left, right] = *frame;
            let bass = self.low_pass.next(0.5 * (left + right));
            let sides = match self.mix {
                Mix::LessSinger => 0.5 * (left - right),
                Mix::Whole | Mix::OnlyBass => 0.0,
            };
            // The same on both sides: in opposite phase it would vanish on a single speaker.
            *frame = [bass + sides; 2];
        }
    }
}

/// Whether anything is left above the bass when the centre is taken out. That is not so in a mono
/// song, even one that is louder on one side.
pub fn is_really_stereo(song_samples: &dyn SampleSource) -> bool {
    const EXCERPTS: usize = 100;
    const EXCERPT_FRAMES: usize = 4096;
    /// The share of one side's power that the other does not explain: −17 dB. Codecs leave less
    /// than this.
    const MIN_UNSHARED: f64 = 0.02;
    /// A side 20 dB below the other is a dead channel.
    const MIN_BALANCE: f64 = 0.01;

    let mut excerpt = vec![SILENT; EXCERPT_FRAMES];
    let mut left_power = 0.0;
    let mut right_power = 0.0;
    let mut shared = 0.0;
    for index in 0..EXCERPTS {
        song_samples.read(
            (song_samples.frame_count() / EXCERPTS * index) as i64,
            &mut excerpt,
        );
        // The bass is left out: it is loud, and in the centre of nearly every song.
        let mut bass = [0.0; 2];
        let pull = 1.0 - (-2.0 * PI * BASS_HZ / f64::from(song_samples.rate_hz())).exp();
        for frame in &excerpt {
            let [left, right] = [0, 1].map(|side| {
                bass[side] += pull * (f64::from(frame[side]) - bass[side]);
                f64::from(frame[side]) - bass[side]
            });
            left_power += left * left;
            right_power += right * right;
            shared += left * right;
        }
    }
    let has_both_sides = left_power.min(right_power) > MIN_BALANCE * left_power.max(right_power);
    has_both_sides && 1.0 - shared * shared / (left_power * right_power) > MIN_UNSHARED
}

/// A fourth-order Butterworth filter, as two state-variable stages with trapezoidal integrators.
struct LowPass {
    /// tan(π · cutoff / rate)
    gain: f64,
    /// The band-pass and low-pass integrators of each stage.
    states: [(f64, f64); 2],
}

impl LowPass {
    /// 2 cos(π/8) and 2 cos(3π/8), from the filter's poles.
    const DAMPINGS: [f64; 2] = [1.847_759, 0.765_367];
    /// An offset far below hearing, which keeps the states out of the slow subnormal numbers in
    /// silence.
    const BIAS: f64 = 1e-20;

    fn new(cutoff_hz: f64, rate_hz: u32) -> Self {
        Self {
            gain: (PI * cutoff_hz / f64::from(rate_hz)).tan(),
            states: [(0.0, 0.0); 2],
        }
    }

    fn next(&mut self, sample: f32) -> f32 {
        let gain = self.gain;
        let mut signal = f64::from(sample) + Self::BIAS;
        for ((band_state, low_state), damping) in self.states.iter_mut().zip(Self::DAMPINGS) {
            let band =
                (*band_state + gain * (signal - *low_state)) / (1.0 + gain * (gain + damping));
            signal = *low_state + gain * band;
            *band_state = 2.0 * band - *band_state;
            *low_state = 2.0 * signal - *low_state;
        }
        signal as f32
    }
}
