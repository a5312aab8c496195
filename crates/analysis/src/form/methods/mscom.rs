//! MSCOM and DMSCOM: de Berardinis, Vamvakaris, Cangelosi and Coutinho 2020, "Unveiling the
//! hierarchical structure of music by multi-resolution community detection".

use std::sync::Arc;

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::repetition::GraphSettings;
use super::{Evidence, Method, MethodInput, MethodResult};
use crate::form::{LevelParameter, Segmentation};
use crate::graph::{Graph, Modularity, best_partition, members};

/// The eigenvectors that can be exported for comparison. The method does not use them.
const SHOWN_EIGENVECTORS: usize = 10;

/// With `lambda`, the dynamic variant of section 3.3.
pub(super) fn run(input: &MethodInput, lambda: Option<f32>) -> Result<MethodResult> {
    let columns = &input.cache.columns;
    let step = input.settings.step;
    let modularity = input.settings.modularity;

    // Section 3.1: the music graph.
    let settings = GraphSettings::new(input, Method::Mscom, lambda);
    let graphs = settings.graphs(input)?;

    // Section 3.2: its communities at every resolution.
    let search = CommunitySearch {
        step,
        modularity,
        max_communities: graphs.affinity.len(),
    };
    let find = || hierarchy(&graphs.affinity, search, input.progress);
    let levels = input
        .cache
        .cached("communities", (settings, step, modularity), find)?;
    let segmentations = levels
        .iter()
        .map(|level| {
            Segmentation::from_column_labels(
                columns,
                &level.labels,
                LevelParameter::Resistance(level.r),
            )
        })
        .collect();

    let embedding = if input.wants_evidence {
        settings.embedding(input, &graphs.affinity, SHOWN_EIGENVECTORS)?
    } else {
        Arc::default()
    };
    let mut evidence = Evidence::new(&columns.spans, graphs, &[&embedding]).of_communities();
    evidence.features = settings.features(input)?;
    Ok(MethodResult {
        segmentations,
        automatic: None,
        tracks: None,
        evidence,
    })
}

/// The communities at a resistance at which one of them split.
pub(super) struct Resolution {
    pub r: f64,
    /// The community of each node.
    pub labels: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct CommunitySearch {
    /// The step in r.
    pub step: f64,
    pub modularity: Modularity,
    /// The search ends at this many communities, or at single nodes.
    pub max_communities: usize,
}

struct Community {
    nodes: Vec<usize>,
    /// Their induced subgraph.
    graph: Graph,
}

/// Algorithm 1: from one community down to single beats.
pub(super) fn hierarchy(
    graph: &Graph,
    search: CommunitySearch,
    progress: &Progress,
) -> Result<Vec<Resolution>> {
    let len = graph.len();
    let max_count = search.max_communities.min(len);
    // Lines 2 and 4: at r = -2w / N, all nodes are one community.
    let min_r = -graph.degrees().iter().sum::<f64>() / len.max(1) as f64;
    let mut communities = vec![Community {
        nodes: (0..len).collect(),
        graph: graph.clone(),
    }];
    let mut levels = vec![Resolution::new(min_r, &communities)];

    let mut steps = 0;
    while communities.len() < max_count {
        let count = communities.len();
        progress.report(
            "Finding communities",
            (count as f32).ln() / (max_count as f32).ln(),
        )?;
        // Line 12 comes first, since modularity is undefined at the minimum r.
        steps += 1;
        let r = min_r + search.step * f64::from(steps);
        // Lines 8 to 11.
        let parts: Vec<Vec<Community>> = communities
            .into_par_iter()
            .map(|community| community.split(r, search.modularity, progress))
            .collect::<Result<_>>()?;
        communities = parts.into_iter().flatten().collect();
        if communities.len() > count {
            levels.push(Resolution::new(r, &communities));
        }
    }
    Ok(levels)
}

impl Community {
    /// Line 9: the optimal partition of W + rI among these nodes, as a graph by itself.
    fn split(self, r: f64, modularity: Modularity, progress: &Progress) -> Result<Vec<Self>> {
        let Some(labels) = best_partition(&self.graph, r, modularity, progress)? else {
            return Ok(vec![self]);
        };
        let part = |indices: &Vec<usize>| Self {
            nodes: indices.iter().map(|&index| self.nodes[index]).collect(),
            graph: self.graph.subgraph(indices),
        };
        Ok(members(&labels).iter().map(part).collect())
    }
}

impl Resolution {
    fn new(r: f64, communities: &[Community]) -> Self {
        let sizes = communities.iter().map(|community| community.nodes.len());
        let mut labels = vec![0; sizes.sum()];
        for (label, community) in communities.iter().enumerate() {
            for &node in &community.nodes {
                labels[node] = label;
            }
        }
        Self { r, labels }
    }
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
        let search = CommunitySearch {
            step: 0.1,
            modularity: Modularity::Plain,
            max_communities: 45,
        };
        let levels = hierarchy(&graph, search, &Progress::default()).unwrap();
        assert_eq!(levels.len(), 4);
        for (size, Resolution { labels, .. }) in [45, 15, 5, 1].into_iter().zip(&levels) {
            for (i, j) in (0..45).flat_map(|i| (0..i).map(move |j| (i, j))) {
                assert_eq!(labels[i] == labels[j], i / size == j / size);
            }
        }
    }
}
