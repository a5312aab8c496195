//! Laplacian structural decomposition: McFee and Ellis 2014, "Analyzing song structure with spectral clustering".

use rayon::prelude::*;

use super::repetition::Recipe;
use super::{Evidence, Job, Method, Outcome};
use crate::error::Result;
use crate::graph::{Embedding, spectral_clusters};
use crate::structure::{Draft, Parameter};

/// Algorithm 2.
pub(super) fn run(job: &Job) -> Result<Outcome> {
    let recipe = Recipe::new(job, Method::Laplacian, None);
    let graphs = recipe.graphs(job)?;
    let embedding = recipe.embedding(job, &graphs[2], job.settings.max_kinds)?;
    let mut drafts = spectral_levels(job, &embedding, Parameter::Eigenvectors)?;
    if job.settings.nested {
        // LSDM (de Berardinis et al. 2020, section 4.3).
        drafts.truncate(
            1 + drafts
                .windows(2)
                .take_while(|pair| is_nested(&pair[1], &pair[0]))
                .count(),
        );
    }
    Ok(Outcome {
        pieces: None,
        drafts,
        automatic: None,
        evidence: Evidence::new(&job.material.columns.spans, graphs, embedding),
    })
}

/// Algorithm 1 for each m from 2 up: cluster the beats, and put a boundary wherever the cluster changes.
pub(super) fn spectral_levels(
    job: &Job,
    embedding: &Embedding,
    parameter: fn(usize) -> Parameter,
) -> Result<Vec<Draft>> {
    job.progress.report("Grouping", 0.9)?;
    let level = |m| {
        Ok(job.material.columns.draft(
            &spectral_clusters(embedding, m, job.progress)?,
            parameter(m),
        ))
    };
    (2..=embedding.vectors.width.max(2))
        .into_par_iter()
        .map(level)
        .collect()
}

/// Whether every finer kind lies within one coarser kind.
fn is_nested(finer: &Draft, coarser: &Draft) -> bool {
    let mut parents = std::collections::HashMap::new();
    finer.pieces.iter().all(|piece| {
        coarser
            .overlapping(piece.span)
            .all(|above| *parents.entry(piece.kind).or_insert(above.kind) == above.kind)
    })
}
