//! Keeps every writer from replacing a song.

use std::path::Path;

use super::{AudioSource, looks_like_audio};
use crate::support::{Error, Result};

impl AudioSource {
    /// Whether a path is this song's, also by way of a link.
    pub fn is_at(&self, path: &Path) -> bool {
        let song = self.path().and_then(|song| song.canonicalize().ok());
        song.is_some() && song == path.canonicalize().ok()
    }

    /// For what is about to write to `path`.
    pub fn refuse_own_path(&self, path: &Path) -> Result<()> {
        if self.is_at(path) {
            let cause = "this is the song itself; choose another name";
            return Err(Error::Options(cause.into()));
        }
        Ok(())
    }
}

/// For what is about to write anything but sound to `path`.
pub fn refuse_sound_file(path: &Path) -> Result<()> {
    if path.is_file() && looks_like_audio(path) {
        let cause = "that is a sound file, and songmap never writes over one";
        return Err(Error::Options(cause.into()));
    }
    Ok(())
}
