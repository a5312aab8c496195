//! From the kinds of a track's leaves to its sections, and on to phrases.

use super::affinity::coverage;
use super::pieces::Pieces;
use super::sections::{BarSegment, group};
use super::{Layer, Track, finer};
use crate::form::Parameter;
use crate::numeric::Rows;

/// Joins the leaves into segments. One ends where the kind changes, and also before a section that
/// is of the same kind on the automatic level: two choruses in a row stay two.
pub(super) fn segments(pieces: &Pieces, kinds: &[usize], automatic: &[usize]) -> Vec<BarSegment> {
    let sections = pieces.of_leaves(&pieces.sections);
    let mut segments: Vec<BarSegment> = Vec::new();
    for (index, leaf) in pieces.leaves.iter().enumerate() {
        let goes_on = |last: &&mut BarSegment| {
            let before = index - 1;
            let is_repeat =
                sections[before] != sections[index] && automatic[before] == automatic[index];
            let is_joined = last.placed.span.end_s == leaf.placed.span.start_s;
            last.kind() == kinds[index] && is_joined && !is_repeat && !pieces.are_given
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
            segment.placed.kind = Some(kinds[index]);
            segments.push(segment);
        }
    }
    segments
}

/// Cuts the finest layer into phrases, and those into halves.
pub(super) fn add_phrases(tracks: &[Track], layers: &mut Vec<Layer>) {
    for parameter in [Parameter::Phrases, Parameter::HalfPhrases] {
        let Some(above) = layers.last() else { return };
        let of_track = |(track, wholes): (&Track, &Vec<BarSegment>)| match parameter {
            _ if track.prediction.is_uniform => wholes.clone(),
            Parameter::Phrases => lettered(track, wholes, &track.pieces.phrases),
            _ => lettered(track, wholes, &track.pieces.halves),
        };
        let by_track: Vec<_> = tracks.iter().zip(&above.by_track).map(of_track).collect();
        let count = |by_track: &[Vec<BarSegment>]| by_track.iter().map(Vec::len).sum::<usize>();
        if count(&by_track) > count(&above.by_track) {
            // Where twelve kinds are the network's phrases already, the halves are the first.
            let parameter = if above.parameter.is_phrases() {
                parameter
            } else {
                Parameter::Phrases
            };
            layers.push(Layer {
                by_track,
                parameter,
            });
        }
    }
}

/// Cuts segments where some pieces start. Within a kind, cuttings share a letter if they repeat
/// each other, or have the same place in two segments.
fn lettered(track: &Track, wholes: &[BarSegment], pieces: &[BarSegment]) -> Vec<BarSegment> {
    let starts_in = |whole: &BarSegment| {
        let starts = pieces
            .iter()
            .map(|piece| (piece.bars.start, piece.placed.doubt));
        let inside = whole.bars.start + 1..whole.bars.end;
        starts.filter(|(bar, _)| inside.contains(bar)).collect()
    };
    let mut cuttings = finer::cut(track.prediction, wholes, starts_in);
    let bars_into_whole = |cutting: &BarSegment| {
        let whole = wholes.partition_point(|whole| whole.bars.start <= cutting.bars.start) - 1;
        cutting.bars.start - wholes[whole].bars.start
    };
    let places: Vec<usize> = cuttings.iter().map(bars_into_whole).collect();
    let repeated = coverage(&cuttings, &track.prediction.compared.repeats);
    let sameness = Rows::from_fn(cuttings.len(), cuttings.len(), |a, b| {
        let is_of_kind = cuttings[a].kind() == cuttings[b].kind();
        let alike = repeated.row(a)[b].max(f32::from(places[a] == places[b]));
        alike * f32::from(is_of_kind)
    });
    group(&mut cuttings, sameness);
    cuttings
}
