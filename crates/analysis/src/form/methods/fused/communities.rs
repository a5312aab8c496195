//! The levels over the resistance r: MSCOM's communities in the affinity graph, snapped to the
//! network's phrases.

use std::collections::{BTreeMap, HashMap};

use songmap_audio::support::{Progress, Result};

use super::{FusedLevel, FusedLevels, TrackGraph, levels};
use crate::form::LevelParameter;
use crate::form::methods::mscom::{CommunitySearch, Resolution, hierarchy};
use crate::graph::{Graph, Modularity, members};
use crate::numeric::arg_max;

/// The step in r, as a share of a bar's mean strength. Coarser steps skip the first splits.
const STEP_SHARE: f64 = 0.01;
/// The limit per track. Finer communities are single bars, which phrases cannot resolve.
const MAX_COMMUNITIES: usize = 48;

/// The cluster of each track's leaves, from resistance `r` on.
struct CommunityLevel {
    r: f64,
    clusters: Vec<Vec<usize>>,
}

pub(super) fn layers(tracks: &[TrackGraph], progress: &Progress) -> Result<FusedLevels> {
    let graph = Graph::block_diagonal(tracks.iter().map(|track| &track.affinity));
    let mean_strength = graph.degrees().iter().sum::<f64>() / graph.len().max(1) as f64;
    let search = CommunitySearch {
        step: STEP_SHARE * mean_strength.max(1.0),
        // Node strengths vary widely here, and a plain negative r would exceed those of short
        // sections.
        modularity: Modularity::Signed,
        max_communities: MAX_COMMUNITIES * tracks.len(),
    };
    let stages = stages(tracks, &hierarchy(&graph, search, progress)?);

    let agreement = |stage: &CommunityLevel| -> f32 {
        let by_track = tracks.iter().zip(&stage.clusters);
        by_track
            .map(|(track, clusters)| track.candidates.agreement(clusters))
            .sum()
    };
    let automatic = arg_max(stages.iter().map(agreement));
    let layer = |stage: &CommunityLevel| {
        let of_track = |(index, track): (usize, &TrackGraph)| {
            levels::segments(
                &track.candidates,
                &stage.clusters[index],
                &stages[automatic].clusters[index],
            )
        };
        FusedLevel {
            by_track: tracks.iter().enumerate().map(of_track).collect(),
            parameter: LevelParameter::Resistance(stage.r),
        }
    };
    Ok(FusedLevels {
        all: stages.iter().map(layer).collect(),
        automatic,
    })
}

/// The resolutions at which some phrase changes its community.
fn stages(tracks: &[TrackGraph], resolutions: &[Resolution]) -> Vec<CommunityLevel> {
    let mut first_bar = 0;
    let mut by_track = Vec::new();
    for track in tracks {
        by_track.push(clusters_by_majority(track, first_bar, resolutions));
        first_bar += track.affinity.len();
    }
    let stage = |(index, resolution): (usize, &Resolution)| CommunityLevel {
        r: resolution.r,
        clusters: by_track.iter().map(|own| own[index].clone()).collect(),
    };
    let mut stages: Vec<CommunityLevel> = resolutions.iter().enumerate().map(stage).collect();
    stages.dedup_by(|next, last| next.clusters == last.clusters);
    stages
}

/// For each resolution, the clusters of a track's leaves, numbered in order of appearance. A phrase
/// follows the majority of the bars that it has followed so far, which keeps the levels nested.
fn clusters_by_majority(
    track: &TrackGraph,
    first_bar: usize,
    resolutions: &[Resolution],
) -> Vec<Vec<usize>> {
    let pieces = &track.candidates;
    let mut phrase_of_leaf = pieces.of_leaves(&pieces.phrases);
    if track.prediction.is_uniform && !pieces.are_given {
        phrase_of_leaf.fill(0);
    }
    let nodes = |leaves: Vec<usize>| -> Vec<usize> {
        let bars = leaves
            .iter()
            .flat_map(|&leaf| pieces.leaves[leaf].bars.clone());
        bars.map(|bar| first_bar + bar).collect()
    };
    let mut voters: Vec<Vec<usize>> = members(&phrase_of_leaf).into_iter().map(nodes).collect();
    let at_resolution = |resolution: &Resolution| {
        let vote = |voters: &mut Vec<usize>| majority(voters, &resolution.labels);
        let communities: Vec<usize> = voters.iter_mut().map(vote).collect();
        let mut numbers = HashMap::new();
        let number = |&phrase: &usize| {
            let next = numbers.len();
            *numbers.entry(communities[phrase]).or_insert(next)
        };
        phrase_of_leaf.iter().map(number).collect()
    };
    resolutions.iter().map(at_resolution).collect()
}

/// Returns the most frequent label among `nodes`, and removes the nodes with other labels.
fn majority(nodes: &mut Vec<usize>, labels: &[usize]) -> usize {
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    for &node in nodes.iter() {
        *counts.entry(labels[node]).or_default() += 1;
    }
    let commonest = counts.into_iter().max_by_key(|&(_, count)| count);
    let label = commonest.map_or(0, |(label, _)| label);
    nodes.retain(|&node| labels[node] == label);
    label
}
