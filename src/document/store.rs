//! Where a user's work is kept: one JAMS file a song, named after the song's fingerprint.
//!
//! Nothing here destroys a file that this window did not write or read. One from a newer version is
//! left as it is; any other is first set aside, and reported.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Edits, Heading, is_default, stored_file};
use crate::audio::refuse_sound_file;
use crate::support::atomic::write_atomically;
use crate::support::{Error, Result};

pub(crate) struct Store {
    path: PathBuf,
    /// The file as this window last read or wrote it.
    known: Option<Vec<u8>>,
}

impl Store {
    pub fn new(folder: &Path, fingerprint: &str) -> Self {
        Self {
            path: folder.join(format!("{fingerprint}.jams")),
            known: None,
        }
    }

    /// What is stored, which may be nothing. The error is a message for the user.
    pub fn load(&mut self) -> Result<Edits, String> {
        let place = self.path.display().to_string();
        let on_disk = self
            .on_disk()
            .map_err(|error| format!("Your changes in {place} cannot be read: {error}"))?;
        let Some(bytes) = on_disk else {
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
                .and_then(|aside| Ok(fs::remove_file(&self.path).map(|()| aside)?));
            return Err(format!(
                "Your saved changes are damaged. The file is kept as {}",
                aside.map_or(place, |aside| aside.display().to_string())
            ));
        };
        self.known = Some(bytes);
        Ok(edits)
    }

    /// What is stored, if it can be used. Damage is left for [`Self::load`] to report.
    pub fn peek(&self) -> Edits {
        let bytes = self.on_disk().ok().flatten();
        bytes
            .and_then(|bytes| stored_file::decode(&bytes))
            .unwrap_or_default()
    }

    /// With nothing to keep, the file is removed. Returns a message if another window's version had
    /// to be set aside.
    pub fn save(&mut self, edits: &Edits, heading: &Heading) -> Result<Option<String>> {
        // Held to the end, so that no other window saves between the comparison and the write.
        let _lock = self.lock()?;
        let old = self.on_disk()?;
        if old.as_deref().is_some_and(stored_file::is_newer) {
            return Err(Error::Annotation(
                "a newer songmap saved this song's file, so it is left as it is".into(),
            ));
        }
        let new = if is_default(edits) {
            None
        } else {
            Some(stored_file::encode(edits, heading)?)
        };
        let aside = match &old {
            Some(bytes) if old != self.known && old != new => {
                Some(self.set_aside(bytes, "other-window")?)
            }
            _ => None,
        };
        match &new {
            Some(bytes) => write_bytes(&self.path, bytes)?,
            None if old.is_some() => fs::remove_file(&self.path)?,
            None => {}
        }
        self.known = new;
        Ok(aside.map(|aside| {
            format!(
                "Another window also saved changes to this song. They are kept as {}: open that file to compare.",
                aside.display()
            )
        }))
    }

    /// Writes the same document to a place of the user's choice.
    pub fn save_copy(edits: &Edits, heading: &Heading, path: &Path) -> Result<()> {
        refuse_sound_file(path)?;
        write_bytes(path, &stored_file::encode(edits, heading)?)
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
        let folder = self.path.parent().unwrap_or(&self.path);
        fs::create_dir_all(folder)?;
        let file = File::create(folder.join(".lock"))?;
        match file.lock() {
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error.into()),
            _ => Ok(file),
        }
    }

    fn on_disk(&self) -> Result<Option<Vec<u8>>> {
        match fs::read(&self.path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            bytes => Ok(Some(bytes?)),
        }
    }

    /// Named after its content, so that no two versions meet under one name.
    fn set_aside(&self, bytes: &[u8], reason: &str) -> Result<PathBuf> {
        let hash = blake3::hash(bytes).to_hex();
        let aside = self
            .path
            .with_extension(format!("{reason}-{}.jams", &hash[..8]));
        write_bytes(&aside, bytes)?;
        Ok(aside)
    }
}

fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |output| Ok(output.write_all(bytes)?))
}
