//! Lets one window at a time read, change and write the files of a folder.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use super::Result;

/// Creates the folder, and waits for its lock. That lasts until the file is dropped. On a file
/// system with no locks, nothing is locked.
pub fn lock_folder(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::create(folder.join(".lock"))?;
    match file.lock() {
        Err(error) if error.kind() != ErrorKind::Unsupported => Err(error.into()),
        _ => Ok(file),
    }
}
