//! The stored file: JAMS, with whatever JAMS has no place for under `sandbox.songmap`.
//!
//! Format 1 held only sections. Format 2 may have none, and adds most fields of [`Edits`].
//! Format 3 adds further levels, notes, title, artist, lyrics, notation and the corrections of an album's
//! tracks, and says which song it is for. Format 4 adds drafts and the overrides of which lines are
//! sung, and its pins count only the sung lines.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use songmap_audio::PlayedRange;
use songmap_formats::jams::{FileMetadata, JamsDocument};

use super::Edits;
use super::stored_sections::{self, LevelDecoder, LevelDetails};
use crate::lenient_json::{self, Salvaged, salvage};

const FORMAT: u64 = 4;

/// The song that a file belongs to, for whoever opens the file by itself.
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
    /// Which of the songs with these packets it is for.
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

/// Whose a stored file is, among the songs that have one hash.
#[derive(PartialEq)]
pub(super) enum FileOwner {
    /// Also where the file does not say.
    ThisSong,
    Another,
    /// The file names only a length, and that differs. Either it is another song's, or an earlier
    /// version decoded this one otherwise.
    Unknown,
}

/// A JSON document that songmap has stored, in any format and any state.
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

    /// Also from `"3"` or `3.0`.
    fn format(&self) -> Option<u64> {
        let format = &self.sandbox()["format"];
        let number = format.as_f64().or_else(|| format.as_str()?.parse().ok())?;
        (number >= 1.0).then_some(number as u64)
    }

    /// Goes by the format number alone, since all else may have changed.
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

    /// All that can be used, migrated to the present format. Not for a newer file.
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
