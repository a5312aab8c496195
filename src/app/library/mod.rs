//! The list of songs, which is analysed in the background.

mod cache;
mod exporting;
mod order;
mod scan;
mod set_list;
mod summary;
pub(crate) mod view;

use std::path;
use std::path::PathBuf;
use std::sync::Arc;

use exporting::ListExport;
pub(crate) use order::SortOrder;
use scan::LibraryScan;
use songmap_audio::AudioSource;
use songmap_audio::support::{Error, Progress, Result};
use songmap_document::batch::{SkippedPath, find_songs, is_playlist};
pub(crate) use summary::LibraryEntry;
use summary::SummaryStore;

use crate::app::background::Task;
use crate::app::command::{Command, FoundSongs, ListCommand, SortColumn};
use crate::app::shell::{Recent, Severity, Shell, file_name};
use crate::app::song::OpenSong;

pub(crate) struct SongRow {
    pub path: PathBuf,
    /// `None` until the song is analysed. An error holds its cause.
    pub outcome: Option<Result<LibraryEntry, String>>,
    /// The case-folded text that the search matches.
    search_text: String,
}

impl SongRow {
    pub fn entry(&self) -> Option<&LibraryEntry> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    pub fn is_of(&self, song: Option<&OpenSong>) -> bool {
        song.is_some_and(|song| song.loaded.source.path() == Some(&self.path))
    }

    pub fn title(&self) -> String {
        match self.entry() {
            Some(entry) => entry.title.clone(),
            None => file_name(&self.path),
        }
    }
}

pub(crate) struct SongList {
    pub folder: Option<PathBuf>,
    pub rows: Vec<SongRow>,
    pub query: String,
    pub order: SortOrder,
    /// The indices of the rows that match the query, in their order.
    pub shown: Vec<usize>,
    /// The rows of the set list, in playing order.
    pub set: Vec<usize>,
    set_path: Option<PathBuf>,
    saving_set: Option<Task<()>>,
    /// The row that was opened last. A set may have its song twice.
    opened: Option<usize>,
    pub exporting: Option<ListExport>,
    scan: Option<LibraryScan>,
    /// Whether the list covers the open song.
    pub is_in_front: bool,
}

impl SongList {
    pub fn name(&self) -> String {
        match &self.folder {
            Some(path) if is_playlist(path) => file_name(&path.with_extension("")),
            Some(path) => file_name(path),
            None => "Songs".into(),
        }
    }

    #[cfg(test)]
    pub fn shown_rows(&self) -> impl Iterator<Item = &SongRow> {
        self.shown.iter().map(|&index| &self.rows[index])
    }

    fn start_scan(&mut self, song: Option<&OpenSong>, shell: &Shell) {
        let store = SummaryStore::new(shell.folder.as_deref(), song);
        self.scan = Some(LibraryScan::start(&shell.egui, store, &self.rows));
    }

    /// Shows the list and scans it again, since any song may have been edited.
    fn show(&mut self, song: Option<&OpenSong>, shell: &mut Shell) {
        self.is_in_front = true;
        self.start_scan(song, shell);
        if let Some(folder) = &self.folder {
            let kind = if is_playlist(folder) {
                "set list"
            } else {
                "folder"
            };
            shell.remember(Recent::new(folder, format!("{} ({kind})", self.name())));
        }
        shell.dialog = None;
    }

    #[cfg(test)]
    pub fn is_scanning(&self) -> bool {
        self.scan.is_some()
    }
}

#[derive(Default)]
pub(crate) struct Library {
    pub list: Option<SongList>,
}

impl Library {
    /// Looks for the songs of a new list.
    pub fn search(paths: Vec<PathBuf>, shell: &Shell) -> Task<Vec<Command>> {
        let failure = match &paths[..] {
            [folder] => format!("{} cannot be opened", file_name(folder)),
            _ => "These files cannot be opened".into(),
        };
        Task::start(&shell.egui, failure, move |progress| {
            let found = Arc::new(search(&paths, progress)?);
            Ok(vec![Command::List(ListCommand::FoundSongs(found))])
        })
    }

    /// Applies a command, and returns any follow-up command for the window.
    pub fn apply(
        &mut self,
        command: ListCommand,
        song: Option<&OpenSong>,
        shell: &mut Shell,
    ) -> Option<Command> {
        match (command, &mut self.list) {
            (ListCommand::FoundSongs(found), _) => self.start(&found, song, shell),
            (_, None) => {}
            (ListCommand::ToggleVisible, Some(list)) if list.is_in_front => {
                list.is_in_front = song.is_none()
            }
            (ListCommand::ToggleVisible, Some(list)) => list.show(song, shell),
            (ListCommand::Open(row), Some(list)) => {
                list.opened = Some(row);
                let row = list.rows.get(row)?;
                if !row.is_of(song) {
                    return Some(Command::open(AudioSource::File(row.path.clone())));
                }
                list.is_in_front = false;
                return Some(Command::StopOpening);
            }
            (ListCommand::Step(direction), Some(list)) => match list.neighbour(song, direction) {
                Some(row) => return Some(Command::List(ListCommand::Open(row))),
                None if list.is_in_front => {}
                None => shell.hint("The list ends here."),
            },
            (ListCommand::ToggleInSet(row), Some(list)) => {
                // The rows are not sorted again, so that this one stays under the pointer.
                list.toggle_in_set(row);
                list.autosave_set(shell);
            }
            (ListCommand::MoveInSet(row, direction), Some(list)) => {
                list.move_in_set(row, direction);
                list.filter_and_sort();
                list.autosave_set(shell);
            }
            (ListCommand::Search(query), Some(list)) => {
                list.query = query;
                list.filter_and_sort();
            }
            (ListCommand::Sort(column), Some(list)) => {
                list.order = list.order.after_click_on(column);
                list.filter_and_sort();
            }
            (ListCommand::Refresh, Some(list)) => list.start_scan(song, shell),
            (ListCommand::CancelExport, Some(list)) => {
                list.exporting.take().inspect(ListExport::cancel);
            }
        }
        None
    }

    fn start(&mut self, found: &FoundSongs, song: Option<&OpenSong>, shell: &mut Shell) {
        let row = |path: &PathBuf| SongRow::new(path.clone(), None, found.folder.as_deref());
        let is_set = found.folder.as_deref().is_some_and(is_playlist);
        let is_kept_set = |path: &PathBuf| {
            is_set
                && shell
                    .folder
                    .as_ref()
                    .is_some_and(|other| path.starts_with(other))
        };
        let mut list = SongList {
            folder: found.folder.clone(),
            rows: found.songs.iter().map(row).collect(),
            query: String::new(),
            order: SortOrder {
                column: if is_set {
                    SortColumn::Set
                } else {
                    SortColumn::Number
                },
                is_reversed: false,
            },
            shown: Vec::new(),
            set: Vec::from_iter((0..found.songs.len()).filter(|_| is_set)),
            set_path: found.folder.clone().filter(is_kept_set),
            saving_set: None,
            opened: None,
            exporting: self.list.take().and_then(|old| old.exporting),
            scan: None,
            is_in_front: false,
        };
        list.filter_and_sort();
        shell.notices.clear();
        self.list.insert(list).show(song, shell);
        for warning in &found.warnings {
            shell.notify(Severity::Warning, warning);
        }
    }

    /// Brings the open song to the front.
    pub fn hide(&mut self) {
        if let Some(list) = &mut self.list {
            list.is_in_front = false;
        }
    }

    pub fn poll(&mut self, shell: &mut Shell) {
        let Some(list) = &mut self.list else { return };
        list.exporting.take_if(|exporting| exporting.has_ended());
        shell.report_failure(Task::take_outcome(&mut list.saving_set));
        let Some(scan) = &list.scan else { return };
        // Check for the end first, so that no result can arrive between the last read and the end.
        let ending = scan.task.outcome();
        let news: Vec<_> = scan.results.try_iter().collect();
        let has_news = !news.is_empty();
        for (index, outcome) in news {
            let path = list.rows[index].path.clone();
            list.rows[index] = SongRow::new(path, Some(outcome), list.folder.as_deref());
        }
        if has_news {
            list.filter_and_sort();
        }
        if ending.is_some() {
            list.scan = None;
            shell.report_failure(ending);
        }
    }
}

fn search(paths: &[PathBuf], progress: &Progress) -> Result<FoundSongs> {
    let paths = paths
        .iter()
        .map(path::absolute)
        .collect::<Result<Vec<_>, _>>()?;
    let found = find_songs(&paths, progress)?;
    let mut losses = found.skipped.iter().filter(|skipped| skipped.may_hide_song);
    if found.songs.is_empty() {
        let cause = losses.next_back().map(|loss| loss.cause.clone());
        return Err(Error::Audio(cause.unwrap_or_default()));
    }
    let in_words =
        |loss: &SkippedPath| format!("{} cannot be read: {}", file_name(&loss.path), loss.cause);
    let of_playlist =
        |(path, warning): &(PathBuf, String)| format!("{}: {warning}.", file_name(path));
    Ok(FoundSongs {
        folder: paths.first().filter(|_| paths.len() == 1).cloned(),
        warnings: losses
            .map(in_words)
            .chain(found.warnings.iter().map(of_playlist))
            .collect(),
        songs: found.songs,
    })
}
