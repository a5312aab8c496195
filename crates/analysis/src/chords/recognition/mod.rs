//! Chord and key recognition: a small network's probabilities for each beat, averaged over repeats
//! and smoothed by Viterbi decoding.

mod inputs;
mod keys;
mod probabilities;
mod repeats;
mod sequence;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use inputs::chord_inputs;
use probabilities::ChordProbabilities;
use songmap_audio::support::{Progress, Result, Span};

use super::{ChordSpan, Harmony};
use crate::form::methods::FeatureCache;

/// A track with chords on fewer of its beats is drums, talk or noise, and its chords are discarded.
const MIN_TONAL_SHARE: f32 = 0.25;

/// A beat whose triad is less probable than this is uncertain, and a chart does not report it as a
/// variation.
const CONFIDENT_PROBABILITY: f32 = 0.7;

/// The key may change at the start of each of the `sections`.
pub fn recognise_chords(
    cache: &FeatureCache,
    sections: &[Span],
    progress: &Progress,
) -> Result<Harmony> {
    let columns = &cache.columns;
    let probabilities = ChordProbabilities::new(cache, progress)?;
    let mut harmony = Harmony::default();
    for &track in &columns.tracks {
        progress.check()?;
        let in_track = probabilities.within(track.indices());
        let positions = track.of(&columns.positions);
        let chords = sequence::chords(
            &repeats::averaged_over_repeats(&in_track, positions),
            positions,
        );
        let tonal_share = chords.iter().flatten().count() as f32 / chords.len() as f32;
        if tonal_share < MIN_TONAL_SHARE {
            continue;
        }
        let spans = track.of(&columns.spans);
        harmony
            .keys
            .extend(keys::by_section(&in_track.keys, spans, sections));
        for ((&span, chord), probabilities) in spans.iter().zip(chords).zip(in_track.chords.iter())
        {
            if probabilities::of_triad(probabilities, chord) < CONFIDENT_PROBABILITY {
                harmony.uncertain_spans.push(span);
            }
            append(&mut harmony.chords, ChordSpan { span, chord });
        }
    }
    if !harmony.chords.is_empty() {
        let span = Span::new(columns.duration_s, columns.duration_s);
        append(&mut harmony.chords, ChordSpan { span, chord: None });
    }
    Ok(harmony)
}

/// Appends a chord, fills any gap before it with "no chord", and merges equal neighbours.
fn append(chords: &mut Vec<ChordSpan>, next: ChordSpan) {
    let covered_s = chords.last().map_or(0.0, |last| last.span.end_s);
    let gap = ChordSpan {
        span: Span::new(covered_s, next.span.start_s),
        chord: None,
    };
    for entry in [gap, next] {
        match chords.last_mut() {
            _ if entry.span.duration_s() <= 0.0 => {}
            Some(last) if last.chord == entry.chord => last.span.end_s = entry.span.end_s,
            _ => chords.push(entry),
        }
    }
}

/// The index ranges of the runs of consecutive items that satisfy `goes_on`.
fn runs<T>(items: &[T], goes_on: impl FnMut(&T, &T) -> bool) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for run in items.chunk_by(goes_on) {
        let start = ranges.last().map_or(0, |last| last.end);
        ranges.push(start..start + run.len());
    }
    ranges
}
