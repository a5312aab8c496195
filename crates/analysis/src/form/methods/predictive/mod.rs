//! Foster, Klapuri and Dixon 2012, "A method for identifying repetition structure in musical audio
//! based on time series prediction". It groups sections whose boundaries are given.

mod distances;
mod models;

use std::sync::Arc;

pub use distances::section_distances;
use songmap_audio::support::text::name_of;
use songmap_audio::support::{Result, Span};

use super::{
    Criterion, Descriptor, Evidence, EvidenceMatrix, GraphStages, MatrixCells, MatrixKind, Method,
    MethodInput, MethodResult, PredictorKind, fused,
};
use crate::form::{LevelParameter, Segment, Segmentation};
use crate::graph::{Embedding, Graph, embed, spectral_clusters};
use crate::models::weights::Weights;
use crate::numeric::{RowMatrix, arg_max, dot, logistic};

/// The same limit as for the other methods. Each number of clusters costs a run of k-means.
const MAX_GROUPS: usize = 40;
/// Probabilities are clamped, which keeps the likelihood finite and the graph connected.
const MIN_PROBABILITY: f32 = 1e-4;

pub fn link_name(model: PredictorKind, descriptor: Descriptor) -> String {
    format!("{} {}", name_of(&model), name_of(&descriptor))
}

/// The columns of [`section_distances`].
pub fn term_names(count: usize) -> Vec<String> {
    let terms = (1..count).map(|term| format!("term {term:02}"));
    terms.chain(["intercept".into()]).collect()
}

/// Section 3.
pub(super) fn run(input: &MethodInput) -> Result<MethodResult> {
    // The default method keeps given boundaries, and finds them where none are given.
    let default = fused::run(input)?;
    let sections = &default.segmentations[default.automatic.unwrap_or(0)];
    let music = sections
        .segments
        .iter()
        .filter(|segment| segment.cluster.is_some());
    let spans: Vec<Span> = music.map(|segment| segment.span).collect();

    // Equations 1 to 9.
    let model = input.settings.model;
    let descriptor = input.settings.descriptor(Method::Predictive);
    let distances = section_distances(input.cache, &spans, model, descriptor, input.progress)?;
    let probabilities =
        probabilities_of_one_group(&distances, spans.len(), &link_name(model, descriptor));

    // Section 4.3: normalised cuts for each number of groups.
    let graph = Graph::of_dense(&probabilities);
    let embedding = embed(&graph, MAX_GROUPS, input.progress)?;
    let mut segmentations = Vec::new();
    let mut merits = Vec::new();
    for count in 1..=embedding.vectors.width.max(1) {
        let groups = spectral_clusters(&embedding, count, input.progress)?;
        // Equations 10 to 12.
        merits.push(-information(
            input.settings.criterion,
            &probabilities,
            &groups,
            count,
        ));
        segmentations.push(regrouped(sections, &groups, count));
    }
    let mut evidence = evidence(&spans, &distances, graph, &embedding, default.evidence);
    if input.wants_evidence {
        evidence.features = vec![distances::feature_series(input.cache, &spans, descriptor)];
    }
    Ok(MethodResult {
        segmentations,
        automatic: Some(arg_max(merits)),
        tracks: None,
        evidence,
    })
}

/// Equation 9, for each pair of `count` sections: P = logistic(sigma alpha + beta).
fn probabilities_of_one_group(distances: &RowMatrix, count: usize, link_name: &str) -> RowMatrix {
    let link = Weights::fitted().links[link_name].ordered(&term_names(distances.width));
    let probability =
        |terms| logistic(dot(terms, &link)).clamp(MIN_PROBABILITY, 1.0 - MIN_PROBABILITY);
    RowMatrix {
        width: count,
        values: distances.iter().map(probability).collect(),
    }
}

/// The AIC or BIC of equation 11 or 12, for `count` clusters. Lower is better.
fn information(
    criterion: Criterion,
    probabilities: &RowMatrix,
    groups: &[usize],
    count: usize,
) -> f32 {
    let price_of_group = match criterion {
        Criterion::Aic => 2.0,
        Criterion::Bic => (groups.len().pow(2) as f32).ln(),
    };
    price_of_group * count as f32 - 2.0 * log_likelihood(probabilities, groups)
}

/// Equation 10.
fn log_likelihood(probabilities: &RowMatrix, groups: &[usize]) -> f32 {
    let mut sum = 0.0;
    for i in 0..groups.len() {
        for j in 0..i {
            let together = probabilities.row(i)[j];
            let is_together = groups[i] == groups[j];
            let probability = if is_together {
                together
            } else {
                1.0 - together
            };
            sum += probability.ln();
        }
    }
    sum
}

/// `groups` has one entry for each section that is not silent.
fn regrouped(sections: &Segmentation, groups: &[usize], count: usize) -> Segmentation {
    let mut groups = groups.iter().copied();
    let regroup =
        |segment: &Segment| Segment::new(segment.span, segment.cluster.and_then(|_| groups.next()));
    Segmentation {
        segments: sections.segments.iter().map(regroup).collect(),
        parameter: LevelParameter::Clusters(count),
    }
}

fn evidence(
    spans: &[Span],
    distances: &RowMatrix,
    affinity: Graph,
    embedding: &Embedding,
    default: Evidence,
) -> Evidence {
    let affinity = Arc::new(affinity);
    let mut evidence = Evidence::new(spans, GraphStages::only(affinity.clone()), &[embedding]);
    // The method has no recurrence matrix, so that of the default method is exported.
    evidence.recurrence = default.recurrence;
    evidence.filtered = default.filtered;
    evidence.affinity.caption = "How probably two sections match.";
    evidence.affinity.cells = MatrixCells::stretched(affinity);

    // The last term is the link's intercept.
    let sum_of_terms = |terms: &[f32]| terms[..terms.len() - 1].iter().sum();
    let sums = RowMatrix {
        width: spans.len(),
        values: distances.iter().map(sum_of_terms).collect(),
    };
    let matrix = EvidenceMatrix {
        title: "Distances σ",
        caption: "Strong cells are unlike sections.",
        cells: MatrixCells::stretched(Graph::of_dense(&sums).into()),
        ..evidence.affinity.clone()
    };
    evidence.further = vec![(MatrixKind::Distances, matrix)];
    evidence.without_recurrence()
}
