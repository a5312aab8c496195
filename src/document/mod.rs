//! What the user keeps with a song: the edits, their history and their store.

mod bookmark;
mod drafts;
mod edits;
mod effective;
mod history;
pub(crate) mod lenient_json;
mod merging;
mod practice;
mod store;
mod stored_file;
mod stored_sections;
#[cfg(test)]
mod tests;
mod version;

pub(crate) use bookmark::Bookmark;
pub(crate) use drafts::DraftField;
pub(crate) use edits::Edits;
pub(crate) use effective::Effective;
pub(crate) use history::History;
pub(crate) use merging::Merge;
pub(crate) use practice::{NamedLoop, Playback};
pub(crate) use store::{Store, Synced};
pub(crate) use stored_file::Heading;
pub(crate) use version::{Shape, Version};

/// Where edits and preferences are kept.
pub(crate) fn data_folder() -> Option<std::path::PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "songmap")?;
    Some(folders.data_dir().into())
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_stretch(span: &songmap_audio::support::Span) -> bool {
    span.start_s >= 0.0 && span.duration_s() > 0.0
}
