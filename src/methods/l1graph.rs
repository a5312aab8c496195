//! Panagakis, Kotropoulos and Arce 2011, "l1-graph based music structure analysis".

use std::sync::Arc;

use super::laplacian::spectral_levels;
use super::repetition::Recipe;
use super::{Evidence, Job, Links, Method, Outcome};
use crate::error::Result;
use crate::graph::{Graph, Neighbours, embed, l1_graph};
use crate::numeric::{Rows, mean};
use crate::progress::Progress;
use crate::structure::Parameter;

/// The distance matrix is whole up to this many beats; in a longer song each beat keeps its nearest.
const MAX_DISTANCES: usize = 640;

/// Algorithm 2, for each K.
pub(super) fn run(job: &Job) -> Result<Outcome> {
    let Job {
        material,
        settings,
        progress,
        ..
    } = job;
    let descriptor = settings.descriptor(Method::L1graph);
    let inputs = (descriptor, settings.graph, settings.smoothing_beats());
    let graph = material.remember("l1 graph", inputs, || {
        let points = smoothed(
            &*material.describe(descriptor, progress)?,
            settings.smoothing_beats(),
        );
        match settings.graph {
            Links::L1 => l1_graph(&points, progress),
            Links::Distance => distance_graph(&points, progress),
        }
    })?;
    let inputs = (inputs, settings.max_kinds);
    let embedding = material.remember("normalised cuts", inputs, || {
        embed(&graph, settings.max_kinds, progress)
    })?;
    let drafts = spectral_levels(job, &embedding, Parameter::Clusters)?;

    // The method has no recurrence matrix. That of its features shows what the graph is to be compared with.
    let [recurrence, filtered, _] = if job.wants_evidence {
        Recipe::new(job, Method::Laplacian, None)
            .on(descriptor)
            .graphs(job)?
    } else {
        [(); 3].map(|()| Arc::clone(&graph))
    };
    let mut evidence = Evidence::new(
        &material.columns.spans,
        [recurrence, filtered, graph],
        embedding,
    );
    (evidence.affinity.title, evidence.affinity.caption) = match settings.graph {
        Links::L1 => (
            "Affinity: l1 graph",
            "Each beat is rebuilt from a few others.",
        ),
        Links::Distance => ("Affinity: distances", "Brighter beats sound more alike."),
    };
    Ok(Outcome {
        pieces: None,
        drafts,
        automatic: None,
        evidence,
    })
}

/// A triangular average, as two flat ones.
fn smoothed(points: &Rows, reach: usize) -> Rows {
    let windows = |reach: usize| {
        (0..points.len())
            .map(|beat| beat.saturating_sub(reach)..points.len().min(beat + reach + 1))
            .collect::<Vec<_>>()
    };
    points
        .means(&windows(reach / 2), f32::MIN)
        .means(&windows(reach.div_ceil(2)), f32::MIN)
}

/// The paper's baseline. It does not say how distances become weights: here by exp(-d^2 / mean d^2).
fn distance_graph(points: &Rows, progress: &Progress) -> Result<Graph> {
    let lists = Neighbours::find(points, MAX_DISTANCES, 1, progress)?.lists;
    let all = lists.iter().flatten();
    let squared_distances: Vec<f32> = all.map(|near| near.squared_distance).collect();
    let scale = mean(&squared_distances).max(f32::MIN_POSITIVE);
    let mut edges = Vec::new();
    for (i, list) in lists.iter().enumerate() {
        for near in list {
            // Each end of an edge gives half of its weight.
            edges.push((i, near.index, 0.5 * (-near.squared_distance / scale).exp()));
        }
    }
    Ok(Graph::from_edges(points.len(), edges))
}
