//! Picks section boundaries from the network's boundary probabilities.

use std::ops::Range;

use songmap_audio::support::Span;

use super::bars::TrackBars;
use super::linkage::Linkage;
use super::prediction::{NO_ROLE, Prediction};
use crate::form::Segment;
use crate::numeric::{RowMatrix, mean};

/// The F-optimal threshold is half the attainable F-measure (Lipton et al. 2014).
pub const BOUNDARY_THRESHOLD: f32 = 0.35;
/// A boundary with this probability has no uncertainty.
const CONFIDENT_BOUNDARY: f32 = 0.75;
/// The weight of the adjacent bars' probabilities, which indicate the same boundary slightly
/// displaced.
const NEIGHBOUR_SHARE: f32 = 0.5;
/// Peaks nearer than about two bars are one boundary, such as an upbeat and its downbeat.
const CLOSEST_STARTS_S: f64 = 4.2;
/// Two segments are clustered together if that is more probable than not.
pub(super) const SAME_SECTION_THRESHOLD: f32 = 0.5;

/// A section, subsection or phrase, with its range of bars.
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

/// The boundary strength at a bar, if it is a local maximum.
pub(super) fn peak(probabilities: &[f32], bar: usize) -> Option<f32> {
    let before = probabilities[bar - 1];
    let after = probabilities.get(bar + 1).copied().unwrap_or(0.0);
    let is_peak = probabilities[bar] > before && probabilities[bar] >= after;
    is_peak.then_some(probabilities[bar] + NEIGHBOUR_SHARE * (before + after))
}

/// Maps a probability to an uncertainty: 0 for a confident boundary, and 1 at the threshold.
pub(super) fn uncertainty(probability: f32) -> f32 {
    ((CONFIDENT_BOUNDARY - probability) / (CONFIDENT_BOUNDARY - BOUNDARY_THRESHOLD)).clamp(0.0, 1.0)
}

/// Each bar's section boundary probability. A subsection boundary adds to it in proportion to the
/// change of role, so that a chorus is a section however smoothly the verse leads into it.
pub(super) fn boundary_probabilities(prediction: &Prediction) -> Vec<f32> {
    /// About one phrase.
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
    /// A shorter first or last section is an upbeat or a final chord, and joins its neighbour.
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

/// The given spans that lie in the track and are not silent, as segments.
pub(super) fn given(bars: &TrackBars, track: Span, spans: &[Span]) -> Vec<BarSegment> {
    let segment = |&span: &Span| {
        Some(BarSegment {
            bars: bars.within(span)?,
            placed: Segment::new(span, Some(0)),
        })
    };
    let inside = spans.iter().filter(|span| track.contains(span.middle_s()));
    inside.filter_map(segment).collect()
}

/// For each of `count` bars, the index of the last segment that starts at or before it.
pub(super) fn of_bars(segments: &[BarSegment], count: usize) -> Vec<usize> {
    let started = |bar: usize| segments.partition_point(|segment| segment.bars.start <= bar);
    (0..count)
        .map(|bar| started(bar).saturating_sub(1))
        .collect()
}

/// Averages a bar-by-bar matrix over each pair of segments.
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

/// Clusters the segments by average linkage. A cluster's number is the index of one of its
/// segments.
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
