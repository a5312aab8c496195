//! Groups the beats into the bars of each section, with a chord on every beat.

use songmap_analysis::chords::{Chord, ChordQuality, Harmony, HarmonyEdits};
use songmap_analysis::form::Level;
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;

/// Without a detected metre, bars of four beats are counted from the start of each section.
pub(super) const BEATS_WITHOUT_METRE: usize = 4;

#[derive(Debug, Clone)]
pub(super) struct PlayedBar {
    pub beats: Vec<Span>,
    /// One for each beat.
    pub chords: Vec<Option<Chord>>,
    /// For each beat, whether the user has set its chord.
    are_corrected: Vec<bool>,
    /// For each beat, whether its chord was detected with confidence. "No chord" never is, because
    /// sparse accompaniment is often mistaken for it.
    are_confident: Vec<bool>,
    /// The song starts in the middle of this bar.
    pub is_pickup: bool,
}

impl PlayedBar {
    pub fn span(&self) -> Span {
        Span::new(
            self.beats[0].start_s,
            self.beats[self.beats.len() - 1].end_s,
        )
    }

    fn is_empty(&self) -> bool {
        self.chords.iter().all(Option::is_none) && !self.is_corrected()
    }

    /// Whether one written bar can represent both. Differences in sevenths, suspensions, bass notes
    /// or a chord change one beat early are ignored, unless the user corrected them.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        let is_overruled = |beat: usize| {
            let is_corrected = self.are_corrected[beat] || other.are_corrected[beat];
            is_corrected && self.chords[beat] != other.chords[beat]
        };
        self.matching_fraction(other) > 0.5 && !(0..self.chords.len()).any(is_overruled)
    }

    pub fn is_corrected(&self) -> bool {
        self.are_corrected.contains(&true)
    }

    /// This bar's weight in the vote on what is written for all repeats.
    pub fn weight(&self) -> usize {
        /// A corrected or confident chord outweighs an uncertain one.
        const CONFIDENT_WEIGHT: usize = 3;
        let of_beat = |beat: usize| match self.chords[beat] {
            _ if self.are_corrected[beat] || self.are_confident[beat] => CONFIDENT_WEIGHT,
            chord => usize::from(chord.is_some()),
        };
        1 + (0..self.chords.len()).map(of_beat).sum::<usize>()
    }

    /// Whether the chart should show this bar as a variation: the user corrected it, its length
    /// differs, or at least half of its beats confidently differ.
    pub fn differs_clearly(&self, other: &Self) -> bool {
        if self.is_equivalent(other) {
            return false;
        } else if self.chords.len() != other.chords.len() || self.is_corrected() {
            return true;
        }
        let is_sure = |bar: &Self, beat: usize| bar.are_confident[beat] || bar.are_corrected[beat];
        let differs = |&beat: &usize| {
            !are_similar(self.chords[beat], other.chords[beat])
                && is_sure(self, beat)
                && is_sure(other, beat)
        };
        2 * (0..self.chords.len()).filter(differs).count() >= self.chords.len()
    }

    /// The fraction of beats with similar chords, or 0 for bars of unequal length.
    pub fn matching_fraction(&self, other: &Self) -> f32 {
        if self.chords.len() != other.chords.len() {
            return 0.0;
        }
        let pairs = self.chords.iter().zip(&other.chords);
        let alike = pairs.filter(|(ours, theirs)| are_similar(**ours, **theirs));
        alike.count() as f32 / self.chords.len() as f32
    }
}

fn are_similar(one: Option<Chord>, other: Option<Chord>) -> bool {
    let (Some(one), Some(other)) = (one, other) else {
        return one == other;
    };
    let is_suspended =
        |chord: Chord| matches!(chord.quality, ChordQuality::Sus2 | ChordQuality::Sus4);
    one.triad() == other.triad()
        || (one.root == other.root && (is_suspended(one) || is_suspended(other)))
}

/// Moves the bars of consecutive sections with the same label into the first of them.
pub(super) fn joined(level: &Level, sections: &[Vec<PlayedBar>]) -> Vec<Vec<PlayedBar>> {
    let mut joined = sections.to_vec();
    let mut first = 0;
    for index in 1..joined.len() {
        if level.sections[index].label == level.sections[first].label {
            let bars = std::mem::take(&mut joined[index]);
            joined[first].extend(bars);
        } else {
            first = index;
        }
    }
    joined
}

/// The bars of each section. A bar belongs to the section that holds its middle.
pub(super) fn by_section(
    level: &Level,
    grid: &BeatGrid,
    harmony: &Harmony,
    edits: &HarmonyEdits,
) -> Vec<Vec<PlayedBar>> {
    let mut bars = bars(level, grid, harmony, edits);
    // Drops trailing bars without chords, and an empty pickup. Full bars of drums before the first
    // chord are kept.
    while bars.last().is_some_and(PlayedBar::is_empty) {
        bars.pop();
    }
    bars.retain(|bar| !(bar.is_pickup && bar.is_empty()));
    let mut sections = vec![Vec::new(); level.sections.len()];
    for bar in bars {
        sections[level.index_at(bar.span().middle_s())].push(bar);
    }
    sections
}

fn bars(level: &Level, grid: &BeatGrid, harmony: &Harmony, edits: &HarmonyEdits) -> Vec<PlayedBar> {
    let mut bars: Vec<PlayedBar> = Vec::new();
    for (index, beat) in grid.beats.iter().enumerate() {
        let span = beat_span(grid, index, level.span().end_s);
        if span.duration_s() <= 0.0 {
            continue;
        }
        let section = |span: Span| level.index_at(span.middle_s());
        let goes_on = bars.last().is_some_and(|bar| match beat.position {
            Some(position) => position != 1,
            None => bar.beats.len() < BEATS_WITHOUT_METRE && section(bar.beats[0]) == section(span),
        });
        if !goes_on {
            bars.push(PlayedBar {
                beats: Vec::new(),
                chords: Vec::new(),
                are_corrected: Vec::new(),
                are_confident: Vec::new(),
                is_pickup: beat.position.is_some_and(|position| position != 1),
            });
        }
        if let Some(bar) = bars.last_mut() {
            bar.beats.push(span);
            bar.chords.push(harmony.chord_at(span.middle_s()));
            bar.are_confident.push(
                harmony.chord_at(span.middle_s()).is_some()
                    && !harmony.is_uncertain_at(span.middle_s()),
            );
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
