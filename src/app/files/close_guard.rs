//! Prevents the loss of unsaved edits and running exports when a song is closed.

use eframe::egui::ViewportCommand;

use super::Files;
use crate::app::shell::{CloseRequest, Dialog, Shell};
use crate::app::song::OpenSong;

/// Decides whether the song may be closed. Its methods return the request if so, and otherwise show
/// a dialog.
pub(crate) struct CloseGuard<'a> {
    pub song: Option<&'a mut OpenSong>,
    pub files: &'a mut Files,
    pub shell: &'a mut Shell,
}

impl CloseGuard<'_> {
    /// Handles a new request. Edits that were abandoned for an earlier, failed request are
    /// protected again.
    pub fn ask(&mut self, request: CloseRequest) -> Option<CloseRequest> {
        if self.files.is_quitting {
            return None;
        }
        if let Some(song) = &mut self.song {
            song.saving.abandoned = None;
        }
        self.go(request)
    }

    /// Retries any failed save, and then closes if that is safe.
    pub fn go(&mut self, request: CloseRequest) -> Option<CloseRequest> {
        if let Some(song) = self.song.as_mut().filter(|song| song.has_changes_at_risk()) {
            song.save();
        }
        self.close_if_safe(request)
    }

    /// Proceeds after the user has chosen to lose the work that a dialog warned about.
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

    /// Blocks until all writes finish, unless the user has already confirmed quitting.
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
