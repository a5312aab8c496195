//! Projects the rows of the eigenvector matrix Y into a plane.
//!
//! Each cluster is assigned a direction in the plane, clockwise in order of appearance. A row's
//! position is the sum of these directions, weighted by its dot product with each cluster's mean.
//! The projection is linear, so rows that are close in Y are close on the map.

use std::f32::consts::TAU;

use songmap_analysis::form::Level;
use songmap_analysis::numeric::{RowMatrix, add_to, dot};
use songmap_audio::support::Span;

use super::Heatmap;

/// Longer recordings are subsampled, since more points would only overlap.
const MAX_POINTS: usize = 600;

#[derive(Default)]
pub struct EmbeddingMap {
    /// The time of each point.
    pub spans: Vec<Span>,
    /// The x and y of each point, from -1 to 1, with y pointing down.
    pub positions: Vec<[f32; 2]>,
}

impl EmbeddingMap {
    /// Projects the heatmap's current block.
    pub fn new(heatmap: &Heatmap, level: &Level) -> Self {
        let Some((spectrum, block)) = heatmap.spectrum().zip(heatmap.block) else {
            return Self::default();
        };
        let all = spectrum.blocks[block].nodes.clone();
        let step = all.len().div_ceil(MAX_POINTS).max(1);
        let nodes: Vec<usize> = all.step_by(step).collect();
        let spans: Vec<Span> = nodes
            .iter()
            .map(|&node| heatmap.matrix.spans[node])
            .collect();
        let points = heatmap.points(spectrum, &nodes);
        let axes = axes(&means(&points, &spans, level));
        let project = |point: &[f32]| axes.each_ref().map(|axis| dot(axis, point));
        Self {
            positions: fitted(points.iter().map(project).collect()),
            spans,
        }
    }
}

/// The unit-length mean of each cluster, in order of appearance.
fn means(points: &RowMatrix, spans: &[Span], level: &Level) -> RowMatrix {
    let mut labels = Vec::new();
    let mut sums = RowMatrix::new(points.width);
    for (point, span) in points.iter().zip(spans) {
        let label = level.at(span.middle_s()).label();
        match labels.iter().position(|&known| known == label) {
            Some(cluster) => add_to(sums.row_mut(cluster), point),
            None => {
                labels.push(label);
                sums.values.extend(point);
            }
        }
    }
    sums.unit_rows()
}

/// The projection vectors for x and y.
fn axes(means: &RowMatrix) -> [Vec<f32>; 2] {
    // Two clusters in opposite directions would collapse the map to a line.
    let (first_turns, directions) = match means.len() {
        2 => (-0.125, 4),
        count => (0.0, count),
    };
    let mut right = vec![0.0; means.width];
    let mut down = vec![0.0; means.width];
    for (cluster, mean) in means.iter().enumerate() {
        let angle = TAU * (first_turns + cluster as f32 / directions as f32);
        for (axis, value) in mean.iter().enumerate() {
            right[axis] += value * angle.sin();
            down[axis] -= value * angle.cos();
        }
    }
    [right, down]
}

/// Centres the points and scales them uniformly to fill the square.
fn fitted(places: Vec<[f32; 2]>) -> Vec<[f32; 2]> {
    /// Prevents rounding noise from being magnified into apparent structure.
    const MIN_RADIUS: f32 = 0.1;
    let ends = [0, 1].map(|axis| {
        let values = || places.iter().map(|place| place[axis]);
        [
            values().fold(f32::MAX, f32::min),
            values().fold(f32::MIN, f32::max),
        ]
    });
    let centre = ends.map(|[low, high]| low.midpoint(high));
    let reach = ends
        .iter()
        .map(|[low, high]| 0.5 * (high - low))
        .fold(MIN_RADIUS, f32::max);
    let fit = |place: &[f32; 2]| [0, 1].map(|axis| (place[axis] - centre[axis]) / reach);
    places.iter().map(fit).collect()
}
