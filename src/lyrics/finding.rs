//! Files of words, and finding those that come with a song.

use std::fs;
use std::path::Path;

use super::text::{is_timed, read_text};
use crate::support::text::decode_any;
use crate::support::{Error, Result, read_clock};

/// Those of files that hold nothing but words. A `.txt` may hold an annotation too.
pub(crate) const EXTENSIONS: [&str; 8] = [
    "lrc", "srt", "vtt", "cho", "chordpro", "chopro", "crd", "pro",
];
/// The words of an opera take a tenth of this.
const MAX_BYTES: u64 = 1 << 20;

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The text as it stands in the file.
pub(crate) fn read_lyrics(path: &Path) -> Result<String> {
    let refuse = |cause: &str| Err(Error::Annotation(cause.into()));
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return refuse("this is not a plain file");
    } else if metadata.len() > MAX_BYTES {
        return Err(Error::Limit(
            "it is larger than the limit of 1 MiB for lyrics".into(),
        ));
    }
    match decode_any(&fs::read(path)?) {
        None => refuse("this is not a text file"),
        Some(text) if text.starts_with("{\\rtf") => {
            refuse("this is rich text; save it as plain text")
        }
        Some(text) if read_text(&text).is_empty() => refuse("there are no words in it"),
        Some(text) => Ok(text),
    }
}

pub(crate) fn is_lyrics_file(path: &Path) -> bool {
    EXTENSIONS.iter().any(|known| has_extension(path, known))
        || (has_extension(path, "txt") && read_lyrics(path).is_ok_and(|text| !is_data(&text)))
}

/// An annotation, a karaoke game's notes or songmap's own chart, which are saved as `.txt` too.
fn is_data(text: &str) -> bool {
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
    is_chart
        || (!is_timed(text) && 2 * lines.iter().copied().filter(has_figures).count() >= lines.len())
}

/// An `.lrc` of the song's name comes before its tags, and a `.txt` after them.
pub(crate) fn beside_or_tagged(song: Option<&Path>, tagged: Option<String>) -> Option<String> {
    let beside = |extensions: [&str; 2]| {
        let paths = extensions.map(|extension| song.map(|song| song.with_extension(extension)));
        let path = paths
            .into_iter()
            .flatten()
            .find(|path| path.is_file() && is_lyrics_file(path))?;
        read_lyrics(&path).ok()
    };
    let tagged = tagged.filter(|text| !read_text(text).is_empty());
    beside(["lrc", "LRC"])
        .or(tagged)
        .or_else(|| beside(["txt", "TXT"]))
}
