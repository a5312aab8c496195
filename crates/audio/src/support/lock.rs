//! A folder lock that serialises read-modify-write cycles between windows.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use super::Result;

/// Creates the folder and blocks until it is locked. Dropping the file unlocks it. On a file system
/// without locks, this does not lock.
pub fn lock_folder(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder)?;
    let file = File::create(folder.join(".lock"))?;
    match file.lock() {
        Err(error) if error.kind() != ErrorKind::Unsupported => Err(error.into()),
        _ => Ok(file),
    }
}
