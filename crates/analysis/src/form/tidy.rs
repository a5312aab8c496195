//! Merges short fragments in levels that were labelled beat by beat (after Salamon, Nieto and Bryan
//! 2021).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use songmap_audio::support::{Progress, Result};

use super::{Segment, Segmentation};
use crate::rhythm::BeatGrid;

/// A little under two bars, so that two bars played slightly fast stay.
const SHORTEST_BARS: f64 = 0.95 * 2.0;
/// The bar length used where the music has no metre: four beats at 120 bpm.
const TYPICAL_BAR_S: f64 = 2.0;
/// Where there are bars, a bar line is at most half a bar away. A boundary much further from one
/// stays where it is.
const MAX_MOVE_BARS: f64 = 0.75;

/// Joins each short section to a neighbour, and moves the boundaries to bar lines.
pub fn tidy(
    segmentations: &[Segmentation],
    grid: &BeatGrid,
    progress: &Progress,
) -> Result<Vec<Segmentation>> {
    let bar_s = match (grid.tempo_bpm(), grid.metre()) {
        (Some(bpm), Some(beats)) => 60.0 / bpm * f64::from(beats),
        _ => TYPICAL_BAR_S,
    };
    let bars_s = grid.bars_s();
    let mut tidied = Vec::new();
    for (index, segmentation) in segmentations.iter().enumerate() {
        progress.check()?;
        let segmentation =
            absorb_short(segmentation, &segmentations[..index], SHORTEST_BARS * bar_s);
        tidied.push(snap(segmentation, &bars_s, MAX_MOVE_BARS * bar_s));
    }
    Ok(tidied)
}

/// Merges the short segments, shortest first. Each joins the neighbour that shares its cluster on
/// the nearest coarser level, or else the longer neighbour.
fn absorb_short(
    segmentation: &Segmentation,
    coarser: &[Segmentation],
    shortest_s: f64,
) -> Segmentation {
    // Coarser levels are looked up at a segment's original midpoint.
    let deepest_together = |a: usize, b: usize| {
        let [a_s, b_s] = [a, b].map(|index| segmentation.segments[index].span.middle_s());
        let is_together = |level: &Segmentation| level.at(a_s).cluster == level.at(b_s).cluster;
        coarser.iter().rposition(is_together)
    };
    let mut chain = SegmentList::new(&segmentation.segments);
    let mut queue: BinaryHeap<_> = (0..segmentation.segments.len())
        .map(|index| Reverse((chain.length(index), index)))
        .collect();

    while let Some(Reverse((length, short))) = queue.pop() {
        let node = chain.links[short];
        // A segment that has grown is in the queue again, with its new length.
        let is_outdated = node.is_gone || length != chain.length(short);
        let is_fragment =
            node.segment.cluster.is_some() && node.segment.span.duration_s() < shortest_s;
        if is_outdated || !is_fragment {
            continue;
        }
        let host = [node.before, node.after]
            .into_iter()
            .flatten()
            .filter(|&other| chain.cluster(other).is_some())
            .max_by_key(|&other| (deepest_together(short, other), chain.length(other)));
        if let Some(host) = host {
            chain.absorb(host, short);
            queue.push(Reverse((chain.length(host), host)));
        }
    }
    let left = chain.links.iter().filter(|node| !node.is_gone);
    Segmentation {
        segments: left.map(|node| node.segment).collect(),
        ..*segmentation
    }
}

/// A doubly linked list of segments, whose indices stay valid as others are removed.
struct SegmentList {
    links: Vec<SegmentNode>,
}

#[derive(Clone, Copy)]
struct SegmentNode {
    segment: Segment,
    before: Option<usize>,
    after: Option<usize>,
    is_gone: bool,
}

impl SegmentList {
    fn new(segments: &[Segment]) -> Self {
        let node = |index: usize| SegmentNode {
            segment: segments[index],
            before: index.checked_sub(1),
            after: (index + 1 < segments.len()).then_some(index + 1),
            is_gone: false,
        };
        Self {
            links: (0..segments.len()).map(node).collect(),
        }
    }

    fn cluster(&self, index: usize) -> Option<usize> {
        self.links[index].segment.cluster
    }

    /// A key to order by: positive floats sort like their bits.
    fn length(&self, index: usize) -> u64 {
        self.links[index].segment.span.duration_s().to_bits()
    }

    /// Merges a neighbour into the host, and then any following segments of the host's cluster.
    fn absorb(&mut self, host: usize, neighbour: usize) {
        let mut beyond = self.take_in(host, neighbour);
        while let Some(next) = beyond
            && self.cluster(next) == self.cluster(host)
        {
            beyond = self.take_in(host, next);
        }
    }

    /// Merges one neighbour into the host, and returns the host's new neighbour on that side.
    fn take_in(&mut self, host: usize, neighbour: usize) -> Option<usize> {
        self.links[neighbour].is_gone = true;
        let gone = self.links[neighbour];
        if let Some(before) = gone.before {
            self.links[before].after = gone.after;
        }
        if let Some(after) = gone.after {
            self.links[after].before = gone.before;
        }
        let span = &mut self.links[host].segment.span;
        span.start_s = span.start_s.min(gone.segment.span.start_s);
        span.end_s = span.end_s.max(gone.segment.span.end_s);
        if neighbour > host {
            gone.after
        } else {
            gone.before
        }
    }
}

/// Moves each boundary within the music to the nearest bar line, if both its segments survive that.
fn snap(mut segmentation: Segmentation, bars_s: &[f64], max_move_s: f64) -> Segmentation {
    for index in 1..segmentation.segments.len() {
        let before = segmentation.segments[index - 1];
        let after = segmentation.segments[index];
        let Some(nearest) = BeatGrid::nearest(bars_s, after.span.start_s) else {
            break;
        };
        let line_s = bars_s[nearest];
        let is_near = (line_s - after.span.start_s).abs() < max_move_s;
        let is_in_music = before.cluster.is_some() && after.cluster.is_some();
        let leaves_both = before.span.start_s < line_s && line_s < after.span.end_s;
        if is_near && is_in_music && leaves_both {
            segmentation.segments[index - 1].span.end_s = line_s;
            segmentation.segments[index].span.start_s = line_s;
        }
    }
    segmentation
}

#[cfg(test)]
mod tests {
    use super::super::labels::tests::segmentation;
    use super::*;
    use crate::rhythm::Beat;

    #[test]
    fn a_fragment_joins_the_neighbour_it_came_from_even_if_that_is_shorter() {
        let tidied = tidy(
            &[
                segmentation("0000000011111111"),
                segmentation("0000300022111111"),
            ],
            &BeatGrid::default(),
            &Progress::default(),
        )
        .unwrap();
        assert_eq!(tidied[1], segmentation("0000000011111111"));
    }

    #[test]
    fn boundaries_move_to_bar_lines_but_silence_stays() {
        let beats = (0..40)
            .map(|beat| Beat {
                time_s: 0.4 + 0.5 * f64::from(beat),
                position: Some(beat % 4 + 1),
            })
            .collect();
        let tidied = tidy(
            &[segmentation(" 0000000111111  ")],
            &BeatGrid {
                beats,
                tempo_bpm: Some(120.0),
                ..BeatGrid::default()
            },
            &Progress::default(),
        )
        .unwrap();
        assert_eq!(
            tidied[0]
                .segments
                .iter()
                .map(|segment| segment.span.end_s)
                .collect::<Vec<_>>(),
            [1.0, 8.4, 14.0, 16.0]
        );
    }
}
