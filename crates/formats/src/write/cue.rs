//! Writes a cue sheet with a track for each section.

use std::io;
use std::path::{self, Path, PathBuf};

use songmap_analysis::form::Section;
use songmap_audio::support::text::one_line;
use songmap_audio::support::{Error, Result};

use super::Export;
use super::lists::{lines, seconds};

// Both come from the CD, which the format describes.
const CUE_FRAMES_PER_S: u64 = 75;
const MAX_CUE_TRACKS: usize = 99;

/// `folder` is the sheet's canonical folder. If it is unknown, the sheet is assumed to be beside
/// the song.
pub(super) fn sheet(export: &Export, folder: Option<&Path>) -> Result<String> {
    let analysis = export.analysis;
    let level = export.sections();
    if level.sections.len() > MAX_CUE_TRACKS {
        let count = level.sections.len();
        return Err(Error::Limit(format!(
            "a cue sheet holds at most {MAX_CUE_TRACKS} tracks and this level has {count}: choose a coarser one"
        )));
    }

    let file = match (analysis.source.path(), folder) {
        (Some(song), Some(folder)) => checked_file_name(&relative_path(song, folder)?)?,
        (Some(song), None) => song
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into(),
        (None, _) => "demo.ogg".into(),
    };
    let kind = if file.to_lowercase().ends_with(".mp3") {
        "MP3"
    } else {
        "WAVE"
    };
    let mut sheet = format!("REM DURATION {}\n", seconds(level.span().end_s));
    if let Some(artist) = export.artist {
        sheet += &format!("PERFORMER {}\n", quoted(artist));
    }
    sheet += &format!("TITLE {}\n", quoted(&export.name()));
    sheet += &format!("FILE {} {kind}\n", quoted(&file));
    Ok(sheet + &lines(level, track))
}

fn track(number: usize, section: &Section) -> String {
    let title = quoted(&section.title());
    let frames = (section.start_s() * CUE_FRAMES_PER_S as f64).round() as u64;
    let whole_s = frames / CUE_FRAMES_PER_S;
    let frame = frames % CUE_FRAMES_PER_S;
    let start = format!("{:02}:{:02}:{frame:02}", whole_s / 60, whole_s % 60);
    format!("  TRACK {number:02} AUDIO\n    TITLE {title}\n    INDEX 01 {start}")
}

/// The format has no escape for a double quote.
fn quoted(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "'"))
}

/// Relative where it can be, so that the sheet and the song can move together.
fn relative_path(song: &Path, folder: &Path) -> io::Result<PathBuf> {
    let song = path::absolute(song)?;
    let home = song.parent().unwrap_or(&song);
    // The song may have gone since it was analysed. The sheet still says where it was.
    let home = home.canonicalize().unwrap_or_else(|_| home.into());
    for (steps_up, shared) in folder.ancestors().enumerate() {
        if let Ok(down) = home.strip_prefix(shared) {
            let up: PathBuf = std::iter::repeat_n("..", steps_up).collect();
            return Ok(up.join(down).join(song.file_name().unwrap_or_default()));
        }
    }
    // On another drive.
    Ok(song)
}

/// Fails if a path cannot be written in a cue sheet. Sanitising it, like a title, would name a file
/// that does not exist.
fn checked_file_name(way: &Path) -> Result<String> {
    match way.to_str() {
        Some(text) if !text.contains('"') && one_line(text) == text => Ok(text.into()),
        _ => Err(Error::Options(format!(
            "a cue sheet cannot name {way:?}: rename it to plain text, with no quotation mark or line break"
        ))),
    }
}
