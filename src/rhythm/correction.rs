//! What the user says about the beat, which counts for more than what the tracker hears.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::support::{Error, Result};

/// The default corrects nothing.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub(crate) struct GridCorrection {
    /// Settles which pulse is meant. The exact tempo still comes from the sound.
    pub tempo_bpm: Option<f64>,
    /// The beats in a bar.
    pub metre: Option<u8>,
    /// The beat nearest to this time starts a bar.
    pub downbeat_s: Option<f64>,
}

impl GridCorrection {
    /// From half of a slow ballad to twice a fast dance.
    pub const TEMPO_BPM: RangeInclusive<f64> = 25.0..=400.0;
    /// A bar of 6/8 has two beats.
    pub const METRES: [u8; 5] = [2, 3, 4, 5, 7];

    pub fn check(&self) -> Result<()> {
        if let Some(bpm) = self.tempo_bpm.filter(|bpm| !Self::TEMPO_BPM.contains(bpm)) {
            return Err(Error::Options(format!(
                "the tempo must be from {} to {} bpm, not {bpm}",
                Self::TEMPO_BPM.start(),
                Self::TEMPO_BPM.end()
            )));
        }
        if let Some(metre) = self.metre.filter(|metre| !Self::METRES.contains(metre)) {
            return Err(Error::Options(format!(
                "the metre must be 2 (for 6/8 too), 3, 4, 5 or 7 beats, not {metre}"
            )));
        }
        let is_a_time = |time_s: &f64| time_s.is_finite() && *time_s >= 0.0;
        if let Some(time_s) = self.downbeat_s.filter(|time_s| !is_a_time(time_s)) {
            return Err(Error::Options(format!(
                "the downbeat must be a time in the song, not {time_s}"
            )));
        }
        Ok(())
    }
}
