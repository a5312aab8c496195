//! The preferences that are saved between runs.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::{Result, lock_folder};
use songmap_document::lenient_json;

use super::{Recent, Shell};
use crate::app::background::Task;

const FILE_NAME: &str = "preferences.json";

/// A field that a file lacks takes its default, so fields can be added. None may be renamed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    pub window_size: [f32; 2],
    pub is_light: bool,
    pub volume: f32,
    pub shows_matrices: bool,
    /// Whether the chart replaces the matrices.
    pub shows_chart: bool,
    pub shows_words: bool,
    /// The speech model that was used last, by its command-line name.
    pub speech_model: String,
    /// The method's command-line name. Any other text means the default.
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
        let json =
            folder.and_then(|folder| lenient_json::parse(&fs::read(folder.join(FILE_NAME)).ok()?));
        let stored: Self = lenient_json::salvage(&json.unwrap_or_default(), |_| true).value;
        Self {
            window_size: stored.window_size.map(|side| side.clamp(600.0, 8000.0)),
            volume: stored.volume.clamp(0.0, 1.0),
            ..stored
        }
    }

    /// Changes the stored preferences, which another window may have saved since they were read.
    fn update(folder: &Path, change: impl FnOnce(&mut Self)) -> Result<()> {
        // Where locking fails, saving is still better than not saving.
        let _lock = lock_folder(folder);
        let mut stored = Self::load(Some(folder));
        change(&mut stored);
        write_atomically(&folder.join(FILE_NAME), |output| {
            Ok(serde_json::to_writer_pretty(output, &stored).map_err(std::io::Error::from)?)
        })
    }

    /// Copies each setting that differs between `old` and `new`.
    fn apply_changes(&mut self, old: &Self, new: &Self) {
        fn apply<T: Clone + PartialEq>(stored: &mut T, old: &T, new: &T) {
            if old != new {
                stored.clone_from(new);
            }
        }
        // Every field is named, so that a new one cannot be forgotten here.
        let Self {
            window_size,
            is_light,
            volume,
            shows_matrices,
            shows_chart,
            shows_words,
            speech_model,
            method,
            recent: _,
        } = self;
        apply(window_size, &old.window_size, &new.window_size);
        apply(is_light, &old.is_light, &new.is_light);
        apply(volume, &old.volume, &new.volume);
        apply(shows_matrices, &old.shows_matrices, &new.shows_matrices);
        apply(shows_chart, &old.shows_chart, &new.shows_chart);
        apply(shows_words, &old.shows_words, &new.shows_words);
        apply(speech_model, &old.speech_model, &new.speech_model);
        apply(method, &old.method, &new.method);
    }
}

impl Shell {
    /// Saves what this window has changed.
    pub fn save_preferences(&mut self) {
        self.change_recent(|_| {});
    }

    /// Puts a song or a list first under Open.
    pub fn remember(&mut self, entry: Option<Recent>) {
        if let Some(entry) = entry {
            self.change_recent(move |entries| entry.clone().add_to(entries));
        }
    }

    pub fn forget(&mut self, path: PathBuf) {
        self.change_recent(move |entries| entries.retain(|entry| entry.path != path));
    }

    /// Changes both this window's list and the stored one, and saves the changed settings with it.
    /// That happens in the background, after any earlier save.
    fn change_recent(&mut self, change: impl Fn(&mut Vec<Recent>) + Send + 'static) {
        change(&mut self.preferences.recent);
        let Some(folder) = self.folder.clone() else {
            return;
        };
        let new = self.preferences.clone();
        let old = std::mem::replace(&mut self.saved_preferences, new.clone());
        let earlier = self.saving_preferences.take();
        let save = move |_: &_| {
            earlier.map(Task::wait);
            // A window size is not worth a message. If the folder cannot be written, the first edit
            // says so.
            let _ = Preferences::update(&folder, |stored| {
                stored.apply_changes(&old, &new);
                change(&mut stored.recent);
            });
            Ok(())
        };
        self.saving_preferences = Some(Task::start(&self.egui, "", save));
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
    fn a_bad_value_or_a_byte_order_mark_costs_no_other_preference() {
        let folder = tempfile::tempdir().unwrap();
        let sample = include_str!("../../../tests/data/preferences-v1.json");
        let text = format!("\u{FEFF}{}", sample.replace("0.5", "\"loud\""));
        fs::write(folder.path().join(FILE_NAME), text).unwrap();
        let loaded = Preferences::load(Some(folder.path()));
        assert_eq!(
            (loaded.volume, loaded.is_light, loaded.recent.len()),
            (1.0, true, 1)
        );
    }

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
