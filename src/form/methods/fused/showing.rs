//! The matrices of a whole recording, from those of its pieces.

use std::sync::Arc;

use super::graphs::Graphs;
use super::judgement::Judgement;
use crate::form::methods::{Cells, Evidence, Job, Matrix, evidence};
use crate::graph::{Graph, embed};
use crate::support::Result;

const EIGENVECTORS: usize = 10;
/// A smaller chance is stored as none, since it would not show.
const LEAST_SHOWN: f32 = 0.005;

pub(super) fn evidence(job: &Job, judgements: &[Judgement]) -> Result<Evidence> {
    let columns = &job.material.columns;
    let joined = |pick: fn(&Graphs) -> &Graph| {
        let edges = judgements.iter().flat_map(|judgement| {
            let first = judgement.bars.columns[0].start;
            let own = pick(&judgement.graphs).edges();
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
    let graphs = evidence::Graphs {
        recurrence: joined(|graphs| &graphs.recurrence),
        filtered: joined(|graphs| &graphs.repeats),
        affinity,
    };
    Ok(Evidence {
        sameness: Some(sameness(judgements)),
        ..Evidence::new(&columns.spans, graphs, embedding)
    })
}

fn sameness(judgements: &[Judgement]) -> Matrix {
    let mut spans = Vec::new();
    let mut edges = Vec::new();
    for judgement in judgements {
        let first = spans.len();
        for (i, row) in judgement.same_section.iter().enumerate() {
            let cells = row[..=i].iter().enumerate();
            let shown = cells.filter(|(_, chance)| **chance >= LEAST_SHOWN);
            edges.extend(shown.map(|(j, &chance)| (first + i, first + j, chance)));
        }
        spans.extend(&judgement.bars.spans);
    }
    Matrix {
        title: "Same section",
        caption: "The model's chance that two bars are the same section.",
        cells: Cells::Chances(Arc::new(Graph::from_edges(spans.len(), edges))),
        spans: spans.into(),
    }
}
