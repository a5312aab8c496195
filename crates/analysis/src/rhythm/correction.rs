//! The user's corrections of the tempo, the metre and the downbeat.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use songmap_audio::support::{Error, Result, Span};

/// The default corrects nothing.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct GridCorrection {
    /// Selects the metrical level. The exact tempo is still estimated from the audio.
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

/// The correction of one track of an album.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct TrackCorrection {
    /// Any time within the track, so that it still applies if the track's edges are found anew.
    pub within_s: f64,
    #[serde(flatten)]
    pub correction: GridCorrection,
}

/// All grid corrections of a recording.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct GridCorrections {
    /// Its tempo and its metre apply to the longest track.
    pub recording: GridCorrection,
    /// Each overrides `recording` in its track.
    pub tracks: Vec<TrackCorrection>,
}

impl From<GridCorrection> for GridCorrections {
    fn from(recording: GridCorrection) -> Self {
        let tracks = Vec::new();
        Self { recording, tracks }
    }
}

impl GridCorrections {
    pub fn check(&self) -> Result<()> {
        self.recording.check()?;
        (self.tracks.iter()).try_for_each(|track| track.correction.check())
    }

    /// The correction that applies to one of the recording's tracks.
    pub fn of_track(&self, track: Span, all: &[Span]) -> GridCorrection {
        if let Some(track_correction) = self
            .tracks
            .iter()
            .find(|correction| track.contains(correction.within_s))
        {
            return track_correction.correction;
        }
        let is_longest = all
            .iter()
            .all(|other| other.duration_s() <= track.duration_s());
        let is_here = |time_s: &f64| all.len() == 1 || track.contains(*time_s);
        GridCorrection {
            tempo_bpm: self.recording.tempo_bpm.filter(|_| is_longest),
            metre: self.recording.metre.filter(|_| is_longest),
            downbeat_s: self.recording.downbeat_s.filter(is_here),
        }
    }
}
