//! Prevents exports from overwriting audio files.

use std::path::Path;

use super::{AudioSource, looks_like_audio};
use crate::support::{Error, Result};

impl AudioSource {
    /// Whether `path` is this source's file, following links.
    pub fn is_at(&self, path: &Path) -> bool {
        let song = self.path().and_then(|song| song.canonicalize().ok());
        song.is_some() && song == path.canonicalize().ok()
    }

    /// Fails if writing to `path` would overwrite this source.
    pub fn refuse_own_path(&self, path: &Path) -> Result<()> {
        if self.is_at(path) {
            let cause = "this is the song itself; choose another name";
            return Err(Error::Options(cause.into()));
        }
        Ok(())
    }
}

/// Fails if writing to `path` would overwrite any audio file.
pub fn refuse_sound_file(path: &Path) -> Result<()> {
    if path.is_file() && looks_like_audio(path) {
        let cause = "that is a sound file, and songmap never writes over one";
        return Err(Error::Options(cause.into()));
    }
    Ok(())
}
