//! The chart and the lyrics of the HTML page, with all chords already formatted.

use serde::Serialize;
use songmap_analysis::chords::{Chord, Key, Notation, engraved};
use songmap_analysis::lyrics::TimedLyrics;
use songmap_audio::support::Span;

use crate::Export;
use crate::chart::{self, Chart, SheetLine, changes};
use crate::picture::{tint_colour, web_colour, with_accidentals};

/// Its start and its end, in seconds.
type TimeRange = [f64; 2];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PageScore {
    order: Vec<PageStep>,
    parts: Vec<PagePart>,
    chart_caveat: Option<&'static str>,
    stanzas: Vec<PageStanza>,
    words_caveat: Option<String>,
}

#[derive(Serialize)]
struct PageStep {
    name: String,
    colour: String,
    times: TimeRange,
}

#[derive(Serialize)]
struct PagePart {
    name: String,
    colour: String,
    remarks: Vec<String>,
    rows: Vec<PageRow>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageRow {
    indent: usize,
    opens_repeat: bool,
    repeats: usize,
    bars: Vec<PageBar>,
}

#[derive(Serialize)]
struct PageBar {
    /// Chords, and slashes where the beats must be counted.
    signs: Vec<String>,
    /// What stands on its bracket, if it has one.
    ending: Option<String>,
    remarks: Vec<String>,
    plays: Vec<TimeRange>,
}

#[derive(Serialize)]
struct PageStanza {
    name: String,
    colour: String,
    lines: Vec<PageLine>,
}

#[derive(Serialize)]
struct PageLine {
    times: TimeRange,
    /// Each a chord or none, and the text up to the next.
    pieces: Vec<(String, String)>,
}

fn times(span: Span) -> TimeRange {
    [span.start_s, span.end_s].map(|time_s| (1000.0 * time_s).round() / 1000.0)
}

fn written(chord: Option<Chord>, notation: Notation, key: Key) -> String {
    engraved(&notation.symbol(chord, key).typed())
}

pub(super) fn score(export: &Export, chart: &Chart, lyrics: &TimedLyrics) -> PageScore {
    let notation = export.notation;
    let step = |step: &chart::OrderStep| PageStep {
        name: step.title(),
        colour: web_colour(tint_colour(chart.parts[step.part].tint)),
        times: times(step.span),
    };
    let stanza = |stanza: &chart::SheetStanza| PageStanza {
        name: stanza.name.clone(),
        colour: web_colour(tint_colour(stanza.tint)),
        lines: stanza
            .lines
            .iter()
            .map(|other| line(other, notation, stanza.key))
            .collect(),
    };
    let sheet = export.song_sheet(lyrics, chart).unwrap_or_default();
    PageScore {
        order: chart.order.iter().map(step).collect(),
        parts: chart
            .parts
            .iter()
            .map(|other| part(chart, other, notation))
            .collect(),
        chart_caveat: chart.caveat(),
        stanzas: sheet.stanzas.iter().map(stanza).collect(),
        words_caveat: lyrics.caveat(),
    }
}

fn part(chart: &Chart, part: &chart::ChartPart, notation: Notation) -> PagePart {
    let mut remarks: Vec<String> = part.cues.iter().map(|cue| format!("“{cue}”")).collect();
    remarks.extend(
        chart
            .remarks(part, notation)
            .iter()
            .map(|remark| with_accidentals(remark)),
    );
    remarks.extend(part.notes.clone());
    let mut ending_before = String::new();
    let mut bar = |bar: &chart::ChartBar| {
        let label = bar.ending_label();
        let goes_on = std::mem::replace(&mut ending_before, label.clone()) == label;
        let variant = |variation: &chart::BarVariation| {
            format!(
                "{}: {}",
                variation.when(),
                signs(&variation.chords, part, notation).join(" ")
            )
        };
        PageBar {
            signs: signs(&bar.chords, part, notation),
            ending: bar
                .has_bracket()
                .then(|| if goes_on { String::new() } else { label }),
            remarks: bar
                .variations
                .iter()
                .map(variant)
                .chain(bar.notes.clone())
                .collect(),
            plays: bar
                .occurrences
                .iter()
                .map(|beats| times(Span::around(beats)))
                .collect(),
        }
    };
    let row = |line: &chart::ChartLine| PageRow {
        indent: line.indent,
        opens_repeat: line.opens_repeat,
        repeats: line.times,
        bars: line.bars.iter().map(&mut bar).collect(),
    };
    PagePart {
        name: part.name.clone(),
        colour: web_colour(tint_colour(part.tint)),
        remarks,
        rows: part.lines.iter().map(row).collect(),
    }
}

fn signs(chords: &[Option<Chord>], part: &chart::ChartPart, notation: Notation) -> Vec<String> {
    let changes = changes(chords);
    let sign = |beat: usize| match changes.iter().find(|(start, _)| *start == beat) {
        Some(&(_, chord)) => Some(written(chord, notation, part.key)),
        None => part.needs_counting(chords).then(|| "/".into()),
    };
    (0..chords.len()).filter_map(sign).collect()
}

fn line(line: &SheetLine, notation: Notation, key: Key) -> PageLine {
    let mut starts = vec![(0, String::new())];
    starts.extend(
        line.chords
            .iter()
            .map(|&(offset, chord)| (offset, written(Some(chord), notation, key))),
    );
    let ends: Vec<usize> = starts[1..]
        .iter()
        .map(|&(offset, _)| offset)
        .chain([line.text.len()])
        .collect();
    let pieces = starts
        .into_iter()
        .zip(ends)
        .map(|((start, chord), end)| (chord, line.text[start..end].to_owned()));
    PageLine {
        times: times(line.span),
        pieces: pieces
            .filter(|(chord, text)| !chord.is_empty() || !text.is_empty())
            .collect(),
    }
}
