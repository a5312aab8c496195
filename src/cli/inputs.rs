//! Finding songs and annotations in folders.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{about, report};
use crate::audio::looks_like_audio;
use crate::formats::{ANNOTATION_EXTENSIONS, files_under};

#[derive(Default)]
pub(super) struct Found {
    pub files: Vec<PathBuf>,
    /// Something could not be read, or held nothing. It has been reported.
    pub has_failed: bool,
}

/// The files under a folder, in order of name, hidden ones aside.
fn walk(folder: &Path) -> Found {
    let mut found = Found::default();
    for file in files_under(folder) {
        match file {
            Ok(file) => found.files.push(file),
            Err(unread) => {
                let kind = if unread.is_loss { "error" } else { "warning" };
                report(about(kind, &unread.path, unread.cause));
                found.has_failed |= unread.is_loss;
            }
        }
    }
    found
}

/// Every named file, and the audio in every named folder, each once.
pub(super) fn songs(paths: &[PathBuf]) -> Found {
    let mut all = Found::default();
    for path in paths {
        if path.is_dir() {
            let found = songs_under(path);
            all.files.extend(found.files);
            all.has_failed |= found.has_failed;
        } else {
            all.files.push(path.clone());
        }
    }
    let mut seen = HashSet::new();
    all.files.retain(|song| seen.insert(song.clone()));
    all
}

fn songs_under(folder: &Path) -> Found {
    let mut found = walk(folder);
    found.files.retain(|file| looks_like_audio(file));
    if found.files.is_empty() && !found.has_failed {
        report(about(
            "error",
            folder,
            "there are no audio files in this folder",
        ));
        found.has_failed = true;
    }
    found
}

/// The annotations under a folder by stem. Of several with one stem, the richest format counts.
pub(super) fn annotations(folder: &Path) -> BTreeMap<OsString, PathBuf> {
    let mut files = walk(folder).files;
    files.retain(|file| format_rank(file).is_some());
    files.sort_by_key(|file| format_rank(file));
    let mut by_stem: BTreeMap<OsString, PathBuf> = BTreeMap::new();
    for file in files {
        match by_stem.entry(file.file_stem().unwrap_or_default().into()) {
            Entry::Vacant(free) => {
                free.insert(file);
            }
            Entry::Occupied(taken) => {
                let kept = taken.get().display();
                let note = format!("passed over for {kept}, which has the same stem");
                report(about("warning", &file, note));
            }
        }
    }
    by_stem
}

/// 0 for the richest format, and `None` for a file that is no annotation.
fn format_rank(path: &Path) -> Option<usize> {
    let extension = path.extension()?;
    let mut known = ANNOTATION_EXTENSIONS.iter();
    known.position(|known| extension.eq_ignore_ascii_case(known))
}
