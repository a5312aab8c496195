//! The user's edits of a song, their undo history and their store.
//!
//! Start at [`Edits`], which is everything that is stored with a song, and at [`EditedSong`], the path
//! from a file to an export. [`batch`] finds the songs of folders and playlists, and processes them
//! in parallel.
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.

pub mod batch;
mod bookmark;
mod drafts;
mod edited_song;
mod edits;
mod effective;
mod history;
pub mod lenient_json;
mod merging;
mod practice;
mod store;
mod stored_file;
mod stored_sections;
#[cfg(test)]
mod tests;
mod version;

pub use bookmark::Bookmark;
pub use drafts::DraftField;
pub use edited_song::{EditedSong, ExportRequest, LevelChoice, with_own_boundaries};
pub use edits::Edits;
pub use effective::Effective;
pub use history::History;
pub use merging::Merge;
pub use practice::{NamedLoop, Playback};
pub use store::{Store, Synced};
pub use stored_file::Heading;
pub use version::{Shape, Version};

/// Where edits and preferences are kept.
pub fn data_folder() -> Option<std::path::PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "songmap")?;
    Some(folders.data_dir().into())
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_stretch(span: &songmap_audio::support::Span) -> bool {
    span.start_s >= 0.0 && span.duration_s() > 0.0
}
