//! The pieces of sections: their parts, such as verse A and verse B, and then phrases.

use std::ops::Range;

use super::prediction::Prediction;
use super::sections::{BarSegment, LEAST_START, between, doubt, group, peak};
use crate::numeric::mean;

/// On the finest level, a phrase longer than this is halved.
const LONGEST_WHOLE_S: f32 = 5.5;
/// How much the same bar of a segment's repeats counts beside its own, so that repeats are cut
/// alike.
const REPEATS_SHARE: f32 = 0.5;

pub(super) fn parts(prediction: &Prediction, sections: &[BarSegment]) -> Vec<BarSegment> {
    let chances = with_repeats(&prediction.part_starts, sections);
    let parts = cut(prediction, sections, |section| {
        likely_starts(&chances, &section.bars)
    });
    regrouped(prediction, parts)
}

/// Splits the kinds where the network tells parts apart, so that only true repeats are cut alike.
fn regrouped(prediction: &Prediction, mut parts: Vec<BarSegment>) -> Vec<BarSegment> {
    let mut sameness = between(&parts, &prediction.same_part);
    for (row, part) in sameness.iter_mut().zip(&parts) {
        for (cell, other) in row.iter_mut().zip(&parts) {
            *cell *= f32::from(part.kind() == other.kind());
        }
    }
    group(&mut parts, sameness);
    parts
}

pub(super) fn phrases(prediction: &Prediction, parts: &[BarSegment]) -> Vec<BarSegment> {
    let chances = with_repeats(&prediction.phrase_starts, parts);
    cut(prediction, parts, |part| {
        likely_starts(&chances, &part.bars)
    })
}

pub(super) fn halves(prediction: &Prediction, phrases: &[BarSegment]) -> Vec<BarSegment> {
    let middle = |phrase: &BarSegment| {
        let bars = &phrase.bars;
        let is_long = phrase.duration_s() > LONGEST_WHOLE_S && bars.len() > 1;
        // A phrase of five or six bars is most often four and a tail.
        let start = bars.start + bars.len().next_power_of_two() / 2;
        is_long.then_some((start, 0.0)).into_iter().collect()
    };
    cut(prediction, phrases, middle)
}

/// Nothing speaks for a boundary at a bar line inside a piece.
pub(super) fn bars(prediction: &Prediction, pieces: &[BarSegment]) -> Vec<BarSegment> {
    let inner_bars =
        |piece: &BarSegment| piece.bars.clone().skip(1).map(|bar| (bar, 1.0)).collect();
    cut(prediction, pieces, inner_bars)
}

/// Each bar's chance, drawn towards that of the same bar in segments of the same kind and length.
fn with_repeats(chances: &[f32], segments: &[BarSegment]) -> Vec<f32> {
    let mut shared = chances.to_vec();
    for segment in segments {
        let is_repeat = |other: &&BarSegment| {
            other.kind() == segment.kind() && other.bars.len() == segment.bars.len()
        };
        let starts: Vec<usize> = segments
            .iter()
            .filter(is_repeat)
            .map(|other| other.bars.start)
            .collect();
        for (offset, bar) in segment.bars.clone().enumerate() {
            let in_repeats: Vec<f32> = starts.iter().map(|start| chances[start + offset]).collect();
            shared[bar] += REPEATS_SHARE * (mean(&in_repeats) - chances[bar]);
        }
    }
    shared
}

/// The bars inside a segment that start something, each with its doubt.
fn likely_starts(chances: &[f32], bars: &Range<usize>) -> Vec<(usize, f32)> {
    let start = |bar: usize| {
        let chance = peak(chances, bar).filter(|&chance| chance >= LEAST_START)?;
        Some((bar, doubt(chance)))
    };
    (bars.start + 1..bars.end - 1).filter_map(start).collect()
}

/// Cuts each segment at some of its bars. The cuttings keep its kind and its role.
pub(super) fn cut(
    prediction: &Prediction,
    segments: &[BarSegment],
    starts_in: impl Fn(&BarSegment) -> Vec<(usize, f32)>,
) -> Vec<BarSegment> {
    let mut cuttings = Vec::new();
    for whole in segments {
        let mut starts = vec![(whole.bars.start, whole.placed.doubt)];
        starts.extend(starts_in(whole));
        let ends = starts[1..]
            .iter()
            .map(|&(bar, _)| bar)
            .chain([whole.bars.end]);
        for (&(start, doubt), end) in starts.iter().zip(ends) {
            let mut cutting = BarSegment::new(&prediction.bars, start..end, doubt);
            cutting.placed.kind = whole.placed.kind;
            cutting.placed.role = whole.placed.role;
            cuttings.push(cutting);
        }
    }
    cuttings
}
