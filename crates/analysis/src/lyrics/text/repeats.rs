//! Writes out what a text only names or counts: "Chorus" for a chorus that stands above, and "x2".

use std::collections::HashMap;

use songmap_audio::support::Result;

use super::headings::{is_instrumental, is_verse, section_named};
use super::limits::ExpansionBudget;
use super::row::SourceRow;
use super::{ChordRow, LyricLine, NotSungLine, ParsedLyrics};

#[derive(Default)]
struct SourceStanza<'a> {
    heading: Option<&'a str>,
    /// Sung lines and rows of chords, each with its index among all rows.
    rows: Vec<(usize, &'a SourceRow)>,
    times: usize,
}

impl SourceStanza<'_> {
    fn first_line(&self) -> Option<&str> {
        let line = self.rows.iter().find_map(|(_, row)| row.text())?;
        Some(&line.text)
    }
}

pub(super) fn expand(rows: Vec<SourceRow>) -> Result<ParsedLyrics> {
    let is_timed = rows
        .iter()
        .filter_map(SourceRow::text)
        .any(|line| line.start_s.is_some());
    let mut writer = LineWriter::default();
    let mut written = WrittenStanzas::default();
    // In some texts every heading stands apart from its lines.
    let mut are_headings_apart = false;
    let mut stanzas = split_stanzas(&rows).into_iter().peekable();
    while let Some(mut stanza) = stanzas.next() {
        let is_bare = stanza.first_line().is_none() && !is_timed;
        if let Some(heading) = stanza.heading.filter(|_| is_bare) {
            let earlier = written.find(heading);
            let is_its_body = |next: &SourceStanza| {
                let is_written_again =
                    earlier.is_some_and(|earlier| earlier.first_line() == next.first_line());
                let is_new = earlier.is_none() && !is_instrumental(heading);
                next.heading.is_none() && (is_new || are_headings_apart || is_written_again)
            };
            if let Some(next) = stanzas.next_if(is_its_body) {
                are_headings_apart |= earlier.is_none();
                stanza.rows.extend(next.rows);
                stanza.times = stanza.times.max(next.times);
            } else if let Some(earlier) = earlier {
                stanza.rows.clone_from(&earlier.rows);
                stanza.heading = earlier.heading;
            }
        }
        writer.write(&stanza)?;
        written.remember(stanza);
    }
    Ok(writer.finish(&rows))
}

/// A heading that is followed by an empty row is a stanza with no lines.
fn split_stanzas(rows: &[SourceRow]) -> Vec<SourceStanza<'_>> {
    let mut stanzas = Vec::new();
    let mut open = SourceStanza::default();
    for (index, row) in rows.iter().enumerate() {
        match row {
            SourceRow::Blank => stanzas.push(std::mem::take(&mut open)),
            SourceRow::Heading { name, times } => {
                let next = SourceStanza {
                    heading: Some(name),
                    rows: Vec::new(),
                    times: *times,
                };
                stanzas.push(std::mem::replace(&mut open, next));
            }
            SourceRow::Text(line) if !line.is_sung => {}
            SourceRow::Text(_) | SourceRow::Chords(_) => open.rows.push((index, row)),
            SourceRow::Notation => {}
            SourceRow::Count(times) => match stanzas.last_mut() {
                Some(last) if open.rows.is_empty() && open.heading.is_none() => last.times = *times,
                _ => open.times = *times,
            },
        }
    }
    stanzas.push(open);
    stanzas.retain(|stanza| stanza.heading.is_some() || !stanza.rows.is_empty());
    stanzas
}

/// The stanzas that a later heading may recall.
#[derive(Default)]
struct WrittenStanzas<'a> {
    stanzas: Vec<SourceStanza<'a>>,
    last_by_heading: HashMap<String, usize>,
    last_by_section: HashMap<String, usize>,
}

fn heading_key(heading: &str) -> String {
    heading.to_lowercase().replace("repeat ", "")
}

impl<'a> WrittenStanzas<'a> {
    fn remember(&mut self, stanza: SourceStanza<'a>) {
        let Some(heading) = stanza.heading.filter(|_| stanza.first_line().is_some()) else {
            return;
        };
        let index = self.stanzas.len();
        self.last_by_heading.insert(heading_key(heading), index);
        if let Some(section) = section_named(heading) {
            self.last_by_section.insert(section, index);
        }
        self.stanzas.push(stanza);
    }

    /// The last one with this very heading. Failing that, "Repeat chorus" or "Chorus 2" mean the
    /// last chorus, but "Verse 2" is never verse 1.
    fn find(&self, heading: &str) -> Option<&SourceStanza<'a>> {
        let by_section = || {
            let section = section_named(heading).filter(|_| !is_verse(heading))?;
            self.last_by_section.get(&section)
        };
        let exact = self.last_by_heading.get(&heading_key(heading));
        Some(&self.stanzas[*exact.or_else(by_section)?])
    }
}

#[derive(Default)]
struct LineWriter {
    parsed: ParsedLyrics,
    /// For each line, the furthest row of the text that has been reached.
    rows_reached: Vec<usize>,
    budget: ExpansionBudget,
}

impl LineWriter {
    fn write(&mut self, stanza: &SourceStanza) -> Result<()> {
        for _ in 0..stanza.times.max(1) {
            let first_line = self.parsed.lines.len();
            for &(index, row) in &stanza.rows {
                for _ in 0..row.text().map_or(1, |line| line.times) {
                    let starts_stanza = self.parsed.lines.len() == first_line;
                    self.write_row(index, row, stanza.heading, starts_stanza)?;
                }
            }
        }
        Ok(())
    }

    fn write_row(
        &mut self,
        index: usize,
        row: &SourceRow,
        heading: Option<&str>,
        starts_stanza: bool,
    ) -> Result<()> {
        self.budget.spend(row)?;
        self.budget.spend_bytes(heading.map_or(0, str::len))?;
        let heading = heading.map(String::from);
        if let SourceRow::Chords(chords) = row {
            self.parsed.chord_rows.push(ChordRow {
                before_line: self.parsed.lines.len(),
                heading,
                chords: chords.iter().map(|placed| placed.chord).collect(),
            });
        } else if let SourceRow::Text(line) = row {
            self.parsed.lines.push(LyricLine {
                text: line.text.clone(),
                chords: line.chords.clone(),
                heading,
                starts_stanza,
                start_s: line.start_s,
                end_s: line.end_s,
            });
            let reached = self.rows_reached.last().copied().unwrap_or(0);
            self.rows_reached.push(reached.max(index));
        }
        Ok(())
    }

    /// Adds the rows that are not sung, each before the first line that stands under it.
    fn finish(mut self, rows: &[SourceRow]) -> ParsedLyrics {
        for (index, row) in rows.iter().enumerate() {
            if let Some(line) = row.text().filter(|line| !line.is_sung) {
                self.parsed.not_sung.push(NotSungLine {
                    before_line: self.rows_reached.partition_point(|&other| other < index),
                    text: line.text.clone(),
                });
            }
        }
        self.parsed
    }
}
