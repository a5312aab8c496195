//! Chord symbol recall: the share of time for which two annotations agree, under mir_eval's `root`,
//! `majmin` and `sevenths` comparisons.

use serde::Serialize;
use songmap_audio::support::Span;

use super::harte::{ChordLabel, MAJOR, MINOR, SEVENTHS};
use crate::numeric::share;

/// The mask of the intervals from the root to the fifth.
const UP_TO_FIFTH: u16 = 0xFF;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TimedChord {
    pub span: Span,
    pub label: ChordLabel,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct ChordScores {
    root: f64,
    majmin: f64,
    sevenths: f64,
}

/// Both lists are in order of time. As in `mir_eval.chord.evaluate`, the reference's time is
/// scored, a chord lasts through a gap after it, and the estimate has no chord before its first and
/// after its last.
pub fn compare_chords(reference: &[TimedChord], estimate: &[TimedChord]) -> ChordScores {
    let stretches = stretches(reference, estimate);
    // A comparison returns `None` where the reference is outside its vocabulary.
    let score = |compare: fn(ChordLabel, ChordLabel) -> Option<bool>| {
        let mut right_s = 0.0;
        let mut scored_s = 0.0;
        for &(duration_s, truth, found) in &stretches {
            if let Some(is_right) = compare(truth, found) {
                scored_s += duration_s;
                right_s += if is_right { duration_s } else { 0.0 };
            }
        }
        share(right_s, scored_s)
    };
    ChordScores {
        root: score(root),
        majmin: score(majmin),
        sevenths: score(sevenths),
    }
}

fn root(truth: ChordLabel, found: ChordLabel) -> Option<bool> {
    truth.notes.map(|_| truth.root == found.root)
}

fn majmin(truth: ChordLabel, found: ChordLabel) -> Option<bool> {
    let triad = |label: ChordLabel| label.notes.map(|notes| notes & UP_TO_FIFTH);
    let is_scored = [0, MAJOR, MINOR].contains(&triad(truth)?) && has_notes_or_is_none(truth);
    is_scored.then(|| truth.root == found.root && triad(truth) == triad(found))
}

/// Distinguishes "no chord" from a chord whose whole triad is omitted.
fn has_notes_or_is_none(label: ChordLabel) -> bool {
    label.root.is_none() || label.notes.is_some_and(|notes| notes & UP_TO_FIFTH != 0)
}

fn sevenths(truth: ChordLabel, found: ChordLabel) -> Option<bool> {
    let notes = truth.notes?;
    let is_scored = [0, MAJOR, MINOR].contains(&notes) || SEVENTHS.contains(&notes);
    is_scored.then_some(truth == found)
}

/// The duration, the reference chord and the estimated chord of each interval in which neither
/// changes.
fn stretches(
    reference: &[TimedChord],
    estimate: &[TimedChord],
) -> Vec<(f64, ChordLabel, ChordLabel)> {
    let end_s = |chords: &[TimedChord]| {
        chords
            .iter()
            .map(|chord| chord.span.end_s)
            .fold(0.0, f64::max)
    };
    let Some(first) = reference.first() else {
        return Vec::new();
    };
    // A last chord with no end lasts as long as the estimate, or else is not scored.
    let last_start_s = reference[reference.len() - 1].span.start_s;
    let mut ends_s = [reference, estimate].map(end_s).into_iter();
    let known_end_s = ends_s.find(|end_s| end_s.is_finite()).unwrap_or(0.0);
    let whole = Span::new(first.span.start_s, known_end_s.max(last_start_s));
    let touches =
        |chord: &TimedChord| chord.span.end_s >= whole.start_s && chord.span.start_s <= whole.end_s;
    let estimate: Vec<TimedChord> = estimate.iter().copied().filter(touches).collect();
    let estimate_end_s = end_s(&estimate);

    let starts_s = reference
        .iter()
        .chain(&estimate)
        .map(|chord| chord.span.start_s);
    let edges_s = starts_s.chain([estimate_end_s, whole.end_s]);
    let mut edges_s: Vec<f64> = edges_s
        .map(|s| s.max(whole.start_s).min(whole.end_s))
        .collect();
    edges_s.sort_by(f64::total_cmp);

    let at = |chords: &[TimedChord], time_s: f64| {
        let started = chords.partition_point(|chord| chord.span.start_s <= time_s);
        chords[..started]
            .last()
            .map_or(ChordLabel::NONE, |chord| chord.label)
    };
    let stretch = |pair: &[f64]| {
        let found = if pair[0] < estimate_end_s {
            at(&estimate, pair[0])
        } else {
            ChordLabel::NONE
        };
        (pair[1] - pair[0], at(reference, pair[0]), found)
    };
    edges_s.windows(2).map(stretch).collect()
}
