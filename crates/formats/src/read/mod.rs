//! Reads annotation files in the formats that people and programs save. The content decides the
//! format, not the extension.
//!
//! Terms: a parser yields *rows*, each with a start, a label and perhaps an end. *Tiling* turns
//! them into sections without gaps or overlaps. A *marker* is a row with no end.

mod annotators;
mod chapters;
mod chords;
mod jams;
mod json;
mod svl;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod tiling;
mod values;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use annotators::Annotators;
pub use chords::{ChordAnnotations, read_chords};
use songmap_analysis::form::Hierarchy;
use songmap_audio::support::{Error, Result};

const MAX_BYTES: u64 = 64 << 20;
/// In the order in which they are preferred where a folder has several for one song.
pub const ANNOTATION_EXTENSIONS: [&str; 9] = [
    "jams",
    "json",
    "lab",
    "csv",
    "tsv",
    "txt",
    "svl",
    "cue",
    "ffmetadata",
];

/// A section as a file states it.
#[derive(Debug, Clone)]
struct AnnotationRow {
    /// "line 3", for messages.
    location: String,
    start_s: f64,
    /// Without one, it lasts until the next row.
    end_s: Option<f64>,
    label: String,
}

#[derive(Debug, Default)]
struct ParsedAnnotation {
    /// The level for flat comparisons, where the file has one.
    main: Vec<AnnotationRow>,
    /// Coarse to fine.
    levels: Vec<Vec<AnnotationRow>>,
    notes: Vec<String>,
    annotators: Annotators,
}

/// An annotation, with notes on what had to be repaired or assumed.
#[derive(Debug, Clone)]
pub struct LoadedAnnotation {
    pub hierarchy: Hierarchy,
    pub notes: Vec<String>,
    /// A name to show for each annotator. Empty, or one, where there is no choice.
    pub annotators: Vec<String>,
    /// The one that was read, from 0.
    pub annotator: usize,
    /// Whether the last label was dropped because it has no end and the song's duration is unknown.
    pub is_open_ended: bool,
}

pub fn is_annotation(path: &Path) -> bool {
    ANNOTATION_EXTENSIONS.iter().any(|known| {
        path.extension()
            .is_some_and(|name| name.eq_ignore_ascii_case(known))
    })
}

fn parse_error(location: &str, cause: impl std::fmt::Display) -> Error {
    Error::Annotation(format!("{location}: {cause}"))
}

/// Reads JAMS, JSON, lab, SALAMI, Audacity labels, CSV, REAPER regions, a Sonic Visualiser layer, a
/// cue sheet or ffmetadata.
///
/// A gap between sections becomes a section labelled `(gap)`. Where sections overlap, the later one
/// wins.
pub fn read_annotation(path: impl AsRef<Path>) -> Result<Hierarchy> {
    read_for(path.as_ref(), None).map(|annotation| annotation.hierarchy)
}

/// With a song's duration, an open last section runs to its end and whatever lies past the end is
/// cut. Of several annotators the first is read, and a note says so.
pub fn read_for(path: &Path, duration_s: Option<f64>) -> Result<LoadedAnnotation> {
    parse(&contents(path)?, duration_s, None)
}

/// Like [`read_for`], for one annotator, counted from 0.
pub fn read_annotator(
    path: &Path,
    duration_s: Option<f64>,
    annotator: usize,
) -> Result<LoadedAnnotation> {
    parse(&contents(path)?, duration_s, Some(annotator))
}

pub fn contents(path: &Path) -> Result<Vec<u8>> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(Error::Annotation("this is not a plain file".into()));
    } else if metadata.len() > MAX_BYTES {
        return Err(Error::Limit(format!(
            "it is larger than the limit of {} MiB for an annotation",
            MAX_BYTES >> 20
        )));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn parse(
    bytes: &[u8],
    duration_s: Option<f64>,
    annotator: Option<usize>,
) -> Result<LoadedAnnotation> {
    let (text, encoding_note) = text::decode(bytes)?;
    let wanted = annotator.unwrap_or(0);
    let mut parsed = match text.trim_start() {
        start if json::is_json(start) => json::parse(&text, wanted)?,
        start if svl::is_xml(start) => svl::parse(start, wanted)?,
        start if start.starts_with(";FFMETADATA") => chapters::ffmetadata(&text)?,
        _ if chapters::is_cue(&text) => chapters::cue(&text)?,
        _ => tables::parse(&text)?,
    };
    parsed.annotators.check(wanted)?;
    if annotator.is_none() {
        parsed.notes.extend(parsed.annotators.note());
    }
    parsed.notes.extend(encoding_note);
    tiling::hierarchy(parsed, duration_s)
}
