//! Three beat-synchronous features, and their self-similarity with local scaling (Zelnik-Manor and
//! Perona 2004): exp(-d^2 / (s_i s_j)), where s is a beat's mean distance to its nearest
//! neighbours.

use std::ops::Range;

use songmap_audio::support::Span;

use super::descriptors::MEL_RANGE_DB;
use crate::features::{FrameFeatures, fold_octaves};
use crate::numeric::{RowMatrix, dot, fast_exp, mean};

/// From middle C up.
const MELODY_BINS: Range<usize> = 24..60;
const TEXTURE_MFCCS: usize = 24;
/// The parts that a beat is divided into: sixteenth notes for the drums, and eighth notes for pitch.
pub(super) const TEXTURE_PARTS: usize = 4;
pub(super) const CHORD_PARTS: usize = 2;

/// One row per beat.
pub(super) struct BeatFeatures {
    /// MFCCs in each quarter of a beat, which keeps the drum pattern.
    pub texture: RowMatrix,
    /// The notes that stand out above middle C, in each half of a beat.
    pub melody: RowMatrix,
    /// The pitch classes of all such notes, in each half of a beat.
    pub chords: RowMatrix,
}

impl BeatFeatures {
    pub fn new(frames: &FrameFeatures, beats: &[Span]) -> Self {
        let (texture, notes) = rayon::join(
            || frames.mfcc(beats, TEXTURE_PARTS, TEXTURE_MFCCS, MEL_RANGE_DB),
            || frames.notes_db(beats, CHORD_PARTS),
        );
        let mut classes = fold_octaves(&notes);
        for classes in classes.iter_mut() {
            let centre = mean(classes);
            for class in classes {
                *class -= centre;
            }
        }
        Self {
            texture: texture.reshaped(TEXTURE_PARTS * TEXTURE_MFCCS),
            melody: notes
                .columns(MELODY_BINS)
                .reshaped(CHORD_PARTS * MELODY_BINS.len())
                .unit_rows(),
            chords: classes.reshaped(CHORD_PARTS * 12).unit_rows(),
        }
    }
}

/// The similarities among a window of beats.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn self_similarity(view: &RowMatrix, window: Range<usize>) -> RowMatrix {
    let points = view.select(window).centred();
    let norms: Vec<f32> = points.iter().map(|point| dot(point, point)).collect();
    let mut cells = points.products(0..points.len(), &points, 0..points.len());
    let inverse_scales = inverse_scales(&cells, &norms);
    for (i, row) in cells.iter_mut().enumerate() {
        for ((cell, norm), inverse_scale) in row.iter_mut().zip(&norms).zip(&inverse_scales) {
            let squared_distance = (norms[i] + norm - 2.0 * *cell).max(0.0);
            *cell = fast_exp(-squared_distance * inverse_scales[i] * inverse_scale);
        }
    }
    cells
}

fn inverse_scales(products: &RowMatrix, norms: &[f32]) -> Vec<f32> {
    // A twenty-fifth of the beats: about as many as repeat one in a song.
    let nearest = (norms.len() / 25).max(8).min(norms.len() - 1);
    // Exact repeats have distance 0. A floor relative to the overall spread keeps rounding errors
    // from being amplified.
    let min_scale = 0.05 * mean(norms).sqrt() + 1e-3;
    let mut squares = vec![0; norms.len()];
    let inverse_scale = |(products, norm): (&[f32], &f32)| {
        // Positive floats sort like their bits, and integers sort faster.
        for ((bits, product), other) in squares.iter_mut().zip(products).zip(norms) {
            *bits = (norm + other - 2.0 * product).abs().to_bits();
        }
        squares.select_nth_unstable(nearest);
        let distances = squares[..=nearest]
            .iter()
            .map(|&bits| f32::from_bits(bits).sqrt());
        let scale = distances.sum::<f32>() / nearest.max(1) as f32;
        scale.max(min_scale).recip()
    };
    products.iter().zip(norms).map(inverse_scale).collect()
}
