//! Which sections are the same music.

use super::Sections;
use super::alignment::{alignment, are_near, by_chords, by_melody, each_pair, scaled};
use super::boundaries::Boundaries;
use super::linkage::Linkage;
use super::views::{Scaled, Views};
use crate::error::Result;
use crate::numeric::{Rows, arg_max, dot, logistic, mean};
use crate::progress::Progress;

/// There, repeats must also sound this alike, since many songs share their chords.
const SAME_TEXTURE: f32 = 0.25;
/// The standing of the chords' alignment, its context, the firmness of the pulse, 1, and the alignment of the melodies.
const PAIR_CUES: usize = 5;
/// Over this range of the melodies' alignment, two sections become surely the same.
const SAME_MELODY: [f32; 2] = [0.6, 0.9];

pub(super) struct Grouping {
    /// For each pair of sections, the chance that they are of one kind.
    pub chances: Rows,
    /// Each section's kind at the automatic level, as the index of one of its members.
    pub kinds: Vec<usize>,
    /// Every section's chords, for lining up repeats.
    chords: Vec<Scaled>,
    merges: Vec<(usize, usize, f32)>,
    /// How many of the merges the automatic level has.
    depth: usize,
}

/// One row of cues for each ordered pair of sections.
pub(super) fn pair_cues(
    views: &Views,
    boundaries: &Boundaries,
    sections: &Sections,
    progress: &Progress,
) -> Result<Rows> {
    let len = sections.len();
    let alignments = by_chords(views, boundaries, sections, progress)?;
    let melodies = by_melody(views, boundaries, sections, progress)?;

    // People never repeat exactly and sequencers do, so an alignment counts by how it stands among the song's.
    let near = |i: usize| (0..len).filter(move |&j| are_near(boundaries, sections, i, j));
    let in_song = |i: usize| {
        Usual::among(
            near(i)
                .flat_map(|a| near(i).filter(move |&b| b < a).map(move |b| (a, b)))
                .map(|(a, b)| alignments.row(a)[b]),
        )
    };
    let in_song: Vec<Usual> = if boundaries.embedding.is_some() && len > 0 {
        vec![in_song(0); len]
    } else {
        (0..len).map(in_song).collect()
    };
    let standing = |i: usize, j: usize| {
        in_song[i]
            .standing(alignments.row(i)[j])
            .min(in_song[j].standing(alignments.row(i)[j]))
    };
    let firmness: Vec<f32> = sections
        .columns
        .iter()
        .map(|range| mean(&views.firmness[range.clone()]))
        .collect();
    Ok(Rows::build(len * len, PAIR_CUES, |pair, row| {
        let (i, j) = (pair / len, pair % len);
        // Sections of one length that lead into the same music, or out of it, are likely the same too.
        let neighbours = [(i + 1, j + 1), (i.wrapping_sub(1), j.wrapping_sub(1))]
            .into_iter()
            .filter(|&(a, b)| a.max(b) < len);
        let context = neighbours.map(|(a, b)| standing(a, b)).fold(0.0, f32::max);
        let [a, b] = [i, j].map(|section| sections.columns[section].len() as f32);
        let context = context * (a.min(b) / a.max(b)).powi(2);
        row.copy_from_slice(&[
            standing(i, j),
            context,
            0.5 * (firmness[i] + firmness[j]),
            1.0,
            melodies.row(i)[j],
        ]);
    }))
}

/// The mean and spread of some alignments.
#[derive(Clone, Copy)]
struct Usual {
    centre: f32,
    spread: f32,
}

impl Usual {
    /// With few sections, or all of them alike, what is usual in other songs fills in.
    const ELSEWHERE: [f32; 2] = [0.08, 0.3];

    fn among(alignments: impl Iterator<Item = f32>) -> Self {
        let values: Vec<f32> = alignments.chain(Self::ELSEWHERE).collect();
        let centre = mean(&values).min(Self::ELSEWHERE[1]);
        Self {
            centre,
            spread: mean(
                &values
                    .iter()
                    .map(|value| (value - centre).powi(2))
                    .collect::<Vec<_>>(),
            )
            .sqrt(),
        }
    }

    fn standing(self, alignment: f32) -> f32 {
        (alignment - self.centre) / self.spread
    }
}

impl Grouping {
    pub fn new(
        views: &Views,
        boundaries: &Boundaries,
        sections: &Sections,
        weights: &[f32],
        progress: &Progress,
    ) -> Result<Self> {
        progress.report("Grouping", 0.9)?;
        let (len, cues) = (
            sections.len(),
            pair_cues(views, boundaries, sections, progress)?,
        );
        let textures = boundaries.embedding.is_none().then(|| {
            scaled(
                &views.texture,
                &boundaries.texture_scales,
                &sections.columns,
            )
        });
        let chances = each_pair(len, progress, |i, j| {
            let cues = cues.row(i * len + j);
            // In a song of nothing but verses no pair stands out, yet all are the same.
            let least = (cues[PAIR_CUES - 1] - SAME_MELODY[0]) / (SAME_MELODY[1] - SAME_MELODY[0]);
            let chance = logistic(dot(cues, weights)).max(least.min(1.0));
            match &textures {
                None => chance,
                Some(_) if chance < 0.15 && !are_near(boundaries, sections, i, j) => 0.0,
                Some(textures) => {
                    chance
                        * (alignment(&textures[i].similarities(&textures[j])) / SAME_TEXTURE)
                            .min(1.0)
                }
            }
        })?;

        // The automatic level is the one whose expected pairwise F-measure is highest.
        let durations_s: Vec<f32> = sections
            .spans
            .iter()
            .map(|span| span.duration_s() as f32)
            .collect();
        let pair_weight = |i: usize, j: usize| {
            if are_near(boundaries, sections, i, j) {
                durations_s[i] * durations_s[j]
            } else {
                0.0
            }
        };
        let truly_same: f32 = (0..len * len)
            .map(|pair| chances.values[pair] * pair_weight(pair / len, pair % len))
            .sum();
        let mut called_same: f32 = durations_s
            .iter()
            .map(|duration_s| duration_s * duration_s)
            .sum();
        let mut rightly_same = called_same;
        let mut linkage = Linkage::new(chances.clone(), durations_s.clone());
        let (mut merges, mut expected_f) =
            (Vec::new(), vec![rightly_same / (called_same + truly_same)]);
        while let Some((a, b, chance)) = linkage.closest() {
            progress.check()?;
            for (i, j) in linkage
                .members(a)
                .flat_map(|i| linkage.members(b).map(move |j| (i, j)))
            {
                called_same += 2.0 * pair_weight(i, j);
                rightly_same += 2.0 * pair_weight(i, j) * chances.row(i)[j];
            }
            linkage.merge(a, b);
            merges.push((a, b, chance));
            expected_f.push(rightly_same / (called_same + truly_same));
        }
        let depth = arg_max(expected_f);
        let chords = scaled(&views.chords, &boundaries.chord_scales, &sections.columns);
        Ok(Self {
            kinds: replay(len, &merges[..depth]),
            chances,
            chords,
            merges,
            depth,
        })
    }

    /// Up to two finer groupings, which part the repeats that are least alike. Each changes a tenth of the song.
    pub fn variants(&self, sections: &Sections) -> Vec<Vec<usize>> {
        const SURELY_SAME: f32 = 0.62;
        let total_s: f64 = sections.spans.iter().map(|span| span.duration_s()).sum();
        let (mut variants, mut changed_s) = (Vec::new(), 0.0);
        for depth in (0..self.depth)
            .rev()
            .take_while(|&depth| self.merges[depth].2 < SURELY_SAME)
        {
            let (kinds, (a, b, _)) = (
                replay(sections.len(), &self.merges[..depth]),
                self.merges[depth],
            );
            let duration_s = |kind: usize| {
                kinds
                    .iter()
                    .zip(&sections.spans)
                    .filter(|(own, _)| **own == kind)
                    .map(|(_, span)| span.duration_s())
                    .sum::<f64>()
            };
            changed_s += duration_s(a).min(duration_s(b));
            if changed_s >= 0.1 * total_s && variants.len() < 2 {
                variants.push(kinds);
                changed_s = 0.0;
            }
        }
        variants
    }

    /// The beat of section `model` that the first beat of `section` lines up with. It may be negative.
    pub fn offset(&self, section: usize, model: usize) -> isize {
        let similarity = self.chords[section].similarities(&self.chords[model]);
        let mut sums = vec![0.0; similarity.len() + similarity.width];
        for (i, row) in similarity.iter().enumerate() {
            sums[similarity.len() - i..]
                .iter_mut()
                .zip(row)
                .for_each(|(sum, value)| *sum += value);
        }
        // Starting together needs no proof.
        sums[similarity.len()] = 1.3 * sums[similarity.len()] + 1.0;
        arg_max(sums) as isize - similarity.len() as isize
    }
}

fn replay(len: usize, merges: &[(usize, usize, f32)]) -> Vec<usize> {
    let mut kinds: Vec<usize> = (0..len).collect();
    // Backwards, so that each merge finds its survivor's final kind already known.
    merges
        .iter()
        .rev()
        .for_each(|&(kept, gone, _)| kinds[gone] = kinds[kept]);
    kinds
}
