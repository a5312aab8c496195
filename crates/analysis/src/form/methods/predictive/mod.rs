//! Foster, Klapuri and Dixon 2012, "A method for identifying repetition structure in musical audio
//! based on time series prediction". It groups sections whose boundaries are given.

mod distances;
mod models;

use std::sync::Arc;

pub use distances::section_distances;
use songmap_audio::support::text::name_of;
use songmap_audio::support::{Result, Span};

use super::{Criterion, Descriptor, Evidence, Graphs, Job, Method, Model, Outcome, fused};
use crate::form::{Draft, Parameter, Segment};
use crate::graph::{Embedding, Graph, embed, spectral_clusters};
use crate::models::weights::Weights;
use crate::numeric::{Rows, arg_max, dot, logistic};

/// As many kinds as the other methods can be asked for. Each number of groups costs a clustering.
const MAX_GROUPS: usize = 40;
/// No pair is ever certain, which keeps the likelihood finite and the graph connected.
const LEAST_CHANCE: f32 = 1e-4;

pub fn link_name(model: Model, descriptor: Descriptor) -> String {
    format!("{} {}", name_of(&model), name_of(&descriptor))
}

/// The columns of [`section_distances`].
pub fn term_names(count: usize) -> Vec<String> {
    let terms = (1..count).map(|term| format!("term {term:02}"));
    terms.chain(["intercept".into()]).collect()
}

/// Section 3.
pub(super) fn run(job: &Job) -> Result<Outcome> {
    // The default method keeps given boundaries, and finds them where none are given.
    let default = fused::run(job)?;
    let sections = &default.drafts[default.automatic.unwrap_or(0)];
    let music = sections
        .segments
        .iter()
        .filter(|segment| segment.kind.is_some());
    let spans: Vec<Span> = music.map(|segment| segment.span).collect();

    // Equations 1 to 9.
    let chances = chances_of_one_group(job, &spans)?;

    // Section 4.3: normalised cuts for each number of groups.
    let graph = Graph::of_dense(&chances);
    let embedding = embed(&graph, MAX_GROUPS, job.progress)?;
    let mut drafts = Vec::new();
    let mut merits = Vec::new();
    for count in 1..=embedding.vectors.width.max(1) {
        let groups = spectral_clusters(&embedding, count, job.progress)?;
        // Equations 10 to 12.
        merits.push(-information(
            job.settings.criterion,
            &chances,
            &groups,
            count,
        ));
        drafts.push(regrouped(sections, &groups, count));
    }
    Ok(Outcome {
        drafts,
        automatic: Some(arg_max(merits)),
        tracks: None,
        evidence: evidence(&spans, graph, embedding, default.evidence),
    })
}

/// Equation 9, for each pair of sections: P = logistic(sigma alpha + beta).
fn chances_of_one_group(job: &Job, spans: &[Span]) -> Result<Rows> {
    let model = job.settings.model;
    let descriptor = job.settings.descriptor(Method::Predictive);
    let distances = section_distances(job.material, spans, model, descriptor, job.progress)?;
    let link = &Weights::fitted().links[&link_name(model, descriptor)];
    let link = link.ordered(&term_names(distances.width));
    let chance = |terms| logistic(dot(terms, &link)).clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE);
    Ok(Rows {
        width: spans.len(),
        values: distances.iter().map(chance).collect(),
    })
}

/// Equation 11 or 12, for `count` groups. Less is better.
fn information(criterion: Criterion, chances: &Rows, groups: &[usize], count: usize) -> f32 {
    let price_of_group = match criterion {
        Criterion::Aic => 2.0,
        Criterion::Bic => (groups.len().pow(2) as f32).ln(),
    };
    price_of_group * count as f32 - 2.0 * log_likelihood(chances, groups)
}

/// Equation 10.
fn log_likelihood(chances: &Rows, groups: &[usize]) -> f32 {
    let mut sum = 0.0;
    for i in 0..groups.len() {
        for j in 0..i {
            let together = chances.row(i)[j];
            let is_together = groups[i] == groups[j];
            let chance = if is_together {
                together
            } else {
                1.0 - together
            };
            sum += chance.ln();
        }
    }
    sum
}

/// `groups` has one entry for each section that is not silent.
fn regrouped(sections: &Draft, groups: &[usize], count: usize) -> Draft {
    let mut groups = groups.iter().copied();
    let regroup =
        |segment: &Segment| Segment::new(segment.span, segment.kind.and_then(|_| groups.next()));
    Draft {
        segments: sections.segments.iter().map(regroup).collect(),
        parameter: Parameter::Clusters(count),
    }
}

/// The method has no recurrence matrix, so that of the default method is shown.
fn evidence(spans: &[Span], graph: Graph, embedding: Embedding, default: Evidence) -> Evidence {
    let mut evidence = Evidence::new(spans, Graphs::only(Arc::new(graph)), &[&embedding]);
    evidence.recurrence = default.recurrence;
    evidence.filtered = default.filtered;
    evidence.affinity.title = "Affinity: probability";
    evidence.affinity.caption = "The chance that two sections match.";
    evidence.without_recurrence()
}
