//! The chart and the words of a page, with every chord already written out.

use serde::Serialize;
use songmap_analysis::chords::{Chord, Key, Notation, engraved};
use songmap_analysis::lyrics::TimedLyrics;
use songmap_audio::support::Span;

use crate::Export;
use crate::chart::{self, Chart, SheetLine, changes};
use crate::picture::{tint_colour, web_colour, with_signs};

/// Its start and its end, in seconds.
type Times = [f64; 2];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Score {
    order: Vec<Step>,
    parts: Vec<Part>,
    chart_caveat: Option<&'static str>,
    stanzas: Vec<Stanza>,
    words_caveat: Option<String>,
}

#[derive(Serialize)]
struct Step {
    name: String,
    colour: String,
    times: Times,
}

#[derive(Serialize)]
struct Part {
    name: String,
    colour: String,
    remarks: Vec<String>,
    rows: Vec<Row>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    indent: usize,
    opens_repeat: bool,
    repeats: usize,
    bars: Vec<Bar>,
}

#[derive(Serialize)]
struct Bar {
    /// Chords, and slashes where the beats must be counted.
    signs: Vec<String>,
    /// What stands on its bracket, if it has one.
    ending: Option<String>,
    remarks: Vec<String>,
    plays: Vec<Times>,
}

#[derive(Serialize)]
struct Stanza {
    name: String,
    colour: String,
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    times: Times,
    /// Each a chord or none, and the text up to the next.
    pieces: Vec<(String, String)>,
}

fn times(span: Span) -> Times {
    [span.start_s, span.end_s].map(|time_s| (1000.0 * time_s).round() / 1000.0)
}

fn written(chord: Option<Chord>, notation: Notation, key: Key) -> String {
    engraved(&notation.symbol(chord, key).typed())
}

pub(super) fn score(export: &Export, chart: &Chart, words: &TimedLyrics) -> Score {
    let notation = export.notation;
    let step = |step: &chart::Step| Step {
        name: step.title(),
        colour: web_colour(tint_colour(chart.parts[step.part].tint)),
        times: times(step.span),
    };
    let stanza = |stanza: &chart::Stanza| Stanza {
        name: stanza.name.clone(),
        colour: web_colour(tint_colour(stanza.tint)),
        lines: stanza
            .lines
            .iter()
            .map(|own| line(own, notation, stanza.key))
            .collect(),
    };
    let sheet = export.song_sheet(words, chart).unwrap_or_default();
    Score {
        order: chart.order.iter().map(step).collect(),
        parts: chart
            .parts
            .iter()
            .map(|own| part(chart, own, notation))
            .collect(),
        chart_caveat: chart.caveat(),
        stanzas: sheet.stanzas.iter().map(stanza).collect(),
        words_caveat: words.caveat(),
    }
}

fn part(chart: &Chart, part: &chart::Part, notation: Notation) -> Part {
    let mut remarks: Vec<String> = part.cues.iter().map(|cue| format!("“{cue}”")).collect();
    remarks.extend(
        chart
            .remarks(part, notation)
            .iter()
            .map(|remark| with_signs(remark)),
    );
    remarks.extend(part.notes.clone());
    let mut ending_before = String::new();
    let mut bar = |bar: &chart::Bar| {
        let label = bar.ending_label();
        let goes_on = std::mem::replace(&mut ending_before, label.clone()) == label;
        let variant = |own: &chart::Exception| {
            format!(
                "{}: {}",
                own.when(),
                signs(&own.chords, part, notation).join(" ")
            )
        };
        Bar {
            signs: signs(&bar.chords, part, notation),
            ending: bar
                .has_bracket()
                .then(|| if goes_on { String::new() } else { label }),
            remarks: bar
                .exceptions
                .iter()
                .map(variant)
                .chain(bar.notes.clone())
                .collect(),
            plays: bar
                .plays
                .iter()
                .map(|beats| times(Span::around(beats)))
                .collect(),
        }
    };
    let row = |line: &chart::Line| Row {
        indent: line.indent,
        opens_repeat: line.opens_repeat,
        repeats: line.times,
        bars: line.bars.iter().map(&mut bar).collect(),
    };
    Part {
        name: part.name.clone(),
        colour: web_colour(tint_colour(part.tint)),
        remarks,
        rows: part.lines.iter().map(row).collect(),
    }
}

fn signs(chords: &[Option<Chord>], part: &chart::Part, notation: Notation) -> Vec<String> {
    let changes = changes(chords);
    let sign = |beat: usize| match changes.iter().find(|change| change.0 == beat) {
        Some(&(_, chord)) => Some(written(chord, notation, part.key)),
        None => part.needs_counting(chords).then(|| "/".into()),
    };
    (0..chords.len()).filter_map(sign).collect()
}

fn line(line: &SheetLine, notation: Notation, key: Key) -> Line {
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
    Line {
        times: times(line.span),
        pieces: pieces
            .filter(|(chord, text)| !chord.is_empty() || !text.is_empty())
            .collect(),
    }
}
