//! The system's file dialog.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Purpose, Severity, Sheet, State, Task};
use crate::app::Command;
use crate::audio::AUDIO_EXTENSIONS;
use crate::formats::{ANNOTATION_EXTENSIONS, Format};

/// No person cancels a dialog this fast: there was none.
const NO_DIALOG: Duration = Duration::from_millis(500);

pub(crate) struct Question {
    pub purpose: Purpose,
    /// Where the dialog starts.
    pub folder: PathBuf,
    /// The name that it suggests for a new file.
    pub name: String,
}

/// Asks for a file and waits for the answer, so it is never called on the window's thread.
pub(crate) type Dialog = Arc<dyn Fn(Question) -> Option<PathBuf> + Send + Sync>;

/// A dialog on the screen. It cannot be closed from here, so it may outlast the song that it is about.
pub(crate) struct OpenDialog {
    task: Task,
    purpose: Purpose,
    is_outdated: bool,
}

impl OpenDialog {
    pub(super) fn outlast_song(&mut self) {
        self.is_outdated = self.purpose != Purpose::Open;
    }
}

impl State {
    pub(super) fn choose(&mut self, purpose: Purpose) {
        if self.open_dialog.is_some() {
            return self.notify(
                Severity::Hint,
                "A file dialog is open already. If you cannot see it, Ctrl+Shift+O opens a song without it.",
            );
        }
        let (folder, name) = self.suggested_path(purpose);
        let question = Question {
            purpose,
            folder,
            name,
        };
        let dialog = self.dialog.clone();
        let ask = move |_: &_| {
            let asked = Instant::now();
            Ok(match dialog(question) {
                Some(path) => vec![Command::Chosen(purpose, path)],
                None if asked.elapsed() < NO_DIALOG => {
                    vec![Command::Show(Some(Sheet::Browse(purpose)))]
                }
                None => Vec::new(),
            })
        };
        self.open_dialog = Some(OpenDialog {
            task: Task::start(&self.context, "The file dialog failed".into(), ask),
            purpose,
            is_outdated: false,
        });
    }

    pub(super) fn take_dialog_answer(&mut self) {
        let Some(dialog) = &self.open_dialog else {
            return;
        };
        let Some(commands) = dialog.task.outcome() else {
            return;
        };
        let is_outdated = dialog.is_outdated;
        self.open_dialog = None;
        if is_outdated && !commands.is_empty() {
            self.notify(
                Severity::Warning,
                "That dialog was for the song before this one, so it no longer applies. Nothing was read or written.",
            );
        } else {
            self.apply_all(commands);
        }
    }
}

pub(super) fn ask_the_system(question: Question) -> Option<PathBuf> {
    let dialog = rfd::FileDialog::new().set_directory(question.folder);
    match question.purpose {
        Purpose::Open => dialog
            .add_filter("Songs", &in_both_cases(&AUDIO_EXTENSIONS))
            .add_filter("All files", &["*"])
            .pick_file(),
        Purpose::Compare => dialog
            .add_filter("Annotations", &in_both_cases(&ANNOTATION_EXTENSIONS))
            .add_filter("All files", &["*"])
            .pick_file(),
        Purpose::Export(Format::Wav, _) => {
            dialog.set_title("A folder for the sections").pick_folder()
        }
        Purpose::Export(..) | Purpose::Sound(_) | Purpose::SaveElsewhere => {
            dialog.set_file_name(question.name).save_file()
        }
    }
}

fn in_both_cases(extensions: &[&str]) -> Vec<String> {
    extensions
        .iter()
        .flat_map(|own| [own.to_string(), own.to_uppercase()])
        .collect()
}
