//! From the network's chances to the places where sections start.

use std::ops::Range;

use songmap_audio::support::Span;

use super::bars::TrackBars;
use super::linkage::Linkage;
use super::prediction::{NO_ROLE, Prediction};
use crate::form::Segment;
use crate::numeric::{RowMatrix, mean};

/// To maximise an F-measure, keep what is likelier than somewhat under half of it.
pub(super) const BOUNDARY_THRESHOLD: f32 = 0.35;
/// A boundary this likely is drawn as sure.
const CONFIDENT_BOUNDARY: f32 = 0.75;
/// A neighbouring bar's chance speaks for the same boundary, placed a little otherwise.
const NEIGHBOUR_SHARE: f32 = 0.5;
/// Two peaks nearer than two bars of a usual tempo are one boundary, such as an upbeat and its downbeat.
const CLOSEST_STARTS_S: f64 = 4.2;
/// Sections are of one kind if that is likelier than not.
pub(super) const SAME_SECTION_THRESHOLD: f32 = 0.5;

/// A section, part or phrase, with the bars that it is judged by.
#[derive(Debug, Clone)]
pub(super) struct BarSegment {
    pub bars: Range<usize>,
    pub placed: Segment,
}

impl BarSegment {
    pub fn new(all: &TrackBars, bars: Range<usize>, uncertainty: f32) -> Self {
        Self {
            placed: Segment {
                uncertainty,
                ..Segment::new(all.span_of(&bars), Some(0))
            },
            bars,
        }
    }

    pub fn cluster(&self) -> usize {
        self.placed.cluster.unwrap_or(0)
    }

    pub fn duration_s(&self) -> f32 {
        self.placed.span.duration_s() as f32
    }
}

/// The chance of a boundary at a bar, if no neighbour has more.
pub(super) fn peak(probabilities: &[f32], bar: usize) -> Option<f32> {
    let before = probabilities[bar - 1];
    let after = probabilities.get(bar + 1).copied().unwrap_or(0.0);
    let is_peak = probabilities[bar] > before && probabilities[bar] >= after;
    is_peak.then_some(probabilities[bar] + NEIGHBOUR_SHARE * (before + after))
}

/// From 0 for a sure boundary to 1 for one that was only just kept.
pub(super) fn uncertainty(probability: f32) -> f32 {
    ((CONFIDENT_BOUNDARY - probability) / (CONFIDENT_BOUNDARY - BOUNDARY_THRESHOLD)).clamp(0.0, 1.0)
}

/// Each bar's chance of starting a section. A part starts one too as far as the role changes there:
/// a chorus is a section of its own, however smoothly the verse leads into it.
pub(super) fn boundary_probabilities(prediction: &Prediction) -> Vec<f32> {
    /// A phrase.
    const COMPARED_BARS: usize = 4;
    let roles = &prediction.roles;
    let mut probabilities = prediction.section_starts.clone();
    for (bar, probability) in probabilities.iter_mut().enumerate().skip(1) {
        let before = bar.saturating_sub(COMPARED_BARS)..bar;
        let after = bar..roles.len().min(bar + COMPARED_BARS);
        let sides = roles.means(&[before, after], 0.0);
        let shift = |role: usize| (sides.row(0)[role] - sides.row(1)[role]).abs();
        // The total variation distance, from 0 to 1.
        let change = 0.5 * (0..NO_ROLE).map(shift).sum::<f32>();
        *probability += change * prediction.subsection_starts[bar];
    }
    probabilities
}

pub(super) fn detect(prediction: &Prediction) -> Vec<BarSegment> {
    /// Less at either end is an upbeat or a last chord, and belongs to its neighbour.
    const SHORTEST_S: f64 = 2.5;
    let bars = &prediction.bars;
    let has_room = |bar: usize| {
        let before_s = bars.sounding[bar].start_s - bars.sounding[0].start_s;
        let after_s = bars.sounding[bars.len() - 1].end_s - bars.sounding[bar].start_s;
        before_s.min(after_s) >= SHORTEST_S
    };
    let probabilities = boundary_probabilities(prediction);
    let is_outdone = |bar: usize| {
        let distance_s =
            |other: usize| (bars.sounding[other].start_s - bars.sounding[bar].start_s).abs();
        let mut rivals = (1..bars.len()).filter(|&other| distance_s(other) < CLOSEST_STARTS_S);
        rivals.any(|other| peak(&probabilities, other) > peak(&probabilities, bar))
    };
    let start = |bar: usize| {
        if bars.opens(bar) {
            return Some((bar, 0.0));
        }
        let probability = peak(&probabilities, bar)?;
        (probability >= BOUNDARY_THRESHOLD
            && has_room(bar)
            && !is_outdone(bar)
            && !prediction.is_uniform)
            .then(|| (bar, uncertainty(probability)))
    };
    let starts: Vec<(usize, f32)> = (0..bars.len()).filter_map(start).collect();
    let ends = starts
        .iter()
        .skip(1)
        .map(|&(bar, _)| bar)
        .chain([bars.len()]);
    let segment = |(&(start, uncertainty), end): (&(usize, f32), usize)| {
        BarSegment::new(bars, start..end, uncertainty)
    };
    starts.iter().zip(ends).map(segment).collect()
}

/// Those of the given spans that lie in the track and are not silent.
pub(super) fn given(bars: &TrackBars, own: Span, spans: &[Span]) -> Vec<BarSegment> {
    let segment = |&span: &Span| {
        Some(BarSegment {
            bars: bars.within(span)?,
            placed: Segment::new(span, Some(0)),
        })
    };
    let inside = spans.iter().filter(|span| own.contains(span.middle_s()));
    inside.filter_map(segment).collect()
}

/// For each of so many bars, the segment that it lies in, or else the nearest before it.
pub(super) fn of_bars(segments: &[BarSegment], count: usize) -> Vec<usize> {
    let started = |bar: usize| segments.partition_point(|segment| segment.bars.start <= bar);
    (0..count)
        .map(|bar| started(bar).saturating_sub(1))
        .collect()
}

/// The mean of a matrix of bars over each pair of segments.
pub(super) fn pairwise_means(segments: &[BarSegment], by_bars: &RowMatrix) -> RowMatrix {
    let ranges: Vec<Range<usize>> = segments
        .iter()
        .map(|segment| segment.bars.clone())
        .collect();
    let by_segment = by_bars.means(&ranges, 0.0);
    RowMatrix::build(ranges.len(), ranges.len(), |i, row| {
        for (cell, range) in row.iter_mut().zip(&ranges) {
            *cell = mean(&by_segment.row(i)[range.clone()]);
        }
    })
}

/// Average linkage. A kind's number is that of one of its segments.
pub(super) fn group(segments: &mut [BarSegment], same_probability: RowMatrix) {
    let mut linkage = Linkage::new(
        same_probability,
        segments.iter().map(BarSegment::duration_s).collect(),
    );
    while let Some((a, b, probability)) = linkage.closest() {
        if probability < SAME_SECTION_THRESHOLD {
            break;
        }
        linkage.merge(a, b);
    }
    for (segment, cluster) in segments.iter_mut().zip(linkage.groups) {
        segment.placed.cluster = Some(cluster);
    }
}
