//! Builds the affinity graph A on a track's bars from the network's same-section probabilities, the
//! repeats, and the links between consecutive bars.
//!
//! Probabilities and repeats are averaged over the candidate segments. The eigenvectors then change
//! only at candidate boundaries, so the clusters need no snapping afterwards.

use super::candidates::CandidateSegments;
use super::prediction::Prediction;
use super::sections::{BarSegment, of_bars, pairwise_means};
use crate::graph::Graph;
use crate::numeric::RowMatrix;

/// The share of a same-section link's weight that depends on the bars being the same subsection
/// too.
const SUBSECTION_SHARE: f32 = 0.8;
/// A diagonal stripe is one bar wide and a block many, so at this weight repeats matter only within
/// a cluster.
const REPEATS_WEIGHT: f32 = 1.5;
/// The total weight from a bar to the other bars of its phrase.
const PHRASE_WEIGHT: f32 = 2.0;
/// The weight between consecutive bars with no boundary between them.
const TIME_WEIGHT: f32 = 2.0;
/// The minimum share of `TIME_WEIGHT`, and its share across a section boundary.
const MIN_TIME_SHARE: f32 = 0.01;
const ACROSS_SECTIONS_SHARE: f32 = 0.1;
/// A small weight between all pairs, which keeps a short outlying section from taking the first
/// eigenvector.
const BACKGROUND: f32 = 0.005;
/// Two bars are repeats if their weight in R′ exceeds this share of the maximum.
const MIN_REPEAT: f32 = 0.1;

pub(super) fn graph(prediction: &Prediction, candidates: &CandidateSegments) -> Graph {
    let len = prediction.bars.len();
    if candidates.sections.is_empty() {
        return Graph::from_edges(len, []);
    }
    let [section, subsection, phrase] = [
        &candidates.sections,
        &candidates.subsections,
        &candidates.phrases,
    ]
    .map(|segments| of_bars(segments, len));
    let same_subsection = pairwise_means(&candidates.subsections, &prediction.same_subsection);
    let repeats = pairwise_means(&candidates.phrases, &prediction.compared.repeats);
    let overlooked = missed_repeats(prediction, candidates);

    let weight = |i: usize, j: usize| {
        let same = candidates.same_probability.row(section[i])[section[j]];
        let by_subsection =
            1.0 - SUBSECTION_SHARE * (1.0 - same_subsection.row(subsection[i])[subsection[j]]);
        let by_probabilities =
            (same * same * by_subsection).max(overlooked.row(section[i])[section[j]]);
        let mut by_repeats = REPEATS_WEIGHT * repeats.row(phrase[i])[phrase[j]];
        if phrase[i] == phrase[j] {
            by_repeats += PHRASE_WEIGHT / candidates.phrases[phrase[i]].bars.len() as f32;
        }
        let by_time = match j - i {
            1 if section[i] == section[j] => TIME_WEIGHT * continuation_probability(prediction, j),
            1 => TIME_WEIGHT * ACROSS_SECTIONS_SHARE,
            _ => 0.0,
        };
        by_probabilities + same * by_repeats * f32::from(i != j) + by_time + BACKGROUND
    };
    let pairs = (0..len).flat_map(|j| (0..=j).map(move |i| (i, j)));
    Graph::from_edges(len, pairs.map(|(i, j)| (i, j, weight(i, j))))
}

/// The probability, squared, that no subsection or phrase starts at a bar.
fn continuation_probability(prediction: &Prediction, bar: usize) -> f32 {
    let starts = prediction.subsection_starts[bar].max(prediction.phrase_starts[bar]);
    (1.0 - starts).powi(2).max(MIN_TIME_SHARE)
}

/// Extra affinity between sections that repeat each other fully or in another key, in proportion to
/// how far the network missed that.
fn missed_repeats(prediction: &Prediction, candidates: &CandidateSegments) -> RowMatrix {
    let covered = coverage(&candidates.sections, &prediction.compared.repeats);
    RowMatrix::from_fn(covered.len(), covered.len(), |a, b| {
        let is_transposed = candidates.originals[a] == candidates.originals[b];
        let share = if is_transposed {
            1.0
        } else {
            covered.row(a)[b]
        };
        share * share * (1.0 - candidates.same_probability.row(a)[b]) * f32::from(a != b)
    })
}

/// For each pair of segments, the share of one's bars that have a repeat in the other. The lower of
/// the two directions is taken.
pub(super) fn coverage(segments: &[BarSegment], repeats: &RowMatrix) -> RowMatrix {
    let one_way = RowMatrix::from_fn(segments.len(), segments.len(), |a, b| {
        let has_repeat = |&bar: &usize| {
            let links = &repeats.row(bar)[segments[b].bars.clone()];
            links.iter().any(|&link| link > MIN_REPEAT)
        };
        let first_bars = segments[a].bars.clone();
        first_bars.clone().filter(has_repeat).count() as f32 / first_bars.len() as f32
    });
    RowMatrix::from_fn(segments.len(), segments.len(), |a, b| {
        one_way.row(a)[b].min(one_way.row(b)[a])
    })
}
