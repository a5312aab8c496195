//! OpenLyrics, the XML format of OpenLP, in versions 0.7 to 0.9.

use songmap_audio::support::Result;
use songmap_audio::support::xml::{XmlElement, XmlNode};

use super::song_order::{NamedStanza, in_order};
use super::{LyricsReader, SourceText};
use crate::chords::read_chord;
use crate::lyrics::text::limits::ExpansionBudget;
use crate::lyrics::text::row::{ChordAtColumn, SourceRow, TextRow};
use crate::lyrics::text::{PlacedChord, has_words};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &[],
    recognises: |source| source.xml.iter().flat_map(stanzas).next().is_some(),
    read,
};

fn stanzas(root: &XmlElement) -> impl Iterator<Item = &XmlElement> {
    let lyrics = root.child("lyrics").filter(|_| root.name == "song");
    let children = lyrics.into_iter().flat_map(XmlElement::children);
    children.filter(|child| ["verse", "instrument"].contains(&child.name.as_str()))
}

/// Of a song in several languages, the first one is read.
fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let Some(root) = &source.xml else {
        return Ok(Vec::new());
    };
    fn language(verse: &XmlElement) -> [Option<&str>; 2] {
        ["lang", "translit"].map(|name| verse.attribute(name))
    }
    let first_language = stanzas(root)
        .find(|element| element.name == "verse")
        .map(language);
    let is_wanted = |element: &&XmlElement| {
        element.name != "verse" || Some(language(element)) == first_language
    };
    let mut budget = ExpansionBudget::default();
    let mut named = Vec::new();
    for stanza in stanzas(root).filter(is_wanted) {
        let mut rows = Vec::new();
        for lines in stanza.children_named("lines") {
            let mut collector = LineCollector::default();
            collector.add(lines);
            collector.end_line();
            let times = lines
                .attribute("repeat")
                .and_then(|times| times.parse().ok());
            let times = times.filter(|_| !collector.rows.is_empty());
            for _ in 0..times.unwrap_or(1_u32).max(1) {
                rows.extend(budget.copy(&collector.rows)?);
            }
        }
        let name = stanza.attribute("name").unwrap_or_default().into();
        named.push(NamedStanza { name, rows });
    }
    let order = root
        .child("properties")
        .and_then(|element| element.child("verseOrder"));
    in_order(named, &order.map(XmlElement::text).unwrap_or_default())
}

#[derive(Default)]
struct LineCollector {
    rows: Vec<SourceRow>,
    text: String,
    chords: Vec<PlacedChord>,
}

impl LineCollector {
    fn add(&mut self, element: &XmlElement) {
        for node in &element.nodes {
            match node {
                XmlNode::Text(text) => self.add_text(text),
                XmlNode::XmlElement(child) => match child.name.as_str() {
                    "comment" => {}
                    "br" => self.end_line(),
                    "line" => {
                        self.add(child);
                        self.end_line();
                    }
                    "chord" => {
                        self.add_chord(child);
                        self.add(child);
                    }
                    _ => self.add(child),
                },
            }
        }
    }

    /// White space in XML counts as one space.
    fn add_text(&mut self, text: &str) {
        for letter in text.chars() {
            if !letter.is_whitespace() {
                self.text.push(letter);
            } else if !self.text.is_empty() && !self.text.ends_with(' ') {
                self.text.push(' ');
            }
        }
    }

    /// Version 0.8 has a chord's `name`, and version 0.9 its `root`, `structure` and `bass`.
    fn add_chord(&mut self, chord: &XmlElement) {
        let part = |name| chord.attribute(name).unwrap_or_default();
        let structure = match part("structure") {
            "power" => "5",
            "halfdim7" => "m7b5",
            other => other,
        };
        let symbol = format!(
            "{}{}{structure}/{}",
            part("name"),
            part("root"),
            part("bass")
        );
        let offset = self.text.len();
        let chord = read_chord(symbol.trim_end_matches('/'));
        self.chords
            .extend(chord.map(|chord| PlacedChord { offset, chord }));
    }

    fn end_line(&mut self) {
        let text = std::mem::take(&mut self.text).trim_end().to_owned();
        let mut chords = std::mem::take(&mut self.chords);
        if has_words(&text) {
            for placed in &mut chords {
                placed.offset = placed.offset.min(text.len());
            }
            self.rows.push(SourceRow::Text(TextRow {
                chords,
                ..TextRow::new(text)
            }));
        } else if !chords.is_empty() {
            let at_margin = |placed: PlacedChord| ChordAtColumn {
                column: 0,
                chord: placed.chord,
            };
            self.rows.push(SourceRow::Chords(
                chords.into_iter().map(at_margin).collect(),
            ));
        }
    }
}
