//! Finding songs and annotations in folders, and naming what is written for them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{about, report};
use crate::audio::looks_like_audio;
use crate::formats::ANNOTATION_EXTENSIONS;

/// The files under a folder, in order of name, hidden ones aside. Also whether all of it could be read.
fn walk(folder: &Path) -> (Vec<PathBuf>, bool) {
    let (mut files, mut is_whole) = (Vec::new(), true);
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_visible)
    {
        match entry {
            Ok(entry) => files.extend(entry.file_type().is_file().then(|| entry.into_path())),
            Err(error) => {
                let path = error.path().unwrap_or(folder);
                // A loop hides nothing, and neither does a dead link to what is no song.
                let is_loss =
                    error.io_error().is_some() && (path.is_dir() || looks_like_audio(path));
                let cause = error.io_error().map_or(
                    "this link leads back to a folder above it".into(),
                    ToString::to_string,
                );
                report(about(
                    if is_loss { "error" } else { "warning" },
                    path,
                    cause,
                ));
                is_whole &= !is_loss;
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

/// A name for each song's result: its stem; where stems clash, its whole file name; then a number as well.
/// Case is ignored, as some file systems do.
pub(super) fn output_names(songs: &[PathBuf]) -> Vec<OsString> {
    let key = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
    let stem = |song: &PathBuf| song.file_stem().unwrap_or_default().to_owned();
    let mut uses: HashMap<String, usize> = HashMap::new();
    songs
        .iter()
        .for_each(|song| *uses.entry(key(&stem(song))).or_default() += 1);
    let mut taken: HashSet<String> = uses
        .iter()
        .filter(|(_, uses)| **uses == 1)
        .map(|(name, _)| name.clone())
        .collect();
    let name = |song: &PathBuf| {
        if uses[&key(&stem(song))] == 1 {
            return stem(song);
        }
        let numbered = |number: usize| {
            let mut name = song.file_name().unwrap_or_default().to_owned();
            name.push(if number > 1 {
                format!("-{number}")
            } else {
                String::new()
            });
            name
        };
        (1..)
            .map(numbered)
            .find(|name| taken.insert(key(name)))
            .unwrap_or_default()
    };
    songs.iter().map(name).collect()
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
