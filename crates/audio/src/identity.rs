//! Identifies songs: by an audio fingerprint for stored edits, and by size and modification time to
//! detect a changed file.

use std::fs;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::{AudioBlock, AudioInfo, AudioSource, Fingerprint, decode};
use crate::support::{Error, Progress, Result};

/// Identifies the song that stored edits belong to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SongKey {
    /// A hash of the compressed packets, which is unaffected by moving and retagging.
    pub hash: String,
    pub played: PlayedRange,
}

/// The part of the packets that is played. The same packets with another sample rate or edit list
/// count as another song.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct PlayedRange {
    pub skipped_s: f64,
    pub duration_s: f64,
}

impl PlayedRange {
    pub fn matches(self, other: Self) -> bool {
        /// Containers and decoders differ by a codec's delay and padding.
        const TOLERANCE_S: f64 = 0.15;
        (self.skipped_s - other.skipped_s).abs() < TOLERANCE_S
            && (self.duration_s - other.duration_s).abs() < TOLERANCE_S
    }
}

/// Changes when a file is written or replaced.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct FileStamp {
    bytes: u64,
    changed: Option<Duration>,
}

impl FileStamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        let changed = metadata.modified().ok();
        Some(Self {
            bytes: metadata.len(),
            changed: changed.and_then(|time| time.duration_since(UNIX_EPOCH).ok()),
        })
    }
}

impl AudioInfo {
    /// `None` unless decoding was asked for a fingerprint.
    pub fn key(&self) -> Option<SongKey> {
        Some(SongKey {
            hash: self.fingerprint.clone()?,
            played: PlayedRange {
                skipped_s: self.skipped_s,
                duration_s: self.duration_s,
            },
        })
    }

    /// Fails if the file has been moved or its audio has changed since it was decoded. Changed tags
    /// are accepted.
    pub fn check_unchanged(&self, source: &AudioSource, progress: &Progress) -> Result<()> {
        let Some(path) = source.path() else {
            return Ok(());
        };
        let refuse = |what: &str| {
            let song = path.display();
            Err(Error::Audio(format!(
                "the song {song} {what} since it was opened: open it again"
            )))
        };
        let Some(stamp) = FileStamp::of(path) else {
            return refuse("has been moved or deleted");
        };
        if self.stamp == Some(stamp) {
            return Ok(());
        }
        if let Some(key) = self.key() {
            match decode(
                source,
                Fingerprint::Compute,
                progress,
                &mut |_: AudioBlock| Ok(()),
            )
            .map(|now| now.key())
            {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Ok(Some(now)) if now.hash == key.hash && now.played.matches(key.played) => {
                    return Ok(());
                }
                _ => {}
            }
        }
        refuse("has changed")
    }
}
