//! The playback position and practice settings at which the user left a song. They are not
//! undoable, and the last window to save wins.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use songmap_audio::SongKey;
use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::{Result, Span};
use songmap_playback::engine::{CountIn, Practice};

use super::is_valid_span;
use crate::lenient_json;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bookmark {
    pub position_s: f64,
    pub looped: Option<Span>,
    pub click: bool,
    pub click_volume: f32,
    pub count_in: CountIn,
}

impl Default for Bookmark {
    fn default() -> Self {
        Self::new(0.0, None, Practice::default())
    }
}

impl Bookmark {
    pub fn new(position_s: f64, looped: Option<Span>, practice: Practice) -> Self {
        Self {
            position_s,
            looped,
            click: practice.click,
            click_volume: practice.click_volume,
            count_in: practice.count_in,
        }
    }

    pub fn path(data_folder: &Path, key: &SongKey) -> PathBuf {
        let name = format!("{}-{:.0}.json", key.hash, key.played.duration_s);
        data_folder.join("bookmarks").join(name)
    }

    /// Loads a bookmark, dropping values that do not fit the song.
    pub fn load(path: &Path, song: Span) -> Self {
        let bytes = fs::read(path).unwrap_or_default();
        let json = lenient_json::parse(&bytes).unwrap_or_default();
        let stored: Self = lenient_json::salvage(&json, |_| true).value;
        Self {
            position_s: if song.contains(stored.position_s) {
                stored.position_s
            } else {
                0.0
            },
            looped: stored
                .looped
                .and_then(|looped| looped.within(song))
                .filter(is_valid_span),
            click_volume: stored.click_volume.clamp(0.0, 1.0),
            ..stored
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        let bytes = serde_json::to_vec(self).map_err(std::io::Error::from)?;
        write_atomically(path, |output| Ok(output.write_all(&bytes)?))
    }
}
