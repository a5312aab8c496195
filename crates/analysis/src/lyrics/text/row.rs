//! The rows of a text: what every format is read into.

use super::PlacedChord;
use crate::chords::Chord;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum SourceRow {
    /// The end of a stanza.
    Blank,
    /// With no lines under it, a heading recalls the earlier stanza of its name.
    Heading {
        name: String,
        times: usize,
    },
    Text(TextRow),
    /// Chords with no words. They belong to the row of text under them, if there is one.
    Chords(Vec<ChordAtColumn>),
    /// Tablature and other notation, which is not read.
    Notation,
    /// A repeat count on a row of its own, which applies to its stanza.
    Count(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ChordAtColumn {
    /// In characters from the left margin.
    pub column: usize,
    /// `None` for "N.C.".
    pub chord: Option<Chord>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct TextRow {
    pub text: String,
    /// The column at which the text starts.
    pub indent: usize,
    pub chords: Vec<PlacedChord>,
    /// How often it is sung in a row.
    pub times: usize,
    pub start_s: Option<f64>,
    pub end_s: Option<f64>,
    pub is_sung: bool,
}

impl TextRow {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            indent: 0,
            chords: Vec::new(),
            times: 1,
            start_s: None,
            end_s: None,
            is_sung: true,
        }
    }

    /// Places a row of chords on the characters that it stands over.
    pub fn add_chords_above(&mut self, chords: &[ChordAtColumn]) {
        let offsets: Vec<usize> = self.text.char_indices().map(|(at, _)| at).collect();
        for above in chords {
            let offset = offsets.get(above.column.saturating_sub(self.indent));
            self.chords.push(PlacedChord {
                offset: offset.copied().unwrap_or(self.text.len()),
                chord: above.chord,
            });
        }
        self.chords.sort_by_key(|placed| placed.offset);
    }
}

impl SourceRow {
    pub fn heading(name: impl Into<String>) -> Self {
        Self::Heading {
            name: name.into(),
            times: 1,
        }
    }

    pub fn not_sung(text: impl Into<String>) -> Self {
        Self::Text(TextRow {
            is_sung: false,
            ..TextRow::new(text)
        })
    }

    pub fn text(&self) -> Option<&TextRow> {
        match self {
            Self::Text(row) => Some(row),
            _ => None,
        }
    }

    pub fn text_mut(&mut self) -> Option<&mut TextRow> {
        match self {
            Self::Text(row) => Some(row),
            _ => None,
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Blank)
    }

    /// Whether it is a heading such as "Chorus", as opposed to any remark in brackets.
    pub fn names_section(&self) -> bool {
        matches!(self, Self::Heading { name, .. } if super::headings::section_named(name).is_some())
    }
}
