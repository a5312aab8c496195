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
    /// The levels, with each label in the colour of the cluster that it matches.
    pub coloured: Vec<Level>,
    /// The names of all who annotated the song in this file.
    pub annotators: Vec<String>,
    /// The index of the chosen annotator.
    pub annotator: usize,
}

impl Reference {
    /// The levels that get a row: all, or else the chosen one and its neighbours.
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
