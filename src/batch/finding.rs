//! Finding the songs among files and folders.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::audio::looks_like_audio;
use crate::support::{Progress, Result};

/// A part of a folder that could not be followed.
pub(crate) struct Unread {
    pub path: PathBuf,
    pub cause: String,
    /// Whether a song may have been missed for it.
    pub is_loss: bool,
}

#[derive(Default)]
pub(crate) struct Found {
    /// Each once, in order.
    pub songs: Vec<PathBuf>,
    pub unread: Vec<Unread>,
}

/// Every named file, and the audio in every named folder. A folder with none counts as a loss.
pub(crate) fn find_songs(paths: &[PathBuf], progress: &Progress) -> Result<Found> {
    let mut found = Found::default();
    for path in paths {
        if path.is_dir() {
            found.add_folder(path, progress)?;
        } else {
            found.songs.push(path.clone());
        }
    }
    let mut seen = HashSet::new();
    found.songs.retain(|song| seen.insert(song.clone()));
    Ok(found)
}

impl Found {
    fn add_folder(&mut self, folder: &Path, progress: &Progress) -> Result<()> {
        let songs_before = self.songs.len();
        let mut has_loss = false;
        for file in files_under(folder) {
            progress.report("Looking for songs", 0.0)?;
            match file {
                Ok(file) => self.songs.extend(looks_like_audio(&file).then_some(file)),
                Err(unread) => {
                    has_loss |= unread.is_loss;
                    self.unread.push(unread);
                }
            }
        }
        if self.songs.len() == songs_before && !has_loss {
            self.unread.push(Unread {
                path: folder.into(),
                cause: "there are no audio files in this folder".into(),
                is_loss: true,
            });
        }
        Ok(())
    }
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
