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
    let levels = stages(tracks, &hierarchy(&graph, search, progress)?);

    let agreement = |level: &CommunityLevel| -> f32 {
        let by_track = tracks.iter().zip(&level.clusters);
        by_track
            .map(|(track, clusters)| track.candidates.agreement(clusters))
            .sum()
    };
    let automatic = arg_max(levels.iter().map(agreement));
    let layer = |level: &CommunityLevel| {
        let of_track = |(index, track): (usize, &TrackGraph)| {
            levels::segments(
                &track.candidates,
                &level.clusters[index],
                &levels[automatic].clusters[index],
            )
        };
        FusedLevel {
            by_track: tracks.iter().enumerate().map(of_track).collect(),
            parameter: LevelParameter::Resistance(level.r),
        }
    };
    Ok(FusedLevels {
        all: levels.iter().map(layer).collect(),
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
    let level = |(index, resolution): (usize, &Resolution)| CommunityLevel {
        r: resolution.r,
        clusters: by_track.iter().map(|track| track[index].clone()).collect(),
    };
    let mut levels: Vec<CommunityLevel> = resolutions.iter().enumerate().map(level).collect();
    levels.dedup_by(|next, last| next.clusters == last.clusters);
    levels
}

/// For each resolution, the clusters of a track's leaves, numbered in order of appearance. A phrase
/// follows the majority of the bars that it has followed so far, which keeps the levels nested.
fn clusters_by_majority(
    track: &TrackGraph,
    first_bar: usize,
    resolutions: &[Resolution],
) -> Vec<Vec<usize>> {
    let candidates = &track.candidates;
    let mut phrase_of_leaf = candidates.of_leaves(&candidates.phrases);
    if track.prediction.is_uniform && !candidates.are_given {
        phrase_of_leaf.fill(0);
    }
    let nodes = |leaves: Vec<usize>| -> Vec<usize> {
        let bars = leaves
            .iter()
            .flat_map(|&leaf| candidates.leaves[leaf].bars.clone());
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
