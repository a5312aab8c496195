//! Manages the folder of a song's section files. A new export replaces the song's previous export
//! and nothing else.

use std::fs::{self, File};
use std::io::{self, BufReader, Seek};
use std::path::{Path, PathBuf};

use songmap_audio::support::atomic::{PendingFile, check_writable};
use songmap_audio::support::{Error, Result};

use super::Export;
use super::seal::{self, SealedNames};

/// Two such parts, a number and an extension fit the 255 bytes of a file name.
const MAX_NAME_PART_BYTES: usize = 100;
/// Files are committed together, so that a failed export changes nothing. Each holds a file handle,
/// and macOS allows 256 for eight workers.
const MAX_WAITING: usize = 24;
/// A file can hold a section only if their lengths agree this well.
const SAME_LENGTH_S: f64 = 0.002;

/// Text made safe as part of a file name on any system.
pub(crate) fn file_name_part(text: &str) -> String {
    let safe = text.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    safe[..safe.floor_char_boundary(MAX_NAME_PART_BYTES)]
        .trim_matches([' ', '.'])
        .to_owned()
}

pub(super) struct SoundFolder {
    song: String,
    /// One for each section.
    paths: Vec<PathBuf>,
    /// The unmodified files of this song's previous export.
    earlier: Vec<PathBuf>,
    waiting: Vec<(PathBuf, PendingFile)>,
}

impl SoundFolder {
    /// Fails before anything is written if another file has a section's name.
    pub fn open(export: &Export, folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder)?;
        let song = file_name_part(&export.analysis.source.stem());
        let sections = &export.sections().sections;
        let digits = sections.len().to_string().len().max(2);
        let paths = sections
            .iter()
            .zip(1..)
            .map(|(section, number): (_, usize)| {
                let label = file_name_part(&section.title());
                folder.join(format!("{song} {number:0digits$} {label}.wav"))
            });
        let mut this = Self {
            paths: paths.collect(),
            song,
            earlier: Vec::new(),
            waiting: Vec::new(),
        };
        for (path, section) in this.paths.iter().zip(sections) {
            // The name is the song's own and more, so it can be the song only through a link.
            if export.analysis.source.is_at(path) {
                return Err(about(path, "is the song itself"));
            }
            if path.exists()
                && !this.is_from_this_song(path)
                && !could_hold(path, section.span.duration_s())
            {
                return Err(in_the_way(path));
            }
            check_writable(path).map_err(|cause| about(path, &format!("is kept: {cause}")))?;
        }
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            let is_free = || !export.analysis.source.is_at(&path) && check_writable(&path).is_ok();
            if !path.is_symlink() && this.is_from_this_song(&path) && is_free() {
                this.earlier.push(path);
            }
        }
        Ok(this)
    }

    pub fn start(&self, section: usize) -> Result<PendingFile> {
        PendingFile::new(&self.paths[section])
    }

    /// Takes a section's finished WAV file.
    pub fn add(&mut self, section: usize, pending: PendingFile) -> Result<()> {
        let path = &self.paths[section];
        let names = SealedNames {
            song: &self.song,
            file: &name_of(path),
        };
        // Version 0.1 set no seal. Replacing a file by its equal loses nothing.
        if path.exists()
            && !self.is_from_this_song(path)
            && !have_same_samples(&File::open(path)?, pending.file())?
        {
            return Err(in_the_way(path));
        }
        seal::seal(pending.file(), &names)?;
        // A full disk must show before the earlier export goes.
        pending.file().sync_all()?;
        self.waiting.push((path.clone(), pending));
        if self.waiting.len() >= MAX_WAITING {
            self.commit()?;
        }
        Ok(())
    }

    /// Replaces the previous export with the waiting files.
    pub fn commit(&mut self) -> Result<()> {
        for earlier in self.earlier.drain(..) {
            if !self.waiting.iter().any(|(path, _)| *path == earlier) {
                fs::remove_file(earlier)?;
            }
        }
        for (_, pending) in self.waiting.drain(..) {
            pending.commit()?;
        }
        Ok(())
    }

    fn is_from_this_song(&self, path: &Path) -> bool {
        let names = SealedNames {
            song: &self.song,
            file: &name_of(path),
        };
        let is_sealed = || -> io::Result<bool> { seal::is_sealed(&File::open(path)?, &names) };
        names.file.starts_with(names.song) && path.is_file() && is_sealed().unwrap_or(false)
    }
}

/// Whether an unsealed file has this section's duration, and so may be identical to it.
fn could_hold(path: &Path, duration_s: f64) -> bool {
    path.is_file()
        && hound::WavReader::open(path).is_ok_and(|reader| {
            let length_s = f64::from(reader.duration()) / f64::from(reader.spec().sample_rate);
            (length_s - duration_s).abs() < SAME_LENGTH_S
        })
}

fn have_same_samples(one: &File, mut other: &File) -> io::Result<bool> {
    other.rewind()?;
    let [Ok(one), Ok(other)] = [one, other].map(|file| hound::WavReader::new(BufReader::new(file)))
    else {
        return Ok(false);
    };
    let is_alike = one.spec() == other.spec();
    let [one, other] = [one, other].map(|file| file.into_samples::<i32>().map(Result::ok));
    Ok(is_alike && one.eq(other))
}

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

fn about(path: &Path, cause: &str) -> Error {
    Error::Options(format!("\"{}\" {cause}", name_of(path)))
}

fn in_the_way(path: &Path) -> Error {
    about(
        path,
        "is not as songmap wrote it, and songmap never writes over another sound file: \
         move it, or choose another folder",
    )
}
