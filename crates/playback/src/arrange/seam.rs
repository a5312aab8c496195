//! A cut, and how well it is hidden.

use serde::{Deserialize, Serialize};

/// The music leaves the song at one time and comes back in at another.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Seam {
    pub from_s: f64,
    pub to_s: f64,
    /// 0 where the music around the two times is the same, and about 1 for two places picked at
    /// random. A cut into a sung line has at least that of a fair seam.
    pub mismatch: f32,
}

/// From one beat to another with the same place in the bar, by the grid or else by the repeats.
#[derive(Debug, Clone, Copy)]
pub(super) struct Jump {
    /// From and to.
    pub beats: (usize, usize),
    pub from_s: f64,
    pub to_s: f64,
    pub mismatch: f32,
    /// What a plan is charged for it.
    pub cost: f32,
}

impl Jump {
    /// What it adds to a plan's length: less than 0 for a jump ahead.
    pub fn gain_s(&self) -> f64 {
        self.from_s - self.to_s
    }
}

/// From better to worse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SeamQuality {
    /// It joins two repeats of the same music.
    Good,
    /// It joins related music, or it cuts into a sung line.
    Fair,
    /// It is likely to be heard.
    Poor,
}

impl Seam {
    pub fn quality(&self) -> SeamQuality {
        SeamQuality::of(self.mismatch)
    }
}

impl SeamQuality {
    pub(super) const GOOD_BELOW: f32 = 0.5;
    const FAIR_BELOW: f32 = 0.7;

    pub(super) fn of(mismatch: f32) -> Self {
        match mismatch {
            ..Self::GOOD_BELOW => Self::Good,
            Self::GOOD_BELOW..Self::FAIR_BELOW => Self::Fair,
            _ => Self::Poor,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Fair => "fair",
            Self::Poor => "poor",
        }
    }
}
