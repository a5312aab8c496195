//! Summaries on the disk, one small file a song. Any of them can be made again, so no failure here
//! is reported.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use songmap_audio::FileStamp;

/// Tells whether a summary is still that of this file by this build of songmap.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct CacheStamp {
    song: Option<FileStamp>,
    /// Of the files that its words may be in.
    beside: [Option<FileStamp>; 2],
    program: Option<FileStamp>,
}

impl CacheStamp {
    pub fn of(song: &Path) -> Self {
        static PROGRAM: LazyLock<Option<FileStamp>> =
            LazyLock::new(|| FileStamp::of(&std::env::current_exe().ok()?));
        Self {
            song: FileStamp::of(song),
            beside: ["lrc", "txt"].map(|extension| FileStamp::of(&song.with_extension(extension))),
            program: *PROGRAM,
        }
    }
}

fn cache_path(folder: &Path, song: &Path) -> PathBuf {
    let name = blake3::hash(song.as_os_str().as_encoded_bytes());
    folder.join("summaries").join(format!("{name}.json"))
}

pub(super) fn read<T: DeserializeOwned>(folder: &Path, song: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(cache_path(folder, song)).ok()?).ok()
}

/// A file that was cut short is no JSON, so this needs none of the care that edits get.
pub(super) fn write(folder: &Path, song: &Path, summary: &impl Serialize) -> Option<()> {
    let path = cache_path(folder, song);
    fs::create_dir_all(path.parent()?).ok()?;
    fs::write(path, serde_json::to_vec(summary).ok()?).ok()
}

/// [`Level`](songmap_analysis::form::Level) is public, and its layout is not to become a promise by way of serde.
pub(super) mod level {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use songmap_analysis::form::{Level, Role, Section, Tint};
    use songmap_audio::support::Span;

    #[derive(Serialize, Deserialize)]
    struct CachedSection {
        span: Span,
        label: String,
        role: Option<String>,
        tint: Tint,
    }

    pub fn serialize<S: Serializer>(level: &Level, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(level.sections.iter().map(|section| CachedSection {
            span: section.span,
            label: section.label.clone(),
            role: section.role.map(|role| role.name().into()),
            tint: section.tint,
        }))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Level, D::Error> {
        let stored = Vec::<CachedSection>::deserialize(deserializer)?;
        if stored.is_empty() {
            return Err(D::Error::custom("a level has sections"));
        }
        let section = |own: CachedSection| Section {
            role: Role::ALL
                .into_iter()
                .find(|role| Some(role.name()) == own.role.as_deref()),
            tint: own.tint,
            ..Section::new(own.span, own.label)
        };
        Ok(Level {
            sections: stored.into_iter().map(section).collect(),
            parameter: Default::default(),
        })
    }
}
