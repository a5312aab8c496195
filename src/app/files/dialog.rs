//! The system's file dialog.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use songmap_analysis::lyrics::lyrics_extensions;
use songmap_audio::AUDIO_EXTENSIONS;
use songmap_audio::support::text::name_of;
use songmap_document::batch::playlist_extensions;
use songmap_formats::{ANNOTATION_EXTENSIONS, Format};
use songmap_playback::encode::SoundFormat;

use super::Files;
use crate::app::background::Task;
use crate::app::command::Command;
use crate::app::shell::{Dialog, FilePurpose, Severity, Shell};

/// A dialog that returns faster than this was never shown.
const MIN_DIALOG_DURATION: Duration = Duration::from_millis(500);

pub(crate) struct FileRequest {
    pub purpose: FilePurpose,
    /// Where the dialog starts.
    pub folder: PathBuf,
    /// The name that it suggests for a new file.
    pub name: String,
}

/// Shows a file dialog and blocks until it closes. Never called on the window's thread.
pub(crate) type FileChooser = Arc<dyn Fn(FileRequest) -> Option<PathBuf> + Send + Sync>;

/// A system dialog that is on screen. It cannot be closed from here, so it may outlive its song.
pub(crate) struct PendingFileDialog {
    task: Task<Vec<Command>>,
    purpose: FilePurpose,
    is_outdated: bool,
}

impl Files {
    /// Marks a dialog that belongs to the previous song, so that its answer is ignored.
    pub fn outdate_dialog(&mut self) {
        if let Some(dialog) = &mut self.open_dialog {
            dialog.is_outdated = !matches!(
                dialog.purpose,
                FilePurpose::Open
                    | FilePurpose::OpenFolder
                    | FilePurpose::ExportList(_)
                    | FilePurpose::SaveSet
            );
        }
    }

    pub fn choose(
        &mut self,
        purpose: FilePurpose,
        (folder, name): (PathBuf, String),
        shell: &mut Shell,
    ) {
        if self.open_dialog.is_some() {
            return shell.hint("A file dialog is open already. If you cannot see it, Ctrl+Shift+O opens a song without it.");
        }
        let request = FileRequest {
            purpose,
            folder,
            name,
        };
        let dialog = self.dialog.clone();
        let ask = move |_: &_| {
            let asked = Instant::now();
            Ok(match dialog(request) {
                Some(path) => vec![Command::FileChosen(purpose, path)],
                None if asked.elapsed() < MIN_DIALOG_DURATION => {
                    vec![Command::ShowDialog(Some(Dialog::Browse(purpose)))]
                }
                None => Vec::new(),
            })
        };
        self.open_dialog = Some(PendingFileDialog {
            task: Task::start(&shell.egui, "The file dialog failed", ask),
            purpose,
            is_outdated: false,
        });
    }

    pub(super) fn take_dialog_answer(&mut self, shell: &mut Shell) -> Vec<Command> {
        let Some(outcome) = self
            .open_dialog
            .as_ref()
            .and_then(|dialog| dialog.task.outcome())
        else {
            return Vec::new();
        };
        let is_outdated = self
            .open_dialog
            .take()
            .is_some_and(|dialog| dialog.is_outdated);
        let mut commands = shell.report_failure(Some(outcome)).unwrap_or_default();
        if is_outdated && !commands.is_empty() {
            commands.clear();
            shell.notify(Severity::Warning, "That dialog was for the song before this one, so it no longer applies. Nothing was read or written.");
        }
        commands
    }
}

pub(super) fn show_system_dialog(request: FileRequest) -> Option<PathBuf> {
    let dialog = rfd::FileDialog::new().set_directory(request.folder);
    match request.purpose {
        FilePurpose::Open => {
            let songs = AUDIO_EXTENSIONS.into_iter().chain(playlist_extensions());
            let lyrics = lyrics_extensions().chain(["txt", "xml"]);
            let filters = [
                ("Songs and playlists", songs.collect()),
                ("Words", lyrics.collect()),
            ];
            with_filters(dialog, &filters).pick_file()
        }
        FilePurpose::Compare => {
            with_filters(dialog, &[("Annotations", ANNOTATION_EXTENSIONS.into())]).pick_file()
        }
        FilePurpose::Export(Format::Wav, _) => {
            dialog.set_title("A folder for the sections").pick_folder()
        }
        FilePurpose::OpenFolder => dialog.set_title("A folder of songs").pick_folder(),
        purpose if purpose.wants_folder() => {
            dialog.set_title("A folder for the files").pick_folder()
        }
        FilePurpose::Sound(_, chosen) => {
            let others = SoundFormat::value_variants()
                .iter()
                .filter(|&&format| format != chosen);
            ask_where_to_save(dialog, &request.name, &Vec::from_iter(others.map(name_of)))
        }
        _ => ask_where_to_save(dialog, &request.name, &[]),
    }
}

/// macOS has no menu of filters and no "*": it allows the extensions of all filters together. So it
/// gets none, and offers all files.
fn with_filters(mut dialog: rfd::FileDialog, filters: &[(&str, Vec<&str>)]) -> rfd::FileDialog {
    if cfg!(target_os = "macos") {
        return dialog;
    }
    for (name, extensions) in filters {
        dialog = dialog.add_filter(*name, &in_both_cases(extensions));
    }
    dialog.add_filter("All files", &["*"])
}

fn ask_where_to_save(
    dialog: rfd::FileDialog,
    name: &str,
    other_extensions: &[String],
) -> Option<PathBuf> {
    let extension = name.rsplit('.').next().unwrap_or_default();
    // With a filter, Windows and macOS add the extension themselves, before they ask about
    // replacing a file.
    let extensions = [extension]
        .into_iter()
        .chain(other_extensions.iter().map(String::as_str));
    let dialog = extensions.fold(dialog, |dialog, text| {
        dialog.add_filter(text.to_uppercase(), &[text])
    });
    let path = dialog.set_file_name(name).save_file()?;
    Some(with_extension(path, extension))
}

/// Appends a missing extension, unless that would overwrite a file that the dialog did not ask
/// about.
fn with_extension(path: PathBuf, extension: &str) -> PathBuf {
    // "Mr. Blue" and "take 1.2" have no extension.
    let is_extension = |text: &str| {
        text.starts_with(char::is_alphabetic) && text.chars().all(char::is_alphanumeric)
    };
    let has_one = path
        .extension()
        .and_then(|name| name.to_str())
        .is_some_and(is_extension);
    let longer = path.with_added_extension(extension);
    if has_one || path.exists() || longer.exists() {
        path
    } else {
        longer
    }
}

fn in_both_cases(extensions: &[&str]) -> Vec<String> {
    extensions
        .iter()
        .flat_map(|text| [text.to_string(), text.to_uppercase()])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typed_name_gets_its_extension_unless_that_would_replace_a_file() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("old.mid"), "").unwrap();
        for (typed, saved) in [
            ("new", "new.mid"),
            ("Mr. Blue", "Mr. Blue.mid"),
            ("a.midi", "a.midi"),
            ("old", "old"),
        ] {
            assert_eq!(
                with_extension(folder.path().join(typed), "mid"),
                folder.path().join(saved)
            );
        }
    }
}
