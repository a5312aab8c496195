//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Result;

/// A file that takes its name only when it is complete. Dropped before that, it leaves nothing.
pub(super) struct Pending {
    file: NamedTempFile,
    target: PathBuf,
}

impl Pending {
    pub fn new(path: &Path) -> Result<Self> {
        // Through a link to the file that it names, so that the link survives.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        // Created by hand for the usual permissions: temporary files are private.
        let file = tempfile::Builder::new()
            .prefix(".songmap-")
            .make_in(folder, |path| File::create_new(path))?;
        if let Ok(old) = fs::metadata(&target) {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { file, target })
    }

    pub fn writer(&self) -> Result<BufWriter<File>> {
        Ok(BufWriter::new(self.file.as_file().try_clone()?))
    }

    pub fn commit(self) -> Result<()> {
        self.file.as_file().sync_all()?;
        self.file
            .persist(&self.target)
            .map_err(|failure| failure.error)?;
        Ok(())
    }
}

pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    // A pipe or a device such as /dev/null is written to, not replaced.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return write(&mut File::options().write(true).open(path)?);
    }
    let pending = Pending::new(path)?;
    let mut writer = pending.writer()?;
    write(&mut writer)?;
    writer.flush()?;
    pending.commit()
}
