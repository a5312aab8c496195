//! What is remembered from one run to the next, besides edits.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Shell;
use crate::app::background::Task;
use crate::support::Result;
use crate::support::atomic::write_atomically;

const FILE_NAME: &str = "preferences.json";
const MAX_RECENT: usize = 6;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recent {
    pub path: PathBuf,
    pub title: String,
}

/// A field that a file lacks takes its default, so fields can be added. None may be renamed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    pub window_size: [f32; 2],
    pub is_light: bool,
    pub volume: f32,
    pub shows_matrices: bool,
    /// In the matrices' place.
    pub shows_chart: bool,
    pub shows_words: bool,
    /// The one that was used last, as on the command line.
    pub speech_model: String,
    /// As on the command line. Any other text means the default one.
    pub method: String,
    pub recent: Vec<Recent>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            window_size: [1440.0, 900.0],
            is_light: false,
            volume: 1.0,
            shows_matrices: true,
            shows_chart: false,
            shows_words: false,
            speech_model: String::new(),
            method: String::new(),
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    pub fn load(folder: Option<&Path>) -> Self {
        let stored: Self = folder
            .and_then(|folder| serde_json::from_slice(&fs::read(folder.join(FILE_NAME)).ok()?).ok())
            .unwrap_or_default();
        Self {
            window_size: stored.window_size.map(|side| side.clamp(600.0, 8000.0)),
            volume: stored.volume.clamp(0.0, 1.0),
            ..stored
        }
    }

    fn save(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder)?;
        write_atomically(&folder.join(FILE_NAME), |output| {
            Ok(serde_json::to_writer_pretty(output, self).map_err(std::io::Error::from)?)
        })
    }

    pub fn remember(&mut self, path: &Path, title: String) {
        // JSON cannot hold a path that is not Unicode.
        let Some(path) = std::path::absolute(path)
            .ok()
            .filter(|path| path.to_str().is_some())
        else {
            return;
        };
        self.recent.retain(|recent| recent.path != path);
        self.recent.insert(0, Recent { path, title });
        self.recent.truncate(MAX_RECENT);
    }
}

impl Shell {
    /// In the background, after any earlier save.
    pub fn save_preferences(&mut self) {
        let Some(folder) = self.folder.clone() else {
            return;
        };
        let preferences = self.preferences.clone();
        let earlier = self.saving_preferences.take();
        let save = move |_: &_| {
            earlier.map(Task::wait);
            // A window size is not worth a message. If the folder cannot be written, the first edit
            // says so.
            let _ = preferences.save(&folder);
            Ok(())
        };
        self.saving_preferences = Some(Task::start(&self.context, "", save));
    }

    pub fn save_preferences_and_wait(&mut self) {
        self.save_preferences();
        self.saving_preferences.take().map(Task::wait);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_format_still_loads() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(
            folder.path().join(FILE_NAME),
            include_str!("../../../tests/data/preferences-v1.json"),
        )
        .unwrap();
        let recent = vec![Recent {
            path: "/music/Café.mp3".into(),
            title: "Café".into(),
        }];
        assert_eq!(
            Preferences::load(Some(folder.path())),
            Preferences {
                window_size: [1000.0, 700.0],
                is_light: true,
                volume: 0.5,
                shows_matrices: false,
                shows_chart: false,
                shows_words: false,
                speech_model: String::new(),
                method: String::new(),
                recent
            }
        );
    }
}
