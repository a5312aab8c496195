//! The candidate segments of a track: the network's sections, subsections, phrases and half
//! phrases. The graph then decides how they are clustered.

use super::prediction::Prediction;
use super::sections::{self, BarSegment};
use super::{roles, subdivision, transposed};
use crate::numeric::RowMatrix;
use crate::rhythm::BeatColumns;

pub(super) struct CandidateSegments {
    /// The sections, with their roles.
    pub sections: Vec<BarSegment>,
    pub subsections: Vec<BarSegment>,
    pub phrases: Vec<BarSegment>,
    pub halves: Vec<BarSegment>,
    /// The units that are clustered: bars, or the sections if those were given.
    pub leaves: Vec<BarSegment>,
    pub are_given: bool,
    /// The network's mean same-section probability for each pair of sections.
    pub same_probability: RowMatrix,
    /// For each section, the one that it repeats in another key, or else itself.
    pub originals: Vec<usize>,
}

impl CandidateSegments {
    pub fn new(
        prediction: &Prediction,
        columns: &BeatColumns,
        given: Option<Vec<BarSegment>>,
    ) -> Self {
        let are_given = given.is_some();
        let mut sections = given.unwrap_or_else(|| sections::detect(prediction));
        let same_probability = sections::pairwise_means(&sections, &prediction.same_section);
        // A preliminary clustering, used only to give repeats the same roles and subdivisions.
        sections::group(&mut sections, same_probability.clone());
        roles::suggest(prediction, columns, &mut sections);
        let originals = transposed::join_originals(&mut sections, &prediction.measures.chords);
        let subsections = subdivision::subsections(prediction, &sections);
        let phrases = subdivision::phrases(prediction, &subsections);
        let halves = subdivision::halves(prediction, &phrases);
        let leaves = if are_given {
            sections.clone()
        } else {
            subdivision::bars(prediction, &halves)
        };
        Self {
            sections,
            subsections,
            phrases,
            halves,
            leaves,
            are_given,
            same_probability,
            originals,
        }
    }

    /// For each leaf, the index of the segment in `pieces` that contains it. Given sections are
    /// never divided.
    pub fn of_leaves(&self, pieces: &[BarSegment]) -> Vec<usize> {
        if self.are_given {
            return (0..self.leaves.len()).collect();
        }
        sections::of_bars(pieces, self.leaves.len())
    }

    /// Scores a clustering of the leaves against the network. It sums, over all pairs of instants
    /// in one cluster, the same-section probability minus 0.5.
    pub fn agreement(&self, clusters: &[usize]) -> f32 {
        let count = clusters.iter().max().map_or(0, |last| last + 1);
        let mut held_s = RowMatrix::zeros(count, self.sections.len());
        let sections = self.of_leaves(&self.sections);
        for ((leaf, &cluster), section) in self.leaves.iter().zip(clusters).zip(sections) {
            held_s.row_mut(cluster)[section] += leaf.duration_s();
        }
        let mut sum = 0.0;
        for by_section in held_s.iter() {
            let held = || {
                by_section
                    .iter()
                    .enumerate()
                    .filter(|(_, duration_s)| **duration_s > 0.0)
            };
            for (a, a_s) in held() {
                for (b, b_s) in held() {
                    sum += a_s
                        * b_s
                        * (self.same_probability.row(a)[b] - sections::SAME_SECTION_THRESHOLD);
                }
            }
        }
        sum
    }
}
