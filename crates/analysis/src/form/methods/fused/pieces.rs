//! Where a track may be cut: the network's sections, their parts, their phrases and the halves of
//! those. Which of them are of one kind is left to the graph.

use super::prediction::Prediction;
use super::sections::{self, BarSegment};
use super::{finer, roles, transposed};
use crate::numeric::Rows;
use crate::rhythm::Columns;

pub(super) struct Pieces {
    /// With their roles.
    pub sections: Vec<BarSegment>,
    pub parts: Vec<BarSegment>,
    pub phrases: Vec<BarSegment>,
    pub halves: Vec<BarSegment>,
    /// What gets a kind: each bar, or each section if they were given.
    pub leaves: Vec<BarSegment>,
    pub are_given: bool,
    /// The network's mean chance that two sections are the same.
    pub sameness: Rows,
    /// For each section, the one that it repeats in another key, or else itself.
    pub originals: Vec<usize>,
}

impl Pieces {
    pub fn new(prediction: &Prediction, columns: &Columns, given: Option<Vec<BarSegment>>) -> Self {
        let are_given = given.is_some();
        let mut sections = given.unwrap_or_else(|| sections::found(prediction));
        let sameness = sections::between(&sections, &prediction.same_section);
        // A first grouping, only so that repeats are named and cut alike.
        sections::group(&mut sections, sameness.clone());
        roles::suggest(prediction, columns, &mut sections);
        let originals = transposed::join_originals(&mut sections, &prediction.measures.chords);
        let parts = finer::parts(prediction, &sections);
        let phrases = finer::phrases(prediction, &parts);
        let halves = finer::halves(prediction, &phrases);
        let leaves = if are_given {
            sections.clone()
        } else {
            finer::bars(prediction, &halves)
        };
        Self {
            sections,
            parts,
            phrases,
            halves,
            leaves,
            are_given,
            sameness,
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
    pub fn agreement(&self, kinds: &[usize]) -> f32 {
        let count = kinds.iter().max().map_or(0, |last| last + 1);
        let mut held_s = Rows::zeros(count, self.sections.len());
        let sections = self.of_leaves(&self.sections);
        for ((leaf, &kind), section) in self.leaves.iter().zip(kinds).zip(sections) {
            held_s.row_mut(kind)[section] += leaf.duration_s();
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
                    sum += a_s * b_s * (self.sameness.row(a)[b] - sections::LEAST_SAMENESS);
                }
            }
        }
        sum
    }
}
