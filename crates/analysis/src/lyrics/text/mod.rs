//! Parses lyrics as people have them into the lines that are sung, in performance order.
//!
//! 1. The reader of the text's format, from [`readers`], turns it into [`SourceRow`]s.
//! 2. [`not_sung`] marks credits, adverts and other rows that only came along with the lyrics.
//! 3. [`repeats`] writes out the stanzas and lines that the text only names or counts.
//!
//! Stored pins count the sung lines. A change to which lines a text yields therefore needs a
//! migration, as in [`Lyrics::migrate_from_format_3`](super::Lyrics::migrate_from_format_3).

mod chord_rows;
mod cues;
mod headings;
mod limits;
mod markup;
mod not_sung;
mod readers;
mod repeats;
mod rolling;
mod row;
mod spacing;
#[cfg(test)]
mod tests;

pub use limits::check_size;
pub use readers::extensions;
use row::SourceRow;
use serde::{Deserialize, Serialize};
use songmap_audio::support::Result;

use crate::chords::Chord;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ParsedLyrics {
    /// In performance order, with all repeats written out.
    pub lines: Vec<LyricLine>,
    /// Chords that stand over no words, as in an intro.
    pub chord_rows: Vec<ChordRow>,
    pub not_sung: Vec<NotSungLine>,
}

/// A sung line, as the text gives it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct LyricLine {
    pub text: String,
    pub chords: Vec<PlacedChord>,
    /// Such as "Verse 2", on every line that stands under it.
    pub heading: Option<String>,
    pub starts_stanza: bool,
    /// Either all lines of a text have a start, or none.
    pub start_s: Option<f64>,
    pub end_s: Option<f64>,
}

/// A chord of the text, at the pitch that it is written at.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlacedChord {
    /// In bytes of its line. A chord after the last word has the line's length.
    pub offset: usize,
    /// `None` for "N.C.".
    pub chord: Option<Chord>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ChordRow {
    /// The index of the sung line that follows it.
    pub before_line: usize,
    pub heading: Option<String>,
    pub chords: Vec<Option<Chord>>,
}

/// A credit, an advert or another line of the text that is no part of the song.
#[derive(Debug, Clone, PartialEq)]
pub struct NotSungLine {
    /// The index of the sung line that follows it.
    pub before_line: usize,
    pub text: String,
}

/// The lines whose classification the user has overruled. They are identified by their text, so
/// that an override outlasts edits elsewhere.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LineOverrides {
    pub sung: Vec<String>,
    pub not_sung: Vec<String>,
}

/// How much a parser may assume about a text.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Heuristics {
    On,
    /// Every row with words is sung, unless it is a heading or has chords with English names. This
    /// suits a transcript, and it is how stored format 3 counted the lines.
    Off,
}

/// Fails on markup that no reader knows, and on a text past the limits.
pub(crate) fn parse_lyrics(
    text: &str,
    heuristics: Heuristics,
    overrides: &LineOverrides,
) -> Result<ParsedLyrics> {
    check_size(text.len() as u64)?;
    let mut rows = readers::read(text, heuristics)?;
    limits::check_line_count(rows.iter().filter_map(SourceRow::text).count())?;
    if heuristics == Heuristics::On {
        not_sung::mark(&mut rows);
    }
    overrides.apply_to(&mut rows);
    repeats::expand(rows)
}

impl ParsedLyrics {
    /// Parses a text that the user has not corrected.
    pub fn new(text: &str) -> Result<Self> {
        parse_lyrics(text, Heuristics::On, &LineOverrides::default())
    }

    pub fn is_timed(&self) -> bool {
        let first = self.lines.first();
        first.is_some_and(|line| line.start_s.is_some())
    }

    pub fn chord_count(&self) -> usize {
        let over_words = self.lines.iter().map(|line| line.chords.len());
        let alone = self.chord_rows.iter().map(|row| row.chords.len());
        over_words.chain(alone).sum()
    }
}

impl LineOverrides {
    pub fn is_empty(&self) -> bool {
        self.sung.is_empty() && self.not_sung.is_empty()
    }

    pub fn set(&mut self, text: &str, is_sung: bool) {
        self.sung.retain(|line| line != text);
        self.not_sung.retain(|line| line != text);
        if is_sung {
            self.sung.push(text.into());
        } else {
            self.not_sung.push(text.into());
        }
    }

    fn apply_to(&self, rows: &mut [SourceRow]) {
        for row in rows.iter_mut().filter_map(SourceRow::text_mut) {
            if self.sung.contains(&row.text) {
                row.is_sung = true;
            } else if self.not_sung.contains(&row.text) {
                row.is_sung = false;
            }
        }
    }
}

fn has_words(line: &str) -> bool {
    line.chars().any(char::is_alphanumeric)
}
