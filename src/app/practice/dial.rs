//! The ranges, steps and text of the practice settings.

use std::ops::RangeInclusive;

use songmap_playback::engine::Practice;

use crate::app::command::{Dial, Direction};

impl Dial {
    pub fn name(self) -> &'static str {
        match self {
            Self::Speed => "speed",
            Self::Semitones => "pitch",
            Self::Cents => "fine tuning",
            Self::TrainerStart => "starting speed",
            Self::TrainerStep => "gain each round",
            Self::TrainerGoal => "goal",
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Semitones => "semitones",
            Self::Cents => "cents",
            _ => "percent",
        }
    }

    pub fn range(self) -> RangeInclusive<i32> {
        match self {
            Self::Speed | Self::TrainerStart | Self::TrainerGoal => {
                percent(*Practice::SPEEDS.start())..=percent(*Practice::SPEEDS.end())
            }
            Self::Semitones => Practice::SEMITONES,
            Self::Cents => *Practice::CENTS.start() as i32..=*Practice::CENTS.end() as i32,
            Self::TrainerStep => 1..=25,
        }
    }

    /// The step size: about the smallest audible change.
    pub fn step(self) -> i32 {
        match self {
            Self::Semitones | Self::TrainerStep => 1,
            _ => 5,
        }
    }

    pub fn text(self, value: i32) -> String {
        match self {
            Self::Semitones | Self::Cents if value == 0 => "0".into(),
            Self::Semitones | Self::Cents => format!("{value:+}").replace('-', "−"),
            _ => format!("{value}%"),
        }
    }

    pub(super) fn read(self, text: &str) -> Option<i32> {
        let number = text.trim().trim_end_matches('%').trim_end();
        let value = number.replace('−', "-").parse().ok();
        value.filter(|value| self.range().contains(value))
    }

    /// The next whole multiple of the step, so that 72% goes to 70% or 75%.
    pub(super) fn stepped(self, value: i32, direction: Direction) -> i32 {
        let step = self.step();
        let next = if direction < 0 {
            (value - 1).div_euclid(step)
        } else {
            value.div_euclid(step) + 1
        };
        (next * step).clamp(*self.range().start(), *self.range().end())
    }
}

pub(super) fn percent(share: f64) -> i32 {
    (100.0 * share).round() as i32
}
