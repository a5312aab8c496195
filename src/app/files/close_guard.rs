//! Leaving a song, for another or for good, without losing work.

use eframe::egui::ViewportCommand;

use super::Files;
use crate::app::shell::{CloseRequest, Dialog, Shell};
use crate::app::song::OpenSong;

/// Decides whether a departure may take place. Its methods return the departure if so, and else
/// show a sheet that holds it back.
pub(crate) struct CloseGuard<'a> {
    pub song: Option<&'a mut OpenSong>,
    pub files: &'a mut Files,
    pub shell: &'a mut Shell,
}

impl CloseGuard<'_> {
    /// A new wish to leave. What was given up for an earlier one, which came to nothing, counts
    /// again.
    pub fn ask(&mut self, request: CloseRequest) -> Option<CloseRequest> {
        if self.files.is_quitting {
            return None;
        }
        if let Some(song) = &mut self.song {
            song.saving.abandoned = None;
        }
        self.go(request)
    }

    /// Tries once more to save what could not be saved.
    pub fn go(&mut self, request: CloseRequest) -> Option<CloseRequest> {
        if let Some(song) = self.song.as_mut().filter(|song| song.has_changes_at_risk()) {
            song.save();
        }
        self.close_if_safe(request)
    }

    /// The answer to the sheet that holds the departure back.
    pub fn force(&mut self, request: CloseRequest) -> Option<CloseRequest> {
        let skips_waiting = matches!(self.shell.dialog.take(), Some(Dialog::Waiting(_)));
        if skips_waiting && self.files.delays(&request) {
            self.files.exports.clear();
        } else if let Some(song) = &mut self.song {
            song.saving.abandoned = Some(song.edits().clone());
        }
        self.close_if_safe(request)
    }

    pub fn when_ready(&mut self) -> Option<CloseRequest> {
        let Some(Dialog::Waiting(request)) = self.shell.dialog.clone() else {
            return None;
        };
        if self.must_wait(&request) {
            return None;
        }
        self.shell.dialog = None;
        self.close_if_safe(request)
    }

    fn song_at_risk(&self) -> Option<&OpenSong> {
        self.song
            .as_deref()
            .filter(|song| song.has_changes_at_risk())
    }

    fn must_wait(&self, request: &CloseRequest) -> bool {
        let is_saving = self
            .song_at_risk()
            .is_some_and(|song| song.saving.is_running());
        is_saving || self.files.delays(request)
    }

    fn close_if_safe(&mut self, request: CloseRequest) -> Option<CloseRequest> {
        let context = &self.shell.egui;
        if self.must_wait(&request) {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.shell.dialog = Some(Dialog::Waiting(request));
        } else if self.song_at_risk().is_some() {
            // A question in a minimised window would never be seen.
            for command in [
                ViewportCommand::CancelClose,
                ViewportCommand::Minimized(false),
                ViewportCommand::Focus,
            ] {
                context.send_viewport_cmd(command);
            }
            self.shell.dialog = Some(Dialog::Unsaved(request));
        } else {
            return Some(request);
        }
        None
    }

    pub fn quit(&mut self) {
        self.files.is_quitting = true;
        self.shell.save_preferences_and_wait();
        self.shell.egui.send_viewport_cmd(ViewportCommand::Close);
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
