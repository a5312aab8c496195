//! Exports the set list, or else all songs that the list shows.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use songmap_audio::AudioSource;
use songmap_audio::support::text::{counted, name_of};
use songmap_audio::support::{Progress, Result, lock};
use songmap_document::batch::{catch_failure, for_each_song, output_names};
use songmap_document::{EditedSong, ExportRequest};
use songmap_formats::{Export, Format, rekordbox, save_set_list};

use super::summary::SummaryStore;
use super::{LibraryEntry, SongList, SongRow};
use crate::app::command::{Command, ListCommand};
use crate::app::files::{Files, RunningExport, rekordbox_notice};
use crate::app::shell::{Notice, Severity, Shell, file_name};
use crate::app::song::OpenSong;

/// The progress of a running export. Its task is in the window's exports, so that quitting waits
/// for it.
pub(crate) struct ListExport {
    progress: Weak<Progress>,
    done: Arc<AtomicUsize>,
    pub total: usize,
}

impl ListExport {
    pub fn done(&self) -> usize {
        self.done.load(Ordering::Relaxed)
    }

    /// The task holds the only other reference to the counter.
    pub(super) fn has_ended(&self) -> bool {
        Arc::strong_count(&self.done) == 1
    }

    pub(super) fn cancel(&self) {
        if let Some(progress) = self.progress.upgrade() {
            progress.cancel();
        }
    }
}

struct ExportJob {
    song: PathBuf,
    entry: LibraryEntry,
}

impl SongList {
    /// How many songs an export would take, or why it cannot start.
    pub fn exportable(&self) -> Result<usize, &'static str> {
        if self.exporting.is_some() {
            return Err("An export is under way");
        }
        if self.chosen_rows().any(|row| row.outcome.is_none()) {
            return Err("The songs are still being analysed");
        }
        match self.chosen_rows().filter_map(SongRow::entry).count() {
            0 => Err("There are no songs to export"),
            count => Ok(count),
        }
    }
}

impl super::Library {
    /// `path` is a file for rekordbox and for PDF, and otherwise a folder.
    pub fn export(
        &mut self,
        format: Format,
        path: PathBuf,
        song: Option<&OpenSong>,
        files: &mut Files,
        shell: &mut Shell,
    ) {
        let Some(list) = &mut self.list else { return };
        if let Err(cause) = list.exportable() {
            return shell.notify(Severity::Error, format!("{cause}, so nothing was written."));
        }
        let job = |row: &SongRow| {
            let entry = row.entry()?.clone();
            let song = row.path.clone();
            Some(ExportJob { song, entry })
        };
        let jobs: Vec<ExportJob> = list.chosen_rows().filter_map(job).collect();
        let name = list.name();
        let total = jobs.len();
        let done = Arc::new(AtomicUsize::new(0));
        let counter = done.clone();
        let store = SummaryStore::new(shell.folder.as_deref(), song);
        let export = RunningExport::start(shell, path, move |path, progress| {
            let (jobs, mut notices) = up_to_date(jobs, &store, progress)?;
            notices.extend(match format {
                _ if jobs.is_empty() => Vec::new(),
                Format::Rekordbox => save_collection(&jobs, path, progress)?,
                Format::Pdf => save_charts(&jobs, &name, path, &counter, progress)?,
                _ => save_each(&jobs, format, path, &counter, progress)?,
            });
            let notices = notices.into_iter().map(Command::Notify);
            Ok(notices
                .chain([Command::List(ListCommand::Refresh)])
                .collect())
        });
        let progress = Arc::downgrade(&export.task.progress);
        list.exporting = Some(ListExport {
            progress,
            done,
            total,
        });
        files.exports.push(export);
    }
}

/// Refreshes the jobs whose files were replaced or deleted since the list was scanned.
fn up_to_date(
    jobs: Vec<ExportJob>,
    store: &SummaryStore,
    progress: &Progress,
) -> Result<(Vec<ExportJob>, Vec<Notice>)> {
    let mut current = Vec::new();
    let mut failures = Vec::new();
    for ExportJob { song, entry } in jobs {
        progress.check()?;
        match catch_failure(|| store.current(&song, &entry, progress)) {
            Ok(entry) => current.push(ExportJob { song, entry }),
            Err(cause) => failures.push(format!("{}: {cause}", file_name(&song))),
        }
    }
    progress.check()?;
    Ok((current, Vec::from_iter(not_exported(&failures))))
}

fn not_exported(failures: &[String]) -> Option<Notice> {
    let songs = counted(failures.len(), "song");
    let text = format!("{songs} could not be exported. {}.", failures.first()?);
    Some(Notice::new(Severity::Error, text))
}

fn saved(count: usize, path: &Path) -> String {
    format!("Saved {} in {}", counted(count, "song"), path.display())
}

/// A song's summary has all that rekordbox needs, so a large collection is written at once. An
/// album's summary lacks the sections within its tracks.
fn rekordbox_track(job: &ExportJob, progress: &Progress) -> Result<rekordbox::RekordboxTrack> {
    let entry = &job.entry;
    if entry.summary.is_album {
        return with_export(job, Format::Rekordbox, progress, |export| {
            export.track(progress)
        });
    }
    Ok(rekordbox::RekordboxTrack {
        path: job.song.clone(),
        title: entry.title.clone(),
        artist: entry.artist.clone(),
        key: entry.key,
        grid: entry.summary.grid.clone(),
        sections: entry.sections().clone(),
        skipped_s: entry.summary.skipped_s,
    })
}

fn save_collection(jobs: &[ExportJob], path: &Path, progress: &Progress) -> Result<Vec<Notice>> {
    let tracks = jobs.iter().map(|job| rekordbox_track(job, progress));
    let tracks = tracks.collect::<Result<Vec<_>>>()?;
    rekordbox::save(&tracks, path)?;
    let mut notices = vec![Notice::new(Severity::Hint, saved(jobs.len(), path))];
    notices.extend(rekordbox_notice(&tracks));
    Ok(notices)
}

fn save_each(
    jobs: &[ExportJob],
    format: Format,
    chosen: &Path,
    done: &AtomicUsize,
    progress: &Progress,
) -> Result<Vec<Notice>> {
    let songs: Vec<PathBuf> = jobs.iter().map(|job| job.song.clone()).collect();
    let names = output_names(&songs, format);
    let folder = folder_with_room(chosen, &names, format);
    fs::create_dir_all(&folder)?;
    let failures = Mutex::new(Vec::new());
    for_each_song(jobs.len(), progress, |index| {
        let job = &jobs[index];
        let save = |export: &Export| export.save(&folder.join(&names[index]), progress);
        if let Err(cause) = catch_failure(|| with_export(job, format, progress, save)) {
            let mut failures = lock(&failures);
            failures.push(format!("{}: {cause}", file_name(&job.song)));
        }
        done.fetch_add(1, Ordering::Relaxed);
    })?;

    let failures = failures
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    let mut notices = Vec::from_iter(not_exported(&failures));
    let text = saved(jobs.len() - failures.len(), &folder);
    notices.push(if folder == chosen {
        Notice::new(Severity::Hint, text)
    } else {
        Notice::new(
            Severity::Warning,
            format!("{text}, so that no file was replaced."),
        )
    });
    Ok(notices)
}

/// Returns `chosen`, or a new subfolder if any name is taken, since no dialog has asked about
/// overwriting.
fn folder_with_room(chosen: &Path, names: &[OsString], format: Format) -> PathBuf {
    let is_taken = |path: &Path| path.symlink_metadata().is_ok();
    if !names.iter().any(|name| is_taken(&chosen.join(name))) {
        return chosen.into();
    }
    let mut folders = (2..).map(|number| chosen.join(format!("{} {number}", name_of(&format))));
    folders.find(|folder| !is_taken(folder)).unwrap_or_default()
}

fn save_charts(
    jobs: &[ExportJob],
    name: &str,
    path: &Path,
    done: &AtomicUsize,
    progress: &Progress,
) -> Result<Vec<Notice>> {
    let mut songs = Vec::new();
    let mut failures = Vec::new();
    for job in jobs {
        match catch_failure(|| {
            with_export(job, Format::Pdf, progress, |export| Ok(export.printed()))
        }) {
            Ok(printed) => songs.push(printed),
            Err(cause) => failures.push(format!("{}: {cause}", file_name(&job.song))),
        }
        progress.check()?;
        done.fetch_add(1, Ordering::Relaxed);
    }
    save_set_list(name, &songs, path)?;
    let saved = Notice::new(Severity::Hint, saved(songs.len(), path));
    Ok(not_exported(&failures).into_iter().chain([saved]).collect())
}

/// Opens and analyses the song again, since a summary lacks what most formats need.
fn with_export<T>(
    job: &ExportJob,
    format: Format,
    progress: &Progress,
    work: impl FnOnce(&Export) -> Result<T>,
) -> Result<T> {
    let source = AudioSource::File(job.song.clone());
    let song = EditedSong::open(source, None, progress, |_| Ok(job.entry.edits.clone()))?;
    song.export(&ExportRequest::new(format), progress, work)?
}
