//! A flat segmentation as a method outputs it: segments with cluster numbers, before labels and
//! colours.

use std::collections::BTreeMap;

use songmap_audio::support::Span;

use super::{LevelParameter, Role};
use crate::rhythm::BeatColumns;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub span: Span,
    /// `None` is silence.
    pub cluster: Option<usize>,
    pub role: Option<Role>,
    /// The uncertainty of its start boundary, from 0 to 1.
    pub uncertainty: f32,
}

impl Segment {
    pub fn new(span: Span, cluster: Option<usize>) -> Self {
        Self {
            span,
            cluster,
            role: None,
            uncertainty: 0.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Segmentation {
    /// They cover the song without gaps.
    pub segments: Vec<Segment>,
    pub parameter: LevelParameter,
}

impl Segmentation {
    /// Builds a segmentation from sorted segments, and fills the gaps with silence.
    pub fn tiling(
        music: impl IntoIterator<Item = Segment>,
        duration_s: f64,
        parameter: LevelParameter,
    ) -> Self {
        let mut segments = Vec::new();
        let mut covered_s = 0.0;
        for segment in music {
            if segment.span.start_s > covered_s {
                segments.push(Segment::new(
                    Span::new(covered_s, segment.span.start_s),
                    None,
                ));
            }
            covered_s = segment.span.end_s;
            segments.push(segment);
        }
        if covered_s < duration_s || segments.is_empty() {
            segments.push(Segment::new(Span::new(covered_s, duration_s), None));
        }
        Self {
            segments,
            parameter,
        }
    }

    /// Builds a segmentation from one cluster number per beat, with a boundary wherever it changes.
    pub fn from_column_labels(
        columns: &BeatColumns,
        clusters: &[usize],
        parameter: LevelParameter,
    ) -> Self {
        debug_assert_eq!(clusters.len(), columns.len());
        let spans = columns.spans.iter().zip(clusters);
        let segments = spans.map(|(&span, &cluster)| Segment::new(span, Some(cluster)));
        Self::tiling(segments, columns.duration_s, parameter).joined()
    }

    /// Whether the segments follow each other from 0, with no gap and no overlap.
    pub fn is_tiling(&self) -> bool {
        let meet = |pair: &[Segment]| pair[0].span.end_s == pair[1].span.start_s;
        let start_s = self.segments.first().map(|segment| segment.span.start_s);
        start_s == Some(0.0) && self.segments.windows(2).all(meet)
    }

    /// Merges adjacent segments of the same cluster.
    pub fn joined(mut self) -> Self {
        self.segments.dedup_by(|next, last| {
            let is_same = next.cluster == last.cluster;
            if is_same {
                last.span.end_s = next.span.end_s;
                last.role = last.role.filter(|_| last.role == next.role);
            }
            is_same
        });
        self
    }

    /// The segment at a time; the first or the last one outside the song.
    pub fn at(&self, time_s: f64) -> &Segment {
        let started = self
            .segments
            .partition_point(|segment| segment.span.start_s <= time_s);
        &self.segments[started.saturating_sub(1)]
    }

    pub fn overlapping(&self, span: Span) -> impl Iterator<Item = &Segment> {
        let first = self
            .segments
            .partition_point(|segment| segment.span.end_s <= span.start_s);
        self.segments[first..]
            .iter()
            .take_while(move |segment| segment.span.start_s < span.end_s)
    }

    /// Resegments at other boundaries. Each span takes the cluster that covers most of it.
    pub fn with_boundaries(&self, spans: &[Span]) -> Self {
        Self {
            segments: spans
                .iter()
                .map(|&span| self.majority_segment(span))
                .collect(),
            ..*self
        }
    }

    /// A segment over `span` with the cluster that covers most of it, and that cluster's first role
    /// there.
    fn majority_segment(&self, span: Span) -> Segment {
        let mut filled_s: BTreeMap<Option<usize>, f64> = BTreeMap::new();
        for segment in self.overlapping(span) {
            *filled_s.entry(segment.cluster).or_default() += segment.span.overlap_s(span);
        }
        let longest = filled_s
            .into_iter()
            .max_by(|(_, a_s), (_, b_s)| a_s.total_cmp(b_s));
        let cluster = longest.and_then(|(cluster, _)| cluster);
        let first = self
            .overlapping(span)
            .find(|segment| segment.cluster == cluster);
        Segment {
            role: first.and_then(|segment| segment.role),
            ..Segment::new(span, cluster)
        }
    }

    /// Whether both have the same boundaries and clusters, up to renumbering.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let mut forward = BTreeMap::new();
        let mut backward = BTreeMap::new();
        self.segments.len() == other.segments.len()
            && self.segments.iter().zip(&other.segments).all(|(a, b)| {
                a.span == b.span
                    && *forward.entry(a.cluster).or_insert(b.cluster) == b.cluster
                    && *backward.entry(b.cluster).or_insert(a.cluster) == a.cluster
            })
    }

    /// The total duration of each cluster.
    pub fn durations_s(&self) -> BTreeMap<usize, f64> {
        let mut durations_s = BTreeMap::new();
        for segment in &self.segments {
            if let Some(cluster) = segment.cluster {
                *durations_s.entry(cluster).or_default() += segment.span.duration_s();
            }
        }
        durations_s
    }
}
