//! The stored file: JAMS, with whatever JAMS has no place for under `sandbox.songmap`.
//!
//! Format 1 held only sections. Format 2 may have none, and adds most fields of [`Edits`].
//! Format 3 adds further levels, notes, title, artist, lyrics, notation and the corrections of an album's
//! tracks, and says which song it is for.

use serde::{Deserialize, Serialize};

use super::{Edits, is_default};
use crate::audio::Played;
use crate::form::{Hierarchy, Level, Role, Section, Tint};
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
    /// Which of the songs with these packets it is for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    played: Option<Played>,
    /// Of the chosen level, which is the first annotation.
    #[serde(flatten)]
    looks: Looks,
    /// Of the other levels, from coarse to fine, which are the further annotations.
    #[serde(default, skip_serializing_if = "is_default")]
    other_levels: Vec<Looks>,
    /// How many of those are coarser than the chosen one.
    #[serde(default, skip_serializing_if = "is_default")]
    chosen_level: usize,
    #[serde(flatten)]
    edits: Edits,
}

/// What an annotation has no place for.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Looks {
    /// Each section's hue and shade; none for grey.
    colours: Vec<Option<(usize, usize)>>,
    roles: Vec<Option<String>>,
}

impl Looks {
    fn of(level: &Level) -> Self {
        let colour = |section: &Section| match section.tint {
            Tint::Colour { hue, shade } => Some((hue, shade)),
            Tint::Grey => None,
        };
        let role = |section: &Section| section.role.map(|role| role.name().to_owned());
        Self {
            colours: level.sections.iter().map(colour).collect(),
            roles: level.sections.iter().map(role).collect(),
        }
    }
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

/// Whose a stored file is, among the songs that have one hash.
#[derive(PartialEq)]
pub(super) enum Owner {
    /// Also where the file cannot be read.
    ThisSong,
    Another,
    /// The file names only a length, and that differs. Either it is another song's, or an earlier
    /// version decoded this one otherwise.
    Unknown,
}

pub(super) fn owner(bytes: &[u8], song: Played) -> Owner {
    let Ok(document) = serde_json::from_slice::<Document>(bytes) else {
        return Owner::ThisSong;
    };
    let by_length = Played {
        duration_s: document.file_metadata.duration,
        ..song
    };
    match document.sandbox.songmap.played {
        Some(played) if played.is_like(song) => Owner::ThisSong,
        Some(_) => Owner::Another,
        None if by_length.is_like(song) => Owner::ThisSong,
        None => Owner::Unknown,
    }
}

pub(super) fn encode(
    edits: &Edits,
    heading: &Heading,
    played: Option<Played>,
) -> std::io::Result<Vec<u8>> {
    let own = edits.sections.as_ref();
    let chosen_level = own.map_or(0, |own| own.chosen);
    let mut others: Vec<&Level> = own.iter().flat_map(|own| &own.levels).collect();
    let chosen = own.map(|_| others.remove(chosen_level));
    let duration_s = chosen.map_or(heading.duration_s, |level| level.span().end_s);
    let document = Document {
        file_metadata: FileMetadata::new(&heading.title, "", duration_s),
        annotations: chosen
            .iter()
            .chain(&others)
            .copied()
            .map(annotation)
            .collect(),
        sandbox: Sandbox {
            songmap: Extras {
                format: FORMAT,
                played,
                looks: chosen.map(Looks::of).unwrap_or_default(),
                other_levels: others.into_iter().map(Looks::of).collect(),
                chosen_level,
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
    let end_s = document.file_metadata.duration;
    let sections = match &document.annotations[..] {
        [] if extras.format == 1 => return None,
        [] => None,
        annotations => Some(hierarchy(annotations, &extras, end_s)?),
    };
    let is_known = (1..=FORMAT).contains(&extras.format);
    let edits = Edits {
        sections,
        ..extras.edits
    };
    (is_known && edits.is_valid()).then_some(edits)
}

fn hierarchy(annotations: &[Annotation<String>], extras: &Extras, end_s: f64) -> Option<Hierarchy> {
    let (chosen, others) = annotations.split_first()?;
    if others.len() < extras.other_levels.len() || extras.chosen_level > extras.other_levels.len() {
        return None;
    }
    let others = others.iter().zip(&extras.other_levels);
    let others = others.map(|(annotation, looks)| level(&annotation.data, looks, end_s));
    let mut levels = others.collect::<Option<Vec<Level>>>()?;
    levels.insert(
        extras.chosen_level,
        level(&chosen.data, &extras.looks, end_s)?,
    );
    Some(Hierarchy {
        levels,
        chosen: extras.chosen_level,
    })
}

fn level(data: &[Observation<String>], looks: &Looks, end_s: f64) -> Option<Level> {
    let mut sections = Vec::new();
    for (index, observation) in data.iter().enumerate() {
        // A start plus a duration is not exactly the next start.
        let next_s = data.get(index + 1).map_or(end_s, |next| next.time);
        if next_s <= observation.time {
            return None;
        }
        let mut section = Section::new(Span::new(observation.time, next_s), &observation.value);
        if let Some(&Some((hue, shade))) = looks.colours.get(index) {
            section.tint = Tint::Colour { hue, shade };
        }
        if let Some(Some(name)) = looks.roles.get(index) {
            section.role = Role::ALL.into_iter().find(|role| role.name() == name);
        }
        sections.push(section);
    }
    (!sections.is_empty()).then_some(Level {
        sections,
        parameter: Default::default(),
    })
}
