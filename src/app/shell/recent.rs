//! The recent songs, lists and sets of the Open menu.

use std::path;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use songmap_document::batch::is_playlist;

const MAX_SONGS: usize = 6;
/// Lists are counted apart, so that playing through one does not push it out.
const MAX_LISTS: usize = 3;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recent {
    pub path: PathBuf,
    pub title: String,
}

impl Recent {
    /// `None` for a path that is not Unicode, which JSON cannot hold.
    pub fn new(path: &Path, title: String) -> Option<Self> {
        let path = path::absolute(path).ok()?;
        path.to_str().is_some().then_some(Self { path, title })
    }

    pub fn of_set(path: &Path) -> Option<Self> {
        Self::new(path, format!("{} (set list)", path.file_stem()?.display()))
    }

    fn is_list(&self) -> bool {
        self.title.ends_with(" (folder)") || self.title.ends_with(" (set list)")
    }

    /// Puts it first, and drops the oldest entry of its kind if there are too many.
    pub(crate) fn add_to(self, entries: &mut Vec<Self>) {
        let is_list = self.is_list();
        let limit = if is_list { MAX_LISTS } else { MAX_SONGS };
        entries.retain(|other| other.path != self.path);
        entries.insert(0, self);
        let mut count = 0;
        entries.retain(|other| {
            count += usize::from(other.is_list() == is_list);
            other.is_list() != is_list || count <= limit
        });
    }
}

/// The folder of automatically saved sets.
pub(crate) fn sets_folder(data_folder: &Path) -> PathBuf {
    data_folder.join("sets")
}

/// The automatically saved sets, newest first.
pub(crate) fn kept_sets(data_folder: &Path) -> Vec<Recent> {
    let entries = sets_folder(data_folder).read_dir().into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| is_playlist(path));
    let modified = |path: &PathBuf| {
        path.metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
    };
    paths.sort_by_cached_key(|path| std::cmp::Reverse(modified(path)));
    paths
        .iter()
        .filter_map(|path| Recent::of_set(path))
        .collect()
}
