//! The user's edits of one song.

use serde::{Deserialize, Serialize};
use songmap_analysis::chords::{HarmonyEdits, Naming, Notation};
use songmap_analysis::form::{Hierarchy, Level, Notes};
use songmap_analysis::lyrics::Lyrics;
use songmap_analysis::rhythm::{GridCorrection, GridCorrections, TrackCorrection};
use songmap_audio::AudioInfo;
use songmap_audio::support::Span;

use super::drafts::Drafts;
use super::{ArrangementEdits, NamedLoop, SpeedAndPitch, is_default, is_valid_span};

/// Everything that the user has made or corrected in one song. It is stored and undone as a whole.
///
/// A new field needs only serde's traits and a default that means "nothing was done". Once a format
/// has been released, a new field also needs a new format number, or that release would drop it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edits {
    /// "My sections", on one or more levels. They are stored as JAMS annotations, so that other
    /// programs can read them.
    #[serde(skip)]
    pub sections: Option<Hierarchy>,
    #[serde(skip_serializing_if = "is_default")]
    pub grid: GridCorrection,
    /// Beat corrections for the individual tracks of an album.
    #[serde(skip_serializing_if = "is_default")]
    pub track_grids: Vec<TrackCorrection>,
    #[serde(skip_serializing_if = "is_default")]
    pub playback: SpeedAndPitch,
    /// Sorted by start time.
    #[serde(skip_serializing_if = "is_default")]
    pub loops: Vec<NamedLoop>,
    #[serde(skip_serializing_if = "is_default")]
    pub arrangement: ArrangementEdits,
    #[serde(skip_serializing_if = "is_default")]
    pub harmony: HarmonyEdits,
    #[serde(skip_serializing_if = "is_default")]
    pub naming: Naming,
    /// The chart's transposition from the recording, in semitones. `None` follows the playback
    /// pitch.
    #[serde(skip_serializing_if = "is_default")]
    pub written_semitones: Option<i32>,
    #[serde(skip_serializing_if = "is_default")]
    pub notes: Notes,
    /// Overrides the song's tag.
    #[serde(skip_serializing_if = "is_default")]
    pub title: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub artist: Option<String>,
    /// Overrides the lyrics in the tags and sidecar files.
    #[serde(skip_serializing_if = "is_default")]
    pub lyrics: Option<Lyrics>,
    #[serde(skip_serializing_if = "is_default")]
    pub drafts: Drafts,
}

impl Edits {
    /// The selected level of the user's sections.
    pub fn level(&self) -> Option<&Level> {
        self.sections.as_ref().map(Hierarchy::chosen)
    }

    /// The user's sections, or else the estimated ones.
    pub fn sections_or<'a>(&'a self, estimated: &'a Level) -> &'a Level {
        self.level().unwrap_or(estimated)
    }

    /// The user's title, or else that of the tags.
    pub fn title_or_tag<'a>(&'a self, info: &'a AudioInfo) -> Option<&'a str> {
        self.title.as_deref().or(info.title.as_deref())
    }

    /// The user's artist, or else that of the tags.
    pub fn artist_or_tag<'a>(&'a self, info: &'a AudioInfo) -> Option<&'a str> {
        self.artist.as_deref().or(info.artist.as_deref())
    }

    /// The user's lyrics, or else those found with the song, which may be empty.
    pub fn lyrics_or_found(&self, info: &AudioInfo) -> Lyrics {
        let found = || Lyrics::typed(info.lyrics.clone().unwrap_or_default());
        self.lyrics.clone().unwrap_or_else(found)
    }

    pub fn notation(&self) -> Notation {
        Notation {
            naming: self.naming,
            semitones: self.written_semitones.unwrap_or(self.playback.semitones),
        }
    }

    pub fn corrections(&self) -> GridCorrections {
        GridCorrections {
            recording: self.grid.clone(),
            tracks: self.track_grids.clone(),
        }
    }

    /// Trims or extends the sections to the song, since two encodings differ slightly in length.
    pub fn fitted(self, song: Span) -> Self {
        let sections = self.sections.map(|hierarchy| hierarchy.fitted(song));
        Self { sections, ..self }
    }

    /// Whether the values that were read from a file can be used.
    pub(super) fn is_valid(&self) -> bool {
        self.corrections().check().is_ok()
            && self.playback.practice().check().is_ok()
            && self.loops.iter().all(|named| is_valid_span(&named.span))
            && self.arrangement.is_valid()
            && self.harmony.is_valid()
            && self
                .written_semitones
                .is_none_or(|semitones| (0..12).contains(&semitones))
            && self.lyrics.as_ref().is_none_or(Lyrics::is_valid)
            && !matches!(self.naming, Naming::Capo(fret) if fret > Naming::HIGHEST_CAPO)
    }
}
