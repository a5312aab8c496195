//! Finds repeats by path enhancement: smooths a self-similarity matrix along diagonals that may
//! bend, and links the mutual nearest neighbours.

use crate::form::methods::repetition::GAP_BEATS;
use crate::form::methods::settings::neighbour_count;
use crate::graph::Graph;
use crate::numeric::RowMatrix;

/// The factor on a path's score when it skips a beat on one side, as after a tempo change or a
/// missed beat.
const BEND_PENALTY: f32 = 0.85;

/// For beats i and j, the smoothed similarity of what follows them, and of what precedes them.
pub(super) struct DiagonalPaths {
    pub ahead: RowMatrix,
    pub behind: RowMatrix,
}

impl DiagonalPaths {
    /// Each is an exponential average over about `length` beats.
    pub fn new(similarity: &RowMatrix, length: f32) -> Self {
        let len = similarity.len();
        let mut mirrored = similarity.clone();
        mirrored.values.reverse();
        let mut up_to = smooth_diagonals(&mirrored, length);
        up_to.values.reverse();
        let behind = RowMatrix::build(len, len, |i, row| {
            if i > 0 {
                row[1..].copy_from_slice(&up_to.row(i - 1)[..len - 1]);
            }
        });
        Self {
            ahead: smooth_diagonals(similarity, length),
            behind,
        }
    }

    pub fn through(&self) -> RowMatrix {
        RowMatrix {
            width: self.ahead.width,
            values: self
                .ahead
                .values
                .iter()
                .zip(&self.behind.values)
                .map(|(a, b)| 0.5 * (a + b))
                .collect(),
        }
    }
}

/// F(i, j) = S(i, j) / length + (1 - 1 / length) max(F(i+1, j+1), BEND F(i+1, j+2), BEND F(i+2,
/// j+1))
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn smooth_diagonals(similarity: &RowMatrix, length: f32) -> RowMatrix {
    let len = similarity.len();
    let step = length.recip();
    let mut paths = RowMatrix::zeros(len, len);
    let [mut current, mut next, mut after_next] = [(); 3].map(|()| vec![0.0_f32; len + 2]);
    for i in (0..len).rev() {
        current[..len].copy_from_slice(similarity.row(i));
        current[(i + 1).saturating_sub(GAP_BEATS)..len.min(i + GAP_BEATS)].fill(0.0);
        for (((cell, straight), wide), tall) in current[..len]
            .iter_mut()
            .zip(&next[1..])
            .zip(&next[2..])
            .zip(&after_next[1..])
        {
            *cell = step * *cell + (1.0 - step) * straight.max(BEND_PENALTY * wide.max(*tall));
        }
        paths.row_mut(i).copy_from_slice(&current[..len]);
        (current, next, after_next) = (after_next, current, next);
    }
    paths
}

/// Links the beats that are mutual nearest neighbours, weighted by their similarity.
pub(super) fn mutual_neighbours(similarity: &RowMatrix) -> Graph {
    let len = similarity.len();
    let rank = len.saturating_sub(neighbour_count(len));
    let mut bits = Vec::with_capacity(len);
    let row_threshold = |(i, row): (usize, &[f32])| {
        bits.clear();
        bits.extend(row.iter().map(|value| value.to_bits()));
        bits[(i + 1).saturating_sub(GAP_BEATS)..len.min(i + GAP_BEATS)].fill(0);
        f32::from_bits(*bits.select_nth_unstable(rank).1)
    };
    let thresholds: &Vec<f32> = &similarity.iter().enumerate().map(row_threshold).collect();
    // Strictly above, so that a steady tone, where all beats tie, makes no dense graph.
    let edges = similarity.iter().enumerate().flat_map(|(i, row)| {
        (i + GAP_BEATS..len)
            .filter(move |&j| row[j] > thresholds[i] && row[j] > thresholds[j])
            .map(move |j| (i, j, row[j]))
    });
    Graph::from_edges(len, edges)
}
