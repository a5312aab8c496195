//! ChordPro: plain text with chords in brackets, and directives in braces.

use songmap_audio::support::Result;

use super::plain::RowParser;
use super::{LyricsReader, SourceText};
use crate::lyrics::text::limits::ExpansionBudget;
use crate::lyrics::text::markup::{split_marked_up_rows, split_rows};
use crate::lyrics::text::row::SourceRow;
use crate::lyrics::text::{Heuristics, headings, spacing};

pub(super) const READER: LyricsReader = LyricsReader {
    extensions: &["cho", "chordpro", "chopro", "pro"],
    recognises: |source| {
        source
            .rows
            .iter()
            .any(|row| Directive::parse(row).is_some())
    },
    read,
};

/// Environments that hold notation or remarks, and no lyrics.
const UNSUNG_ENVIRONMENTS: [&str; 7] = ["tab", "grid", "abc", "ly", "svg", "musicxml", "textblock"];

/// `{name}`, `{name: value}` or `{name label="value"}`.
struct Directive<'a> {
    /// In its long form.
    name: String,
    value: &'a str,
}

impl<'a> Directive<'a> {
    fn parse(row: &'a str) -> Option<Self> {
        let inner = row.trim().strip_prefix('{')?.strip_suffix('}')?;
        let (name, value) = inner.split_once([':', ' ']).unwrap_or((inner, ""));
        let is_in_name = |letter: char| letter.is_ascii_alphabetic() || "_-".contains(letter);
        if !name.chars().all(is_in_name) {
            return None;
        }
        // After a dash stands the instrument or the user that it is for.
        let name = name.split('-').next().unwrap_or(name).to_lowercase();
        let name = match name.as_str() {
            "soc" => "start_of_chorus",
            "sov" => "start_of_verse",
            "sob" => "start_of_bridge",
            "sot" => "start_of_tab",
            "sog" => "start_of_grid",
            "eoc" | "eov" | "eob" | "eot" | "eog" => "end_of_",
            "c" | "ci" | "cb" | "comment_italic" | "comment_box" => "comment",
            long => long,
        };
        Some(Self {
            name: name.into(),
            value: value.trim_start_matches([':', ' ']).trim(),
        })
    }

    /// The label, and its repeat count.
    fn label(&self) -> (String, usize) {
        let attribute = self.value.split_once("label=").and_then(|(_, quoted)| {
            let quote = quoted.chars().next()?;
            quoted.split(quote).nth(1)
        });
        headings::without_count(attribute.unwrap_or(self.value))
    }
}

fn read(source: &SourceText) -> Result<Vec<SourceRow>> {
    let source_rows = match source.heuristics {
        Heuristics::On => with_continued_rows_joined(split_marked_up_rows(source.text)),
        Heuristics::Off => split_rows(source.text),
    };
    let mut row_parser = RowParser::new(&source_rows, source.heuristics);
    row_parser.has_comments = true;
    let mut song = ChordProSong::default();
    for source_row in &source_rows {
        if let Some(directive) = Directive::parse(source_row) {
            song.apply(&directive, source.heuristics)?;
            continue;
        }
        let mut rows = Vec::new();
        row_parser.push(source_row, &mut rows);
        match song.environment.as_deref() {
            None => {}
            Some(name)
                if source.heuristics == Heuristics::Off && !["tab", "grid"].contains(&name) => {}
            Some("grid") => rows.retain(|row| matches!(row, SourceRow::Chords(_))),
            Some(name) if UNSUNG_ENVIRONMENTS.contains(&name) => rows.clear(),
            // An environment is one stanza.
            Some(_) => rows.retain(|row| !row.is_blank()),
        }
        song.rows.extend(rows);
    }
    Ok(spacing::resolve(song.rows))
}

/// A row that ends in a backslash goes on in the next one.
fn with_continued_rows_joined(rows: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for row in rows {
        match joined.last_mut().filter(|last| last.ends_with('\\')) {
            Some(last) => {
                last.pop();
                *last += row.trim_start();
            }
            None => joined.push(row),
        }
    }
    joined
}

#[derive(Default)]
struct ChordProSong {
    rows: Vec<SourceRow>,
    environment: Option<String>,
    /// Where the open environment starts among the rows.
    environment_start: usize,
    /// The rows of the last chorus, from its heading on.
    last_chorus: Vec<SourceRow>,
    budget: ExpansionBudget,
}

impl ChordProSong {
    fn apply(&mut self, directive: &Directive, heuristics: Heuristics) -> Result<()> {
        let (label, times) = directive.label();
        if let Some(environment) = directive.name.strip_prefix("start_of_") {
            self.end_environment();
            self.environment = Some(environment.into());
            self.environment_start = self.rows.len();
            if !UNSUNG_ENVIRONMENTS.contains(&environment) {
                let name = if label.is_empty() {
                    capitalised(environment)
                } else {
                    label
                };
                self.rows.push(SourceRow::Heading { name, times });
            }
        } else if directive.name.starts_with("end_of_") {
            self.end_environment();
        } else if directive.name == "chorus" {
            self.recall_chorus(times, heuristics)?;
        } else if directive.name == "comment" && headings::section_named(&label).is_some() {
            self.rows.push(SourceRow::Heading { name: label, times });
        }
        Ok(())
    }

    fn end_environment(&mut self) {
        let Some(environment) = self.environment.take() else {
            return;
        };
        if environment == "chorus" {
            self.last_chorus = self.rows[self.environment_start..].to_vec();
        }
        if !UNSUNG_ENVIRONMENTS.contains(&environment.as_str()) {
            self.rows.push(SourceRow::Blank);
        }
    }

    /// With no chorus environment before it, the heading recalls a stanza by its name.
    fn recall_chorus(&mut self, times: usize, heuristics: Heuristics) -> Result<()> {
        match self.last_chorus.split_first() {
            Some((SourceRow::Heading { name, .. }, lines)) if heuristics == Heuristics::On => {
                self.budget.spend_bytes(name.len())?;
                let name = name.clone();
                self.rows.push(SourceRow::Heading { name, times });
                self.rows.extend(self.budget.copy(lines)?);
            }
            _ => self.rows.push(SourceRow::Heading {
                name: "Chorus".into(),
                times,
            }),
        }
        self.rows.push(SourceRow::Blank);
        Ok(())
    }
}

/// The name of an environment is ASCII.
fn capitalised(name: &str) -> String {
    let (first, rest) = name.split_at(name.len().min(1));
    first.to_uppercase() + rest
}
