//! Where a user's work is kept: one JAMS file a song, named after the hash in the song's key.
//!
//! Nothing here destroys what this window did not write or read. A file from a newer version is left
//! as it is, another window's changes are merged, and what cannot be is set aside and reported.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::stored_file::{self, Owner};
use super::{Edits, Heading, Merge, is_default};
use crate::audio::{SongKey, refuse_sound_file};
use crate::support::atomic::write_atomically;
use crate::support::{Error, Result, Span};

pub(crate) struct Store {
    folder: PathBuf,
    key: SongKey,
    /// The file as this window last read or wrote it, and what it held.
    known: Option<Vec<u8>>,
    base: Edits,
}

/// The song's file as it is now.
struct OnDisk {
    path: PathBuf,
    /// They may be borrowed from the file with the plain name.
    bytes: Option<Vec<u8>>,
    /// An empty file must stay, or those bytes would be borrowed again.
    hides_another: bool,
}

pub(crate) struct Synced {
    /// What is stored now, with the changes of other windows.
    pub edits: Edits,
    pub warning: Option<String>,
}

impl Store {
    pub fn within(data_folder: &Path, key: SongKey) -> Self {
        Self::new(&data_folder.join("edits"), key)
    }

    pub fn new(folder: &Path, key: SongKey) -> Self {
        Self {
            folder: folder.into(),
            key,
            known: None,
            base: Edits::default(),
        }
    }

    /// What is stored, which may be nothing. The error is a message for the user.
    pub fn load(&mut self) -> Result<Edits, String> {
        let OnDisk { path, bytes, .. } = self.on_disk().map_err(|error| {
            format!(
                "Your changes in {} cannot be read: {error}",
                self.plain_path().display()
            )
        })?;
        let place = path.display().to_string();
        let Some(bytes) = bytes else {
            return Ok(Edits::default());
        };
        if stored_file::is_newer(&bytes) {
            return Err(format!(
                "Your changes in {place} were saved by a newer songmap. Update to see them."
            ));
        }
        let Some(edits) = stored_file::decode(&bytes) else {
            let aside = self
                .set_aside(&bytes, "unreadable")
                .and_then(|aside| Ok(fs::remove_file(&path).map(|()| aside)?));
            return Err(format!(
                "Your saved changes are damaged. The file is kept as {}",
                aside.map_or(place, |aside| aside.display().to_string())
            ));
        };
        self.known = Some(bytes);
        self.base = self.fitted(edits.clone());
        Ok(edits)
    }

    /// What is stored, if it can be used. Damage is left for [`Self::load`] to report.
    pub fn peek(&self) -> Edits {
        self.read().unwrap_or_default()
    }

    /// What is stored, with nothing on the disk changed.
    pub fn read(&self) -> Result<Edits> {
        let OnDisk { path, bytes, .. } = self.on_disk()?;
        let Some(bytes) = bytes else {
            return Ok(Edits::default());
        };
        stored_file::decode(&bytes).ok_or_else(|| {
            let fault = if stored_file::is_newer(&bytes) {
                "were saved by a newer songmap"
            } else {
                "are damaged"
            };
            Error::Annotation(format!("its edits in {} {fault}", path.display()))
        })
    }

    /// Stores what this window has changed, and takes in what others have. With nothing to keep,
    /// the file is removed.
    pub fn sync(&mut self, edits: &Edits, heading: &Heading) -> Result<Synced> {
        let has_changes = *edits != self.base;
        // Held to the end, so that no other window saves between the reading and the writing.
        let _lock = has_changes.then(|| self.lock()).transpose()?;
        let file = self.on_disk()?;
        if file.bytes.as_deref().is_some_and(stored_file::is_newer) {
            return Err(Error::Annotation(
                "a newer songmap saved this song's file, so it is left as it is".into(),
            ));
        }
        let mut synced = Synced {
            edits: edits.clone(),
            warning: None,
        };
        if file.bytes != self.known {
            synced.warning = self.take_in(file.bytes.as_deref(), &mut synced.edits)?;
        }
        self.known = if has_changes {
            self.write(&file, &synced.edits, heading)?
        } else {
            file.bytes
        };
        self.base = synced.edits.clone();
        Ok(synced)
    }

    /// Merges another window's file into `edits`. Returns a warning if either has lost anything.
    fn take_in(&self, bytes: Option<&[u8]>, edits: &mut Edits) -> Result<Option<String>> {
        let theirs = match bytes.map(|bytes| (bytes, stored_file::decode(bytes))) {
            None => Edits::default(),
            Some((_, Some(theirs))) => self.fitted(theirs),
            Some((bytes, None)) => {
                let aside = self.set_aside(bytes, "unreadable")?;
                let place = aside.display();
                return Ok(Some(format!(
                    "Your saved changes are damaged. The file is kept as {place}"
                )));
            }
        };
        let merge = Merge {
            base: &self.base,
            theirs: &theirs,
        };
        let clashes = merge.apply_to(edits).join(" and the ");
        if let Some(bytes) = bytes.filter(|_| !clashes.is_empty()) {
            let aside = self.set_aside(bytes, "other-window")?;
            return Ok(Some(format!(
                "Another window also changed the {clashes}. Yours count, and its are kept as {}: open that file to compare.",
                aside.display()
            )));
        }
        let own_aside = self
            .known
            .as_deref()
            .map(|own| self.aside_path(own, "other-window"));
        Ok(own_aside.filter(|aside| aside.exists()).map(|aside| {
            format!(
                "Another window changed the same things, and replaced yours. They are kept as {}: open that file to get them back.",
                aside.display()
            )
        }))
    }

    /// Returns what the file holds now.
    fn write(&self, file: &OnDisk, edits: &Edits, heading: &Heading) -> Result<Option<Vec<u8>>> {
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
    pub fn save_copy(edits: &Edits, heading: &Heading, path: &Path) -> Result<()> {
        refuse_sound_file(path)?;
        write_bytes(path, &stored_file::encode(edits, heading, None)?)
    }

    /// What [`Self::save_copy`] wrote for a song of this length. `None` for any other file.
    pub fn read_copy(path: &Path, duration_s: f64) -> Option<Edits> {
        /// Two encodings of one song differ by less.
        const SAME_LENGTH_S: f64 = 0.5;
        let bytes = crate::formats::contents(path).ok()?;
        let is_same_song = (stored_file::duration_s(&bytes)? - duration_s).abs() < SAME_LENGTH_S;
        stored_file::decode(&bytes).filter(|_| is_same_song)
    }

    fn lock(&self) -> Result<File> {
        fs::create_dir_all(&self.folder)?;
        let file = File::create(self.folder.join(".lock"))?;
        match file.lock() {
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error.into()),
            _ => Ok(file),
        }
    }

    fn plain_path(&self) -> PathBuf {
        self.folder.join(format!("{}.jams", self.key.hash))
    }

    /// The first song with a hash gets the plain name. Others add what they play, in tenths of a
    /// second.
    fn on_disk(&self) -> Result<OnDisk> {
        let SongKey { hash, played } = &self.key;
        let [skipped, length] =
            [played.skipped_s, played.duration_s].map(|time_s| (10.0 * time_s).round());
        let own_path = self.folder.join(format!("{hash}-{skipped}-{length}.jams"));
        let own = read_if_there(&own_path)?;
        let plain = read_if_there(&self.plain_path())?;
        let owner = plain
            .as_deref()
            .map_or(Owner::ThisSong, |bytes| stored_file::owner(bytes, *played));
        let hides_another = owner == Owner::Unknown;
        let (path, bytes) = match owner {
            _ if own.is_some() => (own_path, own),
            Owner::ThisSong => (self.plain_path(), plain),
            Owner::Another => (own_path, None),
            Owner::Unknown => (own_path, plain),
        };
        Ok(OnDisk {
            path,
            bytes,
            hides_another,
        })
    }

    /// Named after its content, so that no two versions meet under one name.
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
