//! The repetition graph of McFee and Ellis 2014, section 2, which MSCOM builds on too.

use std::sync::Arc;

use songmap_audio::support::{Progress, Result};

use super::{Descriptor, Graphs, Job, Method, Settings};
use crate::graph::{Embedding, Graph, Neighbours, balanced, embed, gaussian_chain, majority_vote};
use crate::numeric::{Rows, squared_distance};

/// Section 4.2: a beat is not linked to the three on either side, which are mostly in its own bar.
pub(super) const GAP_BEATS: usize = 4;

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

    /// Lines 2 to 4 of algorithm 2.
    pub fn graphs(self, job: &Job) -> Result<Graphs> {
        let repeats = self.repeats(job)?;
        let chain = self.chain(job)?;
        let graphs = job.material.remember("affinity", self, || {
            // Equation 1.
            let mut recurrence = repeats.neighbours.mutual();
            if let Some(lambda) = self.lambda {
                recurrence = repeats.only_strong(&recurrence, lambda, job.progress)?;
            }
            // Equation 2.
            let filtered = majority_vote(&recurrence, self.vote_window);
            // Equation 8.
            let weighted = filtered.reweighted(|i, j, _| repeats.similarity(i, j));
            // Equations 7 and 9.
            let affinity = balanced(&weighted, &chain, self.mu);
            Ok(Graphs {
                recurrence: recurrence.into(),
                filtered: filtered.into(),
                affinity: affinity.into(),
            })
        })?;
        Ok(Graphs::clone(&graphs))
    }

    fn repeats(self, job: &Job) -> Result<Arc<Repeats>> {
        let inputs = (self.descriptor, self.neighbours);
        job.material.remember("repeats", inputs, || {
            let features = job.material.describe(self.descriptor, job.progress)?;
            let points = with_history(&features);
            let neighbours = Neighbours::find(&points, self.neighbours, GAP_BEATS, job.progress)?;
            Ok(Repeats { points, neighbours })
        })
    }

    /// Delta, weighted by S^loc: each beat is linked to the next by how alike they sound.
    fn chain(self, job: &Job) -> Result<Arc<Graph>> {
        let material = job.material;
        material.remember("chain", self.neighbours, || {
            let timbre = material.frames.timbre(&material.columns.sounding);
            let neighbours = Neighbours::find(&timbre, self.neighbours, 1, job.progress)?;
            Ok(gaussian_chain(&timbre, &neighbours))
        })
    }

    pub fn embedding(self, job: &Job, affinity: &Graph, count: usize) -> Result<Arc<Embedding>> {
        job.material.remember("eigenvectors", (self, count), || {
            embed(affinity, count, job.progress)
        })
    }
}

/// The beats as repeats are looked for among them.
struct Repeats {
    points: Rows,
    neighbours: Neighbours,
}

impl Repeats {
    /// S^rep.
    fn similarity(&self, i: usize, j: usize) -> f32 {
        let distance = squared_distance(self.points.row(i), self.points.row(j));
        self.neighbours.kernel(distance)
    }

    /// Equation 6 of de Berardinis et al. 2020. They drop weak entries before ranking the
    /// neighbours, which comes to the same.
    fn only_strong(&self, recurrence: &Graph, lambda: f32, progress: &Progress) -> Result<Graph> {
        let least = self.neighbours.mean_kernel(&self.points, progress)? / lambda;
        Ok(recurrence.reweighted(|i, j, _| f32::from(self.similarity(i, j) > least)))
    }
}

/// Time-delay embedding: each beat beside the one before it.
fn with_history(points: &Rows) -> Rows {
    let pairs = (0..points.len()).flat_map(|beat| [beat, beat.saturating_sub(1)]);
    points.select(pairs).reshaped(2 * points.width)
}
