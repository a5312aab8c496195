//! The levels over m. From m - 1 to m, the one kind is split in two whose split gains most among
//! the first m eigenvectors. So each level has exactly m kinds, and nests in the one before.

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::pieces::Pieces;
use super::{Layer, Layers, Track, levels};
use crate::form::Parameter;
use crate::graph::{Embedding, best_halving, members};
use crate::numeric::{Rows, arg_max};

/// The slider has at least so many before it goes on to phrases.
pub(super) const FINEST_KINDS: usize = 12;
/// No automatic level has more.
pub(super) const MOST_KINDS: usize = 32;
/// What a split's gain is worth if it has to cut sections into parts, phrases, halves or bars.
/// Finer pieces always fit the eigenvectors better, and are less often a true boundary.
const WORTH_OF_FINER: [f32; 4] = [0.5, 0.35, 0.25, 0.15];

/// Leaves that a split must keep together, and what such a split is worth.
struct Grain {
    piece_of_leaf: Vec<usize>,
    worth: f32,
}

/// One track's kinds of each leaf, for m = 1 and on.
struct Splits {
    kinds: Vec<Vec<usize>>,
    automatic: usize,
}

/// Each track keeps only the eigenvectors that it was cut by.
pub(super) fn layers(tracks: &mut [Track], progress: &Progress) -> Result<Layers> {
    let splits: Vec<Splits> = tracks
        .par_iter()
        .map(|track| Splits::new(track, progress))
        .collect::<Result<_>>()?;
    for (track, own) in tracks.iter_mut().zip(&splits) {
        track.embedding.truncate(own.kinds.len().max(FINEST_KINDS));
    }

    // The tracks of an album have their own automatic m, and move from there in step.
    let coarser = splits
        .iter()
        .map(|own| own.automatic.saturating_sub(1))
        .max()
        .unwrap_or(0);
    let finer = splits
        .iter()
        .map(|own| own.kinds.len() - 1 - own.automatic)
        .max()
        .unwrap_or(0);
    let layer = |steps: isize| {
        let of_track = |(track, own): (&Track, &Splits)| {
            let automatic = &own.kinds[own.automatic];
            levels::segments(&track.pieces, &own.kinds[own.index(steps)], automatic)
        };
        Layer {
            by_track: tracks.iter().zip(&splits).map(of_track).collect(),
            parameter: match &splits[..] {
                [only] => Parameter::Eigenvectors(only.index(steps) + 1),
                _ => Parameter::None,
            },
        }
    };
    Ok(Layers {
        all: (-(coarser as isize)..=finer as isize).map(layer).collect(),
        automatic: coarser,
    })
}

impl Splits {
    fn new(track: &Track, progress: &Progress) -> Result<Self> {
        let pieces = &track.pieces;
        let mut splits = Self {
            kinds: vec![vec![0; pieces.leaves.len()]],
            automatic: 0,
        };
        if track.prediction.is_uniform && !pieces.are_given {
            return Ok(splits);
        }
        // Up to the automatic level, sections stay whole, and with their repeats in other keys.
        let sections = pieces.of_leaves(&pieces.sections);
        let whole = Grain {
            piece_of_leaf: sections.iter().map(|&own| pieces.originals[own]).collect(),
            worth: 1.0,
        };
        splits.extend(track, &[whole], MOST_KINDS, progress)?;
        splits.automatic = arg_max(splits.kinds.iter().map(|kinds| pieces.agreement(kinds)));
        splits.kinds.truncate(splits.automatic + 1);

        let all = [
            &pieces.sections,
            &pieces.parts,
            &pieces.phrases,
            &pieces.halves,
            &pieces.leaves,
        ];
        let worths = [1.0].into_iter().chain(WORTH_OF_FINER);
        let grain = |(own, worth): (&Vec<_>, f32)| Grain {
            piece_of_leaf: pieces.of_leaves(own),
            worth,
        };
        let grains: Vec<Grain> = all.into_iter().zip(worths).map(grain).collect();
        splits.extend(track, &grains, FINEST_KINDS, progress)?;
        Ok(splits)
    }

    /// So many steps from the automatic level, as far as there are levels of two kinds or more.
    fn index(&self, steps: isize) -> usize {
        let wanted = self.automatic.saturating_add_signed(steps);
        wanted.clamp(self.automatic.min(1), self.kinds.len() - 1)
    }

    /// Until there are `most` kinds, or none can be split.
    fn extend(
        &mut self,
        track: &Track,
        grains: &[Grain],
        most: usize,
        progress: &Progress,
    ) -> Result<()> {
        while self.kinds.len() < most {
            progress.check()?;
            let new_kind = self.kinds.len();
            let mut kinds = self.kinds[new_kind - 1].clone();
            let points = leaf_points(&track.pieces, &track.embedding, new_kind + 1);
            let Some(moved) = best_split(&track.pieces, &points, &kinds, grains) else {
                break;
            };
            for leaf in moved {
                kinds[leaf] = new_kind;
            }
            self.kinds.push(kinds);
        }
        Ok(())
    }
}

/// The rows of Y on m eigenvectors, at length 1 as in algorithm 1, averaged over each leaf.
fn leaf_points(pieces: &Pieces, embedding: &Embedding, m: usize) -> Rows {
    let bars: Vec<_> = pieces.leaves.iter().map(|leaf| leaf.bars.clone()).collect();
    embedding.points(m).means(&bars, f32::MIN)
}

/// The leaves that make the new kind.
fn best_split(
    pieces: &Pieces,
    points: &Rows,
    kinds: &[usize],
    grains: &[Grain],
) -> Option<Vec<usize>> {
    let durations_s: Vec<f32> = pieces.leaves.iter().map(|leaf| leaf.duration_s()).collect();
    let mut best: Option<(f32, Vec<usize>)> = None;
    for grain in grains {
        for mut leaves in members(kinds) {
            let piece = |leaf: &usize| grain.piece_of_leaf[*leaf];
            leaves.sort_by_key(piece);
            let groups: Vec<&[usize]> = leaves.chunk_by(|a, b| piece(a) == piece(b)).collect();
            let Some(halving) = best_halving(points, &durations_s, &groups) else {
                continue;
            };
            let merit = grain.worth * halving.gain;
            if best.as_ref().is_none_or(|(most, _)| merit > *most) {
                best = Some((merit, halving.one_half));
            }
        }
    }
    best.map(|(_, moved)| moved)
}
