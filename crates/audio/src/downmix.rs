//! Downmixes surround audio to stereo, and stereo to mono.

use std::f32::consts::FRAC_1_SQRT_2;

use symphonia::core::audio::{Channels, Position};

use super::AudioBlock;
use crate::support::simd::lane_sum;

/// Each channel's left and right gain, following ITU-R BS.775 and scaled so that 5.1 cannot clip.
pub(super) fn stereo_gains(channels: &Channels) -> Vec<[f32; 2]> {
    const SCALE: f32 = 1.0 / (1.0 + 2.0 * FRAC_1_SQRT_2);
    let positions = match channels {
        Channels::Positioned(positions) => Some(*positions),
        // Ambisonic channels are not loudspeaker positions.
        Channels::Ambisonic(_) => None,
        _ => default_layout(channels.count()),
    };
    let Some(positions) = positions else {
        return vec![[1.0 / channels.count() as f32; 2]; channels.count()];
    };
    let gains = |position| match position {
        Position::FRONT_LEFT => [1.0, 0.0],
        Position::FRONT_RIGHT => [0.0, 1.0],
        Position::REAR_LEFT | Position::SIDE_LEFT | Position::FRONT_LEFT_CENTER => {
            [FRAC_1_SQRT_2, 0.0]
        }
        Position::REAR_RIGHT | Position::SIDE_RIGHT | Position::FRONT_RIGHT_CENTER => {
            [0.0, FRAC_1_SQRT_2]
        }
        Position::LFE1 | Position::LFE2 => [0.25, 0.25],
        _ => [FRAC_1_SQRT_2; 2],
    };
    positions
        .iter()
        .map(|position| gains(position).map(|gain| gain * SCALE))
        .collect()
}

/// The layout to assume for a channel count: 3.0, quad, 5.0, 5.1, 6.1 or 7.1, in the order of WAV
/// and FLAC.
fn default_layout(count: usize) -> Option<Position> {
    let front = Position::FRONT_LEFT | Position::FRONT_RIGHT;
    let rear = Position::REAR_LEFT | Position::REAR_RIGHT;
    let side = Position::SIDE_LEFT | Position::SIDE_RIGHT;
    let centre = Position::FRONT_CENTER;
    Some(match count {
        3 => front | centre,
        4 => front | rear,
        5 => front | centre | rear,
        6 => front | centre | Position::LFE1 | rear,
        7 => front | centre | Position::LFE1 | Position::REAR_CENTER | side,
        8 => front | centre | Position::LFE1 | rear | side,
        _ => return None,
    })
}

/// Mixes stereo to mono, removing DC offsets and inverting one channel if the two are out of phase.
#[derive(Default)]
pub struct MonoDownmix {
    covariance: f64,
    /// The correction at the end of the previous block.
    last: Option<ChannelCorrection>,
}

#[derive(Clone, Copy)]
struct ChannelCorrection {
    left_offset: f32,
    right_offset: f32,
    right_sign: f32,
}

impl MonoDownmix {
    /// Per block of 0.25 s, which gives a time constant of 25 s.
    const COVARIANCE_DECAY: f64 = 0.99;
    /// Per block, which gives a time constant of 2 s.
    const OFFSET_STEP: f32 = 0.125;
    /// The sign ramps over the first 1/32 of a block (8 ms), because a jump would look like an
    /// onset.
    const SIGN_RAMP_SPEED: f32 = 32.0;

    pub fn mix(&mut self, block: &AudioBlock) -> Vec<f32> {
        let wanted = self.measure(block);
        let from = self.last.unwrap_or(wanted);
        let to = ChannelCorrection {
            left_offset: lerp(from.left_offset, wanted.left_offset, Self::OFFSET_STEP),
            right_offset: lerp(from.right_offset, wanted.right_offset, Self::OFFSET_STEP),
            right_sign: wanted.right_sign,
        };
        self.last = Some(to);

        let count = block.left.len() as f32;
        let frames = block.left.iter().zip(&block.right).enumerate();
        let mixed = frames.map(|(index, (left, right))| {
            // Converting through `i32` lets the loop vectorise.
            let share = index as i32 as f32 / count;
            let left = left - lerp(from.left_offset, to.left_offset, share);
            let right = right - lerp(from.right_offset, to.right_offset, share);
            let turned = (share * Self::SIGN_RAMP_SPEED).min(1.0);
            0.5 * (left + right * lerp(from.right_sign, to.right_sign, turned))
        });
        mixed.collect()
    }

    /// Estimates this block's DC offsets, and the sign from the running covariance.
    fn measure(&mut self, block: &AudioBlock) -> ChannelCorrection {
        let left_offset = dc_offset(&block.left);
        let right_offset = dc_offset(&block.right);
        let covariance = lane_sum(&block.left, &block.right, |left, right| {
            (left - left_offset) * (right - right_offset)
        });
        self.covariance = self.covariance * Self::COVARIANCE_DECAY + f64::from(covariance);
        ChannelCorrection {
            left_offset,
            right_offset,
            right_sign: if self.covariance < 0.0 { -1.0 } else { 1.0 },
        }
    }
}

/// The mean, computed relative to the first sample so that it is exact for a constant signal.
fn dc_offset(samples: &[f32]) -> f32 {
    let first = samples[0];
    first + lane_sum(samples, samples, |x, _| x - first) / samples.len() as f32
}

fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone() -> Vec<f32> {
        (0..4000)
            .map(|i| (i as f32 * std::f32::consts::TAU / 40.0).sin())
            .collect()
    }

    #[test]
    fn opposite_phase_and_an_offset_leave_the_sound_as_it_is() {
        let block = AudioBlock {
            rate_hz: 16_000,
            left: tone().iter().map(|x| x + 0.3).collect(),
            right: tone().iter().map(|x| 0.3 - x).collect(),
        };
        let mixed = MonoDownmix::default().mix(&block);
        assert!(
            mixed
                .iter()
                .zip(tone())
                .all(|(mixed, tone)| (mixed - tone).abs() < 1e-4)
        );
    }

    #[test]
    fn the_centre_of_a_surround_mix_reaches_both_sides() {
        let gains = stereo_gains(&Position::from_wave_channel_count(6).unwrap().into());
        assert!(gains[2][0] > 0.25 && gains[2][0] == gains[2][1]);
        assert_eq!((gains[0][1], gains[1][0]), (0.0, 0.0));
    }
}
