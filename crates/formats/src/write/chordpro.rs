//! Writes ChordPro: the lyrics with their chords or, if there are no lyrics, a chord grid for each
//! part.

use songmap_analysis::chords::{Naming, Notation};
use songmap_audio::support::text::one_line;

use super::Export;
use super::charts::order;
use crate::chart::{
    BARS_IN_LINE, Chart, ChartBar, ChartPart, NO_CHORDS, SheetLine, SheetStanza, typed_beats,
};

/// What ChordPro assumes of a grid with no shape.
const USUAL_BEATS: usize = 4;
/// So many letters of an ending's label fit one cell of the margin.
const LETTERS_PER_CELL: usize = 3;

pub(super) fn text(export: &Export) -> String {
    let lyrics = export.timed_lyrics();
    let chart = export.chart(&lyrics);
    let header = export.header(&chart);
    // ChordPro's readers transpose names, and few of them know numerals.
    let notation = export.notation.with_names();
    let capo = match notation.naming {
        Naming::Capo(fret @ 1..) => Some(fret.to_string()),
        _ => None,
    };
    let facts = [
        ("title", Some(header.title)),
        ("artist", header.artist),
        (
            "key",
            chart.key.map(|key| known_notes(&notation.tonic_chord(key))),
        ),
        ("capo", capo),
        ("tempo", chart.tempo_bpm.map(|bpm| format!("{bpm:.0}"))),
        ("time", chart.metre.map(|metre| format!("{metre}/4"))),
    ];
    let mut rows = Vec::new();
    for (name, value) in facts {
        rows.extend(value.map(|value| directive(name, &value)));
    }
    if let Some(sheet) = export.song_sheet(&lyrics, &chart) {
        for stanza in &sheet.stanzas {
            rows.push(String::new());
            rows.extend(stanza_rows(stanza, export, notation));
        }
    } else if chart.parts.is_empty() {
        rows.push(directive("comment", NO_CHORDS));
    } else {
        rows.extend(order(&chart).iter().map(|row| directive("comment", row)));
        let beats = chart.bars().map(|bar| bar.chords.len()).max();
        for part in &chart.parts {
            rows.push(String::new());
            rows.extend(grid(&chart, part, notation, beats.unwrap_or(USUAL_BEATS)));
        }
    }
    if let Some(caveat) = chart.caveat().filter(|_| !chart.parts.is_empty()) {
        rows.extend([String::new(), directive("comment_italic", caveat)]);
    }
    rows.join("\n") + "\n"
}

fn directive(name: &str, value: &str) -> String {
    format!("{{{name}: {}}}", inert(value))
}

/// Replaces the spellings that the ChordPro reference implementation rejects.
fn known_notes(chords: &str) -> String {
    let names = [
        ("E#", "F"),
        ("B#", "C"),
        ("Fb", "E"),
        ("Cb", "B"),
        ("6/9", "69"),
    ];
    names.iter().fold(chords.into(), |text, (rare, plain)| {
        text.replace(rare, plain)
    })
}

/// Replaces the characters that would end a directive or start a chord, markup or escape.
fn inert(text: &str) -> String {
    let replaced = |letter: char| match letter {
        '{' | '[' | '<' => '(',
        '}' | ']' | '>' => ')',
        '\\' => '/',
        other => other,
    };
    one_line(text).chars().map(replaced).collect()
}

fn stanza_rows(stanza: &SheetStanza, export: &Export, notation: Notation) -> Vec<String> {
    let name = inert(&stanza.name).replace('"', "”");
    let kind = ["chorus", "bridge"]
        .into_iter()
        .find(|kind| name.to_lowercase().starts_with(kind));
    let kind = kind.unwrap_or("verse");
    let mut rows = vec![match name.contains('=') {
        true => format!("{{start_of_{kind}: label=\"{name}\"}}"),
        false => directive(&format!("start_of_{kind}"), &name),
    }];
    let notes = export
        .placed_notes()
        .into_iter()
        .filter(|(span, _)| stanza.span.contains(span.middle_s()));
    rows.extend(notes.map(|(_, note)| directive("comment_italic", &note.text)));
    rows.extend(
        stanza
            .lines
            .iter()
            .map(|line| lyric_row(line, stanza, notation)),
    );
    rows.push(format!("{{end_of_{kind}}}"));
    rows
}

/// `[C]words`. Signs that ChordPro would act on get their wide forms, which it prints as they are.
fn lyric_row(line: &SheetLine, stanza: &SheetStanza, notation: Notation) -> String {
    let as_text = |(offset, letter): (usize, char)| match letter {
        '[' => '［',
        ']' => '］',
        '<' => '＜',
        '\\' => '＼',
        '{' => '｛',
        '#' if offset == 0 => '＃',
        other => other,
    };
    let mut letters = line.text.char_indices().peekable();
    let mut row = String::new();
    for &(offset, chord) in &line.chords {
        row.extend(std::iter::from_fn(|| letters.next_if(|&(at, _)| at < offset)).map(as_text));
        if offset == line.text.len() && !row.is_empty() {
            row.push(' ');
        }
        row += &format!(
            "[{}]",
            known_notes(&notation.symbol(Some(chord), stanza.key).typed())
        );
    }
    row.extend(letters.map(as_text));
    row
}

/// `beats` is the length of the chart's longest bar.
fn grid(chart: &Chart, part: &ChartPart, notation: Notation, beats: usize) -> Vec<String> {
    let label = inert(&part.name);
    let endings = part.bars().map(|bar| bar.ending_label().chars().count());
    let margin = endings.max().unwrap_or(0).div_ceil(LETTERS_PER_CELL).max(1);
    // A bare label could be taken for a shape, or for attributes.
    let is_plain = label.starts_with(char::is_alphabetic) && !label.contains('=');
    let start = if beats == USUAL_BEATS && margin == 1 && is_plain {
        directive("start_of_grid", &label)
    } else {
        let label = label.replace('"', "”");
        format!("{{start_of_grid: shape=\"{margin}+{BARS_IN_LINE}x{beats}+1\" label=\"{label}\"}}")
    };
    let mut rows = vec![start];
    let mut notes = [chart.remarks(part, notation), part.notes.clone()].concat();
    let mut ending_above: &[usize] = &[];
    for line in &part.lines {
        // An ending has a row of its own, with its passes in the margin.
        for bars in line.bars.chunk_by(|a, b| a.only_in == b.only_in) {
            let sign = if line.opens_repeat { "|:" } else { "|" };
            let cells = |bar: &ChartBar| {
                known_notes(&typed_beats(&bar.chords, notation, part.key).join(" "))
            };
            let cells: Vec<String> = bars.iter().map(cells).collect();
            let end = match line.times {
                1 => "|".into(),
                times => format!(":| x{times}"),
            };
            let goes_on = std::mem::replace(&mut ending_above, &bars[0].only_in) == bars[0].only_in
                && !bars[0].is_pickup;
            let margin = if goes_on {
                String::new()
            } else {
                bars[0].ending_label()
            };
            let row = format!("{margin} {sign} {} {end}", cells.join(" | "));
            rows.push(row.trim_start().into());
            for (bar, number) in bars.iter().zip(1..) {
                let place = format!("line {}, bar {number}", rows.len() - 1);
                notes.extend(bar.notes.iter().map(|note| format!("{place}: {note}")));
                notes.extend(bar.variations.iter().map(|variation| {
                    let chords = known_notes(&part.typed(&variation.chords, notation));
                    format!("{} time, {place}: {chords}", variation.when())
                }));
            }
        }
    }
    rows.push("{end_of_grid}".into());
    rows.extend(notes.iter().map(|note| directive("comment_italic", note)));
    rows
}
