//! The default method: boundaries first, then groups of whole sections.
//!
//! 1. `views`: beats are compared by texture, melody and chords.
//! 2. `cues`: novelty, repetition and the Laplacian embedding say where something ends.
//! 3. `lattice`: the cues and the sections' lengths give the chance of a boundary at each bar line, and
//!    `agreement` evens it out among repeats.
//! 4. `alignment` lays sections over each other, in any key, and `grouping` clusters them.
//! 5. `parts` merges them into coarser levels, `phrases` splits them into finer ones, `roles` names them.

mod agreement;
mod alignment;
mod boundaries;
mod cues;
mod diagonals;
mod grouping;
mod lattice;
mod linkage;
mod parts;
mod phrases;
mod repeats;
mod roles;
mod views;

use std::ops::Range;
use std::sync::Arc;

use boundaries::Boundaries;
use grouping::Grouping;
use views::Views;

use super::{Evidence, Job, Outcome};
use crate::error::Result;
use crate::features::Columns;
use crate::structure::{Draft, Parameter, Piece, Span};

/// Sections, each with the columns that it is judged by.
struct Sections {
    spans: Vec<Span>,
    columns: Vec<Range<usize>>,
}

impl Sections {
    fn found(columns: &Columns, boundaries: &Boundaries) -> Self {
        let ranges = boundaries.sections(columns);
        Self {
            spans: ranges.iter().map(|range| columns.span_of(range)).collect(),
            columns: ranges,
        }
    }

    /// Those that are not silent. One shorter than a beat is judged by the beat that it lies in.
    fn given(columns: &Columns, spans: &[Span]) -> Self {
        let with_columns = |&span: &Span| {
            let around = || {
                columns
                    .spans
                    .iter()
                    .position(|column| column.contains(span.middle_s()))
                    .map(|column| column..column + 1)
            };
            Some((
                span,
                Some(columns.within(span))
                    .filter(|range| !range.is_empty())
                    .or_else(around)?,
            ))
        };
        let (spans, columns) = spans.iter().filter_map(with_columns).unzip();
        Self { spans, columns }
    }

    fn len(&self) -> usize {
        self.spans.len()
    }
}

pub(super) fn run(job: &Job) -> Result<Outcome> {
    let Job {
        material, progress, ..
    } = job;
    let columns = &material.columns;
    let views = material.remember("views", (), || {
        Views::new(&material.frames, columns, progress)
    })?;
    let boundaries = material.remember("boundaries", (), || {
        Boundaries::find(
            &views,
            columns,
            &crate::weights::Weights::fitted().boundaries,
            progress,
        )
    })?;
    let sections = job.boundaries.map_or_else(
        || Sections::found(columns, &boundaries),
        |spans| Sections::given(columns, spans),
    );
    let grouping = Grouping::new(
        &views,
        &boundaries,
        &sections,
        &crate::weights::Weights::fitted().grouping,
        progress,
    )?;
    let roles = roles::suggest(material, &views, &sections, &grouping);

    let draft = |kinds: &Vec<usize>| {
        let piece = |index: usize| Piece {
            span: sections.spans[index],
            kind: Some(kinds[index]),
            role: roles[index],
            doubt: 0.0,
        };
        let draft = Draft::tiling(
            (0..sections.len()).map(piece),
            columns.duration_s,
            Parameter::None,
        );
        match job.boundaries {
            // This restores the boundaries between given sections that are silent.
            Some(spans) => draft.imposed_on(spans),
            None => draft,
        }
    };
    let chosen = draft(&grouping.kinds);
    let mut drafts: Vec<Draft> = parts::coarser_kinds(&sections, &grouping, &boundaries, progress)?
        .iter()
        .map(draft)
        .collect();
    if job.boundaries.is_none() {
        drafts.push(chosen.clone());
        drafts = drafts.into_iter().map(Draft::joined).collect();
    }
    drafts.retain(|coarser| !coarser.is_same_as(&chosen));
    let automatic = Some(drafts.len());
    drafts.push(chosen);

    let variants = grouping.variants(&sections);
    drafts.extend(variants.iter().map(draft));
    if job.boundaries.is_none() {
        let kinds = variants.last().unwrap_or(&grouping.kinds);
        drafts.extend(phrases::levels(
            columns,
            &boundaries,
            &sections,
            &grouping,
            kinds,
            &roles,
        ));
    }

    let embedding = match &boundaries.embedding {
        Some(embedding) => embedding.clone(),
        None if job.wants_evidence => material.remember("fused eigenvectors", (), || {
            crate::graph::embed(&boundaries.graphs[2], repeats::EIGENVECTORS, progress)
        })?,
        None => Arc::default(),
    };
    Ok(Outcome {
        drafts,
        automatic,
        evidence: Evidence::new(&columns.spans, boundaries.graphs.clone(), embedding),
    })
}
