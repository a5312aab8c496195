//! Batch processing, for the command line and the window's song list.

mod finding;
mod naming;
mod playlist;
mod workers;

pub use finding::{SkippedPath, files_under, find_songs};
pub use naming::output_names;
pub use playlist::{PlaylistEntry, is_playlist, playlist_extensions, save_playlist};
pub use workers::{catch_failure, for_each_song};
