//! The default method: McFee and Ellis's spectral clustering, on a graph of bars that a small
//! network helps to build. Each track has a graph of its own.
//!
//! 1. `views`, `repeats`, `graphs`: which beats repeat each other, as R′.
//! 2. `bars`, `descriptors`, `inputs`: bars are compared by harmony, tune, timbre and words, and by R′.
//! 3. `prediction`: the network gives the chances of a boundary, of two bars being one section, and of each role.
//! 4. `pieces`, with `sections`, `finer`, `roles` and `transposed`: where a boundary may lie.
//! 5. `affinity`: the graph A.
//! 6. `spectral` cuts it by its eigenvectors, or `communities` by MSCOM's resistance.
//! 7. `levels` makes sections of those kinds, and goes on to phrases.

mod affinity;
mod bars;
mod communities;
mod descriptors;
mod evidence;
mod explaining;
mod finer;
mod graphs;
mod inputs;
mod levels;
mod linkage;
mod pieces;
mod prediction;
mod repeats;
mod roles;
mod sections;
mod spectral;
mod transposed;
mod views;

use std::sync::Arc;

pub use descriptors::BarMeasures;
pub use explaining::explained;
use pieces::Pieces;
use prediction::Prediction;
#[cfg(feature = "dev-tools")]
pub use prediction::form_example;
use rayon::prelude::*;
use sections::BarSegment;
use songmap_audio::support::{Progress, Result, Span};

use super::{Cut, Job, Material, Outcome};
use crate::form::{Draft, Parameter, Segment};
use crate::graph::{Embedding, Graph, embed_dense};

/// One track, ready to be cut.
struct Track<'a> {
    prediction: &'a Prediction,
    pieces: Pieces,
    affinity: Graph,
    embedding: Embedding,
}

/// A level of the whole recording, with the segments of each track.
struct Layer {
    by_track: Vec<Vec<BarSegment>>,
    parameter: Parameter,
}

/// Coarse to fine; at least one.
struct Layers {
    all: Vec<Layer>,
    automatic: usize,
}

fn predictions(material: &Material, progress: &Progress) -> Result<Arc<Vec<Prediction>>> {
    material.remember("predictions", (), || {
        let judge = |window| Prediction::new(material, window, progress);
        let windows = bars::windows(&material.columns);
        windows.into_par_iter().map(judge).collect()
    })
}

/// The sections of the automatic level.
pub fn section_spans(material: &Material, progress: &Progress) -> Result<Vec<Span>> {
    let predictions = predictions(material, progress)?;
    let sections = predictions.iter().flat_map(sections::found);
    Ok(sections.map(|section| section.placed.span).collect())
}

pub(super) fn run(job: &Job) -> Result<Outcome> {
    let predictions = predictions(job.material, job.progress)?;
    let mut tracks: Vec<Track> = (0..predictions.len())
        .into_par_iter()
        .map(|track| Track::new(job, &predictions, track))
        .collect::<Result<_>>()?;
    let mut layers = match job.settings.cut {
        Cut::Spectral => spectral::layers(&mut tracks, job.progress)?,
        Cut::Communities => {
            // They are only shown for comparison.
            for track in &mut tracks {
                track.embedding.truncate(spectral::FINEST_KINDS);
            }
            communities::layers(&tracks, job.progress)?
        }
    };
    if job.settings.cut == Cut::Spectral && job.boundaries.is_none() {
        levels::add_phrases(&tracks, &mut layers.all);
    }

    let has_tracks = job.material.columns.tracks.len() > 1 && job.boundaries.is_none();
    let mut drafts = Vec::from_iter(has_tracks.then(|| whole_tracks(job)));
    let automatic = drafts.len() + layers.automatic;
    drafts.extend(layers.all.iter().map(|layer| draft(job, layer)));
    Ok(Outcome {
        drafts,
        automatic: Some(automatic),
        tracks: has_tracks.then_some(0),
        evidence: evidence::evidence(job, &tracks),
    })
}

impl<'a> Track<'a> {
    fn new(job: &Job, predictions: &'a [Prediction], track: usize) -> Result<Self> {
        job.progress.report("Solving for eigenvectors", 0.9)?;
        let prediction = &predictions[track];
        let share = share_of_time(predictions, track);
        let given = job
            .boundaries
            .map(|spans| sections::given(&prediction.bars, share, spans));
        let pieces = Pieces::new(prediction, &job.material.columns, given);
        let affinity = affinity::graph(prediction, &pieces);
        Ok(Self {
            prediction,
            pieces,
            embedding: embed_dense(&affinity, spectral::MOST_KINDS),
            affinity,
        })
    }
}

/// A track with the silence after it, and the first also with that before.
fn share_of_time(predictions: &[Prediction], track: usize) -> Span {
    let start_s = |prediction: &Prediction| prediction.bars.spans[0].start_s;
    let own_s = if track == 0 {
        0.0
    } else {
        start_s(&predictions[track])
    };
    Span::new(
        own_s,
        predictions.get(track + 1).map_or(f64::INFINITY, start_s),
    )
}

/// No two tracks share a kind.
fn draft(job: &Job, layer: &Layer) -> Draft {
    let mut placed: Vec<Segment> = Vec::new();
    let mut first_kind = 0;
    for segments in &layer.by_track {
        placed.extend(segments.iter().map(|segment| Segment {
            kind: Some(first_kind + segment.kind()),
            ..segment.placed
        }));
        first_kind += segments.iter().map(|own| own.kind() + 1).max().unwrap_or(0);
    }
    let draft = Draft::tiling(placed, job.material.columns.duration_s, layer.parameter);
    match job.boundaries {
        // This restores the boundaries between given sections that are silent.
        Some(spans) => draft.imposed_on(spans),
        None => draft,
    }
}

fn whole_tracks(job: &Job) -> Draft {
    let columns = &job.material.columns;
    let tracks = columns.tracks.iter().enumerate();
    let kinds: Vec<usize> = tracks
        .flat_map(|(track, beats)| beats.indices().map(move |_| track))
        .collect();
    Draft::of_columns(columns, &kinds, Parameter::None)
}
