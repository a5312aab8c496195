//! Caches each song's summary in a small file. Summaries can be recomputed, so errors are ignored.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use songmap_audio::FileStamp;

/// The sizes and times of the song and the program, which invalidate a cached summary.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct CacheStamp {
    song: Option<FileStamp>,
    /// The stamps of the lyrics files beside the song.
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

/// A truncated file fails to parse and is recomputed, so this write need not be atomic.
pub(super) fn write(folder: &Path, song: &Path, summary: &impl Serialize) -> Option<()> {
    let path = cache_path(folder, song);
    fs::create_dir_all(path.parent()?).ok()?;
    fs::write(path, serde_json::to_vec(summary).ok()?).ok()
}

/// Serialises a [`Level`](songmap_analysis::form::Level) here, since serde traits on that public
/// type would become part of the stable interface.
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
        let section = |section: CachedSection| Section {
            role: Role::ALL
                .into_iter()
                .find(|role| Some(role.name()) == section.role.as_deref()),
            tint: section.tint,
            ..Section::new(section.span, section.label)
        };
        Ok(Level {
            sections: stored.into_iter().map(section).collect(),
            parameter: Default::default(),
        })
    }
}
