//! The default method: a small network reads the similarity of bars, track by track.
//!
//! 1. `views`, `repeats`, `graphs`: which beats repeat each other, as R, R′ and A.
//! 2. `bars`, `descriptors`, `inputs`: bars are compared by harmony, tune, timbre and words, and by R′.
//! 3. `prediction`: the network gives the chances of a boundary, of two bars being one section, and of each role.
//! 4. `sections` cuts and groups, `roles` names, and `transposed` joins repeats in another key.
//! 5. `coarser` and `finer` make the other levels.

mod bars;
mod coarser;
mod descriptors;
mod evidence;
mod finer;
mod graphs;
mod inputs;
mod linkage;
mod prediction;
mod repeats;
mod roles;
mod sections;
mod transposed;
mod views;

use std::sync::Arc;

use rayon::prelude::*;

use prediction::Prediction;
#[cfg(feature = "dev-tools")]
pub(crate) use prediction::form_example;
use sections::BarSegment;

use super::{Job, Material, Outcome};
use crate::form::{Draft, Parameter, Segment};
use crate::support::{Progress, Result, Span};

/// One track's levels.
struct Form {
    /// The coarsest first.
    coarser: Vec<Vec<BarSegment>>,
    sections: Vec<BarSegment>,
    /// Every track has equally many.
    finer: Vec<Vec<BarSegment>>,
}

fn predictions(material: &Material, progress: &Progress) -> Result<Arc<Vec<Prediction>>> {
    material.remember("predictions", (), || {
        let judge = |window| Prediction::new(material, window, progress);
        let windows = bars::windows(&material.columns);
        windows.into_par_iter().map(judge).collect()
    })
}

/// The sections of the automatic level.
pub(crate) fn section_spans(material: &Material, progress: &Progress) -> Result<Vec<Span>> {
    let predictions = predictions(material, progress)?;
    let sections = predictions.iter().flat_map(sections::found);
    Ok(sections.map(|section| section.placed.span).collect())
}

pub(super) fn run(job: &Job) -> Result<Outcome> {
    let predictions = predictions(job.material, job.progress)?;
    let forms: Vec<Form> = (0..predictions.len())
        .map(|track| Form::new(job, &predictions, track))
        .collect::<Result<_>>()?;

    let chosen = draft(job, forms.iter().map(|form| form.sections.as_slice()));
    let has_tracks = job.material.columns.tracks.len() > 1 && job.boundaries.is_none();
    let mut drafts = Vec::new();
    if has_tracks {
        drafts.push(whole_tracks(job));
    } else if let [form] = forms.as_slice() {
        let coarser = form
            .coarser
            .iter()
            .map(|level| draft(job, [level.as_slice()]));
        if job.boundaries.is_some() {
            drafts.extend(coarser);
        } else {
            drafts.extend(coarser.chain([chosen.clone()]).map(Draft::joined));
        }
        drafts.retain(|coarser| !coarser.is_same_as(&chosen));
    }
    let automatic = Some(drafts.len());
    drafts.push(chosen);
    for depth in 0..forms.first().map_or(0, |form| form.finer.len()) {
        drafts.push(Draft {
            is_phrases: job.boundaries.is_none(),
            ..draft(job, forms.iter().map(|form| form.finer[depth].as_slice()))
        });
        if drafts[drafts.len() - 1].is_same_as(&drafts[drafts.len() - 2]) {
            drafts.pop();
        }
    }
    Ok(Outcome {
        drafts,
        automatic,
        tracks: has_tracks.then_some(0),
        evidence: evidence::evidence(job, &predictions)?,
    })
}

impl Form {
    fn new(job: &Job, predictions: &[Prediction], track: usize) -> Result<Self> {
        let prediction = &predictions[track];
        let mut sections = match job.boundaries {
            Some(spans) => {
                sections::given(&prediction.bars, share_of_time(predictions, track), spans)
            }
            None => sections::found(prediction),
        };
        let sameness = sections::between(&sections, &prediction.same_section);
        sections::group(&mut sections, sameness.clone());
        roles::suggest(prediction, &job.material.columns, &mut sections);
        transposed::join_originals(&mut sections, &prediction.chords);

        let finer = if job.boundaries.is_some() {
            vec![finer::regrouped(prediction, sections.clone())]
        } else if prediction.is_uniform {
            vec![sections.clone(); 3]
        } else {
            let parts = finer::parts(prediction, &sections);
            let phrases = finer::phrases(prediction, &parts);
            let motifs = finer::motifs(prediction, &phrases);
            vec![parts, phrases, motifs]
        };
        Ok(Self {
            coarser: coarser::levels(&sections, sameness, job.progress)?,
            sections,
            finer,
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

/// One level of the whole recording, from that of each track. No two tracks share a kind.
fn draft<'a>(job: &Job, by_track: impl IntoIterator<Item = &'a [BarSegment]>) -> Draft {
    let mut placed: Vec<Segment> = Vec::new();
    for segments in by_track {
        let first_kind = placed.len();
        placed.extend(segments.iter().map(|segment| Segment {
            kind: Some(first_kind + segment.kind()),
            ..segment.placed
        }));
    }
    let draft = Draft::tiling(placed, job.material.columns.duration_s, Parameter::None);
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
