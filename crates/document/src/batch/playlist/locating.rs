//! Resolves a playlist's entries to local files.
//!
//! It tries the exact path, then the path in another letter case or Unicode form, then ever shorter
//! suffixes of the path in the playlist's folder and its parent. An inexact match may be another
//! song of the same name, so it must agree with the listed artist and duration.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use songmap_audio::support::text::{counted, folded};
use songmap_audio::support::{Progress, Result, clock};
use songmap_audio::{AudioSource, FileHeader, Fingerprint, decode, read_header};
use unicode_normalization::UnicodeNormalization;

use super::ListedSong;
use super::location::possible_paths;

/// Lists round lengths to seconds, and two rips of a song differ by their pauses.
const LENGTH_TOLERANCE_S: f64 = 3.0;
/// Music folders are not nested deeper.
const MAX_END_COMPONENTS: usize = 8;
/// The maximum number of files named in a warning.
const MAX_NAMED_FILES: usize = 5;

#[derive(Debug, Default)]
pub(in crate::batch) struct LocatedSongs {
    /// In order. A song that was not found has the path that the list gives.
    pub paths: Vec<PathBuf>,
    /// The entries that are URLs on a network.
    pub urls: Vec<String>,
    /// Describes the inexact matches that were accepted or rejected.
    pub warnings: Vec<String>,
}

/// A file that may be a listed song.
struct CandidateFile {
    path: PathBuf,
    /// Whether only a suffix of its path matches.
    is_moved: bool,
}

pub(super) fn locate(
    songs: &[ListedSong],
    folder: &Path,
    progress: &Progress,
) -> Result<LocatedSongs> {
    // An empty location would name the list's own folder.
    let songs: Vec<&ListedSong> = songs
        .iter()
        .filter(|song| !song.location.is_empty())
        .collect();
    let exact_path = |song: &&ListedSong| {
        let mut paths = possible_paths(song)
            .into_iter()
            .map(|path| folder.join(path));
        paths.find(|path| path.exists())
    };
    let exact_paths: Vec<Option<PathBuf>> = songs.iter().map(exact_path).collect();
    let owned = exact_paths.iter().zip(&songs);
    let owned = owned.filter_map(|(path, song)| Some((path.as_ref()?.canonicalize().ok()?, *song)));
    let mut locator = SongLocator {
        folder,
        progress,
        owners: owned.collect(),
        names: HashMap::new(),
        moved: Vec::new(),
        located: LocatedSongs::default(),
    };
    for (song, exact_path) in songs.into_iter().zip(exact_paths) {
        progress.report("Looking for songs", 0.0)?;
        match exact_path {
            Some(path) => locator.located.paths.push(path),
            None => locator.search(song),
        }
    }
    Ok(locator.finish())
}

struct SongLocator<'a> {
    folder: &'a Path,
    progress: &'a Progress,
    /// The listed song that each file has been found to be.
    owners: HashMap<PathBuf, &'a ListedSong>,
    /// For each folder that was read, its entries by their caseless names.
    names: HashMap<PathBuf, HashMap<String, Vec<OsString>>>,
    moved: Vec<PathBuf>,
    located: LocatedSongs,
}

impl<'a> SongLocator<'a> {
    fn search(&mut self, song: &'a ListedSong) {
        let paths = possible_paths(song);
        let Some(listed_path) = paths.first() else {
            self.located.urls.push(song.location.clone());
            return;
        };
        if song.location.starts_with('#') {
            // It was a comment after all.
            return;
        }
        let mut first_refusal = None;
        for candidate in self.candidates(&paths) {
            let file = candidate.path.canonicalize().unwrap_or_default();
            let Some(cause) = self.contradiction(song, &candidate, &file) else {
                self.owners.entry(file).or_insert(song);
                self.moved
                    .extend(candidate.is_moved.then(|| candidate.path.clone()));
                self.located.paths.push(candidate.path);
                return;
            };
            let [wanted, other] = [listed_path, &candidate.path].map(|path| path.display());
            first_refusal.get_or_insert(format!("{other} is not taken for {wanted}: {cause}"));
        }
        self.located.warnings.extend(first_refusal);
        self.located.paths.push(self.folder.join(listed_path));
    }

    /// The most probable first.
    fn candidates(&mut self, paths: &[PathBuf]) -> Vec<CandidateFile> {
        let folder = self.folder;
        let parent = match folder.file_name() {
            Some(_) => folder.with_file_name(""),
            None => folder.join(".."),
        };
        let mut find = |base: &Path, path: &Path| {
            self.find_caselessly(base.into(), path)
                .filter(|path| path.is_file())
        };
        let in_place = paths.iter().filter_map(|path| find(folder, path));
        let mut candidates = Vec::from_iter(in_place.map(|path| CandidateFile {
            path,
            is_moved: false,
        }));
        for count in (1..=MAX_END_COMPONENTS).rev() {
            for end in paths.iter().filter_map(|path| last_components(path, count)) {
                let moved = [folder, &parent]
                    .into_iter()
                    .filter_map(|base| find(base, &end));
                candidates.extend(moved.map(|path| CandidateFile {
                    path,
                    is_moved: true,
                }));
            }
        }
        candidates.dedup_by(|a, b| a.path == b.path);
        candidates
    }

    /// Follows a path from `base`. Where a name is missing, it takes the one entry that differs from
    /// it only in Unicode form or, failing that, in letter case.
    fn find_caselessly(&mut self, base: PathBuf, path: &Path) -> Option<PathBuf> {
        let mut found = base;
        for component in path.components() {
            let exact = found.join(component);
            found = match component {
                Component::Normal(name) if !exact.exists() => {
                    let mut similar = self.entries_of(&found).get(&caseless(name))?.clone();
                    if similar.len() > 1 {
                        similar.retain(|other| composed(other) == composed(name));
                    }
                    let [only] = &similar[..] else { return None };
                    found.join(only)
                }
                _ => exact,
            };
        }
        Some(found)
    }

    fn entries_of(&mut self, folder: &Path) -> &HashMap<String, Vec<OsString>> {
        self.names.entry(folder.into()).or_insert_with(|| {
            let mut by_name: HashMap<String, Vec<OsString>> = HashMap::new();
            let entries = folder.join(".").read_dir().into_iter().flatten();
            for name in entries.flatten().map(|entry| entry.file_name()) {
                by_name.entry(caseless(&name)).or_default().push(name);
            }
            by_name
        })
    }

    /// Returns the reason why a candidate is not the listed song, if any. `file` is its canonical
    /// path.
    fn contradiction(
        &self,
        song: &ListedSong,
        candidate: &CandidateFile,
        file: &Path,
    ) -> Option<String> {
        let header = read_header(&candidate.path).unwrap_or_default();
        if let Some(artist) = other_artist(song, &header).filter(|_| candidate.is_moved) {
            return Some(format!("it is by {artist}"));
        }
        let Some(listed_s) = song.duration_s else {
            let owner = self.owners.get(file);
            let is_taken = owner.is_some_and(|owner| owner.location != song.location);
            return is_taken.then(|| "it is another song of this list".into());
        };
        let agrees = |length_s: &f64| (length_s - listed_s).abs() <= LENGTH_TOLERANCE_S;
        // The length in an MP3's header may be a guess, so only decoding can refute the list.
        let length_s = header.duration_s.filter(agrees).or_else(|| {
            let source = AudioSource::File(candidate.path.clone());
            let info = decode(&source, Fingerprint::Skip, self.progress, &mut |_| Ok(()));
            Some(info.ok()?.duration_s)
        })?;
        let [real, listed] = [length_s, listed_s].map(|time_s| clock(time_s, 0));
        (!agrees(&length_s)).then(|| format!("it lasts {real}, and the list says {listed}"))
    }

    fn finish(mut self) -> LocatedSongs {
        if !self.moved.is_empty() {
            let shown = self.moved.iter().take(MAX_NAMED_FILES);
            let shown = shown.map(|path| path.strip_prefix(self.folder).unwrap_or(path));
            let mut names: Vec<String> = shown.map(|path| path.display().to_string()).collect();
            names.extend((self.moved.len() > MAX_NAMED_FILES).then(|| "…".into()));
            self.located.warnings.push(format!(
                "found {} by name near the list, and not where the list says: {}",
                counted(self.moved.len(), "song"),
                names.join(", ")
            ));
        }
        self.located
    }
}

/// The file's artist, if the list has this title under an artist with no word in common.
fn other_artist<'a>(song: &ListedSong, header: &'a FileHeader) -> Option<&'a str> {
    let description = folded(song.description.as_ref()?);
    let title = folded(header.title.as_ref()?);
    let listed_artist = description.strip_suffix(&title)?.strip_suffix(" - ")?;
    // A track's number, or the artist of a compilation, says nothing.
    let is_artist =
        listed_artist.contains(char::is_alphabetic) && !listed_artist.starts_with("various");
    let artist = header.artist.as_ref().filter(|_| is_artist)?;
    let is_shared =
        |word: &str| !["", "the", "and"].contains(&word) && listed_artist.contains(word);
    let folded_artist = folded(artist);
    let mut words = folded_artist.split(|sign: char| !sign.is_alphanumeric());
    (!words.any(is_shared) && listed_artist != folded_artist).then_some(artist)
}

fn last_components(path: &Path, count: usize) -> Option<PathBuf> {
    let is_name = |component: &Component| matches!(component, Component::Normal(_));
    let mut names: Vec<Component> = path
        .components()
        .rev()
        .take_while(is_name)
        .take(count)
        .collect();
    names.reverse();
    (names.len() == count).then(|| names.into_iter().collect())
}

fn composed(name: &OsStr) -> String {
    name.to_string_lossy().nfc().collect()
}

/// Upper case first, so that "ß" equals "SS".
fn caseless(name: &OsStr) -> String {
    composed(name).to_uppercase().to_lowercase()
}
