//! The settings for playing along: speed, pitch, mix, click and speed trainer.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use songmap_audio::support::{Error, Result};

use super::Mix;

/// The default plays the song as it is.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Practice {
    /// 1 is the song's own. The pitch does not follow it.
    pub speed: f64,
    /// The transposition, which chords and key follow.
    pub semitones: i32,
    /// Fine tuning on top of the semitones.
    pub cents: f64,
    pub mix: Mix,
    pub click: bool,
    /// From 0 to 1, for the count-in too.
    pub click_volume: f32,
    pub count_in: CountIn,
    /// While a loop plays, this sets the speed.
    pub trainer: Option<Trainer>,
}

/// When one bar of clicks comes before the music.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CountIn {
    #[default]
    Never,
    BeforePlaying,
    /// Before playing, and before each repetition of a loop.
    EachRound,
}

/// A loop that gets faster each round.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Trainer {
    pub start_speed: f64,
    pub step: f64,
    pub goal_speed: f64,
}

impl Default for Practice {
    fn default() -> Self {
        Self {
            speed: 1.0,
            semitones: 0,
            cents: 0.0,
            mix: Mix::Whole,
            click: false,
            click_volume: 0.7,
            count_in: CountIn::Never,
            trainer: None,
        }
    }
}

impl Default for Trainer {
    fn default() -> Self {
        Self {
            start_speed: 0.6,
            step: 0.05,
            goal_speed: 1.0,
        }
    }
}

impl Trainer {
    /// The first round is round 0.
    pub fn speed_in(self, round: u32) -> f64 {
        let speed = self.start_speed + self.step * f64::from(round);
        // Rounded so that a sum of steps gives exactly 1, where the stretcher is bypassed.
        ((speed * 1e6).round() / 1e6).min(self.goal_speed)
    }
}

impl Practice {
    /// Below this range the stretcher smears too much to play along with.
    pub const SPEEDS: RangeInclusive<f64> = 0.4..=1.5;
    pub const SEMITONES: RangeInclusive<i32> = -12..=12;
    pub const CENTS: RangeInclusive<f64> = -50.0..=50.0;

    /// Semitones and cents together, in semitones.
    pub fn shift(&self) -> f64 {
        f64::from(self.semitones) + self.cents / 100.0
    }

    /// Names the first value that is out of range.
    pub fn check(&self) -> Result<()> {
        let trainer = self.trainer.unwrap_or_default();
        let speeds = [self.speed, trainer.start_speed, trainer.goal_speed];
        let cause = if !speeds.iter().all(|speed| Self::SPEEDS.contains(speed)) {
            "the speed must be from 0.4 to 1.5"
        } else if !(0.0..=1.0).contains(&trainer.step) {
            "the trainer's step must be from 0 to 1"
        } else if !Self::SEMITONES.contains(&self.semitones) {
            "the transposition must be from -12 to 12 semitones"
        } else if !Self::CENTS.contains(&self.cents) {
            "the fine tuning must be from -50 to 50 cents"
        } else if !(0.0..=1.0).contains(&self.click_volume) {
            "the click's volume must be from 0 to 1"
        } else {
            return Ok(());
        };
        Err(Error::Options(cause.into()))
    }
}
