//! Transfers an edit of a section to its repeats, by aligning their beat features.

use std::ops::Range;

use songmap_audio::support::Span;

use super::{Level, Section, SectionEdit};
use crate::features::FrameFeatures;
use crate::numeric::RowMatrix;
use crate::rhythm::BeatGrid;

/// The standard deviation of the Gaussian window around the edit. It keeps an extra bar elsewhere
/// in a repeat from misleading the alignment.
const REACH_BEATS: f32 = 12.0;
/// Unrelated beats of one song have a similarity of about 0, and repeats of about 0.6.
const MIN_SIMILARITY: f32 = 0.2;
/// Over a loop every round matches equally. This penalty per beat from the expected position breaks
/// the tie.
const COST_PER_BEAT: f32 = 0.004;
/// A repeat's boundary that is further than this from the aligned position is left alone.
const BOUNDARY_SLACK_BEATS: usize = 8;
/// Where one label follows itself, a repeat of that boundary has sections whose lengths differ by
/// less than this factor. That tells the halves of a chorus from two whole choruses.
const MAX_LENGTH_RATIO: f64 = 1.5;
/// Harmony says more about the place in a section than timbre does.
const TIMBRE_WEIGHT: f32 = 0.5;

/// Pitch and timbre features for each beat.
pub struct BeatProfiles {
    beats_s: Vec<f64>,
    places_in_bar: Vec<Option<u8>>,
    /// Mean-centred, with unit norm.
    rows: RowMatrix,
}

impl BeatProfiles {
    pub fn new(frames: &FrameFeatures, grid: &BeatGrid, duration_s: f64) -> Self {
        let beats_s = grid.times_s();
        let ends_s = beats_s.iter().skip(1).chain([&duration_s]);
        let spans = beats_s.iter().zip(ends_s);
        let spans: Vec<Span> = spans
            .map(|(&start_s, &end_s)| Span::new(start_s, end_s))
            .collect();
        let notes = frames.notes_db(&spans, 1).centred().unit_rows();
        let timbre = frames.timbre(&spans).standardised_columns().unit_rows();
        let value = |beat: usize, column: usize| match column.checked_sub(notes.width) {
            None => notes.row(beat)[column],
            Some(coefficient) => TIMBRE_WEIGHT * timbre.row(beat)[coefficient],
        };
        let rows = RowMatrix::from_fn(spans.len(), notes.width + timbre.width, value).unit_rows();
        Self {
            beats_s,
            places_in_bar: grid.beats.iter().map(|beat| beat.position).collect(),
            rows,
        }
    }

    /// The corresponding edits in the repeats. Only splits, joins and moved boundaries have any.
    pub fn counterparts(&self, level: &Level, edit: &SectionEdit) -> Vec<SectionEdit> {
        match *edit {
            _ if self.beats_s.is_empty() => Vec::new(),
            SectionEdit::Split { at_s } => self.splits(level, at_s),
            SectionEdit::Join { section } if (1..level.sections.len()).contains(&section) => {
                joins(level, section)
            }
            SectionEdit::MoveBoundary { section, .. }
                if (1..level.sections.len()).contains(&section) =>
            {
                let to_s = edit.applied_to(level).sections[section].start_s();
                self.moves(level, section, to_s)
            }
            _ => Vec::new(),
        }
    }

    fn splits(&self, level: &Level, at_s: f64) -> Vec<SectionEdit> {
        let edited = level.at(at_s);
        let repeats = level.sections.iter().filter(|other| {
            other.is_music() && other.label == edited.label && other.span != edited.span
        });
        let counted_s = |repeat: Span| repeat.start_s + (at_s - edited.start_s());
        repeats
            .filter_map(|repeat| {
                self.matching_s(at_s, edited.span, repeat.span, counted_s(repeat.span))
            })
            .map(|at_s| SectionEdit::Split { at_s })
            .collect()
    }

    /// Moves the start of each repeat of `section`, and the end of each repeat of the previous
    /// section if the move shortens it.
    fn moves(&self, level: &Level, section: usize, to_s: f64) -> Vec<SectionEdit> {
        let sections = &level.sections;
        let from_s = sections[section].start_s();
        if to_s == from_s {
            return Vec::new();
        }
        let counterpart = |other: usize| {
            let is_repeat = |back: usize| {
                let repeat = &sections[other - back];
                repeat.is_music() && repeat.label == sections[section - back].label
            };
            let back = [0, 1].into_iter().find(|&back| is_repeat(back))?;
            if back == 1 && to_s > from_s {
                return None;
            }
            let boundary_s = sections[other].start_s();
            let around = Span::new(sections[other - 1].start_s(), sections[other].end_s());
            let shared = sections[section - back].span;
            let counted_s = boundary_s + (to_s - from_s);
            let to_s = self.matching_s(to_s, shared, around, counted_s)?;
            let slip_beats = self.beat_at(to_s).abs_diff(self.beat_at(counted_s));
            let is_change = slip_beats <= BOUNDARY_SLACK_BEATS && to_s != boundary_s;
            is_change.then_some(SectionEdit::MoveBoundary {
                section: other,
                to_s,
            })
        };
        // A split inside a chorus is not the chorus's start, however alike its halves are.
        let is_inner = |index: usize| sections[index - 1].label == sections[index].label;
        let others = (1..sections.len())
            .filter(|&other| other != section && is_inner(other) == is_inner(section));
        others.filter_map(counterpart).collect()
    }

    /// The time in `target` that aligns with `time_s` in `source`. `counted_s` is where it is
    /// expected.
    fn matching_s(&self, time_s: f64, source: Span, target: Span, counted_s: f64) -> Option<f64> {
        let beat = self.beat_at(time_s);
        let counted = self.beat_at(counted_s);
        let [source_beats, target_beats] = [source, target].map(|span| self.beats_in(span));
        // The best place may lie outside a repeat that is cut short, which then has no counterpart.
        let reach = source_beats.len();
        let last = (target_beats.end + reach).min(self.beats_s.len());
        let (found, _) = (target_beats.start.saturating_sub(reach)..last)
            .filter(|&other| self.places_in_bar[other] == self.places_in_bar[beat])
            .map(|other| {
                (
                    other,
                    self.similarity([beat, other], &source_beats, &target_beats),
                )
            })
            .filter(|&(_, similarity)| similarity >= MIN_SIMILARITY)
            .map(|(other, similarity)| {
                (
                    other,
                    similarity - COST_PER_BEAT * other.abs_diff(counted) as f32,
                )
            })
            .max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let found_s = self.beats_s[found] + (time_s - self.beats_s[beat]);
        (target_beats.start < found && found < target_beats.end).then_some(found_s)
    }

    /// The weighted mean similarity of the source's beats to the target's, with `beat` aligned to
    /// `other`.
    fn similarity(
        &self,
        [beat, other]: [usize; 2],
        source: &Range<usize>,
        target: &Range<usize>,
    ) -> f32 {
        let mut sum = 0.0;
        let mut total_weight = f32::EPSILON;
        for source_beat in source.clone() {
            let distance = source_beat.abs_diff(beat) as f32 / REACH_BEATS;
            let weight = (-0.5 * distance * distance).exp();
            total_weight += weight;
            if let Some(aligned) = (source_beat + other)
                .checked_sub(beat)
                .filter(|aligned| target.contains(aligned))
            {
                let pairs = self
                    .rows
                    .row(source_beat)
                    .iter()
                    .zip(self.rows.row(aligned));
                sum += weight * pairs.map(|(a, b)| a * b).sum::<f32>();
            }
        }
        sum / total_weight
    }

    fn beat_at(&self, time_s: f64) -> usize {
        BeatGrid::nearest(&self.beats_s, time_s).unwrap_or(0)
    }

    fn beats_in(&self, span: Span) -> Range<usize> {
        self.beat_at(span.start_s)..self.beat_at(span.end_s)
    }
}

/// The other boundaries between the same two labels. No section is joined twice, so that two
/// choruses in a row stay two when the halves of each are joined.
fn joins(level: &Level, section: usize) -> Vec<SectionEdit> {
    let pair_at = |index: usize| [&level.sections[index - 1], &level.sections[index]];
    let [before, after] = pair_at(section);
    let is_repeat = |(edited, other): (&Section, &Section)| {
        let ratio = other.span.duration_s() / edited.span.duration_s();
        let is_as_long = ratio.max(ratio.recip()) < MAX_LENGTH_RATIO;
        other.is_music()
            && other.label == edited.label
            && (before.label != after.label || is_as_long)
    };
    let mut joined = vec![section];
    for other in 1..level.sections.len() {
        let is_free = joined.iter().all(|&index| index.abs_diff(other) > 1);
        if is_free
            && [before, after]
                .into_iter()
                .zip(pair_at(other))
                .all(is_repeat)
        {
            joined.push(other);
        }
    }
    joined[1..]
        .iter()
        .map(|&section| SectionEdit::Join { section })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::level;

    #[test]
    fn a_join_follows_into_halves_of_the_same_length_and_joins_no_section_twice() {
        let ends_s = [8.0, 16.0, 24.0, 32.0, 40.0, 56.0, 72.0];
        let sections: Vec<_> = ["B", "B", "B", "B", "A", "B", "B"]
            .into_iter()
            .zip(ends_s)
            .collect();
        assert_eq!(
            joins(&level(&sections), 3),
            [SectionEdit::Join { section: 1 }]
        );
    }
}
