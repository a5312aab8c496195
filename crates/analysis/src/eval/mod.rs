//! Measures of agreement between two annotations. They give mir_eval's values, down to how it
//! rounds times to frames.

mod flat;
mod hierarchical;

pub use flat::{boundaries, pairwise};
use serde::Serialize;
use songmap_audio::support::Span;

use crate::form::{Hierarchy, Level, Section};
use crate::numeric::{arg_max, share};

const FRAME_S: f64 = 0.1;

/// The conventions in which published figures differ.
#[derive(Debug, Clone, Copy, Default)]
pub struct Conventions {
    /// The start and the end count as boundaries.
    pub is_untrimmed: bool,
    /// Time counts from 0, and what either side leaves out at its ends is a section of its own, as
    /// in mir_eval.
    pub is_padded: bool,
}

/// Precision, recall and their harmonic mean, each from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The share of the estimate that is right.
    pub precision: f64,
    /// The share of the reference that was found.
    pub recall: f64,
    /// The F-measure.
    pub f: f64,
}

impl Score {
    fn new(precision: f64, recall: f64) -> Self {
        Self {
            precision,
            recall,
            f: share(2.0 * precision * recall, precision + recall),
        }
    }
}

/// The level of an estimate that scores best on one measure.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Best {
    /// Its index, 0 for the coarsest.
    pub level: usize,
    /// Its F-measure.
    pub f: f64,
}

/// How well an estimate agrees with a reference. The flat measures compare the two chosen levels.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// Boundaries within half a second, the two ends left out.
    pub boundaries_500ms: Score,
    /// Boundaries within three seconds, the two ends left out.
    pub boundaries_3s: Score,
    /// Pairs of 0.1 s frames with equal labels.
    pub pairwise: Score,
    /// The L-measure of the two hierarchies (McFee et al. 2017).
    pub l_measure: Score,
    /// The L-measure against the expanded reference (McFee and Kinnaird 2019).
    pub l_expanded: Score,
    /// How nearly the estimate's levels nest: the mean over successive pairs, 1 if they do.
    pub monotonicity: f64,
    /// The best level for boundaries within half a second.
    pub best_boundaries_500ms: Best,
    /// The best level for boundaries within three seconds.
    pub best_boundaries_3s: Best,
    /// The best level for pairs of frames.
    pub best_pairwise: Best,
}

/// Scores an estimate over the time that the reference covers. The estimate is cut or stretched to
/// fit.
pub fn evaluate(reference: &Hierarchy, estimate: &Hierarchy) -> Scores {
    evaluate_with(reference, estimate, Conventions::default())
}

pub fn evaluate_with(
    reference: &Hierarchy,
    estimate: &Hierarchy,
    conventions: Conventions,
) -> Scores {
    let trims = !conventions.is_untrimmed;
    let span = reference.chosen().span();
    let fit = |level: &Level| {
        if conventions.is_padded {
            padded(level, span.end_s)
        } else {
            aligned(level, span)
        }
    };
    let references: Vec<Level> = reference.levels.iter().map(fit).collect();
    let estimates: Vec<Level> = estimate.levels.iter().map(fit).collect();
    let truth = &references[reference.chosen];
    let on_all = |measure: &dyn Fn(&Level) -> Score| {
        let scores: Vec<Score> = estimates.iter().map(measure).collect();
        let level = arg_max(scores.iter().map(|score| score.f));
        (
            scores[estimate.chosen],
            Best {
                level,
                f: scores[level].f,
            },
        )
    };
    let (boundaries_500ms, best_boundaries_500ms) =
        on_all(&|level| boundaries(truth, level, 0.5, trims));
    let (boundaries_3s, best_boundaries_3s) = on_all(&|level| boundaries(truth, level, 3.0, trims));
    let (pairwise, best_pairwise) = on_all(&|level| pairwise(truth, level));
    Scores {
        boundaries_500ms,
        boundaries_3s,
        pairwise,
        l_measure: hierarchical::l_measure(&references, &estimates),
        l_expanded: hierarchical::l_measure(&hierarchical::expanded(&references), &estimates),
        monotonicity: hierarchical::monotonicity(&estimates),
        best_boundaries_500ms,
        best_boundaries_3s,
        best_pairwise,
    }
}

/// The L-measure alone, as [`evaluate`] gives it.
pub fn l_measure(reference: &Hierarchy, estimate: &[Level]) -> Score {
    let span = reference.chosen().span();
    let fit = |levels: &[Level]| Vec::from_iter(levels.iter().map(|level| aligned(level, span)));
    hierarchical::l_measure(&fit(&reference.levels), &fit(estimate))
}

/// A level from 0 to `end_s`, by the rules and with the labels of `mir_eval.util.adjust_intervals`.
fn padded(level: &Level, end_s: f64) -> Level {
    let level_span = level.span();
    let before = Section::new(Span::new(0.0, level_span.start_s), "__T_MIN");
    let after = Section::new(Span::new(level_span.end_s, end_s), "__T_MAX");
    let mut level = level.clone();
    level.sections.insert(0, before);
    level.sections.push(after);
    for section in &mut level.sections {
        section.span.end_s = section.span.end_s.min(end_s);
    }
    level
        .sections
        .retain(|section| section.span.duration_s() > 0.0);
    level
}

/// A level fitted to a span, with time counted from the span's start.
pub fn aligned(level: &Level, span: Span) -> Level {
    let mut level = level.fitted(span);
    for section in &mut level.sections {
        section.span = Span::new(
            section.span.start_s - span.start_s,
            section.span.end_s - span.start_s,
        );
    }
    level
}
