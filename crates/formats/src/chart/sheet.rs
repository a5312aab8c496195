//! Builds the song sheet: the lyrics by section, with each chord change above its syllable.

use songmap_analysis::chords::{Chord, Harmony, Key};
use songmap_analysis::form::{Level, Tint};
use songmap_analysis::lyrics::{TimedLine, TimedLyrics};
use songmap_audio::support::Span;
use songmap_audio::support::text::one_line;

use super::Chart;
use super::names::{PlayedSection, names, track_number};

/// A chord change within this time before a line belongs to that line.
const BEFORE_LINE_S: f64 = 1.0;
/// A longer instrumental lead-in before a section's first line gets its own row.
const LEAD_IN_S: f64 = 4.0;
const CHORDS_IN_ROW: usize = 8;

#[derive(Debug, Clone, Default)]
pub struct SongSheet {
    pub stanzas: Vec<SheetStanza>,
}

#[derive(Debug, Clone)]
pub struct SheetStanza {
    pub name: String,
    pub tint: Tint,
    pub span: Span,
    /// The key in which its chords are spelled.
    pub key: Key,
    pub lines: Vec<SheetLine>,
}

#[derive(Debug, Clone)]
pub struct SheetLine {
    /// Its index in the lyrics. A row with only chords has no index and no text.
    pub index: Option<usize>,
    pub text: String,
    pub span: Span,
    /// Each chord with the byte offset of its syllable. Chords after the last syllable have the
    /// text's length.
    pub chords: Vec<(usize, Chord)>,
    /// A credit or an advert in the user's text. Only the window shows these.
    pub is_not_sung: bool,
}

impl SongSheet {
    pub fn new(lyrics: &TimedLyrics, chart: &Chart, level: &Level, harmony: &Harmony) -> Self {
        let mut stanzas = empty_stanzas(chart, level, harmony);
        for stanza in &mut stanzas {
            for index in lyrics.within(stanza.span) {
                let TimedLine { text, span, .. } = lyrics.lines[index].clone();
                stanza.lines.push(SheetLine {
                    index: Some(index),
                    text,
                    span,
                    chords: Vec::new(),
                    is_not_sung: false,
                });
            }
            let sung_from_s = stanza.lines.first().map(|line| line.span.start_s);
            if sung_from_s.is_none_or(|from_s| from_s > stanza.span.start_s + LEAD_IN_S) {
                let span = Span::new(
                    stanza.span.start_s,
                    sung_from_s.unwrap_or(stanza.span.end_s),
                );
                stanza.lines.insert(
                    0,
                    SheetLine {
                        index: None,
                        text: String::new(),
                        span,
                        chords: Vec::new(),
                        is_not_sung: false,
                    },
                );
            }
        }
        place_chords(&mut stanzas, lyrics, harmony);
        for stanza in &mut stanzas {
            stanza.lines = std::mem::take(&mut stanza.lines)
                .into_iter()
                .flat_map(in_rows)
                .collect();
        }
        stanzas.retain(|stanza| !stanza.lines.is_empty());
        Self { stanzas }
    }

    /// Adds the lines that are not sung, each above the line that follows it in the text. Those
    /// before and after all sung lines get a stanza with no name.
    pub fn with_not_sung(mut self, lyrics: &TimedLyrics) -> Self {
        let lines_before = |index: usize| {
            let start = lyrics
                .not_sung
                .partition_point(|line| line.before_line < index);
            let later = lyrics.not_sung[start..].iter();
            later
                .take_while(move |line| line.before_line == index)
                .map(|line| SheetLine {
                    index: None,
                    text: line.text.clone(),
                    span: Span::new(0.0, 0.0),
                    chords: Vec::new(),
                    is_not_sung: true,
                })
        };
        for stanza in &mut self.stanzas {
            for line in std::mem::take(&mut stanza.lines) {
                if let Some(index @ 1..) = line.index {
                    stanza.lines.extend(lines_before(index));
                }
                stanza.lines.push(line);
            }
        }
        let unnamed = |index: usize| SheetStanza {
            name: String::new(),
            tint: Tint::Grey,
            span: Span::new(0.0, 0.0),
            key: Key::C_MAJOR,
            lines: lines_before(index).collect(),
        };
        self.stanzas.insert(0, unnamed(0));
        self.stanzas.push(unnamed(lyrics.lines.len()));
        self.stanzas.retain(|stanza| !stanza.lines.is_empty());
        self
    }

    pub fn lines(&self) -> impl Iterator<Item = &SheetLine> {
        self.stanzas.iter().flat_map(|stanza| &stanza.lines)
    }
}

/// Creates stanzas that tile the level, from the chart's order or, if the song has no chords, from
/// its sections.
fn empty_stanzas(chart: &Chart, level: &Level, harmony: &Harmony) -> Vec<SheetStanza> {
    let stanza = |name: String, tint: Tint, span: Span| SheetStanza {
        name,
        tint,
        span,
        key: harmony.key_in(span).unwrap_or(Key::C_MAJOR),
        lines: Vec::new(),
    };
    let steps = chart.order.iter();
    let mut stanzas: Vec<SheetStanza> = steps
        .map(|step| stanza(step.name.clone(), chart.parts[step.part].tint, step.span))
        .collect();
    if stanzas.is_empty() {
        let sections = level.sections.iter().zip(level.label_numbers());
        let entries: Vec<PlayedSection> = sections
            .map(|(section, part)| PlayedSection {
                track: track_number(chart.tracks.as_ref(), section.span),
                part,
                label: &section.label,
                role: section.role,
                starts_at_top: true,
            })
            .collect();
        let named = level.sections.iter().zip(names(&entries));
        stanzas.extend(
            named.map(|(section, name)| stanza(one_line(&name), section.tint, section.span)),
        );
    }
    let mut end_s = level.span().end_s.next_up();
    for stanza in stanzas.iter_mut().rev() {
        stanza.span.end_s = std::mem::replace(&mut end_s, stanza.span.start_s);
    }
    stanzas[0].span.start_s = level.span().start_s;
    stanzas
}

/// Assigns each chord change to the last line that has started, and starts each stanza with the
/// current chord.
fn place_chords(stanzas: &mut [SheetStanza], lyrics: &TimedLyrics, harmony: &Harmony) {
    let whole = Span::new(
        stanzas[0].span.start_s,
        stanzas[stanzas.len() - 1].span.end_s,
    );
    let mut lines: Vec<&mut SheetLine> = stanzas
        .iter_mut()
        .flat_map(|stanza| &mut stanza.lines)
        .collect();
    for played in harmony
        .chords
        .iter()
        .filter(|chord_span| whole.contains(chord_span.span.start_s))
    {
        let Some(chord) = played.chord else { continue };
        let time_s = played.span.start_s;
        let begun = lines
            .iter()
            .take_while(|line| line.span.start_s <= time_s)
            .count();
        let opens = |next: &&mut SheetLine| {
            let is_in_a_rest =
                begun == 0 || time_s > lines[begun - 1].span.end_s - BEFORE_LINE_S / 2.0;
            is_in_a_rest
                && next.span.start_s - time_s < BEFORE_LINE_S
                && played.span.contains(next.span.start_s)
        };
        let owner = if lines.get(begun).is_some_and(opens) {
            begun
        } else {
            begun.saturating_sub(1)
        };
        let line = &mut lines[owner];
        let offset = line
            .index
            .map_or(0, |index| offset_at(&lyrics.lines[index], time_s));
        line.chords.push((offset, chord));
    }
    for first in stanzas
        .iter_mut()
        .filter_map(|stanza| stanza.lines.first_mut())
    {
        let changes_soon = harmony.chord_at(first.span.start_s)
            != harmony.chord_at(first.span.start_s + BEFORE_LINE_S);
        let has_chord = first
            .chords
            .first()
            .is_some_and(|&(offset, _)| offset == 0 || changes_soon);
        if let Some(chord) = harmony.chord_at(first.span.start_s).filter(|_| !has_chord) {
            first.chords.insert(0, (0, chord));
        }
    }
}

/// The byte offset of the syllable that starts nearest to `time_s`.
fn offset_at(line: &TimedLine, time_s: f64) -> usize {
    let places = line
        .syllables
        .iter()
        .map(|syllable| (syllable.offset, syllable.start_s));
    let places = places.chain([(line.text.len(), line.span.end_s)]);
    let nearest =
        places.min_by(|(_, a_s), (_, b_s)| (a_s - time_s).abs().total_cmp(&(b_s - time_s).abs()));
    nearest.map_or(0, |(offset, _)| offset)
}

/// Splits a line into rows. A sung line keeps a few trailing chords; longer runs get rows of their
/// own.
fn in_rows(mut line: SheetLine) -> Vec<SheetLine> {
    const MAX_TRAILING: usize = 3;
    let within = line
        .chords
        .partition_point(|&(offset, _)| offset < line.text.len());
    if line.index.is_some() && line.chords.len() - within <= MAX_TRAILING {
        return vec![line];
    }
    let unsung: Vec<(usize, Chord)> = line
        .chords
        .drain(within..)
        .map(|(_, chord)| (0, chord))
        .collect();
    let span = if line.index.is_some() {
        Span::new(line.span.end_s, line.span.end_s)
    } else {
        line.span
    };
    let row = |chords: &[(usize, Chord)]| SheetLine {
        index: None,
        text: String::new(),
        span,
        chords: chords.into(),
        is_not_sung: false,
    };
    let sung = line.index.is_some().then_some(line);
    sung.into_iter()
        .chain(unsung.chunks(CHORDS_IN_ROW).map(row))
        .collect()
}
