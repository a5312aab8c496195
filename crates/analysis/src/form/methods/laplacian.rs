//! Laplacian structural decomposition: McFee and Ellis 2014, "Analyzing song structure with
//! spectral clustering".

use std::collections::HashMap;

use rayon::prelude::*;
use songmap_audio::support::Result;

use super::repetition::GraphSettings;
use super::{Evidence, Method, MethodInput, MethodResult};
use crate::form::{LevelParameter, Segmentation};
use crate::graph::{Embedding, spectral_clusters};

/// Algorithm 2.
pub(super) fn run(input: &MethodInput) -> Result<MethodResult> {
    let settings = GraphSettings::new(input, Method::Laplacian, None);
    // Lines 2 to 4: R, R' and A, by equations 1, 2 and 9.
    let graphs = settings.graphs(input)?;
    // Lines 5 and 7: the bottom M eigenvectors of L, which is equation 10.
    let embedding = settings.embedding(input, &graphs.affinity, input.settings.max_kinds)?;
    // Lines 6 and 8.
    let mut segmentations = spectral_levels(input, &embedding, LevelParameter::Eigenvectors)?;
    if input.settings.nested {
        segmentations.truncate(count_nested(&segmentations));
    }
    Ok(MethodResult {
        segmentations,
        automatic: None,
        tracks: None,
        evidence: Evidence {
            features: settings.features(input)?,
            ..Evidence::new(&input.cache.columns.spans, graphs, &[&embedding])
        },
    })
}

/// Algorithm 1 for each m from 2 up: cluster the beats, and put a boundary wherever the cluster
/// changes.
pub(super) fn spectral_levels(
    input: &MethodInput,
    embedding: &Embedding,
    parameter: fn(usize) -> LevelParameter,
) -> Result<Vec<Segmentation>> {
    input.progress.report("Grouping", 0.9)?;
    let level = |m| {
        let clusters = spectral_clusters(embedding, m, input.progress)?;
        Ok(Segmentation::from_column_labels(
            &input.cache.columns,
            &clusters,
            parameter(m),
        ))
    };
    let max_m = embedding.vectors.width.max(2);
    (2..=max_m).into_par_iter().map(level).collect()
}

/// The levels that LSDM keeps (de Berardinis et al. 2020, section 4.3).
fn count_nested(segmentations: &[Segmentation]) -> usize {
    (1..segmentations.len())
        .find(|&level| !is_nested(&segmentations[level], &segmentations[level - 1]))
        .unwrap_or(segmentations.len())
}

/// Whether every finer cluster lies within one coarser cluster.
fn is_nested(finer: &Segmentation, coarser: &Segmentation) -> bool {
    let mut parents = HashMap::new();
    for segment in &finer.segments {
        for above in coarser.overlapping(segment.span) {
            let parent = *parents.entry(segment.cluster).or_insert(above.cluster);
            if parent != above.cluster {
                return false;
            }
        }
    }
    true
}
