//! Foster, Klapuri and Dixon 2012, "A method for identifying repetition structure in musical audio based on time
//! series prediction". It groups sections whose boundaries are given.

mod distances;
mod models;

use std::sync::Arc;

pub(crate) use distances::section_distances;

use super::{Criterion, Descriptor, Evidence, Job, Method, Model, Outcome, fused};
use crate::error::Result;
use crate::graph::{Graph, embed, spectral_clusters};
use crate::numeric::{Rows, arg_max, dot, logistic};
use crate::structure::{Draft, Parameter, Piece, Span};
use crate::weights::Weights;
use crate::words::name_of;

const MAX_GROUPS: usize = 40;
/// No pair is ever certain, which keeps the likelihood finite and the graph connected.
const LEAST_CHANCE: f32 = 1e-4;

pub(crate) fn link_name(model: Model, descriptor: Descriptor) -> String {
    format!("{} {}", name_of(&model), name_of(&descriptor))
}

/// The columns of [`section_distances`].
pub(crate) fn term_names(count: usize) -> Vec<String> {
    let terms = (1..count).map(|term| format!("term {term:02}"));
    terms.chain(["intercept".into()]).collect()
}

pub(super) fn run(job: &Job) -> Result<Outcome> {
    let Job {
        material,
        settings,
        progress,
        ..
    } = job;
    let default = fused::run(job)?;
    let frame = &default.drafts[default.automatic.unwrap_or(0)];
    let spans: Vec<Span> = frame
        .pieces
        .iter()
        .filter(|piece| piece.kind.is_some())
        .map(|piece| piece.span)
        .collect();

    // Equation 9: the chance that two sections are of one group.
    let descriptor = settings.descriptor(Method::Predictive);
    let distances = section_distances(material, &spans, settings.model, descriptor, progress)?;
    let link = &Weights::fitted().links[&link_name(settings.model, descriptor)];
    let link = link.ordered(&term_names(distances.width));
    let chances = distances
        .iter()
        .map(|terms| logistic(dot(terms, &link)).clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE));
    let chances = Rows {
        width: spans.len(),
        values: chances.collect(),
    };

    // Normalised cuts for each number of groups, of which equation 11 or 12 picks one.
    let pairs = (0..spans.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let graph = Graph::from_edges(spans.len(), pairs.map(|(i, j)| (i, j, chances.row(i)[j])));
    let embedding = embed(&graph, MAX_GROUPS, progress)?;
    let counts = 1..=embedding.vectors.width.max(1);
    let groupings: Vec<Vec<usize>> = counts
        .map(|count| spectral_clusters(&embedding, count, progress))
        .collect::<Result<_>>()?;
    let price = match settings.criterion {
        Criterion::Aic => 2.0,
        Criterion::Bic => (spans.len().pow(2) as f32).ln(),
    };
    let merits = groupings
        .iter()
        .zip(1_u8..)
        .map(|(groups, count)| 2.0 * log_likelihood(&chances, groups) - price * f32::from(count));
    let automatic = Some(arg_max(merits));

    let draft = |(groups, count): (&Vec<usize>, usize)| {
        let mut groups = groups.iter().copied();
        let pieces = frame
            .pieces
            .iter()
            .map(|piece| Piece::new(piece.span, piece.kind.and_then(|_| groups.next())));
        Draft {
            pieces: pieces.collect(),
            parameter: Parameter::Clusters(count),
            is_phrases: false,
        }
    };
    let graph = Arc::new(graph);
    let mut evidence = Evidence::new(
        &spans,
        [graph.clone(), graph.clone(), graph],
        Arc::new(embedding),
    );
    (evidence.recurrence, evidence.filtered) =
        (default.evidence.recurrence, default.evidence.filtered);
    (evidence.affinity.title, evidence.affinity.caption) = (
        "Affinity: probability",
        "The chance that two sections are the same.",
    );
    Ok(Outcome {
        pieces: None,
        drafts: groupings.iter().zip(1..).map(draft).collect(),
        automatic,
        evidence,
    })
}

/// Equation 10.
fn log_likelihood(chances: &Rows, groups: &[usize]) -> f32 {
    let pair = |i: usize, j: usize| {
        if groups[i] == groups[j] {
            chances.row(i)[j]
        } else {
            1.0 - chances.row(i)[j]
        }
        .ln()
    };
    (0..groups.len())
        .flat_map(|i| (0..i).map(move |j| pair(i, j)))
        .sum()
}
