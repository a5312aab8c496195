//! Playlists. M3U, PLS and XSPF are read in any encoding, and M3U8 is written.

mod locating;
mod location;
mod m3u;
mod pls;
#[cfg(test)]
mod tests;
mod xspf;

use std::path::Path;

pub(super) use locating::LocatedSongs;
pub use m3u::{PlaylistEntry, save_playlist};
use songmap_audio::support::text::decode_any;
use songmap_audio::support::{Error, Progress, Result, xml};

/// Some 50,000 songs.
const MAX_BYTES: u64 = 16 << 20;

/// What a playlist says about one song.
#[derive(Debug, Default, PartialEq)]
struct ListedSong {
    /// A path or a URL, as it is written.
    location: String,
    /// Whether the format prescribes percent-encoding. Otherwise it is only tried.
    is_percent_encoded: bool,
    duration_s: Option<f64>,
    /// By convention "Artist - Title".
    description: Option<String>,
}

struct PlaylistReader {
    extensions: &'static [&'static str],
    recognises: fn(&str) -> bool,
    read: fn(&str) -> Result<Vec<ListedSong>>,
}

/// The content decides the format. The first reader that recognises a text reads it.
const READERS: [PlaylistReader; 3] = [xspf::READER, pls::READER, m3u::READER];

pub fn playlist_extensions() -> impl Iterator<Item = &'static str> {
    READERS.iter().flat_map(|reader| reader.extensions).copied()
}

pub fn is_playlist(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    playlist_extensions().any(|known| extension.eq_ignore_ascii_case(known)) && !path.is_dir()
}

/// Reads a playlist, and finds its songs on this machine.
pub(super) fn read(playlist: &Path, progress: &Progress) -> Result<LocatedSongs> {
    let metadata = playlist.metadata()?;
    if !metadata.is_file() {
        return Err(Error::Annotation("this is not a plain file".into()));
    } else if metadata.len() > MAX_BYTES {
        return Err(Error::Limit(format!(
            "it is larger than the limit of {} MiB for a playlist",
            MAX_BYTES >> 20
        )));
    }
    let text = decode_any(&std::fs::read(playlist)?)
        .ok_or_else(|| Error::Annotation("this playlist is not text".into()))?;
    let folder = playlist.parent().unwrap_or(Path::new(""));
    locating::locate(&parse(&text)?, folder, progress)
}

fn parse(text: &str) -> Result<Vec<ListedSong>> {
    let text = text.trim_start_matches('\u{FEFF}');
    if let Some(reader) = READERS.iter().find(|reader| (reader.recognises)(text)) {
        return (reader.read)(text);
    }
    let name = xml::format_name(xml::root_name(text).unwrap_or_default());
    Err(Error::Annotation(format!(
        "this is {name}; songmap reads playlists in M3U, PLS and XSPF"
    )))
}

/// The non-empty lines, trimmed.
fn rows(text: &str) -> impl Iterator<Item = &str> {
    let rows = text.split(['\n', '\r']);
    let rows = rows.map(|row| row.trim().trim_start_matches('\u{FEFF}'));
    rows.filter(|row| !row.is_empty())
}

/// The formats write 0 or -1 for an unknown length.
fn read_duration(text: &str) -> Option<f64> {
    let number: f64 = text.split_whitespace().next()?.parse().ok()?;
    (number > 0.0 && number.is_finite()).then_some(number)
}
