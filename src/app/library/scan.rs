//! Summarises the songs of a list in the background.

use std::path::PathBuf;
use std::sync::mpsc;
use std::sync::mpsc::Receiver;

use eframe::egui::Context;
use songmap_audio::support::{Progress, Result};
use songmap_document::batch::{catch_failure, for_each_song};

use super::summary::SummaryStore;
use super::{LibraryEntry, SongRow};
use crate::app::background::Task;

/// Dropping it stops the work.
pub(super) struct LibraryScan {
    pub task: Task<()>,
    /// A row's index, with its entry or the cause of the failure.
    pub results: Receiver<(usize, Result<LibraryEntry, String>)>,
}

impl LibraryScan {
    pub fn start(context: &Context, store: SummaryStore, rows: &[SongRow]) -> Self {
        let job = |row: &SongRow| {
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
            // Send the cached songs first, so that they do not wait for any analysis.
            let mut unknown: Vec<(usize, PathBuf)> = Vec::new();
            for (index, (path, known)) in jobs.into_iter().enumerate() {
                progress.check()?;
                match store.cached(&path, known) {
                    Some(entry) => tell(index, Ok(entry)),
                    None => unknown.push((index, path)),
                }
            }
            for_each_song(unknown.len(), progress, |turn| {
                let (index, path) = &unknown[turn];
                tell(*index, catch_failure(|| store.summarise(path, progress)));
            })
        };
        let task = Task::start(context, "The songs cannot be analysed", fill);
        Self {
            task,
            results: news,
        }
    }
}
