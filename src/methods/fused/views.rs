//! Three ways to compare beats, each on the scale of a beat's own surroundings: exp(-d^2 / (s_i s_j)), with s the
//! mean distance to the nearest few (Zelnik-Manor and Perona 2004).

use std::ops::Range;

use crate::error::Result;
use crate::features::{Columns, Frames, fold_octaves};
use crate::numeric::{Rows, dot, fast_exp, mean};
use crate::progress::Progress;

/// Narrow enough that a noise floor, or its absence, changes nothing.
const MEL_RANGE_DB: f32 = 70.0;
/// From middle C up.
const MELODY_BINS: Range<usize> = 24..60;

pub(super) struct Views {
    /// 24 MFCCs in each quarter of a beat, which keeps the drum pattern.
    pub texture: Rows,
    /// The notes that stand out above middle C, in each half of a beat.
    pub melody: Rows,
    /// The pitch classes of all such notes, in each half of a beat.
    pub chords: Rows,
    /// 20 MFCCs.
    pub timbre: Rows,
    pub loudness_db: Vec<f32>,
    pub firmness: Vec<f32>,
}

impl Views {
    pub fn new(frames: &Frames, columns: &Columns, progress: &Progress) -> Result<Self> {
        progress.report("Comparing beats", 0.0)?;
        let spans = &columns.sounding;
        let (texture, notes) = rayon::join(
            || frames.mfcc(spans, 4, 24, MEL_RANGE_DB),
            || frames.notes_db(spans, 2),
        );
        progress.check()?;
        let mut classes = fold_octaves(&notes);
        for classes in classes.iter_mut() {
            let centre = mean(classes);
            classes.iter_mut().for_each(|class| *class -= centre);
        }
        let quarters: Vec<_> = (0..spans.len())
            .map(|beat| 4 * beat..4 * beat + 4)
            .collect();
        Ok(Self {
            timbre: texture.columns(0..20).means(&quarters, f32::MIN),
            texture: texture.reshaped(4 * 24).centred(),
            melody: notes
                .columns(MELODY_BINS)
                .reshaped(2 * MELODY_BINS.len())
                .unit_rows(),
            chords: classes.reshaped(24).unit_rows(),
            loudness_db: frames.loudness_db(spans, 50.0),
            firmness: columns.firmness.clone(),
        })
    }

    /// Whether nothing ever changes, as in noise, a steady tone or a short loop: stretches of eight beats differ
    /// no more than chance makes them. The cues are relative to the song, and would find sections even there.
    pub fn is_uniform(&self) -> bool {
        const BEATS: usize = 8;
        const CHANCE: f32 = 1.6;
        // The first and last hold the sound's own start and end.
        let blocks: Vec<_> = (1..(self.timbre.len() / BEATS).saturating_sub(1))
            .map(|block| block * BEATS..(block + 1) * BEATS)
            .collect();
        let is_steady = |view: &Rows, least_variance: f32| {
            let variance = |rows: Rows| {
                let rows = rows.centred();
                dot(&rows.values, &rows.values) / (rows.len() - 1) as f32
            };
            let (between, total) = (
                variance(view.means(&blocks, f32::MIN)),
                variance(view.select(blocks.iter().cloned().flatten())),
            );
            BEATS as f32 * between < CHANCE * (total - between) + least_variance
        };
        blocks.len() >= 4 && is_steady(&self.timbre, 1.0) && is_steady(&self.chords, 0.01)
    }
}

/// Some beats' descriptors with their scales.
pub(super) struct Scaled {
    pub points: Rows,
    norms: Vec<f32>,
    inverse_scales: Vec<f32>,
}

impl Scaled {
    pub fn new(points: Rows, scales: &[f32]) -> Self {
        let norms = points.iter().map(|point| dot(point, point)).collect();
        Self {
            points,
            norms,
            inverse_scales: scales.iter().map(|scale| scale.recip()).collect(),
        }
    }

    /// These beats down, the other's across.
    pub fn similarities(&self, other: &Self) -> Rows {
        to_similarities(
            self.points
                .products(0..self.points.len(), &other.points, 0..other.points.len()),
            self,
            other,
        )
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn to_similarities(mut products: Rows, down: &Scaled, across: &Scaled) -> Rows {
    for ((row, norm), inverse_scale) in products
        .iter_mut()
        .zip(&down.norms)
        .zip(&down.inverse_scales)
    {
        for ((cell, other_norm), other_inverse) in row
            .iter_mut()
            .zip(&across.norms)
            .zip(&across.inverse_scales)
        {
            *cell = fast_exp(
                (2.0 * *cell - norm - other_norm).min(0.0) * inverse_scale * other_inverse,
            );
        }
    }
    products
}

/// The similarities among a window of beats, and each beat's scale.
pub(super) fn self_similarity(view: &Rows, window: Range<usize>) -> (Rows, Vec<f32>) {
    let (len, mut beats) = (
        window.len(),
        Scaled::new(view.select(window).centred(), &[]),
    );
    let products = beats.points.products(0..len, &beats.points, 0..len);
    let nearest = (len / 25).max(8).min(len - 1);
    // Exact repeats are at no distance. A share of the whole spread keeps rounding from looking like music.
    let least_scale = 0.05 * mean(&beats.norms).sqrt() + 1e-3;
    let mut distances = vec![0; len];
    let scale = |(products, norm): (&[f32], &f32)| {
        // Positive floats sort like their bits, and integers sort faster.
        for ((bits, product), other) in distances.iter_mut().zip(products).zip(&beats.norms) {
            *bits = (norm + other - 2.0 * product).abs().to_bits();
        }
        distances.select_nth_unstable(nearest);
        (distances[..=nearest]
            .iter()
            .map(|&bits| f32::from_bits(bits).sqrt())
            .sum::<f32>()
            / nearest.max(1) as f32)
            .max(least_scale)
    };
    let scales: Vec<f32> = products.iter().zip(&beats.norms).map(scale).collect();
    beats.inverse_scales = scales.iter().map(|scale| scale.recip()).collect();
    (to_similarities(products, &beats, &beats), scales)
}
