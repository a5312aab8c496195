//! Leaving a song, for another or for good, without losing work.

use eframe::egui::ViewportCommand;

use super::Files;
use crate::app::shell::{Departure, Sheet, Shell};
use crate::app::song::OpenSong;

/// Decides whether a departure may take place. Its methods return the departure if so, and else
/// show a sheet that holds it back.
pub(crate) struct Leaving<'a> {
    pub song: Option<&'a mut OpenSong>,
    pub files: &'a mut Files,
    pub shell: &'a mut Shell,
}

impl Leaving<'_> {
    /// A new wish to leave. What was given up for an earlier one, which came to nothing, counts
    /// again.
    pub fn ask(&mut self, departure: Departure) -> Option<Departure> {
        if self.files.is_quitting {
            return None;
        }
        if let Some(song) = &mut self.song {
            song.saving.given_up = None;
        }
        self.go(departure)
    }

    /// Tries once more to save what could not be saved.
    pub fn go(&mut self, departure: Departure) -> Option<Departure> {
        if let Some(song) = self.song.as_mut().filter(|song| song.has_changes_at_risk()) {
            song.save();
        }
        self.if_safe(departure)
    }

    /// The answer to the sheet that holds the departure back.
    pub fn regardless(&mut self, departure: Departure) -> Option<Departure> {
        let is_tired_of_waiting = matches!(self.shell.sheet.take(), Some(Sheet::Waiting(_)));
        if is_tired_of_waiting && self.files.hold_back(&departure) {
            self.files.exports.clear();
        } else if let Some(song) = &mut self.song {
            song.saving.given_up = Some(song.edits().clone());
        }
        self.if_safe(departure)
    }

    pub fn when_ready(&mut self) -> Option<Departure> {
        let Some(Sheet::Waiting(departure)) = self.shell.sheet.clone() else {
            return None;
        };
        if self.must_wait(&departure) {
            return None;
        }
        self.shell.sheet = None;
        self.if_safe(departure)
    }

    fn song_at_risk(&self) -> Option<&OpenSong> {
        self.song
            .as_deref()
            .filter(|song| song.has_changes_at_risk())
    }

    fn must_wait(&self, departure: &Departure) -> bool {
        let is_saving = self
            .song_at_risk()
            .is_some_and(|song| song.saving.is_under_way());
        is_saving || self.files.hold_back(departure)
    }

    fn if_safe(&mut self, departure: Departure) -> Option<Departure> {
        let context = &self.shell.context;
        if self.must_wait(&departure) {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.shell.sheet = Some(Sheet::Waiting(departure));
        } else if self.song_at_risk().is_some() {
            // A question in a minimised window would never be seen.
            for command in [
                ViewportCommand::CancelClose,
                ViewportCommand::Minimized(false),
                ViewportCommand::Focus,
            ] {
                context.send_viewport_cmd(command);
            }
            self.shell.sheet = Some(Sheet::Unsaved(departure));
        } else {
            return Some(departure);
        }
        None
    }

    pub fn quit(&mut self) {
        self.files.is_quitting = true;
        self.shell.save_preferences_and_wait();
        self.shell.context.send_viewport_cmd(ViewportCommand::Close);
    }

    /// Waits for all that is being written, unless the user has quit and so was asked already.
    pub fn finish(&mut self) {
        if self.files.is_quitting {
            return;
        }
        if let Some(song) = &mut self.song {
            song.save_and_wait(self.shell);
        }
        for export in std::mem::take(&mut self.files.exports) {
            _ = export.task.wait();
        }
        self.shell.save_preferences_and_wait();
    }
}
