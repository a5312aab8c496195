//! OpenSong: XML around a text in which the first character of each row says what the row is.

use songmap_audio::support::Result;
use songmap_audio::support::xml::XmlElement;

use super::song_order::{NamedStanza, in_order};
use super::{LyricsReader, SourceText};
use crate::lyrics::text::chord_rows::ChordNames;
use crate::lyrics::text::has_words;
use crate::lyrics::text::markup::{collapse_spaces, split_rows};
use crate::lyrics::text::row::{ChordAtColumn, SourceRow, TextRow};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &[],
    recognises: |source| source.xml.as_ref().and_then(lyrics).is_some(),
    read,
};

fn lyrics(root: &XmlElement) -> Option<&XmlElement> {
    root.child("lyrics").filter(|_| root.name == "song")
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let root = source.xml.as_ref();
    let text = root
        .and_then(lyrics)
        .map(XmlElement::text)
        .unwrap_or_default();
    let order = root.and_then(|root| root.child("presentation"));
    let source_rows = split_rows(&text);
    let chord_text = |row: &String| Some(row.strip_prefix('.')?.to_owned());
    let names = ChordNames::detect(&Vec::from_iter(source_rows.iter().filter_map(chord_text)));

    let mut stanzas = OpenSongStanzas::default();
    for row in &source_rows {
        let mut letters = row.chars();
        match (letters.next(), letters.as_str()) {
            (Some('['), rest) => stanzas.start(rest.split(']').next().unwrap_or(rest).trim()),
            (Some('.'), chords) => stanzas.set_chords(names.read_row(chords).unwrap_or_default()),
            // A comment, and a break between columns or pages.
            (Some(';'), _) => {}
            (Some('-'), "--" | "!!" | "__") => {}
            (Some(verse @ '1'..='9'), words) => stanzas.add_line(Some(verse), words),
            (Some(' '), words) => stanzas.add_line(None, words),
            _ => stanzas.add_line(None, row),
        }
    }
    stanzas.set_chords(Vec::new());
    in_order(
        stanzas.all,
        &order.map(XmlElement::text).unwrap_or_default(),
    )
}

#[derive(Default)]
struct OpenSongStanzas {
    all: Vec<NamedStanza>,
    /// The name in the last heading, and the index of its first stanza.
    name: String,
    first_index: usize,
    /// The last row of chords. Several numbered verses may share it.
    chords: Vec<ChordAtColumn>,
    are_chords_used: bool,
}

impl OpenSongStanzas {
    fn start(&mut self, name: &str) {
        self.set_chords(Vec::new());
        self.name = name.into();
        self.first_index = self.all.len();
    }

    /// Keeps the last chords as a row of their own if no words came under them.
    fn set_chords(&mut self, chords: Vec<ChordAtColumn>) {
        let last = std::mem::replace(&mut self.chords, chords);
        if !std::mem::take(&mut self.are_chords_used) && !last.is_empty() {
            self.rows_of(None).push(SourceRow::Chords(last));
        }
    }

    /// An underscore stretches a word under its chords, and `|` breaks the line on a slide.
    fn add_line(&mut self, verse: Option<char>, words: &str) {
        if !has_words(words) {
            return;
        }
        let plain = |text: &str| text.replace('_', "").replace('|', " ");
        let mut line = TextRow::new(collapse_spaces(&plain(words)));
        let in_plain_text = |chord: &ChordAtColumn| {
            let before = plain(&String::from_iter(words.chars().take(chord.column)));
            let has_space = before.ends_with(' ') && has_words(&before);
            ChordAtColumn {
                column: collapse_spaces(&before).chars().count() + usize::from(has_space),
                ..*chord
            }
        };
        line.add_chords_above(&Vec::from_iter(self.chords.iter().map(in_plain_text)));
        self.are_chords_used = true;
        if verse.is_none() {
            self.chords.clear();
        }
        self.rows_of(verse).push(SourceRow::Text(line));
    }

    fn rows_of(&mut self, verse: Option<char>) -> &mut Vec<SourceRow> {
        let mut name = self.name.clone();
        name.extend(verse);
        let under_heading = self.first_index..self.all.len();
        let known = under_heading
            .into_iter()
            .find(|&index| self.all[index].name == name);
        let index = known.unwrap_or_else(|| {
            let rows = Vec::new();
            self.all.push(NamedStanza { name, rows });
            self.all.len() - 1
        });
        &mut self.all[index].rows
    }
}
