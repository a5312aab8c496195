//! Every way to cut a window into sections, weighed all at once: a semi-Markov conditional random field.
//!
//! A way's score is a weighted sum of the cues at its boundaries and of its sections' traits. The forward-backward
//! algorithm turns the scores into the chance of a boundary at each place.

use std::ops::Range;

use super::cues::Survey;
use super::diagonals::Diagonals;
use crate::features::Columns;
use crate::numeric::{Rows, dot, fast_exp};

const LONGEST_SECTION_S: f64 = 82.0;
const TYPICAL_SECTION_S: f64 = 16.0;
const TRAITS: usize = 9;
/// No section is shorter than this at a window's end.
const EDGE_BEATS: usize = 3;

pub(crate) struct Lattice {
    /// The columns where a section may start, then the window's end.
    pub(super) places: Vec<usize>,
    pub(super) place_cues: Rows,
    /// The possible sections as (from, to) in places, in order of `to`.
    pub(super) sections: Vec<(usize, usize)>,
    pub(super) traits: Rows,
}

/// The outcome of the forward-backward algorithm.
pub(super) struct Sums {
    /// The log of the summed weight of all ways up to each place, its own score included, and on from it.
    pub up_to: Vec<f32>,
    pub on_from: Vec<f32>,
    /// Each section's score with that of the place where it ends.
    #[cfg_attr(not(feature = "dev-tools"), expect(dead_code))]
    #[allow(dead_code)]
    pub scores: Vec<f32>,
}

impl Sums {
    pub fn total(&self) -> f32 {
        self.on_from[0]
    }

    pub fn chance_of_place(&self, place: usize) -> f32 {
        (self.up_to[place] + self.on_from[place] - self.total())
            .min(0.0)
            .exp()
    }
}

impl Lattice {
    pub(super) fn new(survey: &Survey, columns: &Columns, window: Range<usize>) -> Self {
        let len = window.len();
        let follows_silence =
            |column: usize| columns.spans[column - 1].end_s < columns.spans[column].start_s;
        // The middle of a bar too: the metre may have been heard at half speed, or half a bar out.
        let is_place = |column: usize| {
            columns.positions[column].is_none_or(|position| {
                position == 1
                    || (position == 3 && columns.positions.get(column + 1) == Some(&Some(4)))
            })
        };
        let inner = (1..len).filter(|&i| {
            follows_silence(window.start + i)
                || ((EDGE_BEATS..=len.saturating_sub(EDGE_BEATS)).contains(&i)
                    && is_place(window.start + i))
        });
        let places: Vec<usize> = [0].into_iter().chain(inner).chain([len]).collect();
        let is_edge = |i: usize| i == 0 || i == len || follows_silence(window.start + i);

        let place_cues = Rows::build(places.len(), survey.cues.width + 4, |place, row| {
            let i = places[place];
            if !is_edge(i) {
                let position = columns.positions[window.start + i];
                let on_bar = f32::from(position == Some(1));
                row[..survey.cues.width].copy_from_slice(survey.cues.row(i));
                row[survey.cues.width..].copy_from_slice(&[
                    on_bar,
                    on_bar * columns.firmness[window.start + i],
                    f32::from(position.is_none()),
                    1.0,
                ]);
            }
        });

        let diagonals = Diagonals::new(&survey.similarity);
        let (mut sections, mut traits) = (Vec::new(), Rows::new(TRAITS));
        for to in 1..places.len() {
            for from in (0..to).rev() {
                let (i, j) = (places[from], places[to]);
                let duration_s = columns.sounding[window.start + j - 1].end_s
                    - columns.sounding[window.start + i].start_s;
                if duration_s > LONGEST_SECTION_S && from + 1 < to {
                    break;
                }
                let octaves = (duration_s.max(0.5) / TYPICAL_SECTION_S).log2() as f32;
                sections.push((from, to));
                traits.values.extend(length_traits(
                    octaves,
                    j - i,
                    1.0 - columns.firmness[window.start + (i + j) / 2],
                    is_edge(i) || is_edge(j),
                ));
                traits.values.extend(repeat_traits(&diagonals, i, j));
                if is_edge(i) {
                    break;
                }
            }
        }
        Self {
            places: places.into_iter().map(|i| window.start + i).collect(),
            place_cues,
            sections,
            traits,
        }
    }

    pub(super) fn place_scores(&self, weights: &[f32]) -> Vec<f32> {
        self.place_cues
            .iter()
            .map(|cues| dot(cues, &weights[..cues.len()]))
            .collect()
    }

    /// Over the ways that use only allowed sections.
    pub(super) fn sums(&self, weights: &[f32], is_allowed: impl Fn(usize, usize) -> bool) -> Sums {
        const NEVER: f32 = -1e6;
        let (at_place, trait_weights) = (
            self.place_scores(weights),
            &weights[self.place_cues.width..],
        );
        let score = |(&(from, to), traits): (&(usize, usize), &[f32])| {
            if is_allowed(from, to) {
                dot(traits, trait_weights) + at_place[to]
            } else {
                NEVER
            }
        };
        let scores: Vec<f32> = self
            .sections
            .iter()
            .zip(self.traits.iter())
            .map(score)
            .collect();

        // Each sum is kept as (its largest term, the sum relative to that).
        let add = |sum: &mut (f32, f32), term: f32| {
            *sum = if term > sum.0 {
                (term, sum.1 * fast_exp(sum.0 - term) + 1.0)
            } else {
                (sum.0, sum.1 + fast_exp(term - sum.0))
            }
        };
        let log = |sum: &(f32, f32)| sum.0 + sum.1.ln();
        let count = self.places.len();
        let (mut up_to, mut on_from, mut pending) = (
            vec![0.0; count],
            vec![0.0; count],
            vec![(f32::MIN, 0.0); count],
        );
        let steps: Vec<((usize, usize), f32)> = self
            .sections
            .iter()
            .copied()
            .zip(scores.iter().copied())
            .collect();
        let by_end = || steps.chunk_by(|a, b| a.0.1 == b.0.1);
        for arriving in by_end() {
            let mut sum = (f32::MIN, 0.0);
            arriving
                .iter()
                .for_each(|&((from, _), score)| add(&mut sum, up_to[from] + score));
            up_to[arriving[0].0.1] = log(&sum);
        }
        pending[count - 1] = (0.0, 1.0);
        for arriving in by_end().rev() {
            let to = arriving[0].0.1;
            on_from[to] = log(&pending[to]);
            arriving
                .iter()
                .for_each(|&((from, _), score)| add(&mut pending[from], on_from[to] + score));
        }
        on_from[0] = log(&pending[0]);
        Sums {
            up_to,
            on_from,
            scores,
        }
    }
}

/// Pop keeps to about 16 s and to multiples of 16 beats. With a loose pulse other weights take over, and the first
/// and last sections have their own.
fn length_traits(octaves: f32, beats: usize, looseness: f32, is_at_edge: bool) -> [f32; 7] {
    let fits = |unit: usize| f32::from(beats.is_multiple_of(unit));
    let spread = octaves * octaves;
    if is_at_edge {
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, spread]
    } else {
        [
            octaves,
            spread,
            fits(16),
            fits(32),
            spread * looseness,
            fits(16) * looseness,
            0.0,
        ]
    }
}

/// Whether the section is repeated at once, before or after; and whether its second half repeats its first.
fn repeat_traits(diagonals: &Diagonals, start: usize, end: usize) -> [f32; 2] {
    let (beats, half) = (end - start, (end - start) / 2);
    let before = start
        .checked_sub(beats)
        .map_or(0.0, |earlier| diagonals.mean(start, earlier, beats));
    [
        before.max(diagonals.mean(start, end, beats)).powi(2),
        diagonals.mean(start, end - half, half).powi(2) * beats.min(64) as f32 / 32.0,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chances_match_a_sum_over_every_way_to_cut() {
        let mut random = fastrand::Rng::with_seed(6);
        let sections: Vec<(usize, usize)> = (1..7)
            .flat_map(|to| (0..to).map(move |from| (from, to)))
            .collect();
        let mut rows = |len| Rows::build(len, 1, |_, row| row[0] = 2.0 * random.f32() - 1.0);
        let lattice = Lattice {
            places: (0..7).collect(),
            place_cues: rows(7),
            traits: rows(sections.len()),
            sections,
        };
        let weight = |cuts: u32| {
            let places: Vec<usize> = (0..7)
                .filter(|place| (cuts << 1 | 0b100_0001) >> place & 1 == 1)
                .collect();
            let section = |pair: &[usize]| {
                lattice
                    .sections
                    .iter()
                    .position(|&section| section == (pair[0], pair[1]))
                    .unwrap()
            };
            places
                .windows(2)
                .map(|pair| {
                    lattice.traits.values[section(pair)] + lattice.place_cues.values[pair[1]]
                })
                .sum::<f32>()
                .exp()
        };
        let (sums, total) = (
            lattice.sums(&[1.0, 1.0], |_, _| true),
            (0..32).map(weight).sum::<f32>(),
        );
        for place in 1..6 {
            let expected = (0..32)
                .filter(|cuts| cuts >> (place - 1) & 1 == 1)
                .map(weight)
                .sum::<f32>()
                / total;
            assert!((sums.chance_of_place(place) - expected).abs() < 1e-3);
        }
    }
}
