//! Stores the user's edits: one JAMS file per song, named after its fingerprint.
//!
//! No data is destroyed that this window has not read or written. A file from a newer version is
//! left untouched, and another window's changes are merged. Conflicting or damaged files are copied
//! aside and reported.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::{Error, Result, Span, lock_folder};
use songmap_audio::{SongKey, refuse_sound_file};

use super::stored_file::{self, FileOwner, StoredFile};
use super::{Edits, Merge, SongHeading, is_default};
use crate::lenient_json::Salvaged;

pub struct EditStore {
    folder: PathBuf,
    key: SongKey,
    /// The file's bytes when this window last read or wrote it. `base` holds their edits.
    last_seen: Option<Vec<u8>>,
    base: Edits,
    /// The file as another window last wrote it.
    foreign: Option<Vec<u8>>,
    /// Whether the file has changes of another window that `base` lacks.
    is_behind: bool,
}

/// The current state of the song's file.
struct SongFile {
    path: PathBuf,
    /// The contents, which may come from the file with the plain name if its owner is unknown.
    bytes: Option<Vec<u8>>,
    /// If set, the file is kept even when empty, or the plain file would be read again.
    hides_another: bool,
}

#[derive(Default)]
pub struct Synced {
    /// What is stored now, with the changes of other windows.
    pub edits: Edits,
    pub warning: Option<String>,
}

impl EditStore {
    pub fn within(data_folder: &Path, key: SongKey) -> Self {
        Self::new(&data_folder.join("edits"), key)
    }

    pub fn new(folder: &Path, key: SongKey) -> Self {
        Self {
            folder: folder.into(),
            key,
            last_seen: None,
            base: Edits::default(),
            foreign: None,
            is_behind: false,
        }
    }

    /// Loads the stored edits, which may be empty. From a damaged file it salvages what it can, and
    /// keeps a copy. The error is a message for the user.
    pub fn load(&mut self) -> Result<Synced, String> {
        let place = self.plain_path().display().to_string();
        let unreadable = |error| format!("Your changes in {place} cannot be read: {error}");
        let SongFile { path, bytes, .. } = self.on_disk().map_err(unreadable)?;
        let Some(bytes) = bytes else {
            return Ok(Synced::default());
        };
        let place = path.display().to_string();
        if is_newer(&bytes) {
            return Err(format!(
                "Your changes in {place} were saved by a newer songmap. Update to see them."
            ));
        }
        let salvaged = decode(&bytes);
        let is_damaged = salvaged
            .as_ref()
            .is_none_or(|file| !file.dropped.is_empty());
        let aside = is_damaged
            .then(|| self.set_aside(&bytes, "unreadable").ok())
            .flatten();
        let warning = damage_report(salvaged.as_ref(), aside.as_ref().unwrap_or(&path));
        let Some(Salvaged { value: edits, .. }) = salvaged else {
            if aside.is_some() {
                // If it cannot be removed, the next save replaces it.
                let _ = fs::remove_file(&path);
            }
            return Err(warning);
        };
        // A damaged file with no copy stays unknown, so that the next save makes the copy first.
        self.last_seen = (!is_damaged || aside.is_some()).then_some(bytes);
        self.base = self.fitted(edits.clone());
        let warning = is_damaged.then_some(warning);
        Ok(Synced { edits, warning })
    }

    /// Returns what can be used of a file. If that is not all, it sets the file aside, and also
    /// returns a warning.
    fn decode_and_keep_damaged(&self, bytes: &[u8]) -> Result<(Option<Edits>, Option<String>)> {
        let salvaged = decode(bytes);
        let mut warning = None;
        if salvaged
            .as_ref()
            .is_none_or(|file| !file.dropped.is_empty())
        {
            let aside = self.set_aside(bytes, "unreadable")?;
            warning = Some(damage_report(salvaged.as_ref(), &aside));
        }
        Ok((salvaged.map(|file| file.value), warning))
    }

    /// Reads the stored edits, ignoring errors. [`Self::load`] reports those.
    pub fn peek(&self) -> Edits {
        self.read().unwrap_or_default().edits
    }

    /// Reads the stored edits without changing anything on disk.
    pub fn read(&self) -> Result<Synced> {
        let SongFile { path, bytes, .. } = self.on_disk()?;
        let Some(bytes) = bytes else {
            return Ok(Synced::default());
        };
        let about = |fault: &str| format!("its edits in {} {fault}", path.display());
        if is_newer(&bytes) {
            return Err(Error::Annotation(about("were saved by a newer songmap")));
        }
        let salvaged = decode(&bytes).ok_or_else(|| Error::Annotation(about("are damaged")))?;
        let left_out = format!(
            "are damaged, and used without {}",
            listed(&salvaged.dropped)
        );
        Ok(Synced {
            warning: (!salvaged.dropped.is_empty()).then(|| about(&left_out)),
            edits: salvaged.value,
        })
    }

    /// Saves this window's changes and merges those of other windows. Empty edits remove the file.
    pub fn sync(&mut self, edits: &Edits, heading: &SongHeading) -> Result<Synced> {
        let has_changes = *edits != self.base;
        // Held to the end, so that no other window saves between the reading and the writing.
        let _lock = has_changes.then(|| lock_folder(&self.folder)).transpose()?;
        let file = self.on_disk()?;
        if file.bytes.as_deref().is_some_and(is_newer) {
            return Err(Error::Annotation(
                "a newer songmap saved this song's file, so it is left as it is".into(),
            ));
        }
        let mut synced = Synced {
            edits: edits.clone(),
            warning: None,
        };
        if file.bytes != self.last_seen {
            self.foreign.clone_from(&file.bytes);
            self.is_behind = true;
        }
        if self.is_behind {
            synced.warning = self.merge_file(file.bytes.as_deref(), &mut synced.edits)?;
        }
        self.last_seen = if has_changes {
            self.write(&file, &synced.edits, heading)?
        } else {
            file.bytes
        };
        self.base = synced.edits.clone();
        self.is_behind = false;
        Ok(synced)
    }

    /// Records that the window has not applied the result of the last [`Self::sync`], and continues
    /// from `edits`. The next sync repeats the merge.
    pub fn postpone_merge(&mut self, edits: Edits) {
        self.base = edits;
        self.is_behind = true;
    }

    /// Merges another window's file into `edits`. Returns a warning if either has lost anything.
    fn merge_file(&self, bytes: Option<&[u8]>, edits: &mut Edits) -> Result<Option<String>> {
        let (theirs, damage) = match bytes {
            None => (Some(Edits::default()), None),
            Some(bytes) => self.decode_and_keep_damaged(bytes)?,
        };
        let Some(theirs) = theirs.map(|theirs| self.fitted(theirs)) else {
            return Ok(damage);
        };
        let merge = Merge {
            base: &self.base,
            theirs: &theirs,
        };
        let clashes = merge.apply_to(edits).join(" and the ");
        if let Some(bytes) = self.foreign.as_ref().filter(|_| !clashes.is_empty()) {
            let aside = self.set_aside(bytes, "other-window")?;
            return Ok(Some(format!(
                "Another window also changed the {clashes}. Yours count, and its are kept as {}: open that file to compare.",
                aside.display()
            )));
        }
        let aside = self
            .last_seen
            .as_deref()
            .map(|file| self.aside_path(file, "other-window"));
        let replaced = aside.filter(|aside| aside.exists()).map(|aside| {
            format!(
                "Another window changed the same things, and replaced yours. They are kept as {}: open that file to get them back.",
                aside.display()
            )
        });
        Ok(replaced.or(damage))
    }

    /// Writes or removes the file, and returns its new contents.
    fn write(
        &self,
        file: &SongFile,
        edits: &Edits,
        heading: &SongHeading,
    ) -> Result<Option<Vec<u8>>> {
        if is_default(edits) && !file.hides_another {
            if file.bytes.is_some() {
                fs::remove_file(&file.path)?;
            }
            return Ok(None);
        }
        let bytes = stored_file::encode(edits, heading, Some(self.key.played))?;
        write_bytes(&file.path, &bytes)?;
        Ok(Some(bytes))
    }

    fn fitted(&self, edits: Edits) -> Edits {
        edits.fitted(Span::new(0.0, self.key.played.duration_s))
    }

    /// Writes the same document to a place of the user's choice.
    pub fn save_copy(edits: &Edits, heading: &SongHeading, path: &Path) -> Result<()> {
        refuse_sound_file(path)?;
        write_bytes(path, &stored_file::encode(edits, heading, None)?)
    }

    /// Reads a file written by [`Self::save_copy`] for a song of this duration. `None` for any
    /// other file.
    pub fn read_copy(path: &Path, duration_s: f64) -> Option<Edits> {
        /// Two encodings of one song differ by less.
        const SAME_LENGTH_S: f64 = 0.5;
        let file = StoredFile::parse(&songmap_formats::contents(path).ok()?)?;
        let is_same_song = (file.duration_s()? - duration_s).abs() < SAME_LENGTH_S;
        (is_same_song && !file.is_newer()).then(|| file.edits().value)
    }

    fn plain_path(&self) -> PathBuf {
        self.folder.join(format!("{}.jams", self.key.hash))
    }

    /// Locates the song's file. The first song with a fingerprint gets the plain name. Others
    /// append their played range, in tenths of a second.
    fn on_disk(&self) -> Result<SongFile> {
        let SongKey { hash, played } = &self.key;
        let [skipped, length] =
            [played.skipped_s, played.duration_s].map(|time_s| (10.0 * time_s).round());
        let specific_path = self.folder.join(format!("{hash}-{skipped}-{length}.jams"));
        let specific = read_if_there(&specific_path)?;
        let plain = read_if_there(&self.plain_path())?;
        let owner = plain
            .as_deref()
            .and_then(StoredFile::parse)
            .map_or(FileOwner::ThisSong, |file| file.owner(*played));
        let hides_another = owner == FileOwner::Unknown;
        let (path, bytes) = match owner {
            _ if specific.is_some() => (specific_path, specific),
            FileOwner::ThisSong => (self.plain_path(), plain),
            FileOwner::Another => (specific_path, None),
            FileOwner::Unknown => (specific_path, plain),
        };
        Ok(SongFile {
            path,
            bytes,
            hides_another,
        })
    }

    /// The backup's name includes a hash of its content, so that backups never overwrite each
    /// other.
    fn aside_path(&self, bytes: &[u8], reason: &str) -> PathBuf {
        let hash = blake3::hash(bytes).to_hex();
        self.plain_path()
            .with_extension(format!("{reason}-{}.jams", &hash[..8]))
    }

    fn set_aside(&self, bytes: &[u8], reason: &str) -> Result<PathBuf> {
        let aside = self.aside_path(bytes, reason);
        write_bytes(&aside, bytes)?;
        Ok(aside)
    }
}

fn is_newer(bytes: &[u8]) -> bool {
    StoredFile::parse(bytes).is_some_and(|file| file.is_newer())
}

/// `None` if nothing of the file can be read.
fn decode(bytes: &[u8]) -> Option<Salvaged<Edits>> {
    Some(StoredFile::parse(bytes)?.edits())
}

fn damage_report(salvaged: Option<&Salvaged<Edits>>, kept_at: &Path) -> String {
    let place = kept_at.display();
    match salvaged {
        None => format!("Your saved changes are damaged. The file is kept as {place}"),
        Some(file) => format!(
            "Your saved changes are damaged, and were opened without {}. The original is kept as {place}",
            listed(&file.dropped)
        ),
    }
}

/// The first few of the dropped values' paths.
fn listed(paths: &[String]) -> String {
    const MAX_NAMED: usize = 5;
    let named = paths[..paths.len().min(MAX_NAMED)].join(", ");
    match paths.len().saturating_sub(MAX_NAMED) {
        0 => named,
        others => format!("{named} and {others} more"),
    }
}

fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        bytes => Ok(Some(bytes?)),
    }
}

fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |output| Ok(output.write_all(bytes)?))
}
