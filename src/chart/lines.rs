//! Writes a family of passes as lines: lead-ins, the bars that they share, and their endings.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::bars::Played;
use super::passes::Family;
use super::{BARS_IN_LINE, Bar, Exception, Line};
use crate::support::text::ordinal;

/// The longest run of lines that is looked for between repeat signs.
const MAX_REPEATED_LINES: usize = 4;

/// Bars that only some passes play, with the numbers of those passes.
struct Branch<'a> {
    passes: Vec<(usize, &'a [Played])>,
}

pub(super) fn lines(family: &Family) -> Vec<Line> {
    let shared = shared_bars(family);
    let mut lines = Vec::new();
    for lead_in in branches(family, isize::MIN..0) {
        let bars = lead_in.bars(family, true);
        lines.extend(in_lines(BARS_IN_LINE.saturating_sub(bars.len()), bars));
    }
    let body = (0..shared).map(|column| bar(&in_column(family, column)));
    lines.extend(with_repeat_signs(in_lines(0, body.collect())));

    let indent = shared as usize % BARS_IN_LINE;
    let endings = branches(family, shared..isize::MAX);
    for (index, ending) in endings.iter().enumerate() {
        let mut own = in_lines(indent, ending.bars(family, endings.len() == 1));
        // The first ending finishes the line, and the others stand under it.
        if index == 0
            && indent > 0
            && let Some(last) = lines.last_mut()
        {
            last.bars.extend(own.remove(0).bars);
        }
        lines.extend(own);
    }
    lines
}

/// Such as "3rd time: bars 1-4", for the passes that leave out shared bars.
pub(super) fn remarks(family: &Family) -> Vec<String> {
    let shared = shared_bars(family);
    let mut excerpts: Vec<(String, Vec<String>)> = Vec::new();
    for (pass, number) in family.passes.iter().zip(1..) {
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
        match excerpts.iter_mut().find(|(own, _)| *own == excerpt) {
            Some((_, times)) => times.push(ordinal(number)),
            None => excerpts.push((excerpt, vec![ordinal(number)])),
        }
    }
    let remark =
        |(excerpt, times): (String, Vec<String>)| format!("{} time: {excerpt}", times.join(", "));
    excerpts.into_iter().map(remark).collect()
}

/// The bars before the endings, which start where the passes part for good, within the last line.
fn shared_bars(family: &Family) -> isize {
    let earliest = family.bars.saturating_sub(BARS_IN_LINE).max(1) as isize;
    let mut shared = family.bars as isize;
    while shared > earliest && !bar(&in_column(family, shared - 1)).exceptions.is_empty() {
        shared -= 1;
    }
    shared
}

fn in_column<'a>(family: &Family<'a>, column: isize) -> Vec<(usize, &'a Played)> {
    let numbered = family.passes.iter().zip(1..);
    numbered
        .filter_map(|(pass, number)| Some((number, pass.at(column)?)))
        .collect()
}

/// What the passes play in these columns, grouped where it reads alike.
fn branches<'a>(family: &Family<'a>, columns: Range<isize>) -> Vec<Branch<'a>> {
    let mut branches: Vec<Branch> = Vec::new();
    for (pass, number) in family.passes.iter().zip(1..) {
        let bars = pass.within(columns.clone());
        let is_alike = |branch: &&mut Branch| {
            let others = branch.passes[0].1;
            others.len() == bars.len() && bars.iter().zip(others).all(|(a, b)| a.reads_like(b))
        };
        match branches.iter_mut().find(is_alike) {
            Some(branch) => branch.passes.push((number, bars)),
            None if bars.is_empty() => {}
            None => branches.push(Branch {
                passes: vec![(number, bars)],
            }),
        }
    }
    branches
}

impl Branch<'_> {
    fn bars(&self, family: &Family, is_extra: bool) -> Vec<Bar> {
        let mut only_in: Vec<usize> = self.passes.iter().map(|(number, _)| *number).collect();
        if only_in.len() == family.passes.len() {
            only_in.clear();
        }
        let written = |index: usize| {
            let plays = self
                .passes
                .iter()
                .map(|(number, bars)| (*number, &bars[index]));
            Bar {
                only_in: only_in.clone(),
                is_extra,
                ..bar(&plays.collect::<Vec<_>>())
            }
        };
        (0..self.passes[0].1.len()).map(written).collect()
    }
}

/// The commonest reading, and of equals the first. Passes that really differ from it are noted.
fn bar(plays: &[(usize, &Played)]) -> Bar {
    let mut counts = BTreeMap::new();
    for (_, played) in plays {
        *counts.entry(&played.chords).or_insert(0) += 1;
    }
    let commonest = plays
        .iter()
        .min_by_key(|(_, played)| Reverse(counts[&played.chords]));
    let (_, usual) = commonest.expect("the pattern itself plays every bar");

    let mut groups: Vec<(&Played, Vec<usize>)> = Vec::new();
    for &(number, played) in plays.iter().filter(|(_, own)| !own.reads_like(usual)) {
        match groups
            .iter_mut()
            .find(|(other, _)| played.reads_like(other))
        {
            Some((_, passes)) => passes.push(number),
            None => groups.push((played, vec![number])),
        }
    }
    let exception = |(played, passes): (&Played, Vec<usize>)| Exception {
        passes,
        chords: played.chords.clone(),
    };
    Bar {
        chords: usual.chords.clone(),
        exceptions: groups.into_iter().map(exception).collect(),
        notes: Vec::new(),
        only_in: Vec::new(),
        is_extra: false,
        plays: plays
            .iter()
            .map(|(_, played)| played.beats.clone())
            .collect(),
    }
}

fn in_lines(indent: usize, bars: Vec<Bar>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (bar, place) in bars.into_iter().zip(indent..) {
        match lines.last_mut().filter(|_| place % BARS_IN_LINE > 0) {
            Some(line) => line.bars.push(bar),
            None => lines.push(Line {
                indent: place % BARS_IN_LINE,
                bars: vec![bar],
                opens_repeat: false,
                times: 1,
            }),
        }
    }
    lines
}

/// Writes lines that follow themselves once, with a count.
fn with_repeat_signs(lines: Vec<Line>) -> Vec<Line> {
    let mut folded = Vec::new();
    let mut rest = &lines[..];
    while !rest.is_empty() {
        let times = |length: usize| {
            let is_repeat = |run: &&[Line]| run.iter().zip(rest).all(|(a, b)| is_same(a, b));
            rest.chunks_exact(length).take_while(is_repeat).count()
        };
        let saved = |length: &usize| length * (times(*length) - 1);
        let lengths = 1..=MAX_REPEATED_LINES.min(rest.len());
        let length = lengths
            .min_by_key(|length| Reverse(saved(length)))
            .unwrap_or(1);
        let times = times(length);

        let mut run = rest[..length].to_vec();
        for (index, repeat) in rest[length..length * times].iter().enumerate() {
            for (bar, again) in run[index % length].bars.iter_mut().zip(&repeat.bars) {
                bar.plays.extend_from_slice(&again.plays);
            }
        }
        run[0].opens_repeat = times > 1;
        run[length - 1].times = times;
        folded.extend(run);
        rest = &rest[length * times..];
    }
    folded
}

fn is_same(one: &Line, other: &Line) -> bool {
    let is_same_bar = |(a, b): (&Bar, &Bar)| a.chords == b.chords && a.exceptions == b.exceptions;
    one.bars.len() == other.bars.len() && one.bars.iter().zip(&other.bars).all(is_same_bar)
}
