//! Builds nested segmentations with m = 1, 2, … clusters, by divisive spectral clustering.
//!
//! Level m bisects the cluster whose split most reduces the variance in the first m eigenvectors.
//! The first phase keeps sections whole, and ends at the automatic level: the m that agrees best
//! with the network's same-section probabilities. The second phase may also split within sections.

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::candidates::CandidateSegments;
use super::{FusedLevel, FusedLevels, TrackGraph, levels};
use crate::form::LevelParameter;
use crate::graph::{Embedding, best_bisection, members};
use crate::numeric::{RowMatrix, arg_max};

/// Splitting continues until there are this many clusters, if possible.
pub(super) const MIN_SLIDER_CLUSTERS: usize = 12;
/// The limit for the automatic level.
pub(super) const MAX_CLUSTERS: usize = 32;
/// The factor on a split's gain if it has to divide sections into subsections, phrases, halves or
/// bars. Finer units always fit the eigenvectors better, but are less often true boundaries.
const GRANULARITY_WEIGHTS: [f32; 4] = [0.5, 0.35, 0.25, 0.15];

/// The units that a split must keep whole, and the factor on its gain.
struct Granularity {
    unit_of_leaf: Vec<usize>,
    weight: f32,
}

/// The cluster of each of a track's leaves, for m = 1, 2, and so on.
struct Splits {
    clusters: Vec<Vec<usize>>,
    /// The index of the automatic level.
    automatic: usize,
}

/// Computes the levels, and truncates each track's embedding to the eigenvectors that were used.
pub(super) fn build_levels(tracks: &mut [TrackGraph], progress: &Progress) -> Result<FusedLevels> {
    let splits: Vec<Splits> = tracks
        .par_iter()
        .map(|track| Splits::new(track, progress))
        .collect::<Result<_>>()?;
    for (track, track_splits) in tracks.iter_mut().zip(&splits) {
        track
            .embedding
            .truncate(track_splits.clusters.len().max(MIN_SLIDER_CLUSTERS));
    }

    // The tracks of an album have their own automatic m, and move from there in step.
    let coarser_count = splits
        .iter()
        .map(|splits| splits.automatic.saturating_sub(1))
        .max()
        .unwrap_or(0);
    let finer_count = splits
        .iter()
        .map(|splits| splits.clusters.len() - 1 - splits.automatic)
        .max()
        .unwrap_or(0);
    let level = |steps: isize| {
        let of_track = |(track, splits): (&TrackGraph, &Splits)| {
            let automatic = &splits.clusters[splits.automatic];
            levels::segments(
                &track.candidates,
                &splits.clusters[splits.index(steps)],
                automatic,
            )
        };
        FusedLevel {
            by_track: tracks.iter().zip(&splits).map(of_track).collect(),
            parameter: match &splits[..] {
                [only] => LevelParameter::Eigenvectors(only.index(steps) + 1),
                _ => LevelParameter::None,
            },
        }
    };
    Ok(FusedLevels {
        all: (-(coarser_count as isize)..=finer_count as isize)
            .map(level)
            .collect(),
        automatic: coarser_count,
    })
}

impl Splits {
    fn new(track: &TrackGraph, progress: &Progress) -> Result<Self> {
        let candidates = &track.candidates;
        let mut splits = Self {
            clusters: vec![vec![0; candidates.leaves.len()]],
            automatic: 0,
        };
        if track.prediction.is_uniform && !candidates.are_given {
            return Ok(splits);
        }
        // Up to the automatic level, sections stay whole, and stay with their transposed repeats.
        let sections = candidates.of_leaves(&candidates.sections);
        let whole = Granularity {
            unit_of_leaf: sections
                .iter()
                .map(|&index| candidates.originals[index])
                .collect(),
            weight: 1.0,
        };
        splits.extend(track, &[whole], MAX_CLUSTERS, progress)?;
        splits.automatic = arg_max(
            splits
                .clusters
                .iter()
                .map(|clusters| candidates.agreement(clusters)),
        );
        splits.clusters.truncate(splits.automatic + 1);

        let all = [
            &candidates.sections,
            &candidates.subsections,
            &candidates.phrases,
            &candidates.halves,
            &candidates.leaves,
        ];
        let weights = [1.0].into_iter().chain(GRANULARITY_WEIGHTS);
        let granularity = |(segments, weight): (&Vec<_>, f32)| Granularity {
            unit_of_leaf: candidates.of_leaves(segments),
            weight,
        };
        let granularities: Vec<Granularity> =
            all.into_iter().zip(weights).map(granularity).collect();
        splits.extend(track, &granularities, MIN_SLIDER_CLUSTERS, progress)?;
        Ok(splits)
    }

    /// The index `steps` from the automatic level, clamped to the levels with at least two
    /// clusters.
    fn index(&self, steps: isize) -> usize {
        let wanted = self.automatic.saturating_add_signed(steps);
        wanted.clamp(self.automatic.min(1), self.clusters.len() - 1)
    }

    /// Adds levels until there are `max_clusters` clusters, or none can be split.
    fn extend(
        &mut self,
        track: &TrackGraph,
        granularities: &[Granularity],
        max_clusters: usize,
        progress: &Progress,
    ) -> Result<()> {
        while self.clusters.len() < max_clusters {
            progress.check()?;
            let new_cluster = self.clusters.len();
            let mut clusters = self.clusters[new_cluster - 1].clone();
            let points = leaf_points(&track.candidates, &track.embedding, new_cluster + 1);
            let Some(moved) = best_split(&track.candidates, &points, &clusters, granularities)
            else {
                break;
            };
            for leaf in moved {
                clusters[leaf] = new_cluster;
            }
            self.clusters.push(clusters);
        }
        Ok(())
    }
}

/// The rows of Y on m eigenvectors, normalised to unit length (McFee and Ellis 2014,
/// algorithm 1) and averaged over each leaf.
fn leaf_points(candidates: &CandidateSegments, embedding: &Embedding, m: usize) -> RowMatrix {
    let bars: Vec<_> = candidates
        .leaves
        .iter()
        .map(|leaf| leaf.bars.clone())
        .collect();
    embedding.points(m).means(&bars, f32::MIN)
}

/// Finds the best bisection, and returns the leaves of the new cluster.
fn best_split(
    candidates: &CandidateSegments,
    points: &RowMatrix,
    clusters: &[usize],
    granularities: &[Granularity],
) -> Option<Vec<usize>> {
    let durations_s: Vec<f32> = candidates
        .leaves
        .iter()
        .map(|leaf| leaf.duration_s())
        .collect();
    let mut best: Option<(f32, Vec<usize>)> = None;
    for granularity in granularities {
        for mut leaves in members(clusters) {
            let unit = |leaf: &usize| granularity.unit_of_leaf[*leaf];
            leaves.sort_by_key(unit);
            let groups: Vec<&[usize]> = leaves.chunk_by(|a, b| unit(a) == unit(b)).collect();
            let Some(bisection) = best_bisection(points, &durations_s, &groups) else {
                continue;
            };
            let weighted_gain = granularity.weight * bisection.gain;
            if best
                .as_ref()
                .is_none_or(|(best_gain, _)| weighted_gain > *best_gain)
            {
                best = Some((weighted_gain, bisection.one_half));
            }
        }
    }
    best.map(|(_, moved)| moved)
}
