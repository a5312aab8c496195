//! Playlists: M3U in any encoding is read, and M3U8 is written.

use std::path::{self, Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::audio::refuse_sound_file;
use crate::formats::contents;
use crate::support::atomic::write_atomically;
use crate::support::text::{decode_any, one_line};
use crate::support::{Error, Result};

pub(crate) const PLAYLIST_EXTENSIONS: [&str; 2] = ["m3u8", "m3u"];

pub(crate) fn is_playlist(path: &Path) -> bool {
    let is_known = |own: &std::ffi::OsStr| {
        PLAYLIST_EXTENSIONS
            .iter()
            .any(|known| own.eq_ignore_ascii_case(known))
    };
    path.extension().is_some_and(is_known) && !path.is_dir()
}

/// Each entry's path, in order. The error is an address on a network.
pub(super) fn read(playlist: &Path) -> Result<Vec<Result<PathBuf, String>>> {
    let text = decode_any(&contents(playlist)?)
        .ok_or_else(|| Error::Annotation("this playlist is not text".into()))?;
    let folder = playlist.parent().unwrap_or(Path::new(""));
    let lines = text
        .split(['\n', '\r'])
        .map(|line| line.trim().trim_start_matches('\u{FEFF}'));
    let entries = lines
        .filter(|line| !line.is_empty() && (!line.starts_with('#') || folder.join(line).is_file()));
    Ok(entries.map(|entry| resolved(entry, folder)).collect())
}

/// Of the ways in which programs write a path, the first that leads to a file.
fn resolved(entry: &str, folder: &Path) -> Result<PathBuf, String> {
    let unescaped = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let written = match entry.split_once("://") {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            let path = unescaped(rest.strip_prefix("localhost").unwrap_or(rest));
            let has_drive = path.get(2..3) == Some(":");
            path[usize::from(has_drive)..].to_owned()
        }
        Some(_) => return Err(entry.into()),
        None => entry.into(),
    };
    let slashed = written.trim_matches('"').replace('\\', "/");
    // A list that was made on another machine may have come along with its songs.
    let name = slashed.rsplit('/').next().unwrap_or_default();
    let ways = [&written, &slashed, &unescaped(&slashed), name].map(|way| folder.join(way));
    Ok(ways
        .iter()
        .find(|way| way.exists())
        .unwrap_or(&ways[0])
        .clone())
}

pub(crate) struct PlaylistEntry {
    pub path: PathBuf,
    pub title: String,
    pub duration_s: Option<f64>,
}

/// Songs under the list's folder get relative paths, so that the folder can be moved.
pub(crate) fn save_playlist(entries: &[PlaylistEntry], path: &Path) -> Result<()> {
    refuse_sound_file(path)?;
    let whole = path::absolute(path)?;
    let mut text = String::from("#EXTM3U\n");
    for entry in entries {
        let relative = whole
            .parent()
            .and_then(|folder| entry.path.strip_prefix(folder).ok());
        let written = relative
            .unwrap_or(&entry.path)
            .to_str()
            .filter(|own| !own.contains(['\n', '\r']));
        let written = written.ok_or_else(|| {
            Error::Options(format!("a playlist cannot hold the name {:?}", entry.path))
        })?;
        let guard = if written.starts_with(['#', ' ']) {
            "./"
        } else {
            ""
        };
        let seconds = entry.duration_s.unwrap_or(-1.0);
        text += &format!(
            "#EXTINF:{seconds:.0},{}\n{guard}{written}\n",
            one_line(&entry.title)
        );
    }
    write_atomically(path, |output| Ok(output.write_all(text.as_bytes())?))
}
