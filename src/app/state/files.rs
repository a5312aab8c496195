//! Opening, exporting and quitting.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use eframe::egui::ViewportCommand;

use super::{Loaded, Notice, OpenSong, Severity, Sheet, State, Task, Toggle};
use crate::app::Command;
use crate::audio::{AUDIO_EXTENSIONS, Source};
use crate::formats::{ANNOTATION_EXTENSIONS, Export, Format, Store, is_annotation, read_for};
use crate::methods::MatrixKind;
use crate::words::name_of;

/// No person cancels a dialog this fast: there was none.
const NO_DIALOG: Duration = Duration::from_millis(500);

/// What a file is being chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Open,
    Compare,
    Export(Format, Option<MatrixKind>),
}

fn file_name(path: &Path) -> String {
    crate::words::one_line(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    )
}

impl State {
    /// The folder that a chooser starts in, and the name that it suggests.
    pub fn suggested_path(&self, purpose: Purpose) -> (PathBuf, String) {
        let source = self.song.as_ref().map(|song| &song.loaded.source);
        let near = source.and_then(Source::path).or(self
            .preferences
            .recent
            .first()
            .map(|recent| recent.path.as_path()));
        let folder = near
            .and_then(|song| Some(std::path::absolute(song).ok()?.parent()?.to_owned()))
            .filter(|folder| folder.is_dir());
        let name = match (purpose, source.map(Source::stem)) {
            (Purpose::Export(Format::Wav, _), Some(stem)) => format!("{stem} sections"),
            (Purpose::Export(format, Some(matrix)), Some(stem)) => {
                format!("{stem} {}.{}", name_of(&matrix), format.extension())
            }
            (Purpose::Export(format, None), Some(stem)) => format!("{stem}.{}", format.extension()),
            _ => String::new(),
        };
        (folder.or_else(std::env::home_dir).unwrap_or_default(), name)
    }

    pub(super) fn choose(&mut self, purpose: Purpose) {
        if self.errands.iter().any(|errand| !errand.shows_progress) {
            return self.notify(
                Severity::Hint,
                "A file dialog is open already. If you cannot see it, Ctrl+Shift+O opens a song without it.",
            );
        }
        let (folder, name) = self.suggested_path(purpose);
        let mut task = Task::start(&self.context, "The file dialog failed".into(), move |_| {
            let (dialog, asked) = (rfd::FileDialog::new().set_directory(folder), Instant::now());
            let in_both_cases = |extensions: &[&str]| {
                extensions
                    .iter()
                    .flat_map(|own| [own.to_string(), own.to_uppercase()])
                    .collect::<Vec<_>>()
            };
            let path = match purpose {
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
                Purpose::Export(..) => dialog.set_file_name(name).save_file(),
            };
            let fallback = (asked.elapsed() < NO_DIALOG)
                .then_some(Command::Show(Some(Sheet::Browse(purpose))));
            Ok(path
                .map(|path| Command::Chosen(purpose, path))
                .or(fallback)
                .into_iter()
                .collect())
        });
        task.shows_progress = false;
        self.errands.push(task);
    }

    pub(super) fn use_chosen(&mut self, purpose: Purpose, path: PathBuf) {
        self.sheet = None;
        match purpose {
            Purpose::Open => self.open_file(path),
            Purpose::Compare => self.open_annotation(path),
            Purpose::Export(format, matrix) => self.export(format, matrix, path),
        }
    }

    pub(super) fn open_file(&mut self, path: PathBuf) {
        if is_annotation(&path) {
            self.open_annotation(path)
        } else {
            self.apply(Command::open(Source::File(path)))
        }
    }

    fn open_annotation(&mut self, path: PathBuf) {
        let Some(song) = &self.song else {
            return self.notify(
                Severity::Warning,
                format!(
                    "{} is an annotation. Open its song first, then it can be compared.",
                    file_name(&path)
                ),
            );
        };
        let (name, duration_s) = (file_name(&path), song.whole().end_s);
        let read = move |_: &_| {
            Ok(vec![Command::Compare(
                file_name(&path),
                read_for(&path, Some(duration_s))?,
            )])
        };
        self.errands.push(Task::start(
            &self.context,
            format!("{name} cannot be read"),
            read,
        ));
    }

    /// The song that is open stays so until the new one has been read.
    pub(super) fn open_song(&mut self, source: Source, plays: bool) {
        let failure = format!(
            "{} cannot be opened",
            source.path().map_or("The demo".into(), file_name)
        );
        let read = move |progress: &_| {
            Ok(vec![Command::Opened {
                loaded: Arc::new(Loaded::read(source, progress)?),
                plays,
            }])
        };
        self.opening = Some(Task::start(&self.context, failure, read));
    }

    pub(super) fn show_song(&mut self, loaded: Arc<Loaded>, plays: bool) {
        (self.notices, self.sheet, self.regrouping, self.scoring) = Default::default();
        let mut store = self
            .folder
            .as_ref()
            .zip(loaded.details.fingerprint.as_ref())
            .map(|(folder, key)| Store::new(&folder.join("edits"), key));
        let mine = store
            .as_mut()
            .map_or(Ok(None), Store::load)
            .map_err(|message| self.notify(Severity::Error, message))
            .unwrap_or_default();
        loaded
            .details
            .warnings
            .iter()
            .for_each(|warning| self.notify(Severity::Warning, format!("Note that {warning}.")));
        self.player.load(loaded.recording.clone());
        if plays {
            self.player.play();
        }
        let song = OpenSong::new(loaded.clone(), store, mine);
        loaded
            .source
            .path()
            .into_iter()
            .for_each(|path| self.preferences.remember(path, song.title()));
        self.song = Some(song);
        self.analyse();
        self.save_preferences();
    }

    fn export(&mut self, format: Format, matrix: Option<MatrixKind>, path: PathBuf) {
        let Some((song, analysis)) = self
            .song
            .as_ref()
            .and_then(|song| Some((song, song.analysis.clone()?)))
        else {
            return;
        };
        let (level, own) = (
            song.level,
            song.edits
                .level()
                .filter(|_| self.is_on(Toggle::ExportMine))
                .cloned(),
        );
        self.errands.push(Task::start(
            &self.context,
            format!("{} cannot be written", file_name(&path)),
            move |progress| {
                Export {
                    analysis: &analysis,
                    format,
                    level,
                    own: own.as_ref(),
                    matrix,
                }
                .save(&path, progress)?;
                Ok(vec![Command::Notify(Notice::new(
                    Severity::Hint,
                    format!("Saved {}", path.display()),
                ))])
            },
        ));
    }

    pub(super) fn save_preferences(&self) {
        // A window size is not worth a message. If the folder cannot be written, the first edit says so.
        let _ = self
            .folder
            .as_ref()
            .map(|folder| self.preferences.save(folder));
    }

    /// Tries once more to save what could not be saved.
    pub(super) fn may_leave_song(&mut self) -> bool {
        let is_saved = |state: &Self| {
            state
                .song
                .as_ref()
                .is_none_or(|song| song.unsaved.is_none())
        };
        if !is_saved(self) {
            self.save_edits();
        }
        is_saved(self)
    }

    pub(super) fn ask_before(&mut self, command: Command) {
        self.context.send_viewport_cmd(ViewportCommand::CancelClose);
        self.sheet = Some(Sheet::Unsaved(Box::new(command)));
    }

    pub(super) fn quit(&mut self) {
        if !std::mem::replace(&mut self.is_quitting, true) {
            self.save_preferences();
            self.context.send_viewport_cmd(ViewportCommand::Close);
        }
    }
}
