//! The user's corrections of the tempo, the metre and the downbeat.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use songmap_audio::support::{Error, Result, Span};

/// The default corrects nothing.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct GridCorrection {
    /// Selects the metrical level. The exact tempo is still estimated from the audio.
    pub tempo_bpm: Option<f64>,
    /// The beats in a bar.
    pub metre: Option<u8>,
    /// The beat nearest to this time starts a bar, and the whole track is counted from it.
    pub downbeat_s: Option<f64>,
    /// Each of these starts a bar too, and changes the count only from there on. They are sorted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub onward_downbeats_s: Vec<f64>,
}

impl GridCorrection {
    /// From half of a slow ballad to twice a fast dance.
    pub const TEMPO_BPM: RangeInclusive<f64> = 25.0..=400.0;
    /// A bar of 6/8 has two beats.
    pub const METRES: [u8; 5] = [2, 3, 4, 5, 7];

    /// All corrected downbeats, in the order in which they are applied.
    pub fn downbeats_s(&self) -> impl Iterator<Item = f64> {
        let onward_s = self.onward_downbeats_s.iter().copied();
        self.downbeat_s.into_iter().chain(onward_s)
    }

    /// Replaces all downbeats. The whole track is counted from the earliest.
    pub fn set_downbeats(&mut self, mut times_s: Vec<f64>) {
        times_s.sort_by(f64::total_cmp);
        times_s.dedup();
        self.downbeat_s = (!times_s.is_empty()).then(|| times_s.remove(0));
        self.onward_downbeats_s = times_s;
    }

    pub fn add_onward_downbeat(&mut self, time_s: f64) {
        self.onward_downbeats_s.push(time_s);
        self.onward_downbeats_s.sort_by(f64::total_cmp);
        self.onward_downbeats_s.dedup();
    }

    pub fn retain_downbeats(&mut self, is_kept: impl Fn(f64) -> bool) {
        self.downbeat_s = self.downbeat_s.filter(|&time_s| is_kept(time_s));
        self.onward_downbeats_s.retain(|&time_s| is_kept(time_s));
    }

    /// The same correction in the form that [`Self::set_downbeats`] makes, given the first bar line
    /// of its result. The count before the onward downbeats must then be stated too.
    pub fn anchored_at(mut self, first_bar_s: Option<f64>) -> Self {
        if !self.onward_downbeats_s.is_empty() {
            let earliest_s = self.onward_downbeats_s[0];
            let anchor_s = self.downbeat_s.filter(|&time_s| time_s < earliest_s);
            let anchor_s = anchor_s.or(first_bar_s.filter(|&time_s| time_s < earliest_s));
            self.set_downbeats([anchor_s.as_slice(), &self.onward_downbeats_s].concat());
        }
        self
    }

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
        if let Some(time_s) = self.downbeats_s().find(|time_s| !is_a_time(time_s)) {
            return Err(Error::Options(format!(
                "the downbeat must be a time in the song, not {time_s}"
            )));
        }
        Ok(())
    }
}

/// The correction of one track of an album.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
            return track_correction.correction.clone();
        }
        let is_longest = all
            .iter()
            .all(|other| other.duration_s() <= track.duration_s());
        let mut correction = GridCorrection {
            tempo_bpm: self.recording.tempo_bpm.filter(|_| is_longest),
            metre: self.recording.metre.filter(|_| is_longest),
            ..self.recording.clone()
        };
        correction.retain_downbeats(|time_s| all.len() == 1 || track.contains(time_s));
        correction
    }
}
