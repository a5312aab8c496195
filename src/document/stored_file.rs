//! The stored file: JAMS, with whatever JAMS has no place for under `sandbox.songmap`.
//!
//! Format 1 held only sections. Format 2 may have none, and adds most fields of [`Edits`].
//! Format 3 adds the corrections of an album's tracks.

use serde::{Deserialize, Serialize};

use super::Edits;
use crate::form::{Level, Role, Section, Tint};
use crate::formats::jams::{self, Annotation, EDITED, FileMetadata, Observation};
use crate::support::Span;

const FORMAT: u64 = 3;

/// The song that a file belongs to, for whoever opens the file by itself.
#[derive(Debug, Clone, Default)]
pub(crate) struct Heading {
    pub title: String,
    pub duration_s: f64,
}

/// Its duration is also the end of the last section.
type Document = jams::Document<String, Sandbox<Extras>>;

#[derive(Serialize, Deserialize)]
struct Sandbox<T> {
    songmap: T,
}

#[derive(Serialize, Deserialize)]
struct Extras {
    format: u64,
    /// Each section's hue and shade; none for grey.
    #[serde(default)]
    colours: Vec<Option<(usize, usize)>>,
    #[serde(default)]
    roles: Vec<Option<String>>,
    #[serde(flatten)]
    edits: Edits,
}

/// Goes by the format number alone, since all else may have changed.
pub(super) fn is_newer(bytes: &[u8]) -> bool {
    #[derive(Deserialize)]
    struct AnyDocument {
        sandbox: Sandbox<Version>,
    }
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    serde_json::from_slice::<AnyDocument>(bytes)
        .is_ok_and(|document| document.sandbox.songmap.format > FORMAT)
}

pub(super) fn duration_s(bytes: &[u8]) -> Option<f64> {
    let document: Document = serde_json::from_slice(bytes).ok()?;
    Some(document.file_metadata.duration)
}

pub(super) fn encode(edits: &Edits, heading: &Heading) -> std::io::Result<Vec<u8>> {
    let sections = edits.sections.as_ref().map_or(&[][..], Level::sections);
    let colour = |section: &Section| match section.tint {
        Tint::Colour { hue, shade } => Some((hue, shade)),
        Tint::Grey => None,
    };
    let role = |section: &Section| section.role.map(|role| role.name().to_owned());
    let duration_s = sections.last().map_or(heading.duration_s, Section::end_s);
    let document = Document {
        file_metadata: FileMetadata::new(&heading.title, "", duration_s),
        annotations: edits.sections.iter().map(annotation).collect(),
        sandbox: Sandbox {
            songmap: Extras {
                format: FORMAT,
                colours: sections.iter().map(colour).collect(),
                roles: sections.iter().map(role).collect(),
                edits: edits.clone(),
            },
        },
    };
    let mut bytes = serde_json::to_vec(&document)?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn annotation(level: &Level) -> Annotation<String> {
    let segment = |section: &Section| Observation::new(section.span, section.label.clone());
    Annotation::new("segment_open", EDITED, level.sections.iter().map(segment))
}

/// Strict, unlike the readers of other people's files: anything odd here is damage.
pub(super) fn decode(bytes: &[u8]) -> Option<Edits> {
    let document: Document = serde_json::from_slice(bytes).ok()?;
    let extras = document.sandbox.songmap;
    let sections = match document.annotations.first() {
        Some(annotation) => Some(level(
            &annotation.data,
            &extras,
            document.file_metadata.duration,
        )?),
        None if extras.format == 1 => return None,
        None => None,
    };
    let is_known = (1..=FORMAT).contains(&extras.format);
    let edits = Edits {
        sections,
        ..extras.edits
    };
    (is_known && edits.is_valid()).then_some(edits)
}

fn level(data: &[Observation<String>], extras: &Extras, end_s: f64) -> Option<Level> {
    let mut sections = Vec::new();
    for (index, observation) in data.iter().enumerate() {
        // A start plus a duration is not exactly the next start.
        let next_s = data.get(index + 1).map_or(end_s, |next| next.time);
        if next_s <= observation.time {
            return None;
        }
        let mut section = Section::new(Span::new(observation.time, next_s), &observation.value);
        if let Some(&Some((hue, shade))) = extras.colours.get(index) {
            section.tint = Tint::Colour { hue, shade };
        }
        if let Some(Some(name)) = extras.roles.get(index) {
            section.role = Role::ALL.into_iter().find(|role| role.name() == name);
        }
        sections.push(section);
    }
    (!sections.is_empty()).then_some(Level {
        sections,
        parameter: Default::default(),
    })
}
