//! Where the sections start. A long recording is surveyed in overlapping windows, so that no matrix grows with it
//! and every part is judged against its own surroundings.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::agreement::shared_chances;
use super::cues::survey;
use super::diagonals::Diagonals;
use super::lattice::Lattice;
use super::repeats::mutual_best;
use super::views::Views;
use crate::error::Result;
use crate::features::Columns;
use crate::graph::{Embedding, Graph};
use crate::numeric::Rows;
use crate::progress::Progress;

/// A song up to this many beats is one window.
const MAX_WHOLE_BEATS: usize = 1100;
const CORE_BEATS: usize = 448;
const MARGIN_BEATS: usize = 128;
/// Chances this close together speak for one boundary.
const POOL_S: f64 = 2.5;
/// For the mean of two chances: that a boundary is just here, and that one is near. To maximise an F-measure, keep what
/// is likelier than somewhat under half of it.
const LEAST_CHANCE: f32 = 0.27;

/// Everything has one entry for each column.
#[derive(Default)]
pub(super) struct Boundaries {
    /// That a section starts here; 0 where none may.
    pub chances: Vec<f32>,
    /// The cues' own verdict, lengths aside; `None` where no section may start.
    pub scores: Vec<Option<f32>>,
    pub chord_scales: Vec<f32>,
    pub texture_scales: Vec<f32>,
    /// R, R' and A.
    pub graphs: [Arc<Graph>; 3],
    /// The eigenvectors of A, if the song was one window.
    pub embedding: Option<Arc<Embedding>>,
}

/// Each window with the part of it that counts.
pub(super) fn windows(len: usize) -> Vec<(Range<usize>, Range<usize>)> {
    let count = if len <= MAX_WHOLE_BEATS {
        len.min(1)
    } else {
        len.div_ceil(CORE_BEATS)
    };
    let cores = (0..count).map(|index| index * len / count..(index + 1) * len / count);
    cores
        .map(|core| {
            (
                core.start.saturating_sub(MARGIN_BEATS)..len.min(core.end + MARGIN_BEATS),
                core,
            )
        })
        .collect()
}

impl Boundaries {
    pub fn find(
        views: &Views,
        columns: &Columns,
        weights: &[f32],
        progress: &Progress,
    ) -> Result<Self> {
        let (len, windows) = (columns.len(), windows(columns.len()));
        let mut whole = Self {
            chances: vec![0.0; len],
            scores: vec![None; len],
            ..Self::default()
        };
        let mut edges: [Vec<(usize, usize, f32)>; 3] = Default::default();
        // A few at a time, to bound memory.
        for batch in windows.chunks(2 * rayon::current_num_threads()) {
            progress.step("Finding boundaries", batch[0].1.start, len)?;
            let judge = |(window, _): &(Range<usize>, Range<usize>)| {
                let mut survey = survey(views, window.clone(), progress)?;
                let (lattice, recurrence) = rayon::join(
                    || Lattice::new(&survey, columns, window.clone()),
                    || mutual_best(&survey.similarity),
                );
                let sums = lattice.sums(weights, |_, _| true);
                let (beats, chances): (Vec<usize>, Vec<f32>) = (lattice.places.iter().enumerate())
                    .map(|(place, column)| (column - window.start, sums.chance_of_place(place)))
                    .unzip();
                let chances = shared_chances(&beats, &chances, &Diagonals::new(&survey.similarity));
                survey.similarity = Rows::default();
                Ok((chances, lattice, recurrence, survey))
            };
            for ((window, core), (chances, lattice, recurrence, survey)) in batch
                .iter()
                .zip(batch.par_iter().map(judge).collect::<Result<Vec<_>>>()?)
            {
                for (place, (&column, score)) in lattice
                    .places
                    .iter()
                    .zip(lattice.place_scores(weights))
                    .enumerate()
                {
                    if core.contains(&column) {
                        (whole.chances[column], whole.scores[column]) =
                            (chances[place], Some(score));
                    }
                }
                let own = core.start - window.start..core.end - window.start;
                whole.chord_scales.extend(&survey.chord_scales[own.clone()]);
                whole
                    .texture_scales
                    .extend(&survey.texture_scales[own.clone()]);
                for (edges, graph) in edges.iter_mut().zip([
                    &recurrence.reweighted(|_, _, _| 1.0),
                    &survey.graphs[0],
                    &survey.graphs[1],
                ]) {
                    let kept = graph
                        .edges()
                        .filter(|(i, j, _)| own.contains(&((i + j) / 2)));
                    edges.extend(
                        kept.map(|(i, j, weight)| (window.start + i, window.start + j, weight)),
                    );
                }
                whole.embedding = (windows.len() == 1).then(|| Arc::new(survey.embedding));
            }
        }
        if views.is_uniform() {
            whole.chances.fill(0.0);
            whole.scores.fill(None);
        }
        whole.graphs = edges.map(|edges| Arc::new(Graph::from_edges(len, edges)));
        Ok(whole)
    }

    /// The likeliest place takes the chances around it, then the likeliest of the rest, and so on.
    pub fn sections(&self, columns: &Columns) -> Vec<Range<usize>> {
        let mut chances = self.chances.clone();
        let mut order: Vec<usize> = (0..chances.len())
            .filter(|&column| chances[column] > 0.01)
            .collect();
        order.sort_by(|&a, &b| chances[b].total_cmp(&chances[a]));
        let mut starts: Vec<usize> = columns.runs().iter().map(|run| run.start).collect();
        for column in order {
            let time_s = columns.sounding[column].start_s;
            let [first, end] = [time_s - POOL_S, time_s + POOL_S].map(|edge_s| {
                columns
                    .sounding
                    .partition_point(|span| span.start_s < edge_s)
            });
            let here = chances[column];
            if here > 0.0
                && 0.5
                    * (here
                        + chances[first..end]
                            .iter_mut()
                            .map(std::mem::take)
                            .sum::<f32>())
                    > LEAST_CHANCE
            {
                starts.push(column);
            }
        }
        starts.push(columns.len());
        starts.sort_unstable();
        starts.dedup();
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}
