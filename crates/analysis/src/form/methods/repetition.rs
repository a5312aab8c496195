//! The repetition graph of McFee and Ellis 2014, section 2, which MSCOM builds on too.

use std::sync::Arc;

use songmap_audio::support::{Progress, Result};

use super::{Descriptor, FeatureSeries, GraphStages, Method, MethodInput, Settings};
use crate::graph::{Embedding, Graph, Neighbours, balanced, embed, gaussian_chain, majority_vote};
use crate::numeric::{RowMatrix, squared_distance};

/// Section 4.2: a beat is not linked to the three on either side, which are mostly in its own bar.
pub(super) const GAP_BEATS: usize = 4;

/// Everything that the graph depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct GraphSettings {
    descriptor: Descriptor,
    neighbours: usize,
    /// DMSCOM's filtration.
    lambda: Option<f32>,
    vote_window: usize,
    mu: Option<f32>,
}

impl GraphSettings {
    pub fn new(input: &MethodInput, method: Method, lambda: Option<f32>) -> Self {
        let settings = Settings {
            // Only repeats can cluster given sections, and they have little weight in the dense
            // graph.
            sparse: input.settings.sparse || input.boundaries.is_some(),
            ..*input.settings
        };
        let usual_neighbours = settings.usual_neighbours(method, input.cache.columns.len());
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
    pub fn graphs(self, input: &MethodInput) -> Result<GraphStages> {
        let repeats = self.repeats(input)?;
        let chain = self.chain(input)?;
        let graphs = input.cache.cached("affinity", self, || {
            // Equation 1.
            let mut recurrence = repeats.neighbours.mutual();
            if let Some(lambda) = self.lambda {
                recurrence = repeats.only_strong(&recurrence, lambda, input.progress)?;
            }
            // Equation 2.
            let filtered = majority_vote(&recurrence, self.vote_window);
            // Equation 8.
            let weighted = filtered.reweighted(|i, j, _| repeats.similarity(i, j));
            // Equations 7 and 9.
            let affinity = balanced(&weighted, &chain, self.mu);
            Ok(GraphStages {
                recurrence: recurrence.into(),
                filtered: filtered.into(),
                affinity: affinity.into(),
            })
        })?;
        Ok(GraphStages::clone(&graphs))
    }

    /// The features of the repeats and of the chain. Empty if the matrices are not wanted.
    pub fn features(self, input: &MethodInput) -> Result<Vec<FeatureSeries>> {
        if !input.wants_evidence {
            return Ok(Vec::new());
        }
        let cache = input.cache;
        let series = |descriptor, rows| FeatureSeries {
            descriptor,
            spans: cache.columns.spans.as_slice().into(),
            rows,
        };
        Ok(vec![
            series(
                self.descriptor,
                cache.beat_features(self.descriptor, input.progress)?,
            ),
            series(
                Descriptor::Mfcc,
                cache.frames.timbre(&cache.columns.sounding).into(),
            ),
        ])
    }

    fn repeats(self, input: &MethodInput) -> Result<Arc<RepeatFeatures>> {
        let inputs = (self.descriptor, self.neighbours);
        input.cache.cached("repeats", inputs, || {
            let features = input.cache.beat_features(self.descriptor, input.progress)?;
            let points = time_delay_embedding(&features);
            let neighbours = Neighbours::find(&points, self.neighbours, GAP_BEATS, input.progress)?;
            Ok(RepeatFeatures { points, neighbours })
        })
    }

    /// Delta, weighted by S^loc: each beat is linked to the next by their timbre similarity.
    fn chain(self, input: &MethodInput) -> Result<Arc<Graph>> {
        let cache = input.cache;
        cache.cached("chain", self.neighbours, || {
            let timbre = cache.frames.timbre(&cache.columns.sounding);
            let neighbours = Neighbours::find(&timbre, self.neighbours, 1, input.progress)?;
            Ok(gaussian_chain(&timbre, &neighbours))
        })
    }

    pub fn embedding(
        self,
        input: &MethodInput,
        affinity: &Graph,
        count: usize,
    ) -> Result<Arc<Embedding>> {
        input.cache.cached("eigenvectors", (self, count), || {
            embed(affinity, count, input.progress)
        })
    }
}

/// The features in which repeats are searched, with their nearest neighbours.
struct RepeatFeatures {
    points: RowMatrix,
    neighbours: Neighbours,
}

impl RepeatFeatures {
    /// S^rep.
    fn similarity(&self, i: usize, j: usize) -> f32 {
        let distance = squared_distance(self.points.row(i), self.points.row(j));
        self.neighbours.kernel(distance)
    }

    /// Equation 6 of de Berardinis et al. 2020. They drop weak entries before ranking the
    /// neighbours, which is equivalent.
    fn only_strong(&self, recurrence: &Graph, lambda: f32, progress: &Progress) -> Result<Graph> {
        let threshold = self.neighbours.mean_kernel(&self.points, progress)? / lambda;
        Ok(recurrence.reweighted(|i, j, _| f32::from(self.similarity(i, j) > threshold)))
    }
}

/// Time-delay embedding: concatenates each beat with the previous one.
fn time_delay_embedding(points: &RowMatrix) -> RowMatrix {
    let pairs = (0..points.len()).flat_map(|beat| [beat, beat.saturating_sub(1)]);
    points.select(pairs).reshaped(2 * points.width)
}
