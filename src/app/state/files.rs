//! Opening and exporting.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Loaded, Notice, OpenSong, Severity, SoundExport, State, Task, Toggle};
use crate::app::Command;
use crate::audio::Source;
use crate::document::{Edits, Store};
use crate::form::methods::MatrixKind;
use crate::formats::{Export, Format, is_annotation};
use crate::support::text::name_of;
use crate::support::{Progress, Result};

/// What a file is being chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Open,
    OpenFolder,
    Compare,
    Export(Format, Option<MatrixKind>),
    Sound(SoundExport),
    /// The chart as PDF.
    Print,
    /// A copy of the user's changes, which could not be saved in their usual place.
    SaveElsewhere,
    /// All songs that the list shows.
    ExportList(Format),
}

impl Purpose {
    pub fn wants_folder(self) -> bool {
        match self {
            Self::OpenFolder | Self::Export(Format::Wav, _) => true,
            Self::ExportList(format) => format != Format::Rekordbox,
            _ => false,
        }
    }
}

pub(super) fn file_name(path: &Path) -> String {
    crate::support::text::one_line(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    )
}

impl State {
    /// The folder that a chooser starts in, and the name that it suggests.
    pub fn suggested_path(&self, purpose: Purpose) -> (PathBuf, String) {
        if let (Purpose::ExportList(format), Some(list)) = (purpose, &self.list) {
            let beside_songs = list.rows.first().and_then(|row| row.path.parent());
            let folder = list.folder.as_deref().or(beside_songs);
            let name = if purpose.wants_folder() {
                String::new()
            } else {
                format!("{}.{}", list.name(), format.extension())
            };
            return (folder.map(Path::to_owned).unwrap_or_default(), name);
        }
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
            (Purpose::Export(Format::Chart, _), Some(stem)) => format!("{stem} chart.txt"),
            (Purpose::Print, Some(stem)) => format!("{stem} chart.pdf"),
            (Purpose::Export(format, Some(matrix)), Some(stem)) => {
                format!("{stem} {}.{}", name_of(&matrix), format.extension())
            }
            (Purpose::Export(format, None), Some(stem)) => format!("{stem}.{}", format.extension()),
            (Purpose::Sound(take), _) => {
                let name = self.song.as_ref().map(|song| song.sound_name(take));
                name.unwrap_or_default()
            }
            (Purpose::SaveElsewhere, Some(stem)) => format!("{stem} edits.jams"),
            _ => String::new(),
        };
        (folder.or_else(std::env::home_dir).unwrap_or_default(), name)
    }

    pub(super) fn use_chosen(&mut self, purpose: Purpose, path: PathBuf) {
        self.sheet = None;
        match purpose {
            Purpose::Open | Purpose::OpenFolder => self.open_file(path),
            Purpose::ExportList(format) => self.export_list(format, path),
            Purpose::Compare => self.read_reference(path, None),
            Purpose::Export(format, matrix) => {
                self.export(format, matrix, path, |export, path, progress| {
                    export.save(path, progress)
                })
            }
            Purpose::Print => self.export(Format::Chart, None, path, |export, path, _| {
                export.save_pdf(path)
            }),
            Purpose::Sound(take) => self.render(take, path),
            Purpose::SaveElsewhere => self.save_elsewhere(path),
        }
    }

    pub(super) fn open_file(&mut self, path: PathBuf) {
        if path.is_dir() {
            self.open_list(vec![path]);
        } else if is_annotation(&path) {
            self.hide_list();
            self.read_reference(path, None)
        } else {
            self.apply(Command::open(Source::File(path)))
        }
    }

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
        self.notices.clear();
        self.sheet = None;
        if let Some(dialog) = &mut self.open_dialog {
            dialog.outlast_song();
        }
        let mut store = self
            .folder
            .as_ref()
            .zip(loaded.details.fingerprint.as_ref())
            .map(|(folder, key)| Store::new(&folder.join("edits"), key));
        let kept = store
            .as_mut()
            .map_or(Ok(Edits::default()), Store::load)
            .map_err(|message| self.notify(Severity::Error, message))
            .unwrap_or_default();
        for warning in &loaded.details.warnings {
            self.notify(Severity::Warning, format!("Note that {warning}."));
        }
        self.player.load(loaded.recording.clone());
        let song = OpenSong::new(loaded.clone(), store, kept);
        if let Some(path) = loaded.source.path() {
            self.preferences.remember(path, song.title());
        }
        self.song = Some(song);
        self.hide_list();
        self.tune_player();
        if plays {
            self.player.play();
        }
        self.analyse();
        self.save_preferences();
    }

    fn export(
        &mut self,
        format: Format,
        matrix: Option<MatrixKind>,
        path: PathBuf,
        save: fn(&Export, &Path, &Progress) -> Result<()>,
    ) {
        let Some(song) = &self.song else { return };
        let Some(analysis) = song.analysis.clone() else {
            return self.notify(
                Severity::Error,
                "Nothing was written, because the song has not been analysed.",
            );
        };
        let level = song.level;
        let own = match format {
            Format::Chart | Format::Chordpro => self.chart_level(),
            _ => song
                .mine()
                .filter(|_| self.is_on(Toggle::ExportMine))
                .cloned(),
        };
        let loaded = song.loaded.clone();
        let grid = song.analysed_correction();
        let edits = song.edits().harmony.clone();
        let notation = song.notation();
        self.start_export(path, move |path, progress| {
            // They may not have reached the window yet.
            let heard = if format.has_chords() {
                loaded.harmony(grid, progress)?
            } else {
                Arc::default()
            };
            let export = Export {
                level,
                own: own.as_ref(),
                matrix,
                heard: &heard,
                edits: &edits,
                notation,
                ..Export::new(&analysis, format)
            };
            save(&export, path, progress)?;
            Ok(vec![Command::Notify(Notice::saved(path))])
        });
    }

    /// `write` goes on when another song is opened, and quitting waits for it.
    pub(super) fn start_export(
        &mut self,
        path: PathBuf,
        write: impl FnOnce(&Path, &Progress) -> Result<Vec<Command>> + Send + 'static,
    ) {
        let failure = format!("{} cannot be written", file_name(&path));
        let task = Task::start(&self.context, failure, move |progress| {
            write(&path, progress)
        });
        self.exports.push(task);
    }
}
