//! The set list: the songs that the user has picked, in the user's order.

use std::fs;
use std::path::{Path, PathBuf};

use songmap_document::batch::{PlaylistEntry, save_playlist};

use super::{Library, SongList, SongRow};
use crate::app::background::Task;
use crate::app::command::{Command, Direction};
use crate::app::files::{Files, RunningExport};
use crate::app::shell::{Notice, Recent, Shell, sets_folder};
use crate::app::song::OpenSong;

impl SongList {
    pub fn place_in_set(&self, row: usize) -> Option<usize> {
        self.set.iter().position(|&index| index == row)
    }

    /// The rows to play and export: the set if there is one, or else all shown rows.
    pub fn chosen(&self) -> &[usize] {
        if self.set.is_empty() {
            &self.shown
        } else {
            &self.set
        }
    }

    pub fn chosen_rows(&self) -> impl Iterator<Item = &SongRow> {
        self.chosen().iter().map(|&index| &self.rows[index])
    }

    pub(super) fn toggle_in_set(&mut self, row: usize) {
        match self.place_in_set(row) {
            Some(place) => _ = self.set.remove(place),
            None => self.set.push(row),
        }
    }

    pub(super) fn move_in_set(&mut self, row: usize, direction: Direction) {
        if let Some(place) = self.place_in_set(row)
            && let Some(other) = place
                .checked_add_signed(direction)
                .filter(|&other| other < self.set.len())
        {
            self.set.swap(place, other);
        }
    }

    /// The row before or after the open song, skipping unreadable ones.
    pub fn neighbour(&self, song: Option<&OpenSong>, direction: Direction) -> Option<usize> {
        let is_open = |row: &usize| self.rows[*row].is_of(song);
        let current = self
            .opened
            .filter(is_open)
            .or_else(|| self.chosen().iter().copied().find(is_open))?;
        let mut order = self.chosen().to_vec();
        if direction < 0 {
            order.reverse();
        }
        let mut later = order.into_iter().skip_while(|&row| row != current).skip(1);
        later.find(|&row| !matches!(self.rows[row].outcome, Some(Err(_))))
    }

    fn playlist(&self) -> Vec<PlaylistEntry> {
        let entry = |row: &SongRow| PlaylistEntry {
            path: row.path.clone(),
            title: row.title(),
            duration_s: row.entry().map(|entry| entry.summary.duration_s),
        };
        self.chosen_rows().map(entry).collect()
    }

    /// Saves the set in the data folder and lists it under Open, so that quitting loses nothing.
    /// The user's own playlist is not changed. An empty set is deleted.
    pub(super) fn autosave_set(&mut self, shell: &mut Shell) {
        let Some(folder) = shell.folder.as_deref().map(sets_folder) else {
            return;
        };
        let path = self
            .set_path
            .take()
            .unwrap_or_else(|| self.unused_set_path(&folder));
        self.set_path = Some(path.clone());
        let entries = (!self.set.is_empty()).then(|| self.playlist());
        match entries {
            Some(_) => shell.remember(Recent::of_set(&path)),
            None => shell.forget(path.clone()),
        }
        let earlier = self.saving_set.take();
        let keep = move |_: &_| {
            earlier.map(Task::wait);
            fs::create_dir_all(folder)?;
            match entries {
                Some(entries) => save_playlist(&entries, &path),
                None if path.exists() => Ok(fs::remove_file(path)?),
                None => Ok(()),
            }
        };
        self.saving_set = Some(Task::start(
            &shell.egui,
            "The set list cannot be kept",
            keep,
        ));
    }

    /// Named after the list's folder, with the first number that is free.
    fn unused_set_path(&self, sets_folder: &Path) -> PathBuf {
        let name = self.folder.as_deref().and_then(Path::file_stem);
        let name = name.unwrap_or("Songs".as_ref()).display();
        let mut paths = (1..).map(|number| sets_folder.join(format!("{name} {number}.m3u8")));
        paths.find(|path| !path.exists()).unwrap_or_default()
    }
}

impl Library {
    pub fn save_set(&self, path: PathBuf, files: &mut Files, shell: &Shell) {
        let Some(entries) = self.list.as_ref().map(SongList::playlist) else {
            return;
        };
        files
            .exports
            .push(RunningExport::start(shell, path, move |path, _| {
                save_playlist(&entries, path)?;
                Ok(vec![Command::Notify(Notice::saved(path))])
            }));
    }

    /// Waits for the set to be saved, before the program exits.
    pub fn finish(&mut self) {
        self.list
            .as_mut()
            .and_then(|list| list.saving_set.take())
            .map(Task::wait);
    }
}
