//! Converts text typed into a chart bar to chord edits: `C G`, `C . . G | Am`, `%` or "same as
//! verse 1".

use songmap_analysis::chords::{Chord, ChordSpan, Notation, read_bar};
use songmap_audio::support::Span;
use songmap_audio::support::text::counted;

use super::{Chart, ChartBar, ChartPart, changes};

/// Applies `text` from written bar `first` onwards, in all repeats. Unchanged bars produce no edit.
/// The error is a message for the user.
pub fn typed_changes(
    chart: &Chart,
    first: usize,
    text: &str,
    notation: Notation,
) -> Result<Vec<ChordSpan>, String> {
    let bars: Vec<(&ChartPart, &ChartBar)> = chart
        .parts
        .iter()
        .flat_map(|part| part.bars().map(move |bar| (part, bar)))
        .collect();
    let lower = text.trim().to_lowercase();
    if let Some(name) = ["same as ", "like ", "="]
        .iter()
        .find_map(|opening| lower.strip_prefix(opening))
    {
        return same_as(chart, bars[first].0, name.trim());
    }
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let mut texts: Vec<&str> = lines
        .flat_map(|line| line.trim_matches(['|', ' ']).split('|'))
        .collect();
    if texts.is_empty() {
        texts.push("");
    } else if first + texts.len() > bars.len() {
        return Err(format!(
            "The chart has only {} from here.",
            counted(bars.len() - first, "bar")
        ));
    }
    let mut before = first
        .checked_sub(1)
        .map(|before| bars[before].1.chords.clone());
    let mut spans = Vec::new();
    for (text, (_, bar)) in texts.iter().zip(&bars[first..]) {
        let chords = match before.filter(|_| text.trim() == "%") {
            Some(before) => before,
            None => {
                let at_record_pitch =
                    |chord: Option<Chord>| Some(chord?.transposed(-notation.written_shift()));
                read_bar(text, bar.chords.len())?
                    .into_iter()
                    .map(at_record_pitch)
                    .collect()
            }
        };
        if chords != bar.chords {
            spans.extend(
                bar.occurrences
                    .iter()
                    .flat_map(|beats| chord_spans(&chords, beats)),
            );
        }
        before = Some(chords);
    }
    Ok(spans)
}

/// Maps a bar's chords onto beats, proportionally if the lengths differ.
fn chord_spans(chords: &[Option<Chord>], beats: &[Span]) -> Vec<ChordSpan> {
    let by_beat: Vec<Option<Chord>> = (0..beats.len())
        .map(|beat| chords[beat * chords.len() / beats.len()])
        .collect();
    let starts = changes(&by_beat);
    let ends = starts
        .iter()
        .skip(1)
        .map(|&(beat, _)| beat)
        .chain([beats.len()]);
    let span = |(&(start, chord), end): (&(usize, Option<Chord>), usize)| ChordSpan {
        span: Span::around(&beats[start..end]),
        chord,
    };
    starts.iter().zip(ends).map(span).collect()
}

/// The bars that are played within a span, in order, each with its beats.
fn played_in(chart: &Chart, span: Span) -> Vec<(&ChartBar, &[Span])> {
    let plays = chart.bars().flat_map(|bar| {
        bar.occurrences
            .iter()
            .map(move |beats| (bar, beats.as_slice()))
    });
    let mut plays: Vec<_> = plays
        .filter(|(bar, beats)| !bar.is_pickup && span.contains(Span::around(beats).middle_s()))
        .collect();
    plays.sort_by(|(_, a), (_, b)| a[0].start_s.total_cmp(&b[0].start_s));
    plays
}

/// Copies the named section's chords to every pass of `part`, up to the shorter length.
fn same_as(chart: &Chart, part: &ChartPart, name: &str) -> Result<Vec<ChordSpan>, String> {
    let named = |wanted: String| {
        chart
            .order
            .iter()
            .find(|step| step.name.to_lowercase() == wanted)
    };
    let bare = name.strip_suffix(" 1").unwrap_or(name);
    let step = named(name.into())
        .or_else(|| named(format!("{name} 1")))
        .or_else(|| named(bare.into()));
    let step = step.ok_or_else(|| format!("No section is called {name}."))?;
    let model = played_in(chart, step.span);
    let pairs = part
        .passes
        .iter()
        .flat_map(|&pass| played_in(chart, pass).into_iter().zip(&model));
    Ok(pairs
        .flat_map(|((_, beats), (bar, _))| chord_spans(&bar.chords, beats))
        .collect())
}
