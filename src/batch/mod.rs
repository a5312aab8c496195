//! Many songs at once, for the command line and for the window's list.

mod finding;
mod naming;
mod playlist;
mod workers;

pub(crate) use finding::{Unread, files_under, find_songs};
pub(crate) use naming::output_names;
pub(crate) use playlist::{PlaylistEntry, is_playlist, playlist_extensions, save_playlist};
pub(crate) use workers::for_each_song;
#[cfg(feature = "gui")]
pub(crate) use workers::with_cause;
