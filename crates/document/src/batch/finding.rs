//! Collects the songs in files, folders and playlists.

use std::collections::{HashSet, VecDeque};
use std::error::Error;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use songmap_audio::looks_like_audio;
use songmap_audio::support::{Progress, Result};
use walkdir::WalkDir;

use super::playlist::{self, is_playlist};

/// A path that could not be read.
pub struct SkippedPath {
    pub path: PathBuf,
    pub cause: String,
    pub may_hide_song: bool,
}

#[derive(Default)]
pub struct SongSearch {
    /// In order, and each once unless a playlist repeats it.
    pub songs: Vec<PathBuf>,
    pub skipped: Vec<SkippedPath>,
    /// Playlists, each with what the user should know about how its songs were found.
    pub warnings: Vec<(PathBuf, String)>,
}

/// Collects the given files, and the audio files in the given folders and playlists. A folder or
/// playlist with no songs is reported as skipped.
pub fn find_songs(paths: &[PathBuf], progress: &Progress) -> Result<SongSearch> {
    let mut found = SongSearch::default();
    let mut seen = HashSet::new();
    for path in paths {
        let before = found.songs.len();
        if is_playlist(path) {
            // A set may well have a song twice.
            found.add_playlist(path, progress)?;
            continue;
        }
        found.add(path, progress)?;
        let new = found.songs.split_off(before);
        found
            .songs
            .extend(new.into_iter().filter(|song| seen.insert(identity(song))));
    }
    Ok(found)
}

impl SongSearch {
    fn add(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        if path.is_dir() {
            return self.add_folder(path, progress);
        }
        self.songs.push(path.into());
        Ok(())
    }

    fn add_playlist(&mut self, path: &Path, progress: &Progress) -> Result<()> {
        let loss = |cause: String| SkippedPath {
            path: path.into(),
            cause,
            may_hide_song: true,
        };
        let located = match playlist::read(path, progress) {
            Ok(located) => located,
            Err(error) => {
                progress.check()?;
                self.skipped.push(loss(error.to_string()));
                return Ok(());
            }
        };
        if located.paths.is_empty() && located.urls.is_empty() {
            self.skipped
                .push(loss("there are no songs in this playlist".into()));
        }
        for url in &located.urls {
            self.skipped
                .push(loss(format!("{url} is no file on this machine")));
        }
        for warning in located.warnings {
            self.warnings.push((path.into(), warning));
        }
        for song in &located.paths {
            self.add(song, progress)?;
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path, progress: &Progress) -> Result<()> {
        let songs_before = self.songs.len();
        let mut has_loss = false;
        for file in files_under(folder) {
            progress.report("Looking for songs", 0.0)?;
            match file {
                Ok(file) => self.songs.extend(looks_like_audio(&file).then_some(file)),
                Err(skipped) => {
                    has_loss |= skipped.may_hide_song;
                    self.skipped.push(skipped);
                }
            }
        }
        self.songs[songs_before..].sort();
        if self.songs.len() == songs_before && !has_loss {
            self.skipped.push(SkippedPath {
                path: folder.into(),
                cause: "there are no audio files in this folder".into(),
                may_hide_song: true,
            });
        }
        Ok(())
    }
}

/// The path for detecting duplicates. Links to folders are resolved; a link to a file counts as a
/// separate song.
fn identity(song: &Path) -> PathBuf {
    let in_real_folder = || Some(song.parent()?.canonicalize().ok()?.join(song.file_name()?));
    in_real_folder().unwrap_or_else(|| song.into())
}

/// Names such as "...And Justice for All" and ".38 Special" are not those of hidden files.
fn is_hidden(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    let rest = name.strip_prefix('.');
    rest.is_some_and(|rest| rest.starts_with(|next: char| next.is_alphabetic() || next == '_'))
}

/// Iterates over the non-hidden files under a folder. Each subfolder is visited once: by its own
/// path if it is under the root, and otherwise by the first link to it.
pub struct FilesUnder {
    walk: walkdir::IntoIter,
    root: PathBuf,
    /// Links to folders, which are followed after the current walk.
    links: VecDeque<PathBuf>,
    entered: HashSet<PathBuf>,
}

pub fn files_under(folder: &Path) -> FilesUnder {
    FilesUnder {
        walk: walk(folder),
        root: folder.into(),
        links: VecDeque::new(),
        entered: HashSet::new(),
    }
}

fn walk(folder: &Path) -> walkdir::IntoIter {
    WalkDir::new(folder).sort_by_file_name().into_iter()
}

impl Iterator for FilesUnder {
    type Item = Result<PathBuf, SkippedPath>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let found = match self.walk.next() {
                Some(Ok(entry)) => self.visit(entry),
                Some(Err(error)) => {
                    let path = error.path().unwrap_or(&self.root).to_owned();
                    Some(Err(skipped(path, error.into())))
                }
                None => {
                    self.walk = walk(&self.links.pop_front()?);
                    None
                }
            };
            if found.is_some() {
                return found;
            }
        }
    }
}

impl FilesUnder {
    fn visit(&mut self, entry: walkdir::DirEntry) -> Option<Result<PathBuf, SkippedPath>> {
        let is_entered = entry.depth() == 0 || entry.file_type().is_dir();
        let is_wanted = entry.depth() == 0 || !is_hidden(entry.file_name());
        let path = entry.into_path();
        if is_entered {
            if !is_wanted || !self.entered.insert(path.canonicalize().unwrap_or(path)) {
                self.walk.skip_current_dir();
            }
            return None;
        }
        match is_wanted.then(|| path.metadata())? {
            Ok(target) if target.is_dir() && leads_back(&path) => Some(Err(SkippedPath {
                path,
                cause: "this link leads back to a folder above it".into(),
                may_hide_song: false,
            })),
            Ok(target) if target.is_dir() => {
                self.links.push_back(path);
                None
            }
            Ok(target) => target.is_file().then_some(Ok(path)),
            Err(error) => Some(Err(skipped(path, error))),
        }
    }
}

fn leads_back(link: &Path) -> bool {
    let target = link.canonicalize();
    target.is_ok_and(|target| identity(link).starts_with(target))
}

fn skipped(path: PathBuf, error: io::Error) -> SkippedPath {
    // The walk wraps the system's error in one that repeats the path.
    let inner = error.source().map(ToString::to_string);
    SkippedPath {
        cause: inner.unwrap_or_else(|| error.to_string()),
        // A dead link to what is no song hides nothing.
        may_hide_song: path.is_dir() || looks_like_audio(&path),
        path,
    }
}
