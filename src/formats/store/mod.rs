//! Where a user's own sections are kept: one JAMS file a song, named after the song's fingerprint.
//!
//! Nothing here destroys a file that this window did not write or read: any other is first set aside, and reported.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::atomic::write_atomically;
use super::write::{jams_annotation, jams_document};
use crate::error::Result;
use crate::structure::{Level, Role, Section, Span, Tint};

const FORMAT_VERSION: u64 = 1;

pub(crate) struct Store {
    path: PathBuf,
    /// The file as this window last read or wrote it.
    known: Option<Vec<u8>>,
}

impl Store {
    pub fn new(folder: &Path, fingerprint: &str) -> Self {
        Self {
            path: folder.join(format!("{fingerprint}.jams")),
            known: None,
        }
    }

    /// The stored sections, if any. The error is a message for the user.
    pub fn load(&mut self) -> Result<Option<Level>, String> {
        let place = self.path.display().to_string();
        let Some(bytes) = self
            .on_disk()
            .map_err(|error| format!("Your sections in {place} cannot be read: {error}"))?
        else {
            return Ok(None);
        };
        let document: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        if document["sandbox"]["songmap"]["format"]
            .as_u64()
            .is_some_and(|version| version > FORMAT_VERSION)
        {
            return Err(format!(
                "Your sections in {place} were saved by a newer songmap. Update to see them."
            ));
        }
        let Some(level) = decode(&document) else {
            let aside = self
                .set_aside(&bytes, "unreadable")
                .and_then(|aside| Ok(fs::remove_file(&self.path).map(|()| aside)?));
            return Err(format!(
                "Your saved sections are damaged. The file is kept as {}",
                aside.map_or(place, |aside| aside.display().to_string())
            ));
        };
        self.known = Some(bytes);
        Ok(Some(level))
    }

    /// Saves the sections, or removes them. Returns a message if another window's version had to be set aside.
    pub fn save(&mut self, level: Option<&Level>, title: &str) -> Result<Option<String>> {
        let folder = self.path.parent().unwrap_or(&self.path);
        fs::create_dir_all(folder)?;
        // Held to the end, so that no other window saves between the comparison and the write.
        let lock = File::create(folder.join(".lock"))?;
        lock.lock().or_else(|error| {
            if error.kind() == ErrorKind::Unsupported {
                Ok(())
            } else {
                Err(error)
            }
        })?;

        let text = level.map(|level| encode(level, title).into_bytes());
        let foreign = self
            .on_disk()?
            .filter(|bytes| Some(bytes) != self.known.as_ref() && Some(bytes) != text.as_ref());
        let aside = foreign
            .map(|bytes| self.set_aside(&bytes, "other-window"))
            .transpose()?;
        match &text {
            Some(text) => write_atomically(&self.path, |output| Ok(output.write_all(text)?))?,
            None if self.path.exists() => fs::remove_file(&self.path)?,
            None => {}
        }
        self.known = text;
        Ok(aside.map(|aside| {
            format!(
                "Another window also saved sections for this song. They are kept as {}: open that file to compare.",
                aside.display()
            )
        }))
    }

    fn on_disk(&self) -> Result<Option<Vec<u8>>> {
        match fs::read(&self.path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            bytes => Ok(Some(bytes?)),
        }
    }

    /// Named after its content, so that no two versions meet under one name.
    fn set_aside(&self, bytes: &[u8], reason: &str) -> Result<PathBuf> {
        let aside = self.path.with_extension(format!(
            "{reason}-{}.jams",
            &blake3::hash(bytes).to_hex()[..8]
        ));
        write_atomically(&aside, |output| Ok(output.write_all(bytes)?))?;
        Ok(aside)
    }
}

fn encode(level: &Level, title: &str) -> String {
    let colour = |section: &Section| {
        if let Tint::Colour { hue, shade } = section.tint {
            json!([hue, shade])
        } else {
            Value::Null
        }
    };
    let (colours, roles): (Vec<_>, Vec<_>) = level
        .sections
        .iter()
        .map(|section| (colour(section), section.role.map(Role::name)))
        .unzip();
    let sandbox =
        json!({ "songmap": { "format": FORMAT_VERSION, "colours": colours, "roles": roles } });
    let labels = level
        .sections
        .iter()
        .map(|section| (section.span, json!(section.label)));
    jams_document(
        title,
        "",
        level.span().end_s,
        vec![jams_annotation("segment_open", "edited in songmap", labels)],
        sandbox,
    )
}

/// Strict, unlike the readers of other people's files: anything odd here is damage.
fn decode(document: &Value) -> Option<Level> {
    let (sandbox, data) = (
        &document["sandbox"]["songmap"],
        document["annotations"][0]["data"].as_array()?,
    );
    let section = |(index, observation): (usize, &Value)| {
        let end = data
            .get(index + 1)
            .map_or(&document["file_metadata"]["duration"], |next| &next["time"]);
        let span = Span::new(observation["time"].as_f64()?, end.as_f64()?);
        let colour = &sandbox["colours"][index];
        let tint = colour[0]
            .as_u64()
            .zip(colour[1].as_u64())
            .map_or(Tint::Grey, |(hue, shade)| Tint::Colour {
                hue: hue as usize,
                shade: shade as usize,
            });
        let role = Role::ALL
            .into_iter()
            .find(|role| sandbox["roles"][index] == role.name());
        (span.duration_s() > 0.0).then_some(Section {
            tint,
            role,
            ..Section::new(span, observation["value"].as_str()?)
        })
    };
    let sections: Vec<Section> = data
        .iter()
        .enumerate()
        .map(section)
        .collect::<Option<_>>()?;
    (sandbox["format"] == FORMAT_VERSION && !sections.is_empty()).then_some(Level {
        sections,
        parameter: Default::default(),
    })
}

#[cfg(test)]
mod tests;
