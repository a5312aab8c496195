//! M3U and M3U8: a location on each row, with `#EXTINF:seconds,description` before it.

use std::path::{self, Path, PathBuf};

use songmap_audio::support::atomic::write_atomically;
use songmap_audio::support::text::one_line;
use songmap_audio::support::{Result, xml};
use songmap_audio::{has_audio_extension, refuse_sound_file};

use super::location::file_url;
use super::{ListedSong, PlaylistReader, read_duration, rows};

pub(super) const READER: PlaylistReader = PlaylistReader {
    extensions: &["m3u8", "m3u"],
    recognises: |text| xml::root_name(text).is_none(),
    read: |text| Ok(read(text)),
};

fn read(text: &str) -> Vec<ListedSong> {
    let mut songs = Vec::new();
    let mut next = ListedSong::default();
    for row in rows(text) {
        if let Some(info) = row.strip_prefix("#EXTINF:") {
            let (seconds, description) = info.split_once(',').unwrap_or((info, ""));
            next.duration_s = read_duration(seconds);
            next.description = Some(description.trim().into());
        } else if !row.starts_with('#') || may_be_a_song(row) {
            next.location = row.into();
            songs.push(std::mem::take(&mut next));
        }
    }
    songs
}

/// Many programs write "#1 Hit.mp3" as it is, although that makes it a comment.
fn may_be_a_song(comment: &str) -> bool {
    has_audio_extension(Path::new(comment)) && !comment.starts_with("#EXT")
}

pub struct PlaylistEntry {
    pub path: PathBuf,
    pub title: String,
    pub duration_s: Option<f64>,
}

/// Songs under the list's folder get relative paths, so that the folder can be moved.
pub fn save_playlist(entries: &[PlaylistEntry], path: &Path) -> Result<()> {
    refuse_sound_file(path)?;
    let playlist = path::absolute(path)?;
    let folder = playlist.parent().unwrap_or(&playlist);
    let mut text = String::from("#EXTM3U\n");
    for entry in entries {
        let song = path::absolute(&entry.path)?;
        let plain = song.strip_prefix(folder).unwrap_or(&song).to_str();
        let location = match plain.filter(|plain| reads_back(plain)) {
            Some(plain) => plain.into(),
            None => file_url(&song),
        };
        let seconds = entry.duration_s.unwrap_or(-1.0);
        let title = one_line(&entry.title);
        text += &format!("#EXTINF:{seconds:.0},{title}\n{location}\n");
    }
    write_atomically(path, |output| Ok(output.write_all(text.as_bytes())?))
}

/// Whether a path is safe to write as plain text. Players such as VLC parse each line as a URL,
/// cutting it at `#` or `?` and decoding `%20`, and all readers trim it.
fn reads_back(path: &str) -> bool {
    let is_escape = |bytes: &[u8]| bytes[0] == b'%' && bytes[1..].iter().all(u8::is_ascii_hexdigit);
    let has_special_sign = path.contains(|sign: char| sign.is_control() || "#?".contains(sign));
    !has_special_sign && !path.as_bytes().windows(3).any(is_escape) && path == path.trim()
}
