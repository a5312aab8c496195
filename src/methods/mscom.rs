//! MSCOM and DMSCOM: de Berardinis, Vamvakaris, Cangelosi and Coutinho 2020, "Unveiling the hierarchical structure
//! of music by multi-resolution community detection".

use rayon::prelude::*;

use super::repetition::Recipe;
use super::{Cells, Evidence, Job, Matrix, Method, Outcome};
use crate::error::Result;
use crate::graph::{Graph, Modularity, best_partition};
use crate::progress::Progress;
use crate::structure::Parameter;

/// The method does not use them; they show its graph from another side.
const SHOWN_EIGENVECTORS: usize = 10;

/// With `lambda`, the dynamic variant.
pub(super) fn run(job: &Job, lambda: Option<f32>) -> Result<Outcome> {
    let (columns, step) = (&job.material.columns, job.settings.step);
    let modularity = job.settings.modularity;
    let recipe = Recipe::new(job, Method::Mscom, lambda);
    let graphs = recipe.graphs(job)?;
    let levels = job
        .material
        .remember("communities", (recipe, step, modularity), || {
            hierarchy(&graphs[2], step, modularity, job.progress)
        })?;
    let drafts = levels
        .iter()
        .map(|(r, communities)| columns.draft(communities, Parameter::Resistance(*r)))
        .collect();

    let embedding = if job.wants_evidence {
        recipe.embedding(job, &graphs[2], SHOWN_EIGENVECTORS)?
    } else {
        Default::default()
    };
    let mut evidence = Evidence::new(&columns.spans, graphs, embedding);
    let caption = "Brighter beats stay together for more levels.";
    evidence.similarity = Matrix {
        title: "Depth together",
        caption,
        cells: Cells::Depth,
        ..evidence.similarity
    };
    Ok(Outcome {
        pieces: None,
        drafts,
        automatic: None,
        evidence,
    })
}

/// Algorithm 1: from one community down to single beats, each community split as a graph by itself at W + rI.
/// Returns each r at which something split, with the community of every node.
fn hierarchy(
    graph: &Graph,
    step: f64,
    modularity: Modularity,
    progress: &Progress,
) -> Result<Vec<(f64, Vec<usize>)>> {
    let len = graph.len();
    let least_r = -graph.degrees().iter().sum::<f64>() / len.max(1) as f64;
    let mut levels = vec![(least_r, vec![0; len])];
    let mut communities = vec![((0..len).collect::<Vec<usize>>(), graph.clone())];
    // Modularity is undefined at the least r itself, so the first try is one step above it.
    for r in (1..).map(|steps| least_r + step * f64::from(steps)) {
        if communities.len() >= len {
            break;
        }
        progress.report(
            "Finding communities",
            (communities.len() as f32).ln() / (len as f32).ln(),
        )?;
        let count = communities.len();
        let split = |(nodes, within): (Vec<usize>, Graph)| {
            let Some(parts) = best_partition(&within, r, modularity, progress)? else {
                return Ok(vec![(nodes, within)]);
            };
            let mut members = vec![Vec::new(); parts.iter().max().map_or(0, |last| last + 1)];
            parts
                .iter()
                .enumerate()
                .for_each(|(index, &part)| members[part].push(index));
            Ok(members
                .iter()
                .map(|part| {
                    (
                        part.iter().map(|&index| nodes[index]).collect(),
                        within.among(part),
                    )
                })
                .collect())
        };
        communities = communities
            .into_par_iter()
            .map(split)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect();
        if communities.len() > count {
            let mut labels = vec![0; len];
            for (label, (nodes, _)) in communities.iter().enumerate() {
                nodes.iter().for_each(|&node| labels[node] = label);
            }
            levels.push((r, labels));
        }
    }
    Ok(levels)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_planted_hierarchy_comes_out_level_by_level_down_to_singletons() {
        // Three groups of three cliques of five.
        let weight = |i: usize, j: usize| {
            if i / 5 == j / 5 {
                1.0
            } else if i / 15 == j / 15 {
                0.08
            } else {
                0.002
            }
        };
        let graph = Graph::from_edges(
            45,
            (0..45).flat_map(|i| (0..i).map(move |j| (i, j, weight(i, j)))),
        );
        let levels = hierarchy(&graph, 0.1, Modularity::Plain, &Progress::default()).unwrap();
        let groups_of = |size: usize| {
            move |labels: &[usize]| {
                (0..45).all(|i| (0..45).all(|j| (labels[i] == labels[j]) == (i / size == j / size)))
            }
        };
        assert_eq!(levels.len(), 4);
        assert!(
            [45, 15, 5, 1]
                .into_iter()
                .zip(&levels)
                .all(|(size, (_, labels))| groups_of(size)(labels))
        );
    }
}
