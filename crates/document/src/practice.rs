//! The practice settings that are stored with a song.

use serde::{Deserialize, Serialize};
use songmap_audio::support::Span;
use songmap_playback::engine::Practice;

/// The playback speed and pitch shift. The default plays the song unchanged.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SpeedAndPitch {
    pub speed: f64,
    pub semitones: i32,
    pub cents: f64,
}

impl Default for SpeedAndPitch {
    fn default() -> Self {
        Self {
            speed: 1.0,
            semitones: 0,
            cents: 0.0,
        }
    }
}

impl SpeedAndPitch {
    /// With no click, count-in or trainer.
    pub fn practice(self) -> Practice {
        Practice {
            speed: self.speed,
            semitones: self.semitones,
            cents: self.cents,
            ..Practice::default()
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NamedLoop {
    pub name: String,
    #[serde(flatten)]
    pub span: Span,
}
