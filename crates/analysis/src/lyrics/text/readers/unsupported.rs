//! Recognises markup that no reader understands, so that it is refused by name and never shown as
//! lyrics.

use serde::de::IgnoredAny;
use songmap_audio::support::{Error, xml};

use super::{LyricsReader, SourceText};
use crate::lyrics::text::markup::is_style_tag;

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &[],
    recognises: |source| format_name(source).is_some(),
    read: |source| {
        let name = format_name(source).unwrap_or_default();
        Err(Error::Annotation(format!(
            "this is {name}, which songmap does not read as lyrics; use the words as plain text"
        )))
    },
};

/// A fragment of HTML is read without its tags, but not one with these elements.
const PAGE_ELEMENTS: [&str; 4] = ["script", "html", "table", "nav"];
/// How the text of a format starts.
const OPENINGS: [(&str, &str); 6] = [
    ("{\\rtf", "rich text (RTF)"),
    ("%PDF", "a PDF"),
    ("%!PS", "PostScript"),
    ("#EXTM3U", "an M3U playlist"),
    ("[playlist]", "a PLS playlist"),
    ("%abc", "ABC notation"),
];
/// Starts of rows. A text is in the format if it has all of them.
const ROW_STARTS: [(&[&str], &str); 8] = [
    (&["\\documentclass"], "LaTeX"),
    (&["\\beginsong"], "LaTeX"),
    (&["\\begin{"], "LaTeX"),
    (&["\\version \""], "LilyPond"),
    (&["\\score {"], "LilyPond"),
    (&["#TITLE:", "#BPM:"], "an UltraStar song"),
    (&["FILE \"", "TRACK 0", "INDEX 0"], "a cue sheet"),
    (&["Scenarist_SCC"], "an SCC caption file"),
];

fn format_name(source: &SourceText) -> Option<String> {
    let text = source.text.trim();
    if is_web_page(source) {
        return Some("HTML".into());
    }
    let is_style_element = |root: &&str| is_style_tag(root) && !text.starts_with("<?");
    if let Some(root) = xml::root_name(text).filter(|root| !is_style_element(root)) {
        return Some(xml::format_name(root));
    }
    let has_row = |start: &&str| source.rows.iter().any(|row| row.starts_with(start));
    let by_opening = OPENINGS.iter().find(|(start, _)| text.starts_with(start));
    let by_rows = ROW_STARTS
        .iter()
        .find(|(starts, _)| starts.iter().all(has_row));
    let name = if let Some((_, name)) = by_opening {
        name
    } else if let Some((_, name)) = by_rows {
        name
    } else if is_json(text) {
        "JSON"
    } else if text.starts_with("X:") && has_row(&"K:") {
        "ABC notation"
    } else if most_rows(source, |row| starts_with_numbers(row, "{", "}{", '}')) {
        "a MicroDVD subtitle file"
    } else if most_rows(source, |row| starts_with_numbers(row, "[", ",", ']')) {
        "a KRC, QRC or YRC karaoke file"
    } else if most_rows(source, |row| starts_with_numbers(row, "[", "][", ']')) {
        "an MPL2 subtitle file"
    } else {
        return None;
    };
    Some(name.into())
}

/// A tag quoted in a lyric line does not make a page: in a page, rows start with tags.
fn is_web_page(source: &SourceText) -> bool {
    let has_element = |name: &&str| {
        source.text.contains(&format!("<{name}")) && source.text.contains(&format!("</{name}>"))
    };
    PAGE_ELEMENTS.iter().any(has_element) && source.rows.iter().any(|row| row.starts_with('<'))
}

/// Also several values in a row, and a document that is cut off.
fn is_json(text: &str) -> bool {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let has_syntax_error = values.any(|value| value.is_err_and(|error| !error.is_eof()));
    text.starts_with(['{', '[']) && text.contains('"') && !has_syntax_error
}

fn most_rows(source: &SourceText, is_it: impl Fn(&str) -> bool) -> bool {
    let rows = || source.rows.iter().filter(|row| !row.is_empty());
    2 * rows().filter(|row| is_it(row)).count() > rows().count()
}

/// Whether a row starts like `{120}{180}` or `[1200,1800]`.
fn starts_with_numbers(row: &str, open: &str, between: &str, close: char) -> bool {
    let numbers = || {
        let (first, rest) = row.strip_prefix(open)?.split_once(between)?;
        Some([first, rest.split_once(close)?.0])
    };
    numbers().is_some_and(|numbers| numbers.iter().all(|number| number.parse::<u32>().is_ok()))
}
