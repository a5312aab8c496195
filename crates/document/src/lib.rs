//! The user's edits of a song, their undo history and their store.
//!
//! Start at [`Edits`], which is everything that is stored with a song, and at [`EditedSong`], the path
//! from a file to an export. [`batch`] finds the songs of folders and playlists, and processes them
//! in parallel.
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.
//!
//! Terms: a song's *key* is the fingerprint of its audio, under which its edits are stored. A
//! *draft* is typed text that has not been applied yet. To *resolve* an analysis is to apply the
//! edits to it.

mod arrangement_edits;
pub mod batch;
mod bookmark;
mod drafts;
mod edited_song;
mod edits;
mod history;
pub mod lenient_json;
mod merging;
mod practice;
mod resolved_track;
mod store;
mod stored_file;
mod stored_sections;
#[cfg(test)]
mod tests;

pub use arrangement_edits::{ArrangementEdits, ArrangementTarget};
pub use bookmark::Bookmark;
pub use drafts::DraftField;
pub use edited_song::{EditedSong, ExportRequest, LevelChoice, with_user_boundaries};
pub use edits::Edits;
pub use history::History;
pub use merging::Merge;
pub use practice::{NamedLoop, SpeedAndPitch};
pub use resolved_track::ResolvedTrack;
pub use store::{EditStore, Synced};
pub use stored_file::SongHeading;

/// Where edits and preferences are kept.
pub fn data_folder() -> Option<std::path::PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "songmap")?;
    Some(folders.data_dir().into())
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_valid_span(span: &songmap_audio::support::Span) -> bool {
    span.start_s >= 0.0 && span.duration_s() > 0.0
}
