//! Seams, the jumps they come from, and their quality.

use serde::{Deserialize, Serialize};

/// A cut from one time of the song to another.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Seam {
    pub from_s: f64,
    pub to_s: f64,
    /// 0 where the music around the two times is the same, and about 1 for two places picked at
    /// random. A cut into a sung line has at least that of a fair seam.
    pub mismatch: f32,
}

/// A candidate seam between two beats at the same position in the bar.
#[derive(Debug, Clone, Copy)]
pub(super) struct Jump {
    /// From and to.
    pub beats: (usize, usize),
    pub from_s: f64,
    pub to_s: f64,
    pub mismatch: f32,
    /// Its cost in the search.
    pub cost: f32,
}

impl Jump {
    /// The time it adds to a plan; negative for a forward jump.
    pub fn added_s(&self) -> f64 {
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
    /// It is probably audible.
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
