//! One reader for each format of lyrics. The content decides the format, never the file's name.

mod ass;
mod chordpro;
mod lrc;
mod openlyrics;
mod opensong;
mod plain;
mod song_order;
mod subtitles;
mod transcript;
mod ttml;
mod unsupported;

use songmap_audio::support::Result;
use songmap_audio::support::xml::{self, XmlElement};

use super::Heuristics;
use super::limits::check_row_count;
use super::markup::split_rows;
use super::row::SourceRow;

/// A text in the forms that the readers need.
struct SourceText<'a> {
    text: &'a str,
    /// With no white space around them.
    rows: Vec<String>,
    /// The root element, if the text is XML.
    xml: Option<XmlElement>,
    heuristics: Heuristics,
}

struct LyricsReader {
    /// The extensions that always mean lyrics. A `.txt` or an `.xml` may hold something else.
    extensions: &'static [&'static str],
    recognises: fn(&SourceText) -> bool,
    read: fn(&SourceText) -> Result<Vec<SourceRow>>,
}

/// The first reader that recognises a text reads it. Any other text is plain.
const READERS: [LyricsReader; 9] = [
    ttml::READER,
    openlyrics::READER,
    opensong::READER,
    unsupported::READER,
    ass::READER,
    subtitles::READER,
    lrc::READER,
    chordpro::READER,
    transcript::READER,
];

pub fn extensions() -> impl Iterator<Item = &'static str> {
    let of_readers = READERS.iter().flat_map(|reader| reader.extensions);
    of_readers.chain(plain::EXTENSIONS).copied()
}

pub(super) fn read(text: &str, heuristics: Heuristics) -> Result<Vec<SourceRow>> {
    let text = text.trim_start_matches('\u{FEFF}');
    let is_readable_xml = xml::root_name(text).is_some_and(|root| ["tt", "song"].contains(&root));
    let rows = split_rows(text);
    check_row_count(&rows)?;
    let source = SourceText {
        text,
        rows: rows.iter().map(|row| row.trim().into()).collect(),
        xml: is_readable_xml.then(|| xml::parse(text)).transpose()?,
        heuristics,
    };
    match READERS.iter().find(|reader| (reader.recognises)(&source)) {
        Some(reader) => (reader.read)(&source),
        None => Ok(plain::read(text, heuristics)),
    }
}
