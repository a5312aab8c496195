//! Finding the files in a folder, and naming what is written for several songs.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Format;
use crate::audio::looks_like_audio;

/// A part of a folder that could not be followed.
pub(crate) struct Unread {
    pub path: PathBuf,
    pub cause: String,
    /// Whether a song may have been missed for it.
    pub is_loss: bool,
}

/// The files under a folder, in order of name, hidden ones aside.
pub(crate) fn files_under(folder: &Path) -> impl Iterator<Item = Result<PathBuf, Unread>> {
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    let entries = walk.into_iter().filter_entry(is_visible);
    entries.filter_map(|entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
        Err(error) => Some(Err(unread(&error, folder))),
    })
}

fn unread(error: &walkdir::Error, folder: &Path) -> Unread {
    let path = error.path().unwrap_or(folder);
    Unread {
        path: path.into(),
        cause: error.io_error().map_or(
            "this link leads back to a folder above it".into(),
            ToString::to_string,
        ),
        // A loop hides nothing, and neither does a dead link to what is no song.
        is_loss: error.io_error().is_some() && (path.is_dir() || looks_like_audio(path)),
    }
}

/// The name of each song's result, which for [`Format::Wav`] is a folder.
pub(crate) fn output_names(songs: &[PathBuf], format: Format) -> Vec<OsString> {
    let mut names = output_stems(songs);
    if format != Format::Wav {
        for name in &mut names {
            name.push(format!(".{}", format.extension()));
        }
    }
    names
}

/// A song's own stem; where stems clash, its whole file name; then a number as well.
/// Case is ignored, as some file systems do.
fn output_stems(songs: &[PathBuf]) -> Vec<OsString> {
    let key = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
    let stem = |song: &PathBuf| song.file_stem().unwrap_or_default().to_owned();
    let mut uses: HashMap<String, usize> = HashMap::new();
    for song in songs {
        *uses.entry(key(&stem(song))).or_default() += 1;
    }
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
