//! Many songs at once: a list that fills in the background.

mod cache;
mod exporting;
mod filling;
mod order;
mod summary;

use std::path::{self, PathBuf};
use std::sync::Arc;

pub(crate) use order::{Column, Order};
pub(crate) use summary::Entry;

use exporting::Exporting;
use filling::Filling;
use summary::Shelf;

use super::files::file_name;
use super::{OpenSong, Severity, State, Task};
use crate::app::Command;
use crate::audio::Source;
use crate::batch::{Unread, find_songs};
use crate::formats::is_annotation;
use crate::support::{Error, Progress, Result};

#[derive(Clone)]
pub(crate) enum ListCommand {
    Found(Arc<Found>),
    /// From the open song to the list, or back.
    ShowOrHide,
    /// The row with this index in [`SongList::rows`].
    Open(usize),
    Search(String),
    /// By this column, or the other way round if it is sorted by it already.
    Sort(Column),
    CancelExport,
}

/// The songs among the paths that were opened.
pub(crate) struct Found {
    /// The one folder that was opened, if it was that.
    folder: Option<PathBuf>,
    songs: Vec<PathBuf>,
    /// For each place that may hide songs, a sentence.
    losses: Vec<String>,
}

pub(crate) struct Row {
    pub path: PathBuf,
    /// `None` until the song has had its turn. An error is its cause.
    pub outcome: Option<Result<Entry, String>>,
    /// What a search goes through.
    words: String,
}

impl Row {
    pub fn entry(&self) -> Option<&Entry> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    pub fn title(&self) -> String {
        match self.entry() {
            Some(entry) => entry.summary.title.clone(),
            None => file_name(&self.path),
        }
    }
}

pub(crate) struct SongList {
    pub folder: Option<PathBuf>,
    pub rows: Vec<Row>,
    pub query: String,
    pub order: Order,
    /// The indices of the rows that match the query, in their order.
    pub shown: Vec<usize>,
    pub exporting: Option<Exporting>,
    filling: Option<Filling>,
    /// Otherwise the open song is in front.
    is_in_front: bool,
}

impl SongList {
    pub fn name(&self) -> String {
        self.folder.as_deref().map_or("Songs".into(), file_name)
    }

    pub fn shown_rows(&self) -> impl Iterator<Item = &Row> {
        self.shown.iter().map(|&index| &self.rows[index])
    }

    #[cfg(test)]
    pub fn is_filling(&self) -> bool {
        self.filling.is_some()
    }
}

impl State {
    pub fn shown_list(&self) -> Option<&SongList> {
        self.list.as_ref().filter(|list| list.is_in_front)
    }

    /// The open song, unless the list covers it.
    pub fn shown_song(&self) -> Option<&OpenSong> {
        self.song.as_ref().filter(|_| self.shown_list().is_none())
    }

    pub(super) fn apply_to_list(&mut self, command: ListCommand) {
        match (command, &mut self.list) {
            (ListCommand::Found(found), _) => self.start_list(&found),
            (_, None) => {}
            (ListCommand::ShowOrHide, Some(list)) if list.is_in_front => self.hide_list(),
            (ListCommand::ShowOrHide, _) => self.show_list(),
            (ListCommand::Open(row), _) => self.open_row(row),
            (ListCommand::Search(query), Some(list)) => {
                list.query = query;
                list.arrange();
            }
            (ListCommand::Sort(column), Some(list)) => {
                list.order = list.order.after_click_on(column);
                list.arrange();
            }
            (ListCommand::CancelExport, Some(list)) => {
                list.exporting.take().inspect(Exporting::cancel);
            }
        }
    }

    /// Several songs make a list. One song and its annotation do not.
    pub(super) fn open_files(&mut self, paths: Vec<PathBuf>) {
        if paths.iter().filter(|path| !is_annotation(path)).count() > 1 {
            return self.open_list(paths);
        }
        for path in paths {
            self.open_file(path);
        }
    }

    pub(super) fn open_list(&mut self, paths: Vec<PathBuf>) {
        let failure = match &paths[..] {
            [folder] => format!("{} cannot be opened", file_name(folder)),
            _ => "These files cannot be opened".into(),
        };
        let find = move |progress: &_| {
            let found = Arc::new(search(&paths, progress)?);
            Ok(vec![Command::List(ListCommand::Found(found))])
        };
        self.opening = Some(Task::start(&self.context, failure, find));
    }

    fn start_list(&mut self, found: &Found) {
        let row = |path: &PathBuf| Row::new(path.clone(), None, found.folder.as_deref());
        let mut list = SongList {
            folder: found.folder.clone(),
            rows: found.songs.iter().map(row).collect(),
            query: String::new(),
            order: Order::default(),
            shown: Vec::new(),
            exporting: self.list.take().and_then(|old| old.exporting),
            filling: None,
            is_in_front: false,
        };
        list.arrange();
        self.list = Some(list);
        self.notices.clear();
        self.show_list();
        for loss in &found.losses {
            self.notify(Severity::Warning, loss);
        }
    }

    /// Each time, since the user may have corrected any song since.
    fn show_list(&mut self) {
        let shelf = Shelf::new(self.folder.as_deref(), self.song.as_ref());
        let Some(list) = &mut self.list else { return };
        list.is_in_front = true;
        list.filling = Some(Filling::start(&self.context, shelf, &list.rows));
        if let Some(folder) = &list.folder {
            self.preferences
                .remember(folder, format!("{} (folder)", list.name()));
            self.save_preferences();
        }
        // Nothing on the screen would show what plays.
        self.player.pause();
        self.sheet = None;
    }

    pub(super) fn hide_list(&mut self) {
        if let Some(list) = self.list.as_mut().filter(|_| self.song.is_some()) {
            list.is_in_front = false;
        }
    }

    fn open_row(&mut self, row: usize) {
        let Some(row) = self.list.as_ref().and_then(|list| list.rows.get(row)) else {
            return;
        };
        if self.is_open(row) {
            self.opening = None;
            self.hide_list();
        } else {
            self.apply(Command::open(Source::File(row.path.clone())));
        }
    }

    pub fn is_open(&self, row: &Row) -> bool {
        let song = self.song.as_ref();
        song.is_some_and(|song| song.loaded.source.path() == Some(&row.path))
    }

    pub(super) fn take_list_news(&mut self) {
        let Some(list) = &mut self.list else { return };
        list.exporting.take_if(|exporting| exporting.has_ended());
        let Some(filling) = &list.filling else { return };
        // Asked first, so that nothing can arrive between the last news and the end.
        let ending = filling.task.outcome();
        let news: Vec<_> = filling.news.try_iter().collect();
        let has_news = !news.is_empty();
        for (index, outcome) in news {
            let path = list.rows[index].path.clone();
            list.rows[index] = Row::new(path, Some(outcome), list.folder.as_deref());
        }
        if has_news {
            list.arrange();
        }
        if let Some(commands) = ending {
            list.filling = None;
            self.apply_all(commands);
        }
    }
}

fn search(paths: &[PathBuf], progress: &Progress) -> Result<Found> {
    let songs = paths
        .iter()
        .filter(|path| path.is_dir() || !is_annotation(path));
    let paths = songs.map(path::absolute).collect::<Result<Vec<_>, _>>()?;
    let found = find_songs(&paths, progress)?;
    let mut losses = found.unread.iter().filter(|unread| unread.is_loss);
    if found.songs.is_empty() {
        let cause = losses.next_back().map(|loss| loss.cause.clone());
        return Err(Error::Audio(cause.unwrap_or_default()));
    }
    let in_words =
        |loss: &Unread| format!("{} cannot be read: {}", file_name(&loss.path), loss.cause);
    Ok(Found {
        folder: paths.first().filter(|_| paths.len() == 1).cloned(),
        losses: losses.map(in_words).collect(),
        songs: found.songs,
    })
}
