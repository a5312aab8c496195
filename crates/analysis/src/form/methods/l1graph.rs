//! Panagakis, Kotropoulos and Arce 2011, "l1-graph based music structure analysis".

use std::sync::Arc;

use songmap_audio::support::{Progress, Result};

use super::laplacian::spectral_levels;
use super::repetition::Recipe;
use super::{Evidence, Graphs, Job, Links, Method, Outcome};
use crate::form::Parameter;
use crate::graph::{Embedding, Graph, Neighbours, embed, l1_graph};
use crate::numeric::{Rows, mean};

/// The distance matrix is whole up to this many beats. In a longer song each beat keeps as many of
/// its nearest as the l1 graph may draw on.
const MAX_DISTANCES: usize = 640;

/// Algorithm 2, for each K.
pub(super) fn run(job: &Job) -> Result<Outcome> {
    let material = job.material;
    let settings = job.settings;
    let descriptor = settings.descriptor(Method::L1graph);
    let reach = settings.smoothing_beats();

    // Lines 1 and 2: the symmetric weights.
    let inputs = (descriptor, settings.graph, reach);
    let graph = material.remember("l1 graph", inputs, || {
        let features = material.describe(descriptor, job.progress)?;
        let points = smoothed(&features, reach);
        match settings.graph {
            Links::L1 => l1_graph(&points, job.progress),
            Links::Distance => distance_graph(&points, job.progress),
        }
    })?;

    // Line 3: normalised cuts.
    let embedding = material.remember("normalised cuts", (inputs, settings.max_kinds), || {
        embed(&graph, settings.max_kinds, job.progress)
    })?;
    Ok(Outcome {
        drafts: spectral_levels(job, &embedding, Parameter::Clusters)?,
        automatic: None,
        tracks: None,
        evidence: evidence(job, graph, &embedding)?,
    })
}

fn evidence(job: &Job, affinity: Arc<Graph>, embedding: &Embedding) -> Result<Evidence> {
    // The method has no recurrence matrix. That of its features is shown for comparison.
    let graphs = if job.wants_evidence {
        let descriptor = job.settings.descriptor(Method::L1graph);
        let recipe = Recipe::new(job, Method::Laplacian, None).on(descriptor);
        Graphs {
            affinity,
            ..recipe.graphs(job)?
        }
    } else {
        Graphs::only(affinity)
    };
    let spans = &job.material.columns.spans;
    let mut evidence = Evidence::new(spans, graphs, &[embedding]).without_recurrence();
    match job.settings.graph {
        Links::L1 => {
            evidence.affinity.title = "Affinity: l1 graph";
            evidence.affinity.caption = "Each beat is rebuilt from a few others.";
        }
        Links::Distance => {
            evidence.affinity.title = "Affinity: distances";
            evidence.affinity.caption = "Stronger beats sound more alike.";
        }
    }
    Ok(evidence)
}

/// A triangular average, as two flat ones.
fn smoothed(points: &Rows, reach: usize) -> Rows {
    flat_average(&flat_average(points, reach / 2), reach.div_ceil(2))
}

fn flat_average(points: &Rows, reach: usize) -> Rows {
    let around = |beat: usize| beat.saturating_sub(reach)..points.len().min(beat + reach + 1);
    let windows: Vec<_> = (0..points.len()).map(around).collect();
    points.means(&windows, f32::MIN)
}

/// The paper's baseline. It does not say how distances become weights: here they do by
/// exp(-d^2 / mean d^2).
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
