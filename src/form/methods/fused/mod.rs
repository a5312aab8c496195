//! The default method: a small network reads the similarity of bars, piece by piece.
//!
//! 1. `views`, `repeats`, `graphs`: which beats repeat each other, as R, R′ and A.
//! 2. `bars`, `descriptors`, `inputs`: bars are compared by harmony, tune, timbre and words, and by R′.
//! 3. `judgement`: the network gives the chances of a boundary, of two bars being one section, and of each role.
//! 4. `sections` cuts and groups, `roles` names, and `transposed` joins repeats in another key.
//! 5. `coarser` and `finer` make the other levels.

mod bars;
mod coarser;
mod descriptors;
mod finer;
mod graphs;
mod inputs;
mod judgement;
mod linkage;
mod repeats;
mod roles;
mod sections;
mod showing;
mod transposed;
mod views;

use std::sync::Arc;

use rayon::prelude::*;

use judgement::Judgement;
#[cfg(feature = "dev-tools")]
pub(crate) use judgement::form_example;
use sections::Segment;

use super::{Job, Material, Outcome};
use crate::form::{Draft, Parameter, Piece};
use crate::support::{Progress, Result, Span};

/// One piece's levels.
struct Form {
    /// The coarsest first.
    coarser: Vec<Vec<Segment>>,
    sections: Vec<Segment>,
    /// Every piece has equally many.
    finer: Vec<Vec<Segment>>,
}

fn judgements(material: &Material, progress: &Progress) -> Result<Arc<Vec<Judgement>>> {
    material.remember("judgements", (), || {
        let judge = |window| Judgement::on(material, window, progress);
        let windows = bars::windows(&material.columns);
        windows.into_par_iter().map(judge).collect()
    })
}

/// The sections of the automatic level.
pub(crate) fn section_spans(material: &Material, progress: &Progress) -> Result<Vec<Span>> {
    let judgements = judgements(material, progress)?;
    let sections = judgements.iter().flat_map(sections::found);
    Ok(sections.map(|section| section.piece.span).collect())
}

pub(super) fn run(job: &Job) -> Result<Outcome> {
    let judgements = judgements(job.material, job.progress)?;
    let forms: Vec<Form> = (0..judgements.len())
        .map(|piece| Form::new(job, &judgements, piece))
        .collect::<Result<_>>()?;

    let chosen = draft(job, forms.iter().map(|form| form.sections.as_slice()));
    let has_pieces = job.material.columns.pieces.len() > 1 && job.boundaries.is_none();
    let mut drafts = Vec::new();
    if has_pieces {
        drafts.push(whole_pieces(job));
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
        pieces: has_pieces.then_some(0),
        evidence: showing::evidence(job, &judgements)?,
    })
}

impl Form {
    fn new(job: &Job, judgements: &[Judgement], piece: usize) -> Result<Self> {
        let judgement = &judgements[piece];
        let mut sections = match job.boundaries {
            Some(spans) => {
                sections::given(&judgement.bars, share_of_time(judgements, piece), spans)
            }
            None => sections::found(judgement),
        };
        let sameness = sections::between(&sections, &judgement.same_section);
        sections::group(&mut sections, sameness.clone());
        roles::suggest(judgement, &job.material.columns, &mut sections);
        transposed::join_originals(&mut sections, &judgement.chords);

        let finer = if job.boundaries.is_some() {
            vec![finer::regrouped(judgement, sections.clone())]
        } else if judgement.is_uniform {
            vec![sections.clone(); 3]
        } else {
            let parts = finer::parts(judgement, &sections);
            let phrases = finer::phrases(judgement, &parts);
            let motifs = finer::motifs(judgement, &phrases);
            vec![parts, phrases, motifs]
        };
        Ok(Self {
            coarser: coarser::levels(&sections, sameness, job.progress)?,
            sections,
            finer,
        })
    }
}

/// A piece with the silence after it, and the first also with that before.
fn share_of_time(judgements: &[Judgement], piece: usize) -> Span {
    let start_s = |judgement: &Judgement| judgement.bars.spans[0].start_s;
    let own_s = if piece == 0 {
        0.0
    } else {
        start_s(&judgements[piece])
    };
    Span::new(
        own_s,
        judgements.get(piece + 1).map_or(f64::INFINITY, start_s),
    )
}

/// One level of the whole recording, from that of each piece. No two pieces share a kind.
fn draft<'a>(job: &Job, by_piece: impl IntoIterator<Item = &'a [Segment]>) -> Draft {
    let mut pieces: Vec<Piece> = Vec::new();
    for segments in by_piece {
        let first_kind = pieces.len();
        pieces.extend(segments.iter().map(|segment| Piece {
            kind: Some(first_kind + segment.kind()),
            ..segment.piece
        }));
    }
    let draft = Draft::tiling(pieces, job.material.columns.duration_s, Parameter::None);
    match job.boundaries {
        // This restores the boundaries between given sections that are silent.
        Some(spans) => draft.imposed_on(spans),
        None => draft,
    }
}

fn whole_pieces(job: &Job) -> Draft {
    let columns = &job.material.columns;
    let pieces = columns.pieces.iter().enumerate();
    let kinds: Vec<usize> = pieces
        .flat_map(|(piece, beats)| beats.indices().map(move |_| piece))
        .collect();
    Draft::of_columns(columns, &kinds, Parameter::None)
}
