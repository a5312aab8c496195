//! An annotation that the song is compared with.

use std::ops::Range;
use std::path::PathBuf;

use songmap_analysis::form::{Hierarchy, Level};

use crate::app::shell::file_name;

/// More would push the matrices out of a small window.
pub(crate) const MAX_REFERENCE_ROWS: usize = 3;

/// An annotation to compare with.
pub(crate) struct Reference {
    pub path: PathBuf,
    pub hierarchy: Hierarchy,
    /// Its levels, in the colours of the kinds that they match.
    pub coloured: Vec<Level>,
    /// The names of all who annotated the song in this file.
    pub annotators: Vec<String>,
    /// Whose sections these are.
    pub annotator: usize,
}

impl Reference {
    /// Those that get a row: all, or the chosen one and its neighbours.
    pub fn shown_levels(&self) -> Range<usize> {
        let count = self.coloured.len();
        let shown = count.min(MAX_REFERENCE_ROWS);
        let first = self.hierarchy.chosen.saturating_sub(1).min(count - shown);
        first..first + shown
    }

    pub fn name(&self) -> String {
        file_name(&self.path)
    }
}
