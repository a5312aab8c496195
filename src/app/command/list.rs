//! The commands of the list of songs.

use std::path::PathBuf;
use std::sync::Arc;

use super::Direction;

#[derive(Clone)]
pub(crate) enum ListCommand {
    FoundSongs(Arc<FoundSongs>),
    /// From the open song to the list, or back.
    ToggleVisible,
    /// The row with this index.
    Open(usize),
    /// To the song before or after the open one.
    Step(Direction),
    /// Puts a row at the end of the set, or takes it out.
    ToggleInSet(usize),
    MoveInSet(usize, Direction),
    Search(String),
    /// By this column, or the other way round if it is sorted by it already.
    Sort(SortColumn),
    CancelExport,
    /// Looks again at the songs whose files have changed.
    Refresh,
}

/// The songs among the paths that were opened.
pub(crate) struct FoundSongs {
    /// The one folder or playlist that was opened, if it was that.
    pub folder: Option<PathBuf>,
    pub songs: Vec<PathBuf>,
    /// A sentence for each place that may hide songs, and for songs that were not where a playlist
    /// says.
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
}
