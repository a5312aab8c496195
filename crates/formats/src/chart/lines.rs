//! Lays out the passes of one pattern as chart lines: lead-ins, shared bars and endings.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use songmap_audio::support::text::{counted, ordinal};

use super::bars::PlayedBar;
use super::passes::PatternGroup;
use super::{BARS_IN_LINE, BarVariation, ChartBar, ChartLine};

/// The longest run of lines that is looked for between repeat signs.
const MAX_REPEATED_LINES: usize = 4;

/// More endings are hard to sight-read.
const MAX_ENDINGS: usize = 2;

/// Bars that only some passes play, with the numbers of those passes.
struct VariantBars<'a> {
    passes: Vec<(usize, &'a [PlayedBar])>,
}

pub(super) fn lines(group: &PatternGroup) -> Vec<ChartLine> {
    let shared = shared_bar_count(group);
    let mut lines = Vec::new();
    for lead_in in variants_in(group, isize::MIN..0) {
        let is_extra = true;
        let bars = lead_in.bars(group, is_extra);
        lines.extend(wrap_into_lines(
            BARS_IN_LINE.saturating_sub(bars.len()),
            bars,
        ));
    }
    let mut body: Vec<ChartBar> = (0..shared)
        .map(|column| consensus_bar(&bars_in_column(group, column)))
        .collect();
    let Endings {
        written: endings,
        unwritten,
        ..
    } = Endings::of(group);
    if let Some(last) = body.last_mut() {
        last.occurrences
            .extend(unwritten.iter().map(|played| played.beats.clone()));
    }
    lines.extend(with_repeat_signs(wrap_into_lines(0, body)));
    let indent = shared as usize % BARS_IN_LINE;
    for (index, ending) in endings.iter().enumerate() {
        let mut ending_lines = wrap_into_lines(indent, ending.bars(group, endings.len() == 1));
        // The first ending completes the line, and the others are indented under it.
        if index == 0
            && indent > 0
            && let Some(last) = lines.last_mut()
        {
            last.bars.extend(ending_lines.remove(0).bars);
        }
        lines.extend(ending_lines);
    }
    lines
}

/// Describes the passes that omit shared bars, such as "3rd time: bars 1-4".
pub(super) fn remarks(group: &PatternGroup) -> Vec<String> {
    let shared = shared_bar_count(group);
    let mut excerpts: Vec<(String, Vec<String>)> = Vec::new();
    for (pass, number) in group.passes.iter().zip(1..) {
        let first = pass.columns().start.max(0) + 1;
        let last = pass.columns().end;
        let excerpt = if last >= shared && first == 1 {
            continue;
        } else if last >= shared {
            format!("from bar {first}")
        } else if first == last {
            format!("bar {first}")
        } else {
            format!("bars {first}-{last}")
        };
        match excerpts.iter_mut().find(|(text, _)| *text == excerpt) {
            Some((_, times)) => times.push(ordinal(number)),
            None => excerpts.push((excerpt, vec![ordinal(number)])),
        }
    }
    let remark =
        |(excerpt, times): (String, Vec<String>)| format!("{} time: {excerpt}", times.join(", "));
    let length_remarks = Endings::of(group).remarks;
    excerpts
        .into_iter()
        .map(remark)
        .chain(length_remarks)
        .collect()
}

/// What the passes play after the bars that they share.
#[derive(Default)]
struct Endings<'a> {
    written: Vec<VariantBars<'a>>,
    /// Bars that are not written. The last shared bar is highlighted while they play.
    unwritten: Vec<&'a PlayedBar>,
    remarks: Vec<String>,
}

impl<'a> Endings<'a> {
    fn of(group: &PatternGroup<'a>) -> Self {
        let shared = shared_bar_count(group);
        let mut all = variants_in(group, shared..isize::MAX);
        let mut endings = Self::default();
        let only_sustains = |variant: &mut VariantBars| {
            let (number, bars) = variant.passes[0];
            let before = group.passes[number - 1].at(shared - 1);
            let is_same =
                |bar: &PlayedBar| before.is_some_and(|before| !bar.differs_clearly(before));
            shared == group.bars as isize
                && bars.len() == 1
                && !variant.is_corrected()
                && is_same(&bars[0])
        };
        for variant in all.extract_if(.., only_sustains) {
            endings
                .unwritten
                .extend(variant.passes.iter().flat_map(|(_, bars)| *bars));
        }
        all.sort_by_key(|variant| Reverse((variant.is_corrected(), variant.passes.len())));
        // Endings that the user corrected are always written, even beyond the limit.
        let written_count = all
            .iter()
            .filter(|variant| variant.is_corrected())
            .count()
            .max(MAX_ENDINGS);
        let rare = all.split_off(written_count.min(all.len()));
        endings.written = all;
        for (number, bars) in rare.into_iter().flat_map(|variant| variant.passes) {
            endings.merge(number, bars);
        }
        endings
            .written
            .sort_by_key(|variant| variant.first_pass_number());
        endings
    }

    /// Merges a rare ending into the most similar written one. Clear differences become bar
    /// variations.
    fn merge(&mut self, number: usize, bars: &'a [PlayedBar]) {
        let distance = |variant: &&mut VariantBars| {
            let others = variant.first_bars();
            let differing = bars.iter().zip(others).filter(|(a, b)| !a.is_equivalent(b));
            differing.count() + bars.len().abs_diff(others.len())
        };
        let Some(nearest) = self.written.iter_mut().min_by_key(distance) else {
            return;
        };
        let length = nearest.first_bars().len();
        let (fitting, surplus) = bars.split_at(length.min(bars.len()));
        nearest.passes.push((number, fitting));
        self.unwritten.extend(surplus);
        if bars.len() != length {
            let word = if surplus.is_empty() {
                "shorter"
            } else {
                "longer"
            };
            let difference = counted(bars.len().abs_diff(length), "bar");
            self.remarks
                .push(format!("{} time: {difference} {word}", ordinal(number)));
        }
    }
}

/// The number of bars before the endings. Endings start in the last line, where the passes diverge
/// and stay different.
fn shared_bar_count(group: &PatternGroup) -> isize {
    let earliest = group.bars.saturating_sub(BARS_IN_LINE).max(1) as isize;
    let mut shared = group.bars as isize;
    while shared > earliest
        && !consensus_bar(&bars_in_column(group, shared - 1))
            .variations
            .is_empty()
    {
        shared -= 1;
    }
    shared
}

fn bars_in_column<'a>(group: &PatternGroup<'a>, column: isize) -> Vec<(usize, &'a PlayedBar)> {
    let numbered = group.passes.iter().zip(1..);
    numbered
        .filter_map(|(pass, number)| Some((number, pass.at(column)?)))
        .collect()
}

/// Groups the passes by what they play in these columns.
fn variants_in<'a>(group: &PatternGroup<'a>, columns: Range<isize>) -> Vec<VariantBars<'a>> {
    let mut variants: Vec<VariantBars> = Vec::new();
    for (pass, number) in group.passes.iter().zip(1..) {
        let bars = pass.within(columns.clone());
        // `differs_clearly` is asymmetric for bars that the user corrected.
        let is_alike = |variant: &&mut VariantBars| {
            let others = variant.first_bars();
            others.len() == bars.len()
                && bars
                    .iter()
                    .zip(others)
                    .all(|(a, b)| !a.differs_clearly(b) && !b.differs_clearly(a))
        };
        match variants.iter_mut().find(is_alike) {
            Some(variant) => variant.passes.push((number, bars)),
            None if bars.is_empty() => {}
            None => variants.push(VariantBars {
                passes: vec![(number, bars)],
            }),
        }
    }
    variants
}

impl<'a> VariantBars<'a> {
    fn first_pass_number(&self) -> usize {
        let (number, _) = self.passes[0];
        number
    }

    /// The bars as the first of its passes plays them.
    fn first_bars(&self) -> &'a [PlayedBar] {
        let (_, bars) = self.passes[0];
        bars
    }

    fn is_corrected(&self) -> bool {
        self.passes
            .iter()
            .flat_map(|(_, bars)| *bars)
            .any(PlayedBar::is_corrected)
    }

    /// With `is_extra`, the bars are marked "2nd only" instead of as a numbered ending.
    fn bars(&self, group: &PatternGroup, is_extra: bool) -> Vec<ChartBar> {
        let mut only_in: Vec<usize> = self.passes.iter().map(|(number, _)| *number).collect();
        only_in.sort_unstable();
        if only_in.len() == group.passes.len() {
            only_in.clear();
        }
        let written = |index: usize| {
            let plays = self
                .passes
                .iter()
                .filter_map(|(number, bars)| Some((*number, bars.get(index)?)));
            ChartBar {
                only_in: only_in.clone(),
                is_extra,
                ..consensus_bar(&plays.collect::<Vec<_>>())
            }
        };
        (0..self.first_bars().len()).map(written).collect()
    }
}

/// Chooses a bar's chords by weighted vote; the first wins a tie. Passes that clearly differ become
/// variations.
fn consensus_bar(plays: &[(usize, &PlayedBar)]) -> ChartBar {
    let mut counts = BTreeMap::new();
    for (_, played) in plays {
        *counts.entry(&played.chords).or_insert(0) += played.weight();
    }
    let commonest = plays
        .iter()
        .min_by_key(|(_, played)| Reverse(counts[&played.chords]));
    let (_, consensus) = commonest.expect("the pattern itself plays every bar");

    let mut groups: Vec<(&PlayedBar, Vec<usize>)> = Vec::new();
    for &(number, played) in plays
        .iter()
        .filter(|(_, bar)| bar.differs_clearly(consensus))
    {
        match groups
            .iter_mut()
            .find(|(other, _)| played.is_equivalent(other))
        {
            Some((_, passes)) => passes.push(number),
            None => groups.push((played, vec![number])),
        }
    }
    let variation = |(played, passes): (&PlayedBar, Vec<usize>)| BarVariation {
        passes,
        chords: played.chords.clone(),
    };
    ChartBar {
        chords: consensus.chords.clone(),
        variations: groups.into_iter().map(variation).collect(),
        notes: Vec::new(),
        is_pickup: consensus.is_pickup,
        only_in: Vec::new(),
        is_extra: false,
        occurrences: plays
            .iter()
            .map(|(_, played)| played.beats.clone())
            .collect(),
    }
}

fn wrap_into_lines(indent: usize, bars: Vec<ChartBar>) -> Vec<ChartLine> {
    let mut lines: Vec<ChartLine> = Vec::new();
    for (bar, place) in bars.into_iter().zip(indent..) {
        match lines.last_mut().filter(|_| place % BARS_IN_LINE > 0) {
            Some(line) => line.bars.push(bar),
            None => lines.push(ChartLine {
                indent: place % BARS_IN_LINE,
                bars: vec![bar],
                opens_repeat: false,
                times: 1,
            }),
        }
    }
    lines
}

/// Collapses consecutive repeats of lines into repeat signs with a count.
fn with_repeat_signs(lines: Vec<ChartLine>) -> Vec<ChartLine> {
    let mut folded = Vec::new();
    let mut rest = &lines[..];
    while !rest.is_empty() {
        let count_repeats = |length: usize| {
            let is_repeat =
                |run: &&[ChartLine]| run.iter().zip(rest).all(|(a, b)| are_same_line(a, b));
            rest.chunks_exact(length).take_while(is_repeat).count()
        };
        let saved = |length: &usize| length * (count_repeats(*length) - 1);
        let lengths = 1..=MAX_REPEATED_LINES.min(rest.len());
        let length = lengths
            .min_by_key(|length| Reverse(saved(length)))
            .unwrap_or(1);
        let times = count_repeats(length);

        let mut run = rest[..length].to_vec();
        for (index, repeat) in rest[length..length * times].iter().enumerate() {
            for (bar, again) in run[index % length].bars.iter_mut().zip(&repeat.bars) {
                bar.occurrences.extend_from_slice(&again.occurrences);
            }
        }
        run[0].opens_repeat = times > 1;
        run[length - 1].times = times;
        folded.extend(run);
        rest = &rest[length * times..];
    }
    folded
}

fn are_same_line(one: &ChartLine, other: &ChartLine) -> bool {
    let is_same_bar =
        |(a, b): (&ChartBar, &ChartBar)| a.chords == b.chords && a.variations == b.variations;
    one.bars.len() == other.bars.len() && one.bars.iter().zip(&other.bars).all(is_same_bar)
}
