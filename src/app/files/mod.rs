//! Chooses, opens and exports files, and closes the song safely.

pub(crate) mod browser;
mod close_guard;
mod command_line;
mod dialog;
mod running_export;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use close_guard::CloseGuard;
pub(crate) use command_line::copy_as_command;
use dialog::{FileChooser, PendingFileDialog};
pub(crate) use running_export::{RunningExport, rekordbox_notice};
use songmap_audio::AudioSource;

use crate::app::background::Task;
use crate::app::command::Command;
use crate::app::loaded::LoadedSong;
use crate::app::shell::{CloseRequest, Shell, file_name};

/// File operations that belong to no song, or may outlive one.
pub(crate) struct Files {
    pub dialog: FileChooser,
    pub open_dialog: Option<PendingFileDialog>,
    pub opening: Option<Task<Vec<Command>>>,
    /// A song that is being opened, and the annotation that came with it.
    pub waiting_reference: Option<(PathBuf, PathBuf)>,
    /// A song that is being opened, and the lyrics file that came with it.
    pub waiting_words: Option<(PathBuf, PathBuf)>,
    pub exports: Vec<RunningExport>,
    is_quitting: bool,
}

impl Default for Files {
    fn default() -> Self {
        Self {
            dialog: Arc::new(dialog::show_system_dialog),
            open_dialog: None,
            opening: None,
            waiting_reference: None,
            waiting_words: None,
            exports: Vec::new(),
            is_quitting: false,
        }
    }
}

impl Files {
    pub fn is_busy(&self) -> bool {
        self.opening.is_some() || !self.exports.is_empty()
    }

    /// Returns the commands of the tasks that have finished since the last call.
    pub fn finished(&mut self, shell: &mut Shell) -> Vec<Command> {
        let mut commands = self.take_dialog_answer(shell);
        let mut outcomes = vec![Task::take_outcome(&mut self.opening)];
        self.exports.retain(|export| {
            let outcome = export.task.outcome();
            let goes_on = outcome.is_none();
            outcomes.push(outcome);
            goes_on
        });
        for outcome in outcomes {
            commands.extend(shell.report_failure(outcome).into_iter().flatten());
        }
        commands
    }

    pub fn open_song(&mut self, source: AudioSource, plays: bool, shell: &Shell) {
        let name = source.path().map_or("The demo".into(), file_name);
        let read = move |progress: &_| {
            let loaded = Arc::new(LoadedSong::read(source, progress)?);
            Ok(vec![Command::Opened { loaded, plays }])
        };
        self.opening = Some(Task::start(
            &shell.egui,
            format!("{name} cannot be opened"),
            read,
        ));
    }

    pub fn cancel_export(&self, index: usize) {
        if let Some(export) = self.exports.get(index) {
            export.task.progress.cancel();
        }
    }

    /// Whether running exports delay this request. They own their data, so only quitting affects
    /// them.
    pub fn delays(&self, request: &CloseRequest) -> bool {
        matches!(request, CloseRequest::Quit) && !self.exports.is_empty()
    }
}
