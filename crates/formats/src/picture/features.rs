//! Renders a feature over time, like a spectrogram: time runs right, and the first dimension is at
//! the bottom.

use songmap_analysis::form::methods::{Descriptor, FeatureSeries};
use songmap_analysis::numeric::{RowMatrix, add_to, quantile};
use songmap_audio::support::Span;

use super::sampling::rows_by_pixel;
use super::{Background, Rgb};

/// The colour range of an MFCC, in standard deviations.
const MFCC_RANGE: f32 = 2.5;
/// The quantiles at the ends of the colour scale of the other features. Most of their values are
/// background, and a few are outliers.
const LOW_QUANTILE: f32 = 0.3;
const HIGH_QUANTILE: f32 = 0.995;
/// The quantiles are estimated from about this many values.
const SAMPLE_SIZE: usize = 4000;

pub fn feature_name(descriptor: Descriptor) -> &'static str {
    match descriptor {
        Descriptor::Cqt => "Constant-Q spectrum",
        Descriptor::Chroma => "Chroma",
        Descriptor::Mfcc => "MFCCs",
        Descriptor::Modulations => "Auditory modulations",
    }
}

/// The image in row-major order. A pixel shows the mean of the rows that it covers.
pub fn feature_pixels(
    series: &FeatureSeries,
    view: Span,
    [width, height]: [usize; 2],
    background: Background,
) -> Vec<Rgb> {
    let ranges = rows_by_pixel(&series.spans, view, width);
    let sounding: Vec<usize> = (0..width).filter(|&x| !ranges[x].is_empty()).collect();
    let mut pixels = vec![background.no_data(); width * height];
    if sounding.is_empty() {
        return pixels;
    }
    let dimensions = series.rows.width;
    let means = RowMatrix::build(sounding.len(), dimensions, |index, mean| {
        let rows = &ranges[sounding[index]];
        for row in rows.clone() {
            add_to(mean, series.rows.row(row));
        }
        for sum in mean {
            *sum /= rows.len() as f32;
        }
    });
    let strengths = match series.descriptor {
        // The coefficients differ in size by orders of magnitude.
        Descriptor::Mfcc => means
            .standardised_columns()
            .map(|z_score| z_score / MFCC_RANGE),
        _ => stretched(means),
    };
    let ramp = background.ramp();
    for (y, line) in pixels.chunks_mut(width).rev().enumerate() {
        let dimension = y * dimensions / height;
        for (&x, column) in sounding.iter().zip(strengths.iter()) {
            line[x] = ramp.colour(column[dimension]);
        }
    }
    pixels
}

/// Scales the values to [0, 1].
fn stretched(values: RowMatrix) -> RowMatrix {
    // An odd step, so that the sample does not fall on the same few dimensions.
    let step = (values.values.len() / SAMPLE_SIZE) | 1;
    let sample: Vec<f32> = values.values.iter().copied().step_by(step).collect();
    let [low, high] = [LOW_QUANTILE, HIGH_QUANTILE].map(|share| quantile(sample.clone(), share));
    let range = (high - low).max(f32::EPSILON);
    values.map(|value| ((value - low) / range).clamp(0.0, 1.0))
}
