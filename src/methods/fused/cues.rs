//! Evidence that a section starts at a beat.

use std::ops::Range;

use super::repeats::{self, EIGENVECTORS, Paths};
use super::views::{Views, self_similarity};
use crate::error::Result;
use crate::graph::{Embedding, Graph, embed};
use crate::numeric::{Rows, dot, lane_max, lane_sum, mean, moving_mean, quantile, standardised};
use crate::progress::Progress;

/// Beats over which repeats are followed: a bar and a half, and four bars.
const SHORT_PATH: f32 = 6.0;
const LONG_PATH: f32 = 16.0;
/// Beats on each side over which the texture is compared.
const NOVELTY_REACHES: [usize; 3] = [4, 16, 32];
/// In standard deviations, so that no single cue can force a boundary.
const STRONGEST_CUE: f32 = 4.0;

/// What one window of a song shows. Beats are counted from the window's start.
pub(super) struct Survey {
    /// One row a beat; see [`survey`] for the columns.
    pub cues: Rows,
    /// The mean of the three views, scaled so that a good repeat in this song has about 1.
    pub similarity: Rows,
    /// R', then A.
    pub graphs: [Graph; 2],
    pub embedding: Embedding,
    pub chord_scales: Vec<f32>,
    pub texture_scales: Vec<f32>,
}

pub(super) fn survey(views: &Views, window: Range<usize>, progress: &Progress) -> Result<Survey> {
    let view = |view: &Rows| self_similarity(view, window.clone());
    let ((texture, texture_scales), ((melody, _), (chords, chord_scales))) = rayon::join(
        || view(&views.texture),
        || rayon::join(|| view(&views.melody), || view(&views.chords)),
    );
    progress.check()?;
    let values = texture
        .values
        .iter()
        .zip(&melody.values)
        .zip(&chords.values)
        .map(|((a, b), c)| (a + b + c) / 3.0)
        .collect();
    let similarity = Rows {
        width: window.len(),
        values,
    };
    let short = Paths::new(&similarity, SHORT_PATH);

    let spectral = || -> Result<_> {
        let graphs = repeats::graphs(&short, &views.timbre, window.clone());
        Ok((embed(&graphs[1], EIGENVECTORS, progress)?, graphs))
    };
    let direct = || {
        let long = Paths::new(&similarity, LONG_PATH);
        let novelty = NOVELTY_REACHES.map(|reach| checkerboard(&texture, reach));
        let loudness_db = &views.loudness_db[window.clone()];
        let around_db = moving_mean(loudness_db, 12);
        let dip = (0..window.len())
            .map(|i| around_db[i] - mean(&loudness_db[i.saturating_sub(2)..i.max(1)]))
            .collect();
        let cues = novelty
            .into_iter()
            .chain(repeat_changes(&short))
            .chain(repeat_changes(&long))
            .chain([dip, fill(&texture)]);
        let mut cues: Vec<Vec<f32>> = cues.map(limited).collect();
        cues.push(limited(echo(
            &short,
            &standardised(
                (0..window.len())
                    .map(|i| cues[0][i] + cues[1][i] + cues[NOVELTY_REACHES.len()][i])
                    .collect(),
            ),
        )));
        (
            cues,
            quantile(long.ahead.iter().map(lane_max).collect(), 0.7).max(1e-3),
        )
    };
    let (spectral, (mut cues, good_repeat)) = rayon::join(spectral, direct);
    let (embedding, graphs) = spectral?;
    cues.push(limited(embedding.points(EIGENVECTORS).change(12, false)));
    Ok(Survey {
        cues: Rows::from_columns(&cues),
        similarity: similarity.map(|value| value / good_repeat),
        graphs,
        embedding,
        chord_scales,
        texture_scales,
    })
}

fn limited(cue: Vec<f32>) -> Vec<f32> {
    standardised(cue)
        .into_iter()
        .map(|value| value.clamp(-STRONGEST_CUE, STRONGEST_CUE))
        .collect()
}

/// Foote's novelty: how much more alike the beats on each side are among themselves than across.
fn checkerboard(similarity: &Rows, reach: usize) -> Vec<f32> {
    let len = similarity.len();
    let block = |rows: Range<usize>, columns: Range<usize>| {
        rows.clone()
            .map(|i| mean(&similarity.row(i)[columns.clone()]))
            .sum::<f32>()
            / rows.len() as f32
    };
    let novelty = |i: usize| {
        let (before, after) = (i.saturating_sub(reach)..i, i..len.min(i + reach));
        // A side cut short by the song's end is more alike for holding more of the diagonal.
        let excess =
            0.7 * (1.0 / before.len() as f32 + 1.0 / after.len() as f32 - 2.0 / reach as f32);
        block(before.clone(), before.clone()) + block(after.clone(), after.clone())
            - 2.0 * block(before, after)
            - excess
    };
    (0..len)
        .map(|i| if i == 0 { 0.0 } else { novelty(i) })
        .collect()
}

/// How much a beat's set of repeats changes (Serra et al. 2014), the same relative to their strength, the clearest
/// repeat that starts here, and the clearest that ends.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn repeat_changes(paths: &Paths) -> [Vec<f32>; 4] {
    let mut cues = [(); 4].map(|()| Vec::new());
    let mut gains = vec![0.0; paths.ahead.width];
    for (ahead, behind) in paths.ahead.iter().zip(paths.behind.iter()) {
        let change = lane_sum(ahead, behind, |a, b| (a * a - b * b).powi(2));
        cues[0].push(change.sqrt());
        cues[1]
            .push((change / (lane_sum(ahead, behind, |a, b| a.powi(4) + b.powi(4)) + 1e-9)).sqrt());
        for (cue, sign) in [(2, 1.0), (3, -1.0)] {
            gains
                .iter_mut()
                .zip(ahead.iter().zip(behind))
                .for_each(|(gain, (a, b))| *gain = sign * (a - b));
            cues[cue].push(lane_max(&gains));
        }
    }
    cues
}

/// A drum fill is unlike its surroundings, and the beats after it are like them again.
fn fill(texture: &Rows) -> Vec<f32> {
    let len = texture.len();
    let usual: Vec<f32> = (0..len)
        .map(|i| mean(&texture.row(i)[i.saturating_sub(16)..len.min(i + 17)]))
        .collect();
    (0..len)
        .map(|i| mean(&usual[i..len.min(i + 3)]) - mean(&usual[i.saturating_sub(3)..i.max(1)]))
        .collect()
}

/// The evidence at the same point of a beat's repeats, so that all repeats start alike.
fn echo(paths: &Paths, evidence: &[f32]) -> Vec<f32> {
    let mut weights = vec![0.0; evidence.len()];
    let at_repeats = |(ahead, behind): (&[f32], &[f32])| {
        weights
            .iter_mut()
            .zip(ahead.iter().zip(behind))
            .for_each(|(weight, (a, b))| *weight = a.max(*b).max(1e-4).powi(4));
        dot(&weights, evidence) / (lane_sum(&weights, &weights, |weight, _| weight) + 1e-3)
    };
    paths
        .ahead
        .iter()
        .zip(paths.behind.iter())
        .map(at_repeats)
        .collect()
}
