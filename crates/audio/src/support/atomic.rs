//! Atomic file writes: a file is replaced completely or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{self, Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::{Error, Result};

/// The limit on symbolic links that Linux uses.
const MAX_LINKS: usize = 40;

/// What a path resolves to.
pub enum Destination {
    /// A regular file or a new path, with symbolic links resolved so that writing preserves them.
    File(PathBuf),
    /// A pipe or a device such as /dev/null, which is written to and not replaced.
    Device(PathBuf),
    /// An inherited file descriptor, such as /dev/stdout. It is never replaced, even if it is a
    /// regular file.
    Descriptor(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        if path.is_dir() || path.to_string_lossy().ends_with(path::is_separator) {
            return Err(io::Error::new(
                ErrorKind::IsADirectory,
                "this names a folder, not a file",
            ));
        }
        let is_device = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
        let mut path = path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
                // Windows' devices, such as NUL, are in no folder.
                return Ok(Self::Device(path));
            };
            let folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.into());
            let is_in_proc = folder.starts_with("/proc") && folder.ends_with("fd");
            if is_in_proc || folder == Path::new("/dev/fd") {
                return Ok(Self::Descriptor(path));
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) if is_device => return Ok(Self::Device(path)),
                Err(_) => return Ok(Self::File(folder.join(name))),
            }
        }
        Err(io::Error::other("its links lead round in a circle"))
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self, Self::Descriptor(path) if path.ends_with("1"))
    }

    /// Opens the destination for writing in place.
    fn open(&self) -> io::Result<File> {
        match self {
            Self::Descriptor(path) => open_descriptor(path),
            Self::Device(path) | Self::File(path) => File::options().write(true).open(path),
        }
    }
}

fn open_descriptor(path: &Path) -> io::Result<File> {
    // A duplicated descriptor shares the shell's file position, so later output follows ours.
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        if path.ends_with("1") {
            return Ok(io::stdout().as_fd().try_clone_to_owned()?.into());
        } else if path.ends_with("2") {
            return Ok(io::stderr().as_fd().try_clone_to_owned()?.into());
        }
    }
    File::options().append(true).open(path)
}

/// An anonymous temporary file that is linked into place when complete, so that a crash leaves
/// nothing behind.
pub struct PendingFile {
    file: File,
    destination: Destination,
}

impl PendingFile {
    pub fn new(path: &Path) -> Result<Self> {
        let destination = Destination::of(path)?;
        let file = match &destination {
            Destination::File(target) => {
                check_writable(target)?;
                tempfile::tempfile_in(folder_of(target)).map_err(|error| {
                    // tempfile's message would name its temporary path, which means nothing to the
                    // user.
                    let cause = fs::metadata(folder_of(target)).err();
                    cause.unwrap_or(error.kind().into())
                })?
            }
            // A writer may want to seek, which a pipe cannot.
            _ => tempfile::tempfile().map_err(in_temporary_folder)?,
        };
        Ok(Self { file, destination })
    }

    /// Flush it before [`Self::commit`].
    pub fn writer(&self) -> Result<BufWriter<File>> {
        Ok(BufWriter::new(self.file.try_clone()?))
    }

    /// What has been written so far, to read or amend.
    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn commit(mut self) -> Result<()> {
        self.file.rewind()?;
        let Destination::File(target) = &self.destination else {
            io::copy(&mut self.file, &mut self.destination.open()?)?;
            return Ok(());
        };
        let folder = folder_of(target);
        let permissions = fs::metadata(target).ok().map(|old| old.permissions());
        let finish = |file: &File| {
            if let Some(permissions) = &permissions {
                file.set_permissions(permissions.clone())?;
            }
            file.sync_all()
        };
        // Atomic replacement needs a rename, so the file first gets a temporary name.
        let named = link_into(folder, &self.file, &finish)
            .or_else(|_| copy_into(folder, &self.file, &finish))?;
        named.persist(target).map_err(|failure| failure.error)?;
        Ok(sync_folder(folder)?)
    }
}

pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let destination = Destination::of(path)?;
    if !matches!(destination, Destination::File(_)) {
        return write(&mut destination.open()?);
    }
    let pending = PendingFile::new(path)?;
    let mut writer = pending.writer()?;
    write(&mut writer)?;
    writer.flush()?;
    pending.commit()
}

/// Adds to an error that it concerns the temporary folder, and not the user's file.
pub fn in_temporary_folder(error: io::Error) -> Error {
    io::Error::other(format!("the temporary folder cannot be used: {error}")).into()
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// A rename checks only the folder's permissions, so this checks the file's.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.permissions().readonly() => Err(io::Error::new(
            ErrorKind::PermissionDenied,
            "the file is read-only",
        )),
        Ok(_) => File::options().write(true).open(path).map(drop),
        Err(_) => Ok(()),
    }
}

/// Creates a file with an unused hidden name.
fn make_hidden<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new()
        .prefix(".songmap-")
        .make_in(folder, make)
}

/// Links an anonymous file into a folder, if the file system supports it.
#[cfg(target_os = "linux")]
fn link_into(
    folder: &Path,
    file: &File,
    finish: &dyn Fn(&File) -> io::Result<()>,
) -> io::Result<TempPath> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    finish(file)?;
    let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
    let link = |name: &Path| {
        Ok(linkat(
            CWD,
            &descriptor,
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    };
    Ok(make_hidden(folder, link)?.into_temp_path())
}

#[cfg(not(target_os = "linux"))]
fn link_into(_: &Path, _: &File, _: &dyn Fn(&File) -> io::Result<()>) -> io::Result<TempPath> {
    Err(ErrorKind::Unsupported.into())
}

fn copy_into(
    folder: &Path,
    mut file: &File,
    finish: &dyn Fn(&File) -> io::Result<()>,
) -> io::Result<TempPath> {
    // Created by hand for the usual permissions: temporary files are private.
    let mut copy = make_hidden(folder, |name| File::create_new(name))?;
    io::copy(&mut file, copy.as_file_mut())?;
    finish(copy.as_file())?;
    Ok(copy.into_temp_path())
}

/// Syncs the folder, so that the rename survives a power cut.
fn sync_folder(folder: &Path) -> io::Result<()> {
    // Windows cannot open a folder, nor can anyone who may only write to it. Some network file
    // systems refuse the sync.
    let Ok(folder) = File::open(folder) else {
        return Ok(());
    };
    folder.sync_all().or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_has_a_name_until_it_is_complete() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("result");
        let pending = PendingFile::new(&path).unwrap();
        pending.file().write_all(b"whole").unwrap();
        // Windows shows the file until its last handle closes, which the system sees to.
        #[cfg(unix)]
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        pending.commit().unwrap();
        assert_eq!(fs::read(path).unwrap(), b"whole");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_file_system_that_cannot_link_gets_a_copy() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(b"whole").unwrap();
        file.rewind().unwrap();
        let copy = copy_into(folder.path(), &file, &File::sync_all).unwrap();
        assert_eq!(fs::read(&copy).unwrap(), b"whole");
    }
}
