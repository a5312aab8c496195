//! Computes the recurrence matrices R and R′ of a track's beats. A long track is processed in
//! overlapping windows, which bounds the size of the dense matrices.

use std::ops::Range;

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::repeats::{DiagonalPaths, mutual_neighbours};
use super::views::{BeatFeatures, self_similarity};
use crate::graph::Graph;

/// A track up to this many beats is one window.
const MAX_WHOLE_BEATS: usize = 1100;
const CORE_BEATS: usize = 448;
const MARGIN_BEATS: usize = 128;
/// The length of the diagonal smoothing: about a bar and a half.
const PATH_BEATS: f32 = 6.0;

pub(super) struct BeatGraphs {
    /// The mutual nearest neighbours of single beats. It is only displayed: `repeats` is not
    /// derived from it.
    pub recurrence: Graph,
    /// The mutual nearest neighbours after diagonal smoothing.
    pub repeats: Graph,
}

/// The beats that are compared, and the core whose links are kept.
struct BeatWindow {
    whole: Range<usize>,
    core: Range<usize>,
}

impl BeatGraphs {
    pub fn new(views: &BeatFeatures, progress: &Progress) -> Result<Self> {
        let len = views.texture.len();
        let count = if len <= MAX_WHOLE_BEATS {
            1
        } else {
            len.div_ceil(CORE_BEATS)
        };
        let window_graphs = |index: usize| {
            progress.check()?;
            let core = index * len / count..(index + 1) * len / count;
            let whole = core.start.saturating_sub(MARGIN_BEATS)..len.min(core.end + MARGIN_BEATS);
            let graphs = Self::within(views, whole.clone());
            Ok((BeatWindow { whole, core }, graphs))
        };
        let surveys: Vec<(BeatWindow, Self)> = (0..count)
            .into_par_iter()
            .map(window_graphs)
            .collect::<Result<_>>()?;
        let joined = |pick: fn(&Self) -> &Graph| {
            let edges = surveys.iter().flat_map(|(window, graphs)| {
                let first = window.whole.start;
                let moved = pick(graphs)
                    .edges()
                    .map(move |(i, j, weight)| (first + i, first + j, weight));
                moved.filter(|(i, j, _)| window.core.contains(&((i + j) / 2)))
            });
            Graph::from_edges(len, edges)
        };
        Ok(Self {
            recurrence: joined(|graphs| &graphs.recurrence),
            repeats: joined(|graphs| &graphs.repeats),
        })
    }

    fn within(views: &BeatFeatures, window: Range<usize>) -> Self {
        let compared = [&views.texture, &views.melody, &views.chords];
        let mut each: Vec<_> = compared
            .par_iter()
            .map(|view| self_similarity(view, window.clone()))
            .collect();
        let mut similarity = each.swap_remove(0);
        for other in each {
            for (sum, value) in similarity.values.iter_mut().zip(other.values) {
                *sum += value;
            }
        }
        let similarity = similarity.map(|sum| sum / compared.len() as f32);
        let (recurrence, repeats) = rayon::join(
            || mutual_neighbours(&similarity).reweighted(|_, _, _| 1.0),
            || mutual_neighbours(&DiagonalPaths::new(&similarity, PATH_BEATS).through()),
        );
        Self {
            recurrence,
            repeats,
        }
    }
}
