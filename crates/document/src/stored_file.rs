//! The stored file: JAMS, with whatever JAMS has no place for under `sandbox.songmap`.
//!
//! Format 1 held only sections. Format 2 may have none, and adds most fields of [`Edits`].
//! Format 3 adds further levels, notes, title, artist, lyrics, notation and the corrections of an album's
//! tracks, and says which song it is for. Format 4 adds drafts and the overrides of which lines are
//! sung, its pins count only the sung lines, and its `tints` replace `colours`.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use songmap_audio::PlayedRange;
use songmap_formats::jams::{FileMetadata, JamsDocument};

use super::Edits;
use super::stored_sections::{self, LevelDecoder, LevelDetails};
use crate::lenient_json::{self, Salvaged, salvage};

const FORMAT: u64 = 4;

/// The song's title and duration, for readers that open the file on its own.
#[derive(Debug, Clone, Default)]
pub struct SongHeading {
    pub title: String,
    pub duration_s: f64,
}

#[derive(Serialize)]
struct Sandbox<'a> {
    songmap: SongmapSandbox<'a>,
}

#[derive(Serialize)]
struct SongmapSandbox<'a> {
    format: u64,
    /// Distinguishes songs that have the same fingerprint.
    #[serde(skip_serializing_if = "Option::is_none")]
    played: Option<PlayedRange>,
    #[serde(flatten)]
    levels: LevelDetails,
    #[serde(flatten)]
    edits: &'a Edits,
}

pub(super) fn encode(
    edits: &Edits,
    heading: &SongHeading,
    played: Option<PlayedRange>,
) -> std::io::Result<Vec<u8>> {
    let sections = edits.sections.as_ref();
    let (annotations, levels) = sections.map(stored_sections::encode).unwrap_or_default();
    // The duration is also the end of the last section.
    let duration_s = edits
        .level()
        .map_or(heading.duration_s, |level| level.span().end_s);
    let songmap = SongmapSandbox {
        format: FORMAT,
        played,
        levels,
        edits,
    };
    let document = JamsDocument {
        file_metadata: FileMetadata::new(&heading.title, "", duration_s),
        annotations,
        sandbox: Sandbox { songmap },
    };
    let mut bytes = serde_json::to_vec(&document)?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// Which of the songs with one fingerprint a stored file belongs to.
#[derive(PartialEq)]
pub(super) enum FileOwner {
    /// Also if the file does not specify it.
    ThisSong,
    Another,
    /// The file gives only a duration, and that differs. It belongs to another song, or an earlier
    /// release decoded this one differently.
    Unknown,
}

/// A stored edits file of any format version, possibly damaged.
pub(super) struct StoredFile(Value);

impl StoredFile {
    /// `None` for what is not JSON, or has no format number of songmap's.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let file = Self(lenient_json::parse(bytes)?);
        file.sandbox().get("format").is_some().then_some(file)
    }

    fn sandbox(&self) -> &Value {
        &self.0["sandbox"]["songmap"]
    }

    /// The format number, which may also be written as `"3"` or `3.0`.
    fn format(&self) -> Option<u64> {
        let format = &self.sandbox()["format"];
        let number = format.as_f64().or_else(|| format.as_str()?.parse().ok())?;
        (number >= 1.0).then_some(number as u64)
    }

    /// Checks only the format number, since a newer format may have changed everything else.
    pub fn is_newer(&self) -> bool {
        self.format() > Some(FORMAT)
    }

    pub fn duration_s(&self) -> Option<f64> {
        let duration_s = self.0["file_metadata"]["duration"].as_f64();
        duration_s.filter(|&duration_s| duration_s > 0.0)
    }

    pub fn owner(&self, song: PlayedRange) -> FileOwner {
        let by_length = PlayedRange {
            duration_s: self.duration_s().unwrap_or(song.duration_s),
            ..song
        };
        match PlayedRange::deserialize(&self.sandbox()["played"]) {
            Ok(played) if played.matches(song) => FileOwner::ThisSong,
            Ok(_) => FileOwner::Another,
            Err(_) if by_length.matches(song) => FileOwner::ThisSong,
            Err(_) => FileOwner::Unknown,
        }
    }

    /// Returns the usable edits, migrated to the current format. Must not be called on a newer
    /// file.
    pub fn edits(&self) -> Salvaged<Edits> {
        let mut salvaged = salvage(self.sandbox(), Edits::is_valid);
        let mut decoder = LevelDecoder {
            end_s: self.duration_s(),
            dropped: &mut salvaged.dropped,
        };
        salvaged.value.sections = decoder.decode(&self.0["annotations"], self.sandbox());
        match (self.format(), &mut salvaged.value.lyrics) {
            (None, _) => salvaged.dropped.push("format".into()),
            (Some(..=3), Some(lyrics)) => lyrics.migrate_from_format_3(),
            _ => {}
        }
        salvaged
    }
}
