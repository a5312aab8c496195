//! The default method: the spectral clustering of McFee and Ellis (2014), on a graph of bars that a
//! small network helps to build. Each track has a graph of its own.
//!
//! 1. `views`, `repeats` and `graphs` compute the beat-level recurrence matrix R′.
//! 2. `bars`, `descriptors` and `inputs` compare bars by harmony, melody, timbre, words and R′.
//! 3. `prediction` runs the network, which outputs boundary, same-section and role probabilities.
//! 4. `candidates`, with `sections`, `subdivision`, `roles` and `transposed`, proposes the
//!    boundaries.
//! 5. `affinity` builds the graph A.
//! 6. `spectral` cuts it by its eigenvectors, or `communities` by MSCOM's resistance.
//! 7. `levels` turns the clusters into sections, and adds phrase levels.
//!
//! Terms: a *leaf* is the smallest unit that is clustered, usually a bar. A *level* is one
//! segmentation of the whole song, and one stop of the window's slider. The *automatic* level is the
//! one that a song opens at. *m* is a level's number of clusters and of eigenvectors, the columns
//! of *Y*.

mod affinity;
mod bars;
mod candidates;
mod communities;
mod descriptors;
mod evidence;
mod explaining;
mod graphs;
mod inputs;
mod levels;
mod linkage;
mod prediction;
mod repeats;
mod roles;
mod sections;
mod spectral;
mod subdivision;
mod transposed;
mod views;

use std::sync::Arc;

use candidates::CandidateSegments;
pub use descriptors::BarMeasures;
pub use explaining::explain_section;
use prediction::Prediction;
#[cfg(feature = "dev-tools")]
pub use prediction::form_example;
use rayon::prelude::*;
pub use sections::BOUNDARY_THRESHOLD;
use sections::BarSegment;
use songmap_audio::support::{Progress, Result, Span};

use super::{Cut, FeatureCache, MethodInput, MethodResult};
use crate::form::{LevelParameter, Segment, Segmentation};
use crate::graph::{Embedding, Graph, embed_dense};

/// One track's candidate segments, affinity graph and spectral embedding.
struct TrackGraph<'a> {
    prediction: &'a Prediction,
    candidates: CandidateSegments,
    affinity: Graph,
    embedding: Embedding,
}

/// A level of the whole recording, with the segments of each track.
struct FusedLevel {
    by_track: Vec<Vec<BarSegment>>,
    parameter: LevelParameter,
}

/// The levels from coarse to fine. There is at least one.
struct FusedLevels {
    all: Vec<FusedLevel>,
    automatic: usize,
}

fn predictions(cache: &FeatureCache, progress: &Progress) -> Result<Arc<Vec<Prediction>>> {
    cache.cached("predictions", (), || {
        let predict = |window| Prediction::new(cache, window, progress);
        let windows = bars::windows(&cache.columns);
        windows.into_par_iter().map(predict).collect()
    })
}

/// The sections of the automatic level.
pub(crate) fn section_spans(cache: &FeatureCache, progress: &Progress) -> Result<Vec<Span>> {
    let predictions = predictions(cache, progress)?;
    let sections = predictions.iter().flat_map(sections::detect);
    Ok(sections.map(|section| section.placed.span).collect())
}

pub(super) fn run(input: &MethodInput) -> Result<MethodResult> {
    let predictions = predictions(input.cache, input.progress)?;
    let mut tracks: Vec<TrackGraph> = (0..predictions.len())
        .into_par_iter()
        .map(|track| TrackGraph::new(input, &predictions, track))
        .collect::<Result<_>>()?;
    let mut levels = match input.settings.cut {
        Cut::Spectral => spectral::build_levels(&mut tracks, input.progress)?,
        Cut::Communities => {
            // The eigenvectors can only be exported, for comparison.
            for track in &mut tracks {
                track.embedding.truncate(spectral::MIN_SLIDER_CLUSTERS);
            }
            communities::layers(&tracks, input.progress)?
        }
    };
    if input.settings.cut == Cut::Spectral && input.boundaries.is_none() {
        levels::add_phrases(&tracks, &mut levels.all);
    }

    let has_tracks = input.cache.columns.tracks.len() > 1 && input.boundaries.is_none();
    let mut segmentations = Vec::from_iter(has_tracks.then(|| whole_tracks(input)));
    let automatic = segmentations.len() + levels.automatic;
    segmentations.extend(levels.all.iter().map(|level| segmentation(input, level)));
    Ok(MethodResult {
        segmentations,
        automatic: Some(automatic),
        tracks: has_tracks.then_some(0),
        evidence: evidence::evidence(input, &tracks),
    })
}

impl<'a> TrackGraph<'a> {
    fn new(input: &MethodInput, predictions: &'a [Prediction], track: usize) -> Result<Self> {
        input.progress.report("Solving for eigenvectors", 0.9)?;
        let prediction = &predictions[track];
        let share = share_of_time(predictions, track);
        let given = input
            .boundaries
            .map(|spans| sections::given(&prediction.bars, share, spans));
        let pieces = CandidateSegments::new(prediction, &input.cache.columns, given);
        let affinity = affinity::graph(prediction, &pieces);
        Ok(Self {
            prediction,
            candidates: pieces,
            embedding: embed_dense(&affinity, spectral::MAX_CLUSTERS),
            affinity,
        })
    }
}

/// A track's span including the silence after it, and for the first track also the silence before
/// it.
fn share_of_time(predictions: &[Prediction], track: usize) -> Span {
    let start_s = |prediction: &Prediction| prediction.bars.spans[0].start_s;
    let from_s = if track == 0 {
        0.0
    } else {
        start_s(&predictions[track])
    };
    Span::new(
        from_s,
        predictions.get(track + 1).map_or(f64::INFINITY, start_s),
    )
}

/// Concatenates the tracks' segments, renumbered so that no two tracks share a cluster.
fn segmentation(input: &MethodInput, level: &FusedLevel) -> Segmentation {
    let mut placed: Vec<Segment> = Vec::new();
    let mut first_cluster = 0;
    for segments in &level.by_track {
        placed.extend(segments.iter().map(|segment| Segment {
            cluster: Some(first_cluster + segment.cluster()),
            ..segment.placed
        }));
        first_cluster += segments
            .iter()
            .map(|segment| segment.cluster() + 1)
            .max()
            .unwrap_or(0);
    }
    let segmentation =
        Segmentation::tiling(placed, input.cache.columns.duration_s, level.parameter);
    match input.boundaries {
        // This restores the boundaries between given sections that are silent.
        Some(spans) => segmentation.with_boundaries(spans),
        None => segmentation,
    }
}

fn whole_tracks(input: &MethodInput) -> Segmentation {
    let columns = &input.cache.columns;
    let tracks = columns.tracks.iter().enumerate();
    let clusters: Vec<usize> = tracks
        .flat_map(|(track, beats)| beats.indices().map(move |_| track))
        .collect();
    Segmentation::from_column_labels(columns, &clusters, LevelParameter::None)
}
