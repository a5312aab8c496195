//! Average-linkage clustering of weighted items, one merge at a time.

use crate::numeric::{RowMatrix, arg_max, lane_max};

pub(super) struct Linkage {
    /// The affinities between clusters, each indexed by one of its items. The diagonal and the rows
    /// of merged clusters are `EXCLUDED`.
    affinities: RowMatrix,
    weights: Vec<f32>,
    /// Each item's group.
    pub groups: Vec<usize>,
}

const EXCLUDED: f32 = f32::MIN;

impl Linkage {
    pub fn new(mut affinities: RowMatrix, weights: Vec<f32>) -> Self {
        for (item, row) in affinities.iter_mut().enumerate() {
            row[item] = EXCLUDED;
        }
        Self {
            affinities,
            groups: (0..weights.len()).collect(),
            weights,
        }
    }

    fn affinity(&self, a: usize, b: usize) -> f32 {
        self.affinities.row(a)[b]
    }

    /// The two groups with the highest mean affinity, and that affinity.
    pub fn closest(&self) -> Option<(usize, usize, f32)> {
        let best = |(group, row): (usize, &[f32])| {
            if self.groups[group] == group {
                lane_max(row)
            } else {
                EXCLUDED
            }
        };
        let a = arg_max(self.affinities.iter().enumerate().map(best));
        let b = arg_max(self.affinities.iter().nth(a)?);
        (self.affinity(a, b) > EXCLUDED).then(|| (a, b, self.affinity(a, b)))
    }

    /// Group `gone` becomes part of group `kept`.
    pub fn merge(&mut self, kept: usize, gone: usize) {
        let share = self.weights[gone] / (self.weights[kept] + self.weights[gone]);
        for other in 0..self.groups.len() {
            let kept_affinity = self.affinity(kept, other);
            let theirs = self.affinity(gone, other);
            let mixed = if kept_affinity.min(theirs) == EXCLUDED {
                EXCLUDED
            } else {
                kept_affinity + share * (theirs - kept_affinity)
            };
            for (group, value) in [(kept, mixed), (gone, EXCLUDED)] {
                self.affinities.row_mut(group)[other] = value;
                self.affinities.row_mut(other)[group] = value;
            }
        }
        self.weights[kept] += self.weights[gone];
        for group in &mut self.groups {
            if *group == gone {
                *group = kept;
            }
        }
    }
}
