//! The levels below the sections. All repeats of a kind are lined up and cut at the same points.

use std::collections::BTreeMap;

use super::Sections;
use super::boundaries::Boundaries;
use super::grouping::Grouping;
use crate::features::Columns;
use crate::structure::{Draft, Parameter, Piece, Role};

/// On each level, whatever is longer than this is cut again.
const LONGEST_PHRASES_S: [f64; 3] = [21.0, 11.0, 5.5];
const SHORTEST_PHRASE_BEATS: isize = 4;

/// The repeats of one kind. A position is a beat of the longest one.
struct Family<'a> {
    boundaries: &'a Boundaries,
    /// Each member's columns, and the column at position 0.
    members: Vec<(std::ops::Range<isize>, isize)>,
    beat_s: f64,
    /// The positions where phrases start, then the end.
    cuts: Vec<isize>,
}

impl Family<'_> {
    /// The columns of the members that reach this position with room on both sides.
    fn columns_at(&self, position: isize) -> impl Iterator<Item = usize> {
        let column = move |(range, origin): &(std::ops::Range<isize>, isize)| {
            (range.start + SHORTEST_PHRASE_BEATS..=range.end - SHORTEST_PHRASE_BEATS)
                .contains(&(origin + position))
                .then_some((origin + position) as usize)
        };
        self.members.iter().filter_map(column)
    }

    /// The evidence that the members agree on, with a liking for the middle and for whole groups of bars.
    fn best_cut(&self, start: isize, end: isize) -> Option<isize> {
        let appeal = |position: isize| {
            let evidence: Vec<f32> = self
                .columns_at(position)
                .filter_map(|column| {
                    Some(
                        0.1 * self.boundaries.scores[column]?
                            + 4.0 * self.boundaries.chances[column],
                    )
                })
                .collect();
            let off_centre = (2 * position - start - end) as f32 / (end - start) as f32;
            let squareness = (position - start).trailing_zeros().min(4) as f32;
            (!evidence.is_empty()).then(|| {
                (
                    position,
                    crate::numeric::mean(&evidence) + 0.3 * squareness
                        - 3.0 * off_centre * off_centre,
                )
            })
        };
        (start + SHORTEST_PHRASE_BEATS..=end - SHORTEST_PHRASE_BEATS)
            .filter_map(appeal)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|best| best.0)
    }

    fn cut_down_to(&mut self, longest_s: f64) {
        let mut index = 1;
        while let Some(&[start, end]) = self.cuts.get(index - 1..=index) {
            match ((end - start) as f64 * self.beat_s > longest_s)
                .then(|| self.best_cut(start, end))
                .flatten()
            {
                Some(cut) => self.cuts.insert(index, cut),
                None => index += 1,
            }
        }
    }
}

pub(super) fn levels(
    columns: &Columns,
    boundaries: &Boundaries,
    sections: &Sections,
    grouping: &Grouping,
    kinds: &[usize],
    roles: &[Option<Role>],
) -> Vec<Draft> {
    let (mut families, mut origins) = (BTreeMap::new(), Vec::new());
    for (section, range) in sections.columns.iter().enumerate() {
        let repeats = (0..sections.len()).filter(|&other| kinds[other] == kinds[section]);
        let model = repeats
            .max_by_key(|&other| sections.columns[other].len())
            .unwrap_or(section);
        let beats = sections.columns[model].len();
        let beat_s = sections.spans[model].duration_s() / beats as f64;
        let family = families.entry(kinds[section]).or_insert(Family {
            boundaries,
            members: Vec::new(),
            beat_s,
            cuts: vec![0, beats as isize],
        });
        origins.push(range.start as isize - grouping.offset(section, model));
        family
            .members
            .push((range.start as isize..range.end as isize, origins[section]));
    }

    let (mut drafts, mut last_count) = (Vec::new(), sections.len());
    // Each section's phrases as (first column, kind). A finer level only ever adds to them, so the levels nest.
    let mut phrases: Vec<Vec<(usize, usize)>> = sections
        .columns
        .iter()
        .zip(kinds)
        .map(|(range, &kind)| vec![(range.start, kind)])
        .collect();
    for longest_s in LONGEST_PHRASES_S {
        families
            .values_mut()
            .for_each(|family| family.cut_down_to(longest_s));
        let (mut numbers, mut pieces) = (BTreeMap::new(), Vec::new());
        for (section, range) in sections.columns.iter().enumerate() {
            let (cuts, coarser) = (&families[&kinds[section]].cuts, phrases[section].clone());
            let mut starts: Vec<usize> = coarser.iter().map(|phrase| phrase.0).collect();
            for wanted in cuts[1..cuts.len() - 1]
                .iter()
                .map(|cut| origins[section] + cut)
            {
                let has_room = |column: &isize| {
                    starts
                        .iter()
                        .chain([&range.end])
                        .all(|&other| (other as isize - column).abs() >= SHORTEST_PHRASE_BEATS)
                };
                let nearby = [wanted, wanted - 1, wanted + 1]
                    .into_iter()
                    .filter(|&column| column > 0 && range.contains(&(column as usize)));
                starts.extend(
                    nearby
                        .filter(has_room)
                        .map(|column| column as usize)
                        .find(|&column| boundaries.scores[column].is_some()),
                );
            }
            starts.sort_unstable();
            phrases[section].clear();
            for (&start, &end) in starts.iter().zip(starts[1..].iter().chain([&range.end])) {
                let parent = coarser[coarser.partition_point(|phrase| phrase.0 <= start) - 1].1;
                let rank = cuts[1..cuts.len() - 1]
                    .partition_point(|cut| origins[section] + cut <= ((start + end) / 2) as isize);
                let next = numbers.len();
                let kind = *numbers.entry((parent, rank)).or_insert(next);
                phrases[section].push((start, kind));
                pieces.push(Piece {
                    doubt: 0.0,
                    role: roles[section],
                    ..Piece::new(columns.span_of(&(start..end)), Some(kind))
                });
            }
        }
        // A level that adds only a few cuts is not worth a step of the slider.
        if pieces.len() as f32 >= 1.2 * last_count as f32 && !pieces.is_empty() {
            last_count = pieces.len();
            drafts.push(Draft {
                is_phrases: true,
                ..Draft::tiling(pieces, columns.duration_s, Parameter::None)
            });
        }
    }
    drafts
}
