//! The commands of the list of songs.

use std::path::PathBuf;
use std::sync::Arc;

use super::Direction;

#[derive(Clone)]
pub(crate) enum ListCommand {
    FoundSongs(Arc<FoundSongs>),
    /// Switches between the open song and the list.
    ToggleVisible,
    /// Opens the row with this index.
    Open(usize),
    /// Opens the previous or the next song.
    Step(Direction),
    /// Appends a row to the set, or removes it.
    ToggleInSet(usize),
    MoveInSet(usize, Direction),
    Search(String),
    /// Sorts by this column, or reverses the order if it is already sorted by it.
    Sort(SortColumn),
    CancelExport,
    /// Analyses again the songs whose files have changed.
    Refresh,
}

/// The songs among the paths that were opened.
pub(crate) struct FoundSongs {
    /// The path that was opened, if it was a single folder or playlist.
    pub folder: Option<PathBuf>,
    pub songs: Vec<PathBuf>,
    /// Messages about unreadable folders, and about playlist entries that were relocated.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum SortColumn {
    /// The order in which the songs were found.
    #[default]
    Number,
    Title,
    Artist,
    Tempo,
    Key,
    Length,
    /// The playing order of the set list.
    Set,
}
