//! An export that is being written in the background.

use std::path::{Path, PathBuf};

use songmap_audio::support::text::counted;
use songmap_audio::support::{Progress, Result};
use songmap_formats::rekordbox;

use crate::app::background::Task;
use crate::app::command::Command;
use crate::app::shell::{Notice, Severity, Shell, file_name};

/// An export continues when another song is opened, and quitting waits for it.
pub(crate) struct RunningExport {
    pub task: Task<Vec<Command>>,
    /// The file's name, if it takes long enough to show its progress.
    pub shown_as: Option<String>,
}

impl RunningExport {
    pub fn start(
        shell: &Shell,
        path: PathBuf,
        write: impl FnOnce(&Path, &Progress) -> Result<Vec<Command>> + Send + 'static,
    ) -> Self {
        let failure = format!("{} cannot be written", file_name(&path));
        let task = Task::start(&shell.egui, failure, move |progress| write(&path, progress));
        Self {
            task,
            shown_as: None,
        }
    }
}

pub(crate) fn rekordbox_notice(tracks: &[rekordbox::RekordboxTrack]) -> Option<Notice> {
    let mut unplayable = tracks
        .iter()
        .filter_map(|track| Some((&track.path, track.remark()?)));
    let (path, remark) = unplayable.next()?;
    let others = match unplayable.count() {
        0 => String::new(),
        count => format!(" and {}", counted(count, "other")),
    };
    Some(Notice::new(
        Severity::Warning,
        format!("{}{others}: {remark}.", file_name(path)),
    ))
}
