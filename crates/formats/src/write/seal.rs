//! Marks the WAV files that songmap exports, so that a later export may replace them.
//!
//! The seal is a final chunk with a hash of the song's name, the file's name and its content. A
//! file that was edited or renamed no longer matches, and is never replaced.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// The chunk's name and length. Players pass over a chunk that they do not know.
const CHUNK_HEADER: &[u8; 8] = b"sgmp\x20\0\0\0";
const CHUNK_BYTES: u64 = 40;
/// "RIFF" and the file's length, which the seal changes.
const RIFF_HEADER_BYTES: u64 = 8;

/// The names that a seal's hash covers.
pub(super) struct SealedNames<'a> {
    pub song: &'a str,
    pub file: &'a str,
}

/// Appends the seal to a finished WAV file.
pub(super) fn seal(mut file: &File, names: &SealedNames) -> io::Result<()> {
    let length = file.metadata()?.len();
    let chunk = chunk(file, length, names)?;
    let riff_length = u32::try_from(length + CHUNK_BYTES - RIFF_HEADER_BYTES);
    file.seek(SeekFrom::End(0))?;
    file.write_all(&chunk)?;
    file.seek(SeekFrom::Start(4))?;
    file.write_all(&riff_length.map_err(io::Error::other)?.to_le_bytes())
}

pub(super) fn is_sealed(mut file: &File, names: &SealedNames) -> io::Result<bool> {
    let Some(length) = file.metadata()?.len().checked_sub(CHUNK_BYTES) else {
        return Ok(false);
    };
    let mut last = [0; CHUNK_BYTES as usize];
    file.seek(SeekFrom::Start(length))?;
    file.read_exact(&mut last)?;
    Ok(last.starts_with(CHUNK_HEADER) && last[..] == chunk(file, length, names)?)
}

/// The seal for the first `length` bytes.
fn chunk(mut file: &File, length: u64, names: &SealedNames) -> io::Result<Vec<u8>> {
    let mut hasher = blake3::Hasher::new();
    // Some file systems ignore case.
    let names = format!("{}/{}/", names.song, names.file).to_lowercase();
    hasher.update(names.as_bytes());
    file.seek(SeekFrom::Start(RIFF_HEADER_BYTES))?;
    hasher.update_reader(file.take(length.saturating_sub(RIFF_HEADER_BYTES)))?;
    Ok([CHUNK_HEADER, &hasher.finalize().as_bytes()[..]].concat())
}
