//! Leaving a song, for another or for good, without losing work.

use std::sync::Arc;

use eframe::egui::ViewportCommand;

use super::{Loaded, OpenSong, Sheet, State};
use crate::audio::Source;

/// A step that ends in the open song being closed.
#[derive(Clone)]
pub(crate) enum Departure {
    Quit,
    /// The song that is open stays so until the new one has been read.
    Open {
        source: Source,
        plays: bool,
    },
    Show {
        loaded: Arc<Loaded>,
        plays: bool,
    },
}

impl State {
    /// A new wish to leave. What was given up for an earlier one, which came to nothing, counts
    /// again.
    pub(super) fn ask_to_leave(&mut self, departure: Departure) {
        if self.is_quitting {
            return;
        }
        if let Some(song) = &mut self.song {
            song.saving.given_up = None;
        }
        self.leave(departure);
    }

    /// Tries once more to save what could not be saved.
    pub(super) fn leave(&mut self, departure: Departure) {
        if self.has_changes_at_risk() {
            self.save();
        }
        self.leave_if_safe(departure);
    }

    /// The answer to the sheet that holds the departure up.
    pub(super) fn leave_regardless(&mut self, departure: Departure) {
        let is_tired_of_waiting = matches!(self.sheet.take(), Some(Sheet::Waiting(_)));
        if is_tired_of_waiting && self.waits_for_export(&departure) {
            self.exports.clear();
        } else if let Some(song) = &mut self.song {
            song.saving.given_up = Some(song.edits().clone());
        }
        self.leave_if_safe(departure);
    }

    pub(super) fn leave_when_ready(&mut self) {
        if let Some(Sheet::Waiting(departure)) = &self.sheet
            && !self.must_wait(departure)
        {
            let departure = departure.clone();
            self.sheet = None;
            self.leave_if_safe(departure);
        }
    }

    /// An export holds all that it needs, so only quitting would cut it short.
    pub fn waits_for_export(&self, departure: &Departure) -> bool {
        matches!(departure, Departure::Quit) && !self.exports.is_empty()
    }

    fn has_changes_at_risk(&self) -> bool {
        let song = self.song.as_ref();
        song.is_some_and(OpenSong::has_changes_at_risk)
    }

    fn must_wait(&self, departure: &Departure) -> bool {
        let is_saving = |song: &OpenSong| song.has_changes_at_risk() && song.tasks.saving.is_some();
        self.waits_for_export(departure) || self.song.as_ref().is_some_and(is_saving)
    }

    fn leave_if_safe(&mut self, departure: Departure) {
        if self.must_wait(&departure) {
            self.context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.sheet = Some(Sheet::Waiting(departure));
        } else if self.has_changes_at_risk() {
            // A question in a minimised window would never be seen.
            for command in [
                ViewportCommand::CancelClose,
                ViewportCommand::Minimized(false),
                ViewportCommand::Focus,
            ] {
                self.context.send_viewport_cmd(command);
            }
            self.sheet = Some(Sheet::Unsaved(departure));
        } else {
            match departure {
                Departure::Quit => self.quit(),
                Departure::Open { source, plays } => self.open_song(source, plays),
                Departure::Show { loaded, plays } => self.show_song(loaded, plays),
            }
        }
    }

    fn quit(&mut self) {
        self.is_quitting = true;
        self.save_preferences_and_wait();
        self.context.send_viewport_cmd(ViewportCommand::Close);
    }

    /// The system may end the program without asking, as at a logout. What can be finished, is.
    pub fn finish(&mut self) {
        if self.is_quitting {
            return;
        }
        self.save();
        while let Some(task) = self.song.as_mut().and_then(|song| song.tasks.saving.take()) {
            self.apply_all(task.wait());
        }
        for export in std::mem::take(&mut self.exports) {
            export.wait();
        }
        self.save_preferences_and_wait();
    }
}
