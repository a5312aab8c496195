//! The repetition graph of McFee and Ellis 2014, section 2, which MSCOM builds on too.

use std::sync::Arc;

use super::{Descriptor, Job, Method, Settings};
use crate::error::Result;
use crate::graph::{Embedding, Graph, Neighbours, balanced, embed, gaussian_chain, majority_vote};
use crate::numeric::{Rows, squared_distance};

/// A beat is not linked to the three on either side of it, which are mostly in its own bar.
pub(super) const GAP_BEATS: usize = 4;

/// k = 1 + ceil(2 log2 n).
pub(crate) fn neighbour_count(beats: usize) -> usize {
    1 + (2.0 * (beats.max(1) as f64).log2()).ceil() as usize
}

/// Everything that the graph depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Recipe {
    descriptor: Descriptor,
    neighbours: usize,
    /// DMSCOM's filtration.
    lambda: Option<f32>,
    vote_window: usize,
    mu: Option<f32>,
}

impl Recipe {
    pub fn new(job: &Job, method: Method, lambda: Option<f32>) -> Self {
        let settings = Settings {
            // Only repeats can group given sections, and in the dense graph they weigh little.
            sparse: job.settings.sparse || job.boundaries.is_some(),
            ..*job.settings
        };
        let usual_neighbours = settings.usual_neighbours(method, job.material.columns.len());
        Self {
            descriptor: settings.descriptor(method),
            neighbours: settings.neighbours.unwrap_or(usual_neighbours),
            lambda,
            vote_window: settings.vote_window,
            mu: settings.mu.or(settings.usual_mu(method)),
        }
    }

    pub fn on(self, descriptor: Descriptor) -> Self {
        Self { descriptor, ..self }
    }

    /// R (equation 1), R' (equation 2) and A (equation 9).
    pub fn graphs(self, job: &Job) -> Result<[Arc<Graph>; 3]> {
        let Job {
            material, progress, ..
        } = job;
        let repeats = material.remember("repeats", (self.descriptor, self.neighbours), || {
            let points = with_history(&*material.describe(self.descriptor, progress)?);
            Ok((
                Neighbours::find(&points, self.neighbours, GAP_BEATS, progress)?,
                points,
            ))
        })?;
        let chain = material.remember("chain", self.neighbours, || {
            let timbre = material.frames.timbre(&material.columns.sounding);
            Ok(gaussian_chain(
                &timbre,
                &Neighbours::find(&timbre, self.neighbours, 1, progress)?,
            ))
        })?;
        let graphs = material.remember("affinity", self, || {
            let (neighbours, points) = &*repeats;
            let similarity = |i: usize, j: usize| {
                neighbours.kernel(squared_distance(points.row(i), points.row(j)))
            };
            let mut recurrence = neighbours.mutual();
            if let Some(lambda) = self.lambda {
                // Equation 6 of de Berardinis et al. Dropping weak entries before or after ranking them is the same.
                let least = neighbours.mean_kernel(points, progress)? / lambda;
                recurrence = recurrence.reweighted(|i, j, _| f32::from(similarity(i, j) > least));
            }
            let filtered = majority_vote(&recurrence, self.vote_window);
            let affinity = balanced(
                &filtered.reweighted(|i, j, _| similarity(i, j)),
                &chain,
                self.mu,
            );
            Ok([recurrence, filtered, affinity].map(Arc::new))
        })?;
        Ok((*graphs).clone())
    }

    pub fn embedding(self, job: &Job, affinity: &Graph, count: usize) -> Result<Arc<Embedding>> {
        job.material.remember("eigenvectors", (self, count), || {
            embed(affinity, count, job.progress)
        })
    }
}

/// Time-delay embedding: each beat beside the one before it.
fn with_history(points: &Rows) -> Rows {
    points
        .select((0..points.len()).flat_map(|beat| [beat, beat.saturating_sub(1)]))
        .reshaped(2 * points.width)
}
