//! Distances between sections, from the coefficients of predictors fitted to them: equations 3 and
//! 5 to 8.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;
use songmap_audio::support::{Progress, Result, Span};

use super::models::{autoregression, vector_autoregression};
use crate::form::methods::{Descriptor, FeatureCache, FeatureSeries, PredictorKind};
use crate::graph::Eigenpairs;
use crate::numeric::RowMatrix;

/// Section 4.1: ten frames a second, and the twelve MFCCs after the zeroth.
const FRAME_S: f64 = 0.1;
const MFCCS: Range<usize> = 1..13;
/// Section 4.2.
const HOP_FRAMES: usize = 25;

/// The paper tries 25 to 150 frames and reports the best. Coefficients need more data than a mean.
fn window_frames(model: PredictorKind) -> usize {
    match model {
        PredictorKind::Mean => 25,
        PredictorKind::Ar | PredictorKind::Var => 100,
    }
}

/// One window's predictor: a list of coefficients for each term of the distance.
type Predictor = Vec<Vec<f64>>;

/// One row for each ordered pair of sections: the terms of sigma, then 1 for the link's intercept.
pub fn section_distances(
    cache: &FeatureCache,
    spans: &[Span],
    model: PredictorKind,
    descriptor: Descriptor,
    progress: &Progress,
) -> Result<RowMatrix> {
    let mut frames = Vec::new();
    let mut sections = Vec::new();
    for &span in spans {
        let start = frames.len();
        frames.extend(frames_of(span));
        sections.push(start..frames.len());
    }
    let series = time_series(cache, &frames, model, descriptor);

    progress.report("Fitting predictors", 0.5)?;
    let sequences: Vec<Vec<Predictor>> = sections
        .into_par_iter()
        .map(|section| predictors(model, &series, section, progress))
        .collect::<Result<_>>()?;

    let terms = match model {
        PredictorKind::Mean | PredictorKind::Ar => series.ncols(),
        PredictorKind::Var => 1,
    };
    let mut distances = RowMatrix::new(terms + 1);
    for a in &sequences {
        progress.check()?;
        for b in &sequences {
            distances.values.extend(sigma(a, b));
            distances.values.push(1.0);
        }
    }
    Ok(distances)
}

/// The whole frames of a section, and at least one.
fn frames_of(section: Span) -> impl Iterator<Item = Span> {
    let count = ((section.duration_s() / FRAME_S) as usize).max(1);
    let edge_s = move |index: usize| section.start_s + index as f64 * FRAME_S;
    (0..count).map(move |index| Span::new(edge_s(index), edge_s(index + 1)))
}

fn frame_features(cache: &FeatureCache, frames: &[Span], descriptor: Descriptor) -> RowMatrix {
    match descriptor {
        Descriptor::Chroma => cache.frames.chroma(frames),
        _ => cache.frames.timbre(frames).columns(MFCCS),
    }
}

/// The features that the predictors of these sections are fitted to.
pub(super) fn feature_series(
    cache: &FeatureCache,
    sections: &[Span],
    descriptor: Descriptor,
) -> FeatureSeries {
    let frames: Vec<Span> = sections.iter().copied().flat_map(frames_of).collect();
    FeatureSeries {
        descriptor,
        rows: frame_features(cache, &frames, descriptor).into(),
        spans: frames.into(),
    }
}

/// V, one row a frame. For the autoregressive models it is decorrelated, as in section 4.2.
fn time_series(
    cache: &FeatureCache,
    frames: &[Span],
    model: PredictorKind,
    descriptor: Descriptor,
) -> DMatrix<f64> {
    let rows = frame_features(cache, frames, descriptor).centred();
    let series = DMatrix::from_row_slice(rows.len(), rows.width, &rows.values).cast::<f64>();
    match model {
        PredictorKind::Mean => series,
        PredictorKind::Ar | PredictorKind::Var => principal_components(&series),
    }
}

/// Rotates centred rows onto their principal axes, by decreasing variance.
fn principal_components(series: &DMatrix<f64>) -> DMatrix<f64> {
    series * Eigenpairs::of_symmetric(series.transpose() * series).vectors
}

/// Equation 3: a predictor for each position of the window. A shorter section is one window.
fn predictors(
    model: PredictorKind,
    series: &DMatrix<f64>,
    section: Range<usize>,
    progress: &Progress,
) -> Result<Vec<Predictor>> {
    let window = window_frames(model).min(section.len());
    let mut predictors = Vec::new();
    for start in (section.start..=section.end - window).step_by(HOP_FRAMES) {
        progress.check()?;
        predictors.push(fit(model, series.rows(start, window).into()));
    }
    Ok(predictors)
}

fn fit(model: PredictorKind, mut window: DMatrix<f64>) -> Predictor {
    let means = window.row_mean();
    for mut row in window.row_iter_mut() {
        row -= &means;
    }
    match model {
        PredictorKind::Mean => means.iter().map(|&mean| vec![mean]).collect(),
        PredictorKind::Ar => window
            .column_iter()
            .map(|component| autoregression(component.as_slice()))
            .collect(),
        PredictorKind::Var => vec![vector_autoregression(&window)],
    }
}

/// Equation 7, term by term: the mean distance between two sequences of predictors.
fn sigma(a: &[Predictor], b: &[Predictor]) -> Vec<f32> {
    let steps = a.len().max(b.len());
    // Equation 8 stretches the shorter sequence to the longer. It counts from 1.
    let stretched = |k: usize, len: usize| (k * len).div_ceil(steps) - 1;
    let mut sums = vec![0.0; a[0].len()];
    for k in 1..=steps {
        let of_a = &a[stretched(k, a.len())];
        let of_b = &b[stretched(k, b.len())];
        for (term, sum) in sums.iter_mut().enumerate() {
            *sum += autoregressive_distance(&of_a[term], &of_b[term]);
        }
    }
    sums.iter().map(|sum| (sum / steps as f64) as f32).collect()
}

/// Equation 5: |e - f|^2, with the lower order padded with zeros.
fn autoregressive_distance(e: &[f64], f: &[f64]) -> f64 {
    let padded = |coefficients: &[f64], lag: usize| coefficients.get(lag).copied().unwrap_or(0.0);
    (0..e.len().max(f.len()))
        .map(|lag| (padded(e, lag) - padded(f, lag)).powi(2))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequences_are_stretched_and_orders_padded() {
        let short = [vec![vec![1.0]], vec![vec![2.0]]];
        let long = [1.0, 1.0, 2.0, 4.0].map(|first| vec![vec![first, 1.0]]);
        assert_eq!(sigma(&short, &long), [(1.0 + 1.0 + 1.0 + 5.0) / 4.0]);
    }
}
