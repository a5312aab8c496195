//! Saves the edits in the background after every change, and merges those of other windows.

use std::sync::{Arc, Mutex};

use eframe::egui::Event;
use songmap_audio::support::{Span, lock};
use songmap_document::{EditStore, Edits, Merge, SongHeading, Synced};

use super::OpenSong;
use crate::app::background::{Task, TaskOutcome};
use crate::app::loaded::LoadedSong;
use crate::app::shell::{Severity, Shell};

/// The edits that were saved, with the result or the cause of the failure.
type SaveAttempt = (Edits, Result<Synced, String>);

/// The state of saving the song's edits.
pub(crate) struct SaveState {
    /// Locked only by the one task that saves.
    store: Option<Arc<Mutex<EditStore>>>,
    task: Option<Task<SaveAttempt>>,
    stored: Edits,
    /// What the user last saved elsewhere.
    copied: Option<Edits>,
    /// The edits that the user has agreed to lose when closing.
    pub abandoned: Option<Edits>,
    /// Why the last attempt failed.
    pub failure: Option<String>,
    had_focus: bool,
    /// Whether another window may have saved changes that are not merged yet.
    needs_merge: bool,
}

impl SaveState {
    pub(super) fn load(song: &LoadedSong, shell: &mut Shell) -> (Self, Edits) {
        let place = shell.folder.as_ref().zip(song.info.key());
        let mut store = place.map(|(folder, key)| EditStore::within(folder, key));
        let loaded = store.as_mut().map(|store| store.load().map_err(Some));
        let loaded = shell.report_failure(loaded).unwrap_or_default();
        if let Some(warning) = loaded.warning {
            shell.notify(Severity::Warning, warning);
        }
        let stored = loaded.edits.fitted(Span::new(0.0, song.info.duration_s));
        let saving = Self {
            store: store.map(|store| Arc::new(Mutex::new(store))),
            task: None,
            stored: stored.clone(),
            copied: None,
            abandoned: None,
            failure: None,
            had_focus: true,
            needs_merge: false,
        };
        (saving, stored)
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }
}

impl OpenSong {
    /// Whether closing the song now would lose something that the user still wants.
    pub fn has_changes_at_risk(&self) -> bool {
        let present = Some(self.edits());
        if self.saving.abandoned.as_ref() == present {
            return false;
        }
        let is_on_disk =
            Some(&self.saving.stored) == present || self.saving.copied.as_ref() == present;
        // A save that is under way may yet replace the stored version by one that was undone.
        !is_on_disk || self.saving.is_running()
    }

    pub fn heading(&self) -> SongHeading {
        SongHeading {
            title: self.title(),
            duration_s: self.whole().end_s,
        }
    }

    /// One save runs at a time. Changes that are made meanwhile are saved together after it.
    pub fn save(&mut self) {
        if self.saving.is_running() {
            return;
        }
        if *self.edits() == self.saving.stored {
            self.saving.failure = None;
            return;
        }
        if self.saving.store.is_none() {
            self.saving.failure = Some("this system names no folder for data".into());
        }
        self.sync();
    }

    fn sync(&mut self) {
        let Some(store) = self.saving.store.clone() else {
            return;
        };
        self.saving.needs_merge = false;
        let edits = self.edits().clone();
        let heading = self.heading();
        let save = move |_: &_| {
            let mut store = lock(&store);
            let outcome = store.sync(&edits, &heading);
            Ok((edits, outcome.map_err(|error| error.to_string())))
        };
        self.saving.task = Some(Task::start(
            &self.context,
            "Your changes cannot be saved",
            save,
        ));
    }

    pub(super) fn update_saving(&mut self, shell: &mut Shell) {
        let outcome = Task::take_outcome(&mut self.saving.task);
        self.end_save(outcome, shell);
        // The user may come back from another window on the same song.
        let (has_focus, has_focus_event) = self.context.input(|input| {
            // A window that was covered has drawn no frame without the focus.
            (
                input.focused,
                input.events.contains(&Event::WindowFocused(true)),
            )
        });
        let had_focus = std::mem::replace(&mut self.saving.had_focus, has_focus);
        self.saving.needs_merge |= has_focus_event || (has_focus && !had_focus);
        if self.saving.needs_merge && !shell.is_editing_text() && !self.saving.is_running() {
            self.sync();
        }
    }

    pub fn save_and_wait(&mut self, shell: &mut Shell) {
        self.save();
        while let Some(task) = self.saving.task.take() {
            self.end_save(Some(task.wait()), shell);
        }
    }

    fn end_save(&mut self, outcome: Option<TaskOutcome<SaveAttempt>>, shell: &mut Shell) {
        let Some((edits, outcome)) = shell.report_failure(outcome) else {
            return;
        };
        let is_outdated = *self.edits() != edits;
        match outcome {
            Ok(synced) => {
                // An open text field, or an edit made during the save, is based on the old state.
                // Merging now would hide a conflict with the other window.
                let may_clash = is_outdated || shell.is_editing_text();
                if synced.edits == edits {
                    self.saving.stored = edits;
                } else if may_clash {
                    self.postpone_merge(edits);
                } else {
                    self.merge_external(&edits, synced.edits);
                }
                self.saving.failure = None;
                if let Some(warning) = synced.warning {
                    shell.notify(Severity::Warning, warning);
                }
            }
            // With nothing to save, nothing has failed.
            Err(_) if edits == self.saving.stored => {}
            Err(cause) => self.saving.failure = Some(cause),
        }
        if is_outdated {
            self.save();
        }
    }

    fn postpone_merge(&mut self, saved: Edits) {
        if let Some(store) = &self.saving.store {
            let mut store = lock(store);
            store.postpone_merge(saved.clone());
        }
        self.saving.stored = saved;
        self.saving.needs_merge = true;
    }

    /// Merges other windows' changes into the history. `merged` is `saved` plus those changes.
    fn merge_external(&mut self, saved: &Edits, merged: Edits) {
        let merge = Merge {
            base: saved,
            theirs: &merged,
        };
        self.history.rewrite(|edits| drop(merge.apply_to(edits)));
        self.saving.stored = merged;
    }

    pub fn note_copy(&mut self, copy: Edits) {
        if *self.edits() == copy {
            self.saving.copied = Some(copy);
        }
    }
}
