//! Aligns the repeats of one cluster to a common pattern of bars, so that they can be written once.

use std::ops::Range;

use super::bars::PlayedBar;

/// Allows for a misplaced boundary or a lead-in of this many bars.
pub(super) const MAX_OFFSET_BARS: isize = 2;
/// A repeat may also skip whole lines at its start, up to this many bars.
const MAX_SKIPPED_BARS: isize = 16;
/// Only the first sections of a cluster are tried as its pattern, which bounds the work on a long
/// recording.
const MAX_CANDIDATES: usize = 8;
/// After this many patterns for one cluster, each remaining section is written separately, for the
/// same reason.
const MAX_PATTERNS: usize = 8;
/// Just under three bars of a line. With less in common, notes on what differs are harder to read than a second part.
const MIN_MATCHING_FRACTION: f32 = 0.7;
/// The reading cost, in bars, of a heading or of a remark such as "from bar 2".
const REMARK_COST: usize = 2;

/// One time through a pattern.
#[derive(Debug, Clone, Copy)]
pub(super) struct PatternPass<'a> {
    /// Its index in the level.
    pub section: usize,
    pub bars: &'a [PlayedBar],
    /// The pattern column of its first bar; negative if it has a lead-in.
    pub offset: isize,
}

impl<'a> PatternPass<'a> {
    pub fn columns(&self) -> Range<isize> {
        self.offset..self.offset + self.bars.len() as isize
    }

    /// Its bars within a range of pattern columns.
    pub fn within(&self, columns: Range<isize>) -> &'a [PlayedBar] {
        let index = |column: isize| {
            let index = column.saturating_sub(self.offset);
            index.clamp(0, self.bars.len() as isize) as usize
        };
        &self.bars[index(columns.start)..index(columns.end)]
    }

    pub fn at(&self, column: isize) -> Option<&'a PlayedBar> {
        self.within(column..column + 1).first()
    }

    fn matching_bars(&self, pattern: &[PlayedBar]) -> usize {
        let agrees = |(bar, column): &(&PlayedBar, isize)| {
            self.at(*column)
                .is_some_and(|other| other.is_equivalent(bar))
        };
        pattern.iter().zip(0..).filter(agrees).count()
    }

    /// Whether most overlapping bars match the pattern, and the matches make up at least half of
    /// the pass.
    fn fits(&self, pattern: &[PlayedBar]) -> bool {
        let alike =
            |(bar, column): (&PlayedBar, isize)| Some(self.at(column)?.matching_fraction(bar));
        let alike_bars: f32 = pattern.iter().zip(0..).filter_map(alike).sum();
        let overlap = self.within(0..pattern.len() as isize).len();
        alike_bars >= MIN_MATCHING_FRACTION * overlap.max(1) as f32
            && 2.0 * alike_bars >= self.bars.len() as f32
    }

    /// The reading cost: the bars that differ from the pattern, plus remarks.
    fn cost(&self, pattern: &[PlayedBar]) -> usize {
        let is_shifted = self.offset != 0;
        let is_cut = self.columns().end < pattern.len() as isize;
        let remarks = usize::from(is_shifted) + usize::from(is_cut);
        self.bars.len() - self.matching_bars(pattern) + REMARK_COST * remarks
    }
}

/// Passes that can share their written bars, in order of time.
pub(super) struct PatternGroup<'a> {
    /// The length of the pattern.
    pub bars: usize,
    pub passes: Vec<PatternPass<'a>>,
}

/// Greedily groups sections by pattern. There are several groups only if the repeats differ
/// greatly.
pub(super) fn pattern_groups(mut sections: Vec<PatternPass>) -> Vec<PatternGroup> {
    let mut pattern_groups = Vec::new();
    while !sections.is_empty() && pattern_groups.len() < MAX_PATTERNS {
        let candidates = sections.iter().take(MAX_CANDIDATES);
        let best = candidates.min_by_key(|&&pass| cost(alone(pass), &sections));
        let Some(best) = best.copied().map(alone) else {
            break;
        };
        let pattern = pattern(best);
        let mut passes = Vec::new();
        sections.retain(|&section| {
            let is_pattern = section.section == best.section;
            let aligned = if is_pattern {
                Some(vec![best])
            } else {
                align(section, pattern)
            };
            aligned.map(|found| passes.extend(found)).is_none()
        });
        pattern_groups.push(PatternGroup {
            bars: pattern.len(),
            passes,
        });
    }
    pattern_groups.extend(sections.into_iter().map(alone).map(|pass| PatternGroup {
        bars: pattern(pass).len(),
        passes: vec![pass],
    }));
    pattern_groups.sort_by_key(|group| group.passes[0].section);
    pattern_groups
}

/// Treats a section as its own pattern. A pickup goes before the first column.
fn alone(section: PatternPass) -> PatternPass {
    let has_pickup = section.bars[0].is_pickup && section.bars.len() > 1;
    PatternPass {
        offset: -isize::from(has_pickup),
        ..section
    }
}

fn pattern<'a>(alone: PatternPass<'a>) -> &'a [PlayedBar] {
    alone.within(0..isize::MAX)
}

/// The total reading cost if `candidate` is the pattern.
fn cost(candidate: PatternPass, sections: &[PatternPass]) -> usize {
    let pattern = pattern(candidate);
    let of_section = |&section: &PatternPass| match align(section, pattern) {
        Some(passes) => passes.iter().map(|pass| pass.cost(pattern)).sum(),
        None => section.bars.len() + REMARK_COST,
    };
    // Between two candidates that differ by a bar, prefer the one with whole lines: its boundaries
    // are more probably right.
    let is_ragged = !pattern.len().is_multiple_of(super::BARS_IN_LINE);
    pattern.len() + usize::from(is_ragged) + sections.iter().map(of_section).sum::<usize>()
}

/// Aligns a section to the pattern as one or more passes. `None` if it does not fit.
fn align<'a>(section: PatternPass<'a>, pattern: &[PlayedBar]) -> Option<Vec<PatternPass<'a>>> {
    let near = (0..=MAX_OFFSET_BARS).flat_map(|bars| [-bars, bars]).skip(1);
    let lines = (0..=MAX_SKIPPED_BARS).step_by(super::BARS_IN_LINE).skip(1);
    let offsets = near
        .chain(lines)
        .filter(|&offset| offset < pattern.len() as isize);
    offsets
        .map(|offset| cut(PatternPass { offset, ..section }, pattern))
        .filter(|passes| passes.iter().all(|pass| pass.fits(pattern)))
        .min_by_key(|passes| passes.iter().map(|pass| pass.cost(pattern)).sum::<usize>())
}

/// Starts a new pass wherever the pattern starts again, and at least half of it follows.
fn cut<'a>(mut rest: PatternPass<'a>, pattern: &[PlayedBar]) -> Vec<PatternPass<'a>> {
    let end = pattern.len() as isize;
    let mut passes = Vec::new();
    loop {
        let next = PatternPass {
            bars: rest.within(end..isize::MAX),
            offset: 0,
            ..rest
        };
        let start_of_next = PatternPass {
            bars: next.within(0..end),
            ..next
        };
        if 2 * next.bars.len() < pattern.len() || !start_of_next.fits(pattern) {
            passes.push(rest);
            return passes;
        }
        passes.push(PatternPass {
            bars: rest.within(isize::MIN..end),
            ..rest
        });
        rest = next;
    }
}
