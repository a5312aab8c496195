//! How differently two sections' predictors behave: equations 3 and 5 to 8.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::models::{autoregression, vector_autoregression};
use crate::error::Result;
use crate::methods::{Descriptor, Material, Model};
use crate::numeric::Rows;
use crate::progress::Progress;
use crate::structure::Span;

const FRAME_S: f64 = 0.1;
const HOP_FRAMES: usize = 25;

/// The paper tries 25 to 150 frames and reports the best. Coefficients need more data than a mean does.
fn window_frames(model: Model) -> usize {
    if model == Model::Mean { 25 } else { 100 }
}

/// One window's predictor: a list of coefficients for each term of the distance.
type Predictor = Vec<Vec<f64>>;

/// One row for each ordered pair of sections: the terms of sigma, then a 1 for the link's intercept.
pub(crate) fn section_distances(
    material: &Material,
    spans: &[Span],
    model: Model,
    descriptor: Descriptor,
    progress: &Progress,
) -> Result<Rows> {
    let lengths: Vec<usize> = spans
        .iter()
        .map(|span| ((span.duration_s() / FRAME_S) as usize).max(1))
        .collect();
    let frame = |span: &Span, index: usize| {
        Span::new(
            span.start_s + index as f64 * FRAME_S,
            span.start_s + (index + 1) as f64 * FRAME_S,
        )
    };
    let frames: Vec<Span> = spans
        .iter()
        .zip(&lengths)
        .flat_map(|(span, &length)| (0..length).map(move |index| frame(span, index)))
        .collect();
    let series = match descriptor {
        Descriptor::Chroma => material.frames.chroma(&frames),
        _ => material.frames.timbre(&frames).columns(1..13),
    };
    let mut series =
        DMatrix::from_row_slice(series.len(), series.width, &series.centred().values).cast::<f64>();
    if model != Model::Mean {
        series = principal_components(&series);
    }

    let starts: Vec<usize> = lengths
        .iter()
        .scan(0, |next, length| {
            Some(std::mem::replace(next, *next + length))
        })
        .collect();
    let fit_section = |(&start, &length): (&usize, &usize)| -> Result<Vec<Predictor>> {
        // A section shorter than the window is one window.
        let window = window_frames(model).min(length);
        let offsets = (0..=length - window).step_by(HOP_FRAMES);
        offsets
            .map(|offset| {
                progress
                    .check()
                    .map(|()| fit(model, series.rows(start + offset, window).into()))
            })
            .collect()
    };
    progress.report("Fitting predictors", 0.5)?;
    let predictors: Vec<Vec<Predictor>> = starts
        .par_iter()
        .zip(&lengths)
        .map(fit_section)
        .collect::<Result<_>>()?;

    let mut distances = Rows::new(if model == Model::Var {
        2
    } else {
        series.ncols() + 1
    });
    for a in &predictors {
        progress.check()?;
        predictors.iter().for_each(|b| {
            distances
                .values
                .extend(sigma(a, b).into_iter().chain([1.0]))
        });
    }
    Ok(distances)
}

/// Rotates centred rows onto their principal axes, the widest first.
fn principal_components(series: &DMatrix<f64>) -> DMatrix<f64> {
    series * crate::graph::descending_eigenpairs(series.transpose() * series).1
}

fn fit(model: Model, mut window: DMatrix<f64>) -> Predictor {
    let means = window.row_mean();
    window.row_iter_mut().for_each(|mut row| row -= &means);
    match model {
        Model::Mean => means.iter().map(|&mean| vec![mean]).collect(),
        Model::Ar => window
            .column_iter()
            .map(|component| autoregression(component.as_slice()))
            .collect(),
        Model::Var => vec![vector_autoregression(&window)],
    }
}

/// Equations 7 and 8: the shorter sequence of predictors is stretched to the longer, and lower orders are padded
/// with zeros.
fn sigma(a: &[Predictor], b: &[Predictor]) -> Vec<f32> {
    let steps = a.len().max(b.len());
    let mut sums = vec![0.0; a[0].len()];
    for k in 1..=steps {
        let [a, b] =
            [a, b].map(|predictors| &predictors[(k * predictors.len()).div_ceil(steps) - 1]);
        for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
            *sum += (0..a.len().max(b.len()))
                .map(|lag| (a.get(lag).unwrap_or(&0.0) - b.get(lag).unwrap_or(&0.0)).powi(2))
                .sum::<f64>();
        }
    }
    sums.into_iter()
        .map(|sum| (sum / steps as f64) as f32)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequences_are_stretched_and_orders_padded() {
        let (short, long) = (
            [vec![vec![1.0]], vec![vec![2.0]]],
            [1.0, 1.0, 2.0, 4.0].map(|first| vec![vec![first, 1.0]]),
        );
        assert_eq!(sigma(&short, &long), [(1.0 + 1.0 + 1.0 + 5.0) / 4.0]);
    }
}
