//! Working through the songs of a list in the background.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};

use eframe::egui::Context;

use super::summary::Shelf;
use super::{Entry, Row};
use crate::app::state::Task;
use crate::support::{Error, Progress, Result};

/// Bounds memory on a machine with many cores.
const MAX_WORKERS: usize = 4;

/// Dropping it stops the work.
pub(super) struct Filling {
    pub task: Task,
    /// The index of a row, and what became of its song.
    pub news: Receiver<(usize, Result<Entry, String>)>,
}

impl Filling {
    pub fn start(context: &Context, shelf: Shelf, rows: &[Row]) -> Self {
        let job = |row: &Row| {
            (
                row.path.clone(),
                row.entry().map(|entry| entry.summary.clone()),
            )
        };
        let jobs: Vec<_> = rows.iter().map(job).collect();
        let (sender, news) = mpsc::channel();
        let window = context.clone();
        let tell = move |index, outcome| {
            if sender.send((index, outcome)).is_ok() {
                window.request_repaint();
            }
        };
        let fill = move |progress: &Progress| {
            // What is known comes first, so that it waits for no analysis.
            let mut unknown: Vec<(usize, PathBuf)> = Vec::new();
            for (index, (path, known)) in jobs.into_iter().enumerate() {
                progress.check()?;
                match shelf.recall(&path, known) {
                    Some(entry) => tell(index, Ok(entry)),
                    None => unknown.push((index, path)),
                }
            }
            for_each_song(&unknown, progress, |(index, path)| {
                tell(*index, with_cause(|| shelf.summarise(path, progress)));
            })?;
            Ok(Vec::new())
        };
        let task = Task::start(context, "The songs cannot be analysed".into(), fill);
        Self { task, news }
    }
}

/// On threads of its own: on the shared ones, the open song and its matrices would wait behind the
/// list.
pub(super) fn for_each_song<T: Sync>(
    songs: &[T],
    progress: &Progress,
    work: impl Fn(&T) + Sync,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(rayon::current_num_threads().min(MAX_WORKERS))
        .build()
        .map_err(|error| Error::Io(std::io::Error::other(error)))?;
    let next = AtomicUsize::new(0);
    pool.broadcast(|_| {
        while progress.check().is_ok()
            && let Some(song) = songs.get(next.fetch_add(1, Ordering::Relaxed))
        {
            work(song);
        }
    });
    progress.check()
}

/// One song's failure, even a panic, must not stop the others.
pub(super) fn with_cause<T>(work: impl FnOnce() -> Result<T>) -> Result<T, String> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(_) => Err("songmap has a fault here; the details are on the terminal".into()),
    }
}
