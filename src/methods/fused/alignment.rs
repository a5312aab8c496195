//! How well one section can be laid over another.

use std::ops::Range;

use rayon::prelude::*;

use super::Sections;
use super::boundaries::Boundaries;
use super::views::{Scaled, Views};
use crate::error::Result;
use crate::numeric::{Rows, arg_max, dot, lane_max};
use crate::progress::Progress;

/// The cost of skipping a beat on one side of an alignment.
const SKIP_COST: f32 = 0.5;
/// In a long recording, sections are judged against those this near: about one song.
const NEARBY_S: f64 = 150.0;

/// The best sum of similarities along a path that may bend, over the geometric mean of the two lengths.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(super) fn alignment(similarity: &Rows) -> f32 {
    let [mut own, mut last, mut before_last] =
        [(); 3].map(|()| vec![0.0_f32; similarity.width + 2]);
    let mut best = 0.0_f32;
    for row in similarity.iter() {
        for ((((cell, value), straight), wide), tall) in own[2..]
            .iter_mut()
            .zip(row)
            .zip(&last[1..])
            .zip(&last)
            .zip(&before_last[1..])
        {
            *cell = value + straight.max(wide.max(*tall) - SKIP_COST);
        }
        best = best.max(lane_max(&own));
        (own, last, before_last) = (before_last, own, last);
    }
    best / (similarity.values.len() as f32).sqrt()
}

pub(super) fn scaled(view: &Rows, scales: &[f32], sections: &[Range<usize>]) -> Vec<Scaled> {
    sections
        .iter()
        .map(|range| Scaled::new(view.select(range.clone()), &scales[range.clone()]))
        .collect()
}

/// A symmetric table from its upper half.
pub(super) fn each_pair(
    len: usize,
    progress: &Progress,
    value: impl Fn(usize, usize) -> f32 + Sync,
) -> Result<Rows> {
    let row = |i: usize| {
        (0..i)
            .map(|j| progress.check().map(|()| value(j, i)))
            .collect()
    };
    let lower: Vec<Vec<f32>> = (0..len).into_par_iter().map(row).collect::<Result<_>>()?;
    Ok(Rows::build(len, len, |i, row| {
        (0..len).for_each(|j| {
            row[j] = if i == j {
                1.0
            } else {
                lower[i.max(j)][i.min(j)]
            }
        })
    }))
}

/// Whether two sections are judged against each other at all: always, unless the recording is long.
pub(super) fn are_near(boundaries: &Boundaries, sections: &Sections, i: usize, j: usize) -> bool {
    boundaries.embedding.is_some()
        || (sections.spans[i].middle_s() - sections.spans[j].middle_s()).abs() < NEARBY_S
}

/// For each pair of sections, in the key that fits best. Beats are compared on the scale of their nearest neighbours.
pub(super) fn by_chords(
    views: &Views,
    boundaries: &Boundaries,
    sections: &Sections,
    progress: &Progress,
) -> Result<Rows> {
    let len = sections.len();
    let chords = scaled(&views.chords, &boundaries.chord_scales, &sections.columns);
    let keys = crate::features::fold_octaves(&views.chords.means(&sections.columns, f32::MIN));
    each_pair(len, progress, |i, j| {
        let plain = alignment(&chords[i].similarities(&chords[j]));
        // A repeat in another key: the shift that best matches the two sections' pitch classes.
        let shift = arg_max((0..12).map(|shift| {
            (0..12)
                .map(|class| keys.row(i)[(class + shift) % 12] * keys.row(j)[class])
                .sum::<f32>()
        }));
        if shift == 0 || !are_near(boundaries, sections, i, j) {
            return plain;
        }
        let mut moved = chords[j].points.clone();
        moved
            .values
            .chunks_mut(12)
            .for_each(|classes| classes.rotate_right(shift));
        plain.max(alignment(&chords[i].similarities(&Scaled::new(
            moved,
            &boundaries.chord_scales[sections.columns[j].clone()],
        ))))
    })
}

/// For each pair of sections, on the scale of the whole song, so that it does not matter how often they repeat.
pub(super) fn by_melody(
    views: &Views,
    boundaries: &Boundaries,
    sections: &Sections,
    progress: &Progress,
) -> Result<Rows> {
    let len = sections.len();
    let on_song_scale = |i: usize| {
        let near = (0..len).filter(|&j| are_near(boundaries, sections, i, j));
        let song = views
            .melody
            .select(near.flat_map(|j| sections.columns[j].clone()))
            .centred();
        let spread = (dot(&song.values, &song.values) / song.len() as f32).sqrt() + 1e-3;
        Scaled::new(
            views.melody.select(sections.columns[i].clone()),
            &vec![spread; sections.columns[i].len()],
        )
    };
    let melodies: Vec<Scaled> = (0..len).map(on_song_scale).collect();
    each_pair(len, progress, |i, j| {
        alignment(&melodies[i].similarities(&melodies[j]))
    })
}
