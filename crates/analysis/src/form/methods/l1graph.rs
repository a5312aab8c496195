//! Spectral clustering of an l1 graph: Panagakis, Kotropoulos and Arce 2011, "l1-graph based music
//! structure analysis".

use std::sync::Arc;

use songmap_audio::support::{Progress, Result};

use super::laplacian::spectral_levels;
use super::repetition::GraphSettings;
use super::{Evidence, FeatureSeries, GraphKind, GraphStages, Method, MethodInput, MethodResult};
use crate::form::LevelParameter;
use crate::graph::{Embedding, Graph, Neighbours, embed, l1_graph};
use crate::numeric::{RowMatrix, mean};

/// Up to this many beats the distance matrix is dense. In a longer song each beat keeps this many
/// nearest neighbours, like the l1 graph's dictionary.
const MAX_DISTANCES: usize = 640;

/// Algorithm 2, for each K.
pub(super) fn run(input: &MethodInput) -> Result<MethodResult> {
    let cache = input.cache;
    let settings = input.settings;
    let descriptor = settings.descriptor(Method::L1graph);
    let reach = settings.smoothing_beats();

    // Lines 1 and 2: the symmetric weights.
    let inputs = (descriptor, settings.graph, reach);
    let graph = cache.cached("l1 graph", inputs, || {
        let features = cache.beat_features(descriptor, input.progress)?;
        let points = smoothed(&features, reach);
        match settings.graph {
            GraphKind::L1 => l1_graph(&points, input.progress),
            GraphKind::Distance => distance_graph(&points, input.progress),
        }
    })?;

    // Line 3: normalised cuts.
    let embedding = cache.cached("normalised cuts", (inputs, settings.max_kinds), || {
        embed(&graph, settings.max_kinds, input.progress)
    })?;
    Ok(MethodResult {
        segmentations: spectral_levels(input, &embedding, LevelParameter::Clusters)?,
        automatic: None,
        tracks: None,
        evidence: evidence(input, graph, &embedding)?,
    })
}

fn evidence(input: &MethodInput, affinity: Arc<Graph>, embedding: &Embedding) -> Result<Evidence> {
    let descriptor = input.settings.descriptor(Method::L1graph);
    // The method has no recurrence matrix. That of its features can be exported for comparison.
    let graphs = if input.wants_evidence {
        let settings = GraphSettings::new(input, Method::Laplacian, None).on(descriptor);
        GraphStages {
            affinity,
            ..settings.graphs(input)?
        }
    } else {
        GraphStages::only(affinity)
    };
    let spans = &input.cache.columns.spans;
    let mut evidence = Evidence::new(spans, graphs, &[embedding]).without_recurrence();
    evidence.affinity.caption = match input.settings.graph {
        GraphKind::L1 => "Each beat as a mix of a few others.",
        GraphKind::Distance => "Which beats sound alike.",
    };
    if input.wants_evidence {
        let features = input.cache.beat_features(descriptor, input.progress)?;
        evidence.features = vec![FeatureSeries {
            descriptor,
            spans: spans.as_slice().into(),
            rows: smoothed(&features, input.settings.smoothing_beats()).into(),
        }];
    }
    Ok(evidence)
}

/// A triangular moving average, computed as two rectangular ones.
fn smoothed(points: &RowMatrix, reach: usize) -> RowMatrix {
    flat_average(&flat_average(points, reach / 2), reach.div_ceil(2))
}

fn flat_average(points: &RowMatrix, reach: usize) -> RowMatrix {
    let around = |beat: usize| beat.saturating_sub(reach)..points.len().min(beat + reach + 1);
    let windows: Vec<_> = (0..points.len()).map(around).collect();
    points.means(&windows, f32::MIN)
}

/// The paper's baseline. It does not say how distances become weights: here they do by
/// exp(-d^2 / mean d^2).
fn distance_graph(points: &RowMatrix, progress: &Progress) -> Result<Graph> {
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
