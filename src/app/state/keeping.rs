//! Changing what the user keeps with a song, and saving it in the background after every change.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Notice, OpenSong, RowId, Severity, State, Task};
use crate::app::Command;
use crate::document::{Edits, Heading, History, Store};
use crate::form::methods::Method;

/// How far the user's changes have come on their way to the disk.
pub(crate) struct Saving {
    /// Locked only by the one task that saves.
    store: Option<Arc<Mutex<Store>>>,
    stored: Edits,
    /// What the user last saved elsewhere.
    copied: Option<Edits>,
    /// What the user has agreed to lose, for the departure that is under way.
    pub(super) given_up: Option<Edits>,
    /// Why the last attempt failed.
    pub failure: Option<String>,
}

impl Saving {
    pub(super) fn new(store: Option<Store>, stored: Edits) -> Self {
        Self {
            store: store.map(|store| Arc::new(Mutex::new(store))),
            stored,
            copied: None,
            given_up: None,
            failure: None,
        }
    }
}

impl OpenSong {
    pub fn edits(&self) -> &Edits {
        self.history.present()
    }

    /// Whether closing the song now would lose something that the user still wants.
    pub(super) fn has_changes_at_risk(&self) -> bool {
        let present = Some(self.edits());
        if self.saving.given_up.as_ref() == present {
            return false;
        }
        let is_on_disk =
            Some(&self.saving.stored) == present || self.saving.copied.as_ref() == present;
        // A save that is under way may yet replace the stored version by one that was undone.
        !is_on_disk || self.tasks.saving.is_some()
    }

    fn heading(&self) -> Heading {
        Heading {
            title: self.title(),
            duration_s: self.whole().end_s,
        }
    }
}

impl State {
    /// The way to change anything that is kept with the song: one step of undo, and saved.
    pub(super) fn keep(&mut self, change: impl FnOnce(&mut Edits)) {
        self.step_history(|history| history.change(change));
    }

    /// All that must follow a change follows here, so that it also follows undo and redo.
    pub(super) fn step_history(&mut self, step: impl FnOnce(&mut History<Edits>)) {
        let Some(song) = &mut self.song else { return };
        song.preview = None;
        song.practising.dragged = None;
        song.arranging.dragged = None;
        let before = song.edits().clone();
        step(&mut song.history);
        if *song.edits() == before {
            return;
        }
        let has_new_sections = song.edits().sections != before.sections;
        let has_new_grid = song.edits().grid != before.grid;
        if has_new_sections {
            song.active = RowId::Mine;
        }
        if song.is_editing() && song.mine().is_none() {
            song.toolbar = None;
        }
        if (has_new_sections || has_new_grid) && song.tasks.regrouping.take().is_some() {
            self.notify(Severity::Hint, "Regroup was stopped by your change.");
        }
        if has_new_grid || (has_new_sections && self.method == Method::Predictive) {
            self.analyse();
        }
        self.save();
    }

    /// One save runs at a time. Changes that are made meanwhile are saved together after it.
    pub(super) fn save(&mut self) {
        let Some(song) = &mut self.song else { return };
        if song.tasks.saving.is_some() {
            return;
        }
        if *song.edits() == song.saving.stored {
            song.saving.failure = None;
            return;
        }
        let Some(store) = song.saving.store.clone() else {
            song.saving.failure = Some("this system names no folder for data".into());
            return;
        };
        let kept = song.edits().clone();
        let heading = song.heading();
        let save = move |_: &_| {
            let mut store = store.lock().unwrap_or_else(PoisonError::into_inner);
            let outcome = store.save(&kept, &heading);
            let outcome = outcome.map_err(|error| error.to_string());
            Ok(vec![Command::SaveEnded(Box::new(kept), outcome)])
        };
        let failure = "Your changes cannot be saved".into();
        song.tasks.saving = Some(Task::start(&self.context, failure, save));
    }

    pub(super) fn end_save(&mut self, kept: Edits, outcome: Result<Option<String>, String>) {
        let Some(song) = &mut self.song else { return };
        let is_outdated = *song.edits() != kept;
        match outcome {
            Ok(warning) => {
                song.saving.stored = kept;
                song.saving.failure = None;
                if let Some(warning) = warning {
                    self.notify(Severity::Warning, warning);
                }
            }
            Err(cause) => song.saving.failure = Some(cause),
        }
        if is_outdated {
            self.save();
        }
    }

    /// Needs no analysis, and takes no notice of what exports are set to use.
    pub(super) fn save_elsewhere(&mut self, path: PathBuf) {
        let Some(song) = &self.song else { return };
        let kept = song.edits().clone();
        let heading = song.heading();
        self.start_export(path, move |path, _| {
            Store::save_copy(&kept, &heading, path)?;
            Ok(vec![
                Command::Notify(Notice::saved(path)),
                Command::SavedElsewhere(Box::new(kept)),
            ])
        });
    }

    pub(super) fn restore(&mut self, mut copy: Edits) {
        let Some(song) = &self.song else { return };
        copy.sections = copy.sections.map(|level| level.fitted(song.whole()));
        self.sheet = None;
        self.keep(|kept| *kept = copy);
    }

    pub(super) fn note_copy(&mut self, kept: Edits) {
        if let Some(song) = self.song.as_mut().filter(|song| *song.edits() == kept) {
            song.saving.copied = Some(kept);
        }
    }
}
