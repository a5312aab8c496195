//! Where a track may be cut: the network's sections, their parts, their phrases and the halves of
//! those. Which of them are of one kind is left to the graph.

use super::prediction::Prediction;
use super::sections::{self, BarSegment};
use super::{roles, subdivision, transposed};
use crate::numeric::RowMatrix;
use crate::rhythm::BeatColumns;

pub(super) struct CandidateSegments {
    /// With their roles.
    pub sections: Vec<BarSegment>,
    pub subsections: Vec<BarSegment>,
    pub phrases: Vec<BarSegment>,
    pub halves: Vec<BarSegment>,
    /// What gets a kind: each bar, or each section if they were given.
    pub leaves: Vec<BarSegment>,
    pub are_given: bool,
    /// The network's mean chance that two sections are the same.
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
        // A first grouping, only so that repeats are named and cut alike.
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

    /// For each leaf, which of some pieces it lies in. Given sections are never cut.
    pub fn of_leaves(&self, pieces: &[BarSegment]) -> Vec<usize> {
        if self.are_given {
            return (0..self.leaves.len()).collect();
        }
        sections::of_bars(pieces, self.leaves.len())
    }

    /// How well some kinds of the leaves agree with the network: the pairs of moments that share a
    /// kind, each counted by how much likelier than not it takes them for the same section.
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
                    .filter(|(_, own_s)| **own_s > 0.0)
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
