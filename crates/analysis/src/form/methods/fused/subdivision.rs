//! Subdivides sections into subsections (such as verse A and verse B), phrases and half phrases.

use std::ops::Range;

use super::prediction::Prediction;
use super::sections::{BOUNDARY_THRESHOLD, BarSegment, group, pairwise_means, peak, uncertainty};
use crate::numeric::mean;

/// On the finest level, a phrase longer than this is halved.
const LONGEST_WHOLE_S: f32 = 5.5;
/// The weight of the mean over a segment's repeats, which makes repeats divide alike.
const REPEATS_SHARE: f32 = 0.5;

pub(super) fn subsections(prediction: &Prediction, sections: &[BarSegment]) -> Vec<BarSegment> {
    let probabilities = with_repeats(&prediction.subsection_starts, sections);
    let subsections = cut(prediction, sections, |section| {
        likely_starts(&probabilities, &section.bars)
    });
    regrouped(prediction, subsections)
}

/// Splits the clusters by the network's same-subsection probabilities, so that only true repeats
/// are divided alike.
fn regrouped(prediction: &Prediction, mut subsections: Vec<BarSegment>) -> Vec<BarSegment> {
    let mut same_probability = pairwise_means(&subsections, &prediction.same_subsection);
    for (row, subsection) in same_probability.iter_mut().zip(&subsections) {
        for (cell, other) in row.iter_mut().zip(&subsections) {
            *cell *= f32::from(subsection.cluster() == other.cluster());
        }
    }
    group(&mut subsections, same_probability);
    subsections
}

pub(super) fn phrases(prediction: &Prediction, subsections: &[BarSegment]) -> Vec<BarSegment> {
    let probabilities = with_repeats(&prediction.phrase_starts, subsections);
    cut(prediction, subsections, |subsection| {
        likely_starts(&probabilities, &subsection.bars)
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

/// Splits segments into bars. These inner boundaries get the maximum uncertainty.
pub(super) fn bars(prediction: &Prediction, pieces: &[BarSegment]) -> Vec<BarSegment> {
    let inner_bars =
        |piece: &BarSegment| piece.bars.clone().skip(1).map(|bar| (bar, 1.0)).collect();
    cut(prediction, pieces, inner_bars)
}

/// Blends each bar's probability with the mean of the same bar in segments of the same cluster and
/// length.
fn with_repeats(probabilities: &[f32], segments: &[BarSegment]) -> Vec<f32> {
    let mut shared = probabilities.to_vec();
    for segment in segments {
        let is_repeat = |other: &&BarSegment| {
            other.cluster() == segment.cluster() && other.bars.len() == segment.bars.len()
        };
        let starts: Vec<usize> = segments
            .iter()
            .filter(is_repeat)
            .map(|other| other.bars.start)
            .collect();
        for (offset, bar) in segment.bars.clone().enumerate() {
            let in_repeats: Vec<f32> = starts
                .iter()
                .map(|start| probabilities[start + offset])
                .collect();
            shared[bar] += REPEATS_SHARE * (mean(&in_repeats) - probabilities[bar]);
        }
    }
    shared
}

/// The boundaries within a segment, as bar indices with their uncertainties.
fn likely_starts(probabilities: &[f32], bars: &Range<usize>) -> Vec<(usize, f32)> {
    let start = |bar: usize| {
        let probability =
            peak(probabilities, bar).filter(|&probability| probability >= BOUNDARY_THRESHOLD)?;
        Some((bar, uncertainty(probability)))
    };
    (bars.start + 1..bars.end - 1).filter_map(start).collect()
}

/// Splits each segment at the bars that `starts_in` returns. The children keep its cluster and its
/// role.
pub(super) fn cut(
    prediction: &Prediction,
    segments: &[BarSegment],
    starts_in: impl Fn(&BarSegment) -> Vec<(usize, f32)>,
) -> Vec<BarSegment> {
    let mut children = Vec::new();
    for whole in segments {
        let mut starts = vec![(whole.bars.start, whole.placed.uncertainty)];
        starts.extend(starts_in(whole));
        let ends = starts[1..]
            .iter()
            .map(|&(bar, _)| bar)
            .chain([whole.bars.end]);
        for (&(start, uncertainty), end) in starts.iter().zip(ends) {
            let mut child = BarSegment::new(&prediction.bars, start..end, uncertainty);
            child.placed.cluster = whole.placed.cluster;
            child.placed.role = whole.placed.role;
            children.push(child);
        }
    }
    children
}
