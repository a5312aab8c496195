//! Finding annotations in folders, and reporting what could not be read there.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use songmap_document::batch::{SkippedPath, files_under};
use songmap_formats::ANNOTATION_EXTENSIONS;

use super::{file_message, report};

/// Says what could not be read. Returns whether a song may have been missed.
pub(super) fn report_skipped(skipped: &SkippedPath) -> bool {
    let kind = if skipped.may_hide_song {
        "error"
    } else {
        "warning"
    };
    report(file_message(kind, &skipped.path, &skipped.cause));
    skipped.may_hide_song
}

/// The annotations under a folder by stem. Of several with one stem, the richest format counts.
pub(super) fn annotations(folder: &Path) -> BTreeMap<OsString, PathBuf> {
    let mut files = Vec::new();
    for file in files_under(folder) {
        match file {
            Ok(file) => files.push(file),
            Err(skipped) => _ = report_skipped(&skipped),
        }
    }
    files.retain(|file| format_rank(file).is_some());
    files.sort_by_key(|file| format_rank(file));
    let mut by_stem: BTreeMap<OsString, PathBuf> = BTreeMap::new();
    for file in files {
        match by_stem.entry(file.file_stem().unwrap_or_default().into()) {
            Entry::Vacant(free) => {
                free.insert(file);
            }
            Entry::Occupied(taken) => {
                let kept = taken.get().display();
                let note = format!("passed over for {kept}, which has the same stem");
                report(file_message("warning", &file, note));
            }
        }
    }
    by_stem
}

/// 0 for the richest format, and `None` for a file that is no annotation.
fn format_rank(path: &Path) -> Option<usize> {
    let extension = path.extension()?;
    let mut known = ANNOTATION_EXTENSIONS.iter();
    known.position(|known| extension.eq_ignore_ascii_case(known))
}
