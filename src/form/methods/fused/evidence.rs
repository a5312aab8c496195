//! The matrices of a whole recording, from those of its tracks.

use std::sync::Arc;

use rayon::prelude::*;

use super::graphs::Graphs;
use super::prediction::Prediction;
use crate::form::methods::{Cells, Evidence, Job, Matrix};
use crate::graph::{Graph, embed};
use crate::rhythm::Beats;
use crate::support::Result;

const EIGENVECTORS: usize = 10;
/// A smaller chance is stored as none, since it would not show.
const LEAST_SHOWN: f32 = 0.005;

pub(super) fn evidence(job: &Job, predictions: &[Prediction]) -> Result<Evidence> {
    let columns = &job.material.columns;
    let joined = |pick: fn(&Graphs) -> &Graph| {
        let edges = predictions.iter().flat_map(|prediction| {
            let first = prediction.bars.columns[0].start;
            let own = pick(&prediction.graphs).edges();
            own.map(move |(i, j, weight)| (first + i, first + j, weight))
        });
        Arc::new(Graph::from_edges(columns.len(), edges))
    };
    let affinity = joined(|graphs| &graphs.affinity);
    let embedding = if job.wants_evidence {
        let find = || embed(&affinity, EIGENVECTORS, job.progress);
        job.material.remember("fused eigenvectors", (), find)?
    } else {
        Arc::default()
    };
    let graphs = crate::form::methods::Graphs {
        recurrence: joined(|graphs| &graphs.recurrence),
        filtered: joined(|graphs| &graphs.repeats),
        affinity,
    };
    let affinity = graphs.affinity.clone();
    let mut evidence = Evidence::new(&columns.spans, graphs, embedding);
    evidence.sameness = Some(sameness(predictions));
    if job.wants_evidence && columns.tracks.len() > 1 {
        let of_track = |track: &Beats| {
            let graph = affinity.among(&Vec::from_iter(track.indices()));
            Ok(Matrix {
                spans: track.of(&columns.spans).into(),
                cells: Cells::Eigenvectors(embed(&graph, EIGENVECTORS, job.progress)?.into()),
                ..evidence.eigenvectors
            })
        };
        let by_track: Result<Vec<Matrix>> = columns.tracks.par_iter().map(of_track).collect();
        evidence.track_eigenvectors = by_track?;
    }
    Ok(evidence)
}

fn sameness(predictions: &[Prediction]) -> Matrix {
    let mut spans = Vec::new();
    let mut edges = Vec::new();
    for prediction in predictions {
        let first = spans.len();
        for (i, row) in prediction.same_section.iter().enumerate() {
            let cells = row[..=i].iter().enumerate();
            let shown = cells.filter(|(_, chance)| **chance >= LEAST_SHOWN);
            edges.extend(shown.map(|(j, &chance)| (first + i, first + j, chance)));
        }
        spans.extend(&prediction.bars.spans);
    }
    Matrix {
        title: "Same section",
        caption: "The model's chance that two bars are the same section.",
        cells: Cells::Chances(Arc::new(Graph::from_edges(spans.len(), edges))),
        spans: spans.into(),
    }
}
