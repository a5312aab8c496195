//! Laplacian structural decomposition: McFee and Ellis 2014, "Analyzing song structure with
//! spectral clustering".

use std::collections::HashMap;

use rayon::prelude::*;
use songmap_audio::support::Result;

use super::repetition::Recipe;
use super::{Evidence, Job, Method, Outcome};
use crate::form::{Draft, Parameter};
use crate::graph::{Embedding, spectral_clusters};

/// Algorithm 2.
pub(super) fn run(job: &Job) -> Result<Outcome> {
    let recipe = Recipe::new(job, Method::Laplacian, None);
    // Lines 2 to 4: R, R' and A, by equations 1, 2 and 9.
    let graphs = recipe.graphs(job)?;
    // Lines 5 and 7: the bottom M eigenvectors of L, which is equation 10.
    let embedding = recipe.embedding(job, &graphs.affinity, job.settings.max_kinds)?;
    // Lines 6 and 8.
    let mut drafts = spectral_levels(job, &embedding, Parameter::Eigenvectors)?;
    if job.settings.nested {
        drafts.truncate(count_nested(&drafts));
    }
    Ok(Outcome {
        drafts,
        automatic: None,
        tracks: None,
        evidence: Evidence::new(&job.material.columns.spans, graphs, &[&embedding]),
    })
}

/// Algorithm 1 for each m from 2 up: cluster the beats, and put a boundary wherever the cluster
/// changes.
pub(super) fn spectral_levels(
    job: &Job,
    embedding: &Embedding,
    parameter: fn(usize) -> Parameter,
) -> Result<Vec<Draft>> {
    job.progress.report("Grouping", 0.9)?;
    let level = |m| {
        let clusters = spectral_clusters(embedding, m, job.progress)?;
        Ok(Draft::of_columns(
            &job.material.columns,
            &clusters,
            parameter(m),
        ))
    };
    let max_m = embedding.vectors.width.max(2);
    (2..=max_m).into_par_iter().map(level).collect()
}

/// The levels that LSDM keeps (de Berardinis et al. 2020, section 4.3).
fn count_nested(drafts: &[Draft]) -> usize {
    (1..drafts.len())
        .find(|&level| !is_nested(&drafts[level], &drafts[level - 1]))
        .unwrap_or(drafts.len())
}

/// Whether every finer kind lies within one coarser kind.
fn is_nested(finer: &Draft, coarser: &Draft) -> bool {
    let mut parents = HashMap::new();
    for segment in &finer.segments {
        for above in coarser.overlapping(segment.span) {
            let parent = *parents.entry(segment.kind).or_insert(above.kind);
            if parent != above.kind {
                return false;
            }
        }
    }
    true
}
