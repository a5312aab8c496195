//! Reads files of lyrics, and finds the lyrics that come with a song.

use std::fs;
use std::path::Path;

use songmap_audio::support::text::decode_any;
use songmap_audio::support::{Error, Result, read_clock};
use songmap_audio::{AudioInfo, DecodeWarning};

use super::text::{Heuristics, LineOverrides, ParsedLyrics, check_size, extensions, parse_lyrics};

/// A file with one of these may hold lyrics or something else. OpenSong's files have no extension.
const AMBIGUOUS_EXTENSIONS: [&str; 3] = ["txt", "xml", ""];

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .unwrap_or_default()
        .eq_ignore_ascii_case(extension)
}

fn read_text(path: &Path) -> Result<String> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(Error::Annotation("this is not a plain file".into()));
    }
    check_size(metadata.len())?;
    let text = decode_any(&fs::read(path)?);
    text.ok_or_else(|| Error::Annotation("this is not a text file".into()))
}

/// The text as it stands in the file, if it can be parsed and has a sung line.
pub fn read_lyrics(path: &Path) -> Result<String> {
    let text = read_text(path)?;
    let parsed = ParsedLyrics::new(&text)?;
    if parsed.lines.is_empty() {
        let cause = match parsed.not_sung.is_empty() {
            true => "there are no words in it",
            false => "there are no sung words in it, only credits or notes",
        };
        return Err(Error::Annotation(cause.into()));
    }
    Ok(text)
}

pub fn is_lyrics_file(path: &Path) -> bool {
    let has_it = |extension: &str| has_extension(path, extension);
    let holds_lyrics = || match read_text(path) {
        Ok(text) if has_it("txt") => !is_data(&text),
        Ok(text) => text.trim_start().starts_with('<') && ParsedLyrics::new(&text).is_ok(),
        Err(_) => false,
    };
    extensions().any(has_it) || (AMBIGUOUS_EXTENSIONS.into_iter().any(has_it) && holds_lyrics())
}

/// An annotation, a karaoke game's notes or songmap's own chart, which are saved as `.txt` too.
fn is_data(text: &str) -> bool {
    // With the heuristics, a list such as "0:08 Verse" would pass for a transcript.
    match parse_lyrics(text, Heuristics::Off, &LineOverrides::default()) {
        Ok(parsed) if parsed.is_timed() => return false,
        Ok(parsed) if parsed.lines.is_empty() => return true,
        // JSON and XML may be annotations.
        Err(Error::Annotation(_)) if text.trim_start().starts_with(['{', '[', '<']) => return true,
        _ => {}
    }
    let has_figures = |line: &&str| {
        let numbers: Vec<&str> = line
            .split([' ', '\t', ',', ';', '"'])
            .filter(|word| read_clock(word).is_some())
            .collect();
        numbers.len() > 1
            || numbers
                .iter()
                .any(|number| number.trim_end_matches('.').contains(['.', ':']))
    };
    let lines: Vec<&str> = text
        .split(['\n', '\r'])
        .filter(|line| !line.trim().is_empty())
        .collect();
    let is_chart = lines
        .iter()
        .any(|line| line.starts_with("Order: ") || *line == "No chords were heard.");
    is_chart || 2 * lines.iter().copied().filter(has_figures).count() >= lines.len()
}

/// Chooses a song's lyrics: from an `.lrc` of the same name, its timed tags, its other tags, or a
/// `.txt` of the same name, in that order. Unreadable candidates get a warning.
pub fn find_lyrics(song: Option<&Path>, info: &mut AudioInfo) {
    let beside = |extensions: [&str; 2]| {
        let song = song?;
        let mut paths = extensions.into_iter().map(|text| song.with_extension(text));
        let path = paths.find(|path| path.is_file() && is_lyrics_file(path))?;
        let name = path.file_name()?.display().to_string();
        Some((name, read_text(&path)))
    };
    let mut tagged = std::mem::take(&mut info.tagged_lyrics);
    tagged.dedup();
    tagged
        .sort_by_cached_key(|text| !ParsedLyrics::new(text).is_ok_and(|lyrics| lyrics.is_timed()));
    let candidates = beside(["lrc", "LRC"])
        .into_iter()
        .chain(tagged.into_iter().map(|text| ("its tags".into(), Ok(text))))
        .chain(std::iter::once_with(|| beside(["txt", "TXT"])).flatten());
    for (place, text) in candidates {
        match text.and_then(|text| Ok((ParsedLyrics::new(&text)?, text))) {
            Ok((parsed, _)) if parsed.lines.is_empty() => {}
            Ok((_, text)) => {
                info.lyrics = Some(text);
                return;
            }
            Err(error) => info.warnings.push(DecodeWarning::UnreadLyrics {
                place,
                cause: error.to_string(),
            }),
        }
    }
}
