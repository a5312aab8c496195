//! Finding songs and annotations in folders.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{about, report};
use crate::audio::looks_like_audio;
use crate::formats::{ANNOTATION_EXTENSIONS, files_under};

/// The files under a folder, in order of name, hidden ones aside. Also whether all of it could be read.
fn walk(folder: &Path) -> (Vec<PathBuf>, bool) {
    let (mut files, mut is_whole) = (Vec::new(), true);
    for file in files_under(folder) {
        match file {
            Ok(file) => files.push(file),
            Err(unread) => {
                let kind = if unread.is_loss { "error" } else { "warning" };
                report(about(kind, &unread.path, unread.cause));
                is_whole &= !unread.is_loss;
            }
        }
    }
    (files, is_whole)
}

/// Every named file, and the audio in every named folder, each once. Also whether nothing was missed.
pub(super) fn songs(paths: &[PathBuf]) -> (Vec<PathBuf>, bool) {
    let (mut songs, mut is_whole) = (Vec::new(), true);
    for path in paths {
        let (files, is_read) = if path.is_dir() {
            walk(path)
        } else {
            (vec![path.clone()], true)
        };
        let count = songs.len();
        songs.extend(
            files
                .into_iter()
                .filter(|file| file == path || looks_like_audio(file)),
        );
        if is_read && songs.len() == count {
            report(about(
                "error",
                path,
                "there are no audio files in this folder",
            ));
        }
        is_whole &= is_read && songs.len() > count;
    }
    let mut seen = HashSet::new();
    songs.retain(|song| seen.insert(song.clone()));
    (songs, is_whole)
}

/// The annotations under a folder by stem. Of several with one stem, the richest format counts.
pub(super) fn annotations(folder: &Path) -> BTreeMap<OsString, PathBuf> {
    let rank = |path: &Path| {
        ANNOTATION_EXTENSIONS.iter().position(|known| {
            path.extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(known))
        })
    };
    let mut files: Vec<PathBuf> = walk(folder)
        .0
        .into_iter()
        .filter(|file| rank(file).is_some())
        .collect();
    files.sort_by_key(|file| rank(file));
    let mut by_stem: BTreeMap<OsString, PathBuf> = BTreeMap::new();
    for file in files {
        let kept = by_stem
            .entry(file.file_stem().unwrap_or_default().into())
            .or_insert(file.clone());
        if *kept != file {
            report(about(
                "warning",
                &file,
                format!(
                    "passed over for {}, which has the same stem",
                    kept.display()
                ),
            ));
        }
    }
    by_stem
}
