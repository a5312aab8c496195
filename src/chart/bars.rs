//! The song as it is played: each section's bars, with a chord on every beat.

use crate::structure::{BeatGrid, Chord, Harmony, HarmonyEdits, Level, Span};

/// Where no metre was found, beats are counted off in fours from the start of each section.
pub(super) const BEATS_WITHOUT_METRE: usize = 4;

#[derive(Debug, Clone)]
pub(super) struct Played {
    pub beats: Vec<Span>,
    /// One for each beat.
    pub chords: Vec<Option<Chord>>,
    /// For each beat, whether the user has set its chord.
    are_corrected: Vec<bool>,
    /// The song starts in the middle of this bar.
    pub is_pickup: bool,
}

impl Played {
    pub fn span(&self) -> Span {
        Span::new(
            self.beats[0].start_s,
            self.beats[self.beats.len() - 1].end_s,
        )
    }

    fn is_empty(&self) -> bool {
        self.chords.iter().all(Option::is_none) && !self.are_corrected.contains(&true)
    }

    /// Whether one written bar can stand for both. A seventh, a bass note or a change that comes a beat early is
    /// within what repeats and the recogniser vary by. What the user has corrected is meant exactly.
    pub fn reads_like(&self, other: &Self) -> bool {
        if self.chords.len() != other.chords.len() {
            return false;
        }
        let mut differing = 0;
        for (beat, (own, theirs)) in self.chords.iter().zip(&other.chords).enumerate() {
            if own != theirs && (self.are_corrected[beat] || other.are_corrected[beat]) {
                return false;
            }
            differing += usize::from(own.map(Chord::triad) != theirs.map(Chord::triad));
        }
        2 * differing < self.chords.len()
    }
}

/// The bars of each section. A bar belongs to the section that holds its middle.
pub(super) fn by_section(
    level: &Level,
    grid: &BeatGrid,
    harmony: &Harmony,
    edits: &HarmonyEdits,
) -> Vec<Vec<Played>> {
    let mut bars = bars(level, grid, harmony, edits);
    // The fade and the run-in are no part of the chart. Bars of drums before the first chord are.
    while bars.last().is_some_and(Played::is_empty) {
        bars.pop();
    }
    bars.retain(|bar| !(bar.is_pickup && bar.is_empty()));
    let mut sections = vec![Vec::new(); level.sections.len()];
    for bar in bars {
        sections[level.index_at(bar.span().middle_s())].push(bar);
    }
    sections
}

fn bars(level: &Level, grid: &BeatGrid, harmony: &Harmony, edits: &HarmonyEdits) -> Vec<Played> {
    let mut bars: Vec<Played> = Vec::new();
    for (index, beat) in grid.beats.iter().enumerate() {
        let span = beat_span(grid, index, level.span().end_s);
        if span.duration_s() <= 0.0 || !level.span().contains(span.middle_s()) {
            continue;
        }
        let section = |span: Span| level.index_at(span.middle_s());
        let goes_on = bars.last().is_some_and(|bar| match beat.position {
            Some(position) => position != 1,
            None => bar.beats.len() < BEATS_WITHOUT_METRE && section(bar.beats[0]) == section(span),
        });
        if !goes_on {
            bars.push(Played {
                beats: Vec::new(),
                chords: Vec::new(),
                are_corrected: Vec::new(),
                is_pickup: beat.position.is_some_and(|position| position != 1),
            });
        }
        if let Some(bar) = bars.last_mut() {
            bar.beats.push(span);
            bar.chords.push(harmony.chord_at(span.middle_s()));
            bar.are_corrected
                .push(edits.chords.at(span.middle_s()).is_some());
        }
    }
    bars
}

/// The last beat is as long as the one before it.
fn beat_span(grid: &BeatGrid, index: usize, song_end_s: f64) -> Span {
    let start_s = grid.beats[index].time_s;
    let end_s = match (grid.beats.get(index + 1), index.checked_sub(1)) {
        (Some(next), _) => next.time_s,
        (None, Some(before)) => 2.0 * start_s - grid.beats[before].time_s,
        (None, None) => song_end_s,
    };
    Span::new(start_s, end_s.min(song_end_s))
}
