//! Turns the clusters of a track's leaves into sections, and adds the phrase levels.

use super::affinity::coverage;
use super::candidates::CandidateSegments;
use super::sections::{BarSegment, group};
use super::{FusedLevel, TrackGraph, subdivision};
use crate::form::LevelParameter;
use crate::numeric::RowMatrix;

/// Merges the leaves into segments. A segment ends where the cluster changes, and also at a section
/// boundary between repeats on the automatic level: two choruses in a row stay two.
pub(super) fn segments(
    candidates: &CandidateSegments,
    clusters: &[usize],
    automatic: &[usize],
) -> Vec<BarSegment> {
    let sections = candidates.of_leaves(&candidates.sections);
    let mut segments: Vec<BarSegment> = Vec::new();
    for (index, leaf) in candidates.leaves.iter().enumerate() {
        let goes_on = |last: &&mut BarSegment| {
            let before = index - 1;
            let is_repeat =
                sections[before] != sections[index] && automatic[before] == automatic[index];
            let is_joined = last.placed.span.end_s == leaf.placed.span.start_s;
            last.cluster() == clusters[index] && is_joined && !is_repeat && !candidates.are_given
        };
        if let Some(last) = segments.last_mut().filter(goes_on) {
            last.bars.end = leaf.bars.end;
            last.placed.span.end_s = leaf.placed.span.end_s;
            last.placed.role = last
                .placed
                .role
                .filter(|&role| Some(role) == leaf.placed.role);
        } else {
            let mut segment = leaf.clone();
            segment.placed.cluster = Some(clusters[index]);
            segments.push(segment);
        }
    }
    segments
}

/// Adds levels that divide the finest one into phrases, and those into halves.
pub(super) fn add_phrases(tracks: &[TrackGraph], levels: &mut Vec<FusedLevel>) {
    for parameter in [LevelParameter::Phrases, LevelParameter::HalfPhrases] {
        let Some(above) = levels.last() else { return };
        let of_track = |(track, wholes): (&TrackGraph, &Vec<BarSegment>)| match parameter {
            _ if track.prediction.is_uniform => wholes.clone(),
            LevelParameter::Phrases => lettered(track, wholes, &track.candidates.phrases),
            _ => lettered(track, wholes, &track.candidates.halves),
        };
        let by_track: Vec<_> = tracks.iter().zip(&above.by_track).map(of_track).collect();
        let count = |by_track: &[Vec<BarSegment>]| by_track.iter().map(Vec::len).sum::<usize>();
        if count(&by_track) > count(&above.by_track) {
            // If the finest spectral level already equals the phrases, the halves are the first
            // phrase level.
            let parameter = if above.parameter.is_phrases() {
                parameter
            } else {
                LevelParameter::Phrases
            };
            levels.push(FusedLevel {
                by_track,
                parameter,
            });
        }
    }
}

/// Splits segments at the starts of `pieces`. Within a cluster, children share a label if they
/// repeat each other, or have the same position in their parents.
fn lettered(track: &TrackGraph, wholes: &[BarSegment], pieces: &[BarSegment]) -> Vec<BarSegment> {
    let starts_in = |whole: &BarSegment| {
        let starts = pieces
            .iter()
            .map(|piece| (piece.bars.start, piece.placed.uncertainty));
        let inside = whole.bars.start + 1..whole.bars.end;
        starts.filter(|(bar, _)| inside.contains(bar)).collect()
    };
    let mut children = subdivision::cut(track.prediction, wholes, starts_in);
    let bars_into_whole = |child: &BarSegment| {
        let whole = wholes.partition_point(|whole| whole.bars.start <= child.bars.start) - 1;
        child.bars.start - wholes[whole].bars.start
    };
    let places: Vec<usize> = children.iter().map(bars_into_whole).collect();
    let repeated = coverage(&children, &track.prediction.compared.repeats);
    let same_probability = RowMatrix::from_fn(children.len(), children.len(), |a, b| {
        let is_same_cluster = children[a].cluster() == children[b].cluster();
        let alike = repeated.row(a)[b].max(f32::from(places[a] == places[b]));
        alike * f32::from(is_same_cluster)
    });
    group(&mut children, same_probability);
    children
}
