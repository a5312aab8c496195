//! Annotation files as people save them. The content decides the format, not the extension.

mod chapters;
mod documents;
mod tables;
mod text;
mod tiling;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::structure::Hierarchy;

const MAX_BYTES: u64 = 64 << 20;
/// In the order in which they are preferred where a folder has several for one song.
pub(crate) const ANNOTATION_EXTENSIONS: [&str; 8] = [
    "jams",
    "json",
    "lab",
    "csv",
    "tsv",
    "txt",
    "cue",
    "ffmetadata",
];

/// A section as a file states it.
#[derive(Debug, Clone)]
struct Row {
    /// "line 3", for messages.
    place: String,
    start_s: f64,
    /// Without one, it lasts until the next row.
    end_s: Option<f64>,
    label: String,
}

#[derive(Debug, Default)]
struct Parsed {
    /// The level for flat comparisons, where the file has one.
    main: Vec<Row>,
    /// Coarse to fine.
    levels: Vec<Vec<Row>>,
    notes: Vec<String>,
}

/// An annotation, and what had to be mended or assumed to read it.
#[derive(Debug, Clone)]
pub(crate) struct Reading {
    pub hierarchy: Hierarchy,
    pub notes: Vec<String>,
}

#[cfg(feature = "gui")]
pub(crate) fn is_annotation(path: &Path) -> bool {
    ANNOTATION_EXTENSIONS.iter().any(|known| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(known))
    })
}

fn broken(place: &str, cause: impl std::fmt::Display) -> Error {
    Error::Annotation(format!("{place}: {cause}"))
}

/// Reads JAMS, songmap's JSON, lab, SALAMI, Audacity labels, CSV, REAPER regions, a cue sheet or ffmetadata.
///
/// A gap between sections becomes a section labelled `(gap)`. Where sections overlap, the later one wins.
pub fn read_annotation(path: impl AsRef<Path>) -> Result<Hierarchy> {
    read_for(path.as_ref(), None).map(|reading| reading.hierarchy)
}

/// With a song's duration, an open last section runs to its end and whatever lies past the end is cut.
pub(crate) fn read_for(path: &Path, duration_s: Option<f64>) -> Result<Reading> {
    let too_large = || {
        Error::Limit(format!(
            "it is larger than the limit of {} MiB for an annotation",
            MAX_BYTES >> 20
        ))
    };
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(Error::Annotation("this is not a plain file".into()));
    } else if metadata.len() > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    parse(&bytes, duration_s)
}

pub(super) fn parse(bytes: &[u8], duration_s: Option<f64>) -> Result<Reading> {
    let (text, note) = text::decode(bytes)?;
    let mut parsed = match text.trim_start() {
        start if start.starts_with('{') => documents::parse(&text)?,
        start if start.starts_with(";FFMETADATA") => chapters::ffmetadata(&text)?,
        _ if chapters::is_cue(&text) => chapters::cue(&text)?,
        _ => tables::parse(&text)?,
    };
    parsed.notes.extend(note);
    tiling::hierarchy(parsed, duration_s)
}
