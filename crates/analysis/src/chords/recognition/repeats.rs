//! Averages the chord probabilities of repeated bars (after Mauch, Noland and Dixon 2009). Two bars
//! are repeats if they and their neighbours have the same triads.

use std::ops::Range;

use super::probabilities::{ChordProbabilities, chord_in};
use super::runs;
use crate::chords::ChordQuality;
use crate::numeric::{RowMatrix, dot, mean};

/// The minimum agreement of two bars, and of their contexts. Agreement is the mean Bhattacharyya
/// coefficient of their beats' triad probabilities, from 0 to 1.
const MIN_AGREEMENT: f32 = 0.6;
const MIN_CONTEXT: f32 = 0.75;
/// The length of the context before or after a bar.
const CONTEXT_BARS: usize = 3;
/// The maximum lag, which exceeds that of the repeats in a long song.
const FURTHEST_BARS: usize = 200;

pub(super) fn averaged_over_repeats(
    probabilities: &ChordProbabilities,
    positions: &[Option<u8>],
) -> ChordProbabilities {
    let bars = runs(positions, |_, next| {
        next.is_some_and(|position| position > 1)
    });
    let triads = triad_roots(&probabilities.chords);
    let mut repeats: Vec<Vec<usize>> = bars.iter().map(|bar| vec![bar.start]).collect();
    for lag in 1..bars.len().min(FURTHEST_BARS) {
        let pairs = bars.iter().zip(&bars[lag..]);
        let agreements: Vec<f32> = pairs.map(|(a, b)| agreement(&triads, a, b)).collect();
        for bar in (0..agreements.len()).filter(|&bar| is_repeat(&agreements, bar)) {
            if positions[bars[bar].start].is_some() {
                repeats[bar].push(bars[bar + lag].start);
                repeats[bar + lag].push(bars[bar].start);
            }
        }
    }
    let mut evened = probabilities.clone();
    for (bar, starts) in bars.iter().zip(repeats) {
        for (offset, beat) in bar.clone().enumerate() {
            let shared = |rows: &RowMatrix| {
                rows.select(starts.iter().map(|start| start + offset))
                    .pooled(starts.len())
            };
            evened
                .chords
                .row_mut(beat)
                .copy_from_slice(&shared(&probabilities.chords).values);
            evened
                .basses
                .row_mut(beat)
                .copy_from_slice(&shared(&probabilities.basses).values);
        }
    }
    evened
}

/// The square roots of the probabilities of each root with a major or a minor third, and of no chord.
fn triad_roots(chords: &RowMatrix) -> RowMatrix {
    const NO_TRIAD: usize = 2 * 12;
    let triad_in = |column: usize| match chord_in(column) {
        Some((root, quality)) => {
            2 * usize::from(root)
                + usize::from(matches!(
                    quality.triad(),
                    ChordQuality::Minor | ChordQuality::Diminished
                ))
        }
        None => NO_TRIAD,
    };
    let triads: Vec<usize> = (0..chords.width).map(triad_in).collect();
    let sums = RowMatrix::build(chords.len(), NO_TRIAD + 1, |beat, row| {
        for (&triad, probability) in triads.iter().zip(chords.row(beat)) {
            row[triad] += probability;
        }
    });
    sums.map(f32::sqrt)
}

fn agreement(triads: &RowMatrix, a: &Range<usize>, b: &Range<usize>) -> f32 {
    let values =
        |bar: &Range<usize>| &triads.values[bar.start * triads.width..bar.end * triads.width];
    if a.len() == b.len() {
        dot(values(a), values(b)) / a.len() as f32
    } else {
        0.0
    }
}

/// The context must match on one side only, since a section's first and last bars have different
/// neighbours in each repeat.
fn is_repeat(agreements: &[f32], bar: usize) -> bool {
    let before = agreements.get(bar.wrapping_sub(CONTEXT_BARS)..bar);
    let after = agreements.get(bar + 1..=bar + CONTEXT_BARS);
    let mut sides = [before, after].into_iter().flatten();
    agreements[bar] >= MIN_AGREEMENT && sides.any(|side| mean(side) >= MIN_CONTEXT)
}
