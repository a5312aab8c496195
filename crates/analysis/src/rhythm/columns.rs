//! The time spans of the beats, which are the rows and columns of every beat-synchronous matrix.
//!
//! The spans cover the song from 0 to its end, except for long silences, which stay out of every
//! graph.

use std::ops::Range;

use songmap_audio::support::Span;

use super::{Beat, BeatGrid};
use crate::features::SHORTEST_SILENCE_S;

/// Less sound than this before the first beat, or after the last, joins that beat's column. It is
/// about the shortest beat that the tracker finds.
const SHORTEST_COLUMN_S: f64 = 0.25;

/// A range of beat columns, counted from the start of the recording. The type distinguishes it from
/// ranges of frames, of bars, or within one track.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BeatRange {
    pub start: usize,
    pub end: usize,
}

impl BeatRange {
    pub fn new(start: usize, end: usize) -> Self {
        debug_assert!(start <= end);
        Self { start, end }
    }

    pub fn len(self) -> usize {
        self.end - self.start
    }

    pub fn indices(self) -> Range<usize> {
        self.start..self.end
    }

    /// The range's part of a slice that has one entry per column.
    pub fn of<T>(self, by_column: &[T]) -> &[T] {
        &by_column[self.indices()]
    }

    /// The range from this one's start to the end of `last`.
    pub fn through(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

#[derive(Debug, Default)]
pub struct BeatColumns {
    pub duration_s: f64,
    /// Each column's span on the timeline. The first and the last include any short silence at the
    /// song's ends.
    pub spans: Vec<Span>,
    /// Each column's span without that silence.
    pub sounding: Vec<Span>,
    /// The position in the bar of each column's beat.
    pub positions: Vec<Option<u8>>,
    /// The columns of each track. A song is one track, and silence alone has none.
    pub tracks: Vec<BeatRange>,
}

impl BeatColumns {
    /// `tracks` has each track's spans of sound.
    pub fn new(grid: &BeatGrid, tracks: &[Vec<Span>], duration_s: f64) -> Self {
        let mut columns = Self {
            duration_s,
            ..Self::default()
        };
        for spans in tracks {
            let first = columns.sounding.len();
            for &span in spans {
                columns.cut_at_beats(span, &grid.beats);
            }
            columns
                .tracks
                .push(BeatRange::new(first, columns.sounding.len()));
        }
        columns.spans = columns.sounding.clone();
        if let Some(first) = columns.spans.first_mut()
            && first.start_s < SHORTEST_SILENCE_S
        {
            first.start_s = 0.0;
        }
        if let Some(last) = columns.spans.last_mut()
            && duration_s - last.end_s < SHORTEST_SILENCE_S
        {
            last.end_s = duration_s;
        }
        debug_assert_eq!(columns.positions.len(), columns.len());
        debug_assert!(Span::are_in_order(&columns.spans));
        columns
    }

    fn cut_at_beats(&mut self, span: Span, beats: &[Beat]) {
        let beats_before = |time_s: f64| beats.partition_point(|beat| beat.time_s < time_s);
        let first = beats_before(span.start_s + SHORTEST_COLUMN_S);
        let end = beats_before(span.end_s - SHORTEST_COLUMN_S).max(first);
        // The first column starts with the sound, and takes the bar position of a nearby beat.
        let opening = beats[beats_before(span.start_s - SHORTEST_COLUMN_S)..first].last();
        self.positions.push(opening.and_then(|beat| beat.position));
        let mut start_s = span.start_s;
        for beat in &beats[first..end] {
            self.sounding.push(Span::new(start_s, beat.time_s));
            self.positions.push(beat.position);
            start_s = beat.time_s;
        }
        self.sounding.push(Span::new(start_s, span.end_s));
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The total duration without silences.
    pub fn music_s(&self) -> f64 {
        self.sounding.iter().map(|span| span.duration_s()).sum()
    }

    /// Splits a range of columns at the silences.
    pub fn runs_within(&self, beats: BeatRange) -> Vec<BeatRange> {
        let mut runs = Vec::new();
        let mut start = beats.start;
        for spans in beats.of(&self.spans).chunk_by(|a, b| a.end_s == b.start_s) {
            runs.push(BeatRange::new(start, start + spans.len()));
            start += spans.len();
        }
        runs
    }

    /// The timeline span of a range of columns.
    pub fn span_of(&self, beats: BeatRange) -> Span {
        Span::around(beats.of(&self.spans))
    }

    pub fn track_spans(&self) -> Vec<Span> {
        match self.tracks[..] {
            [] | [_] => vec![Span::new(0.0, self.duration_s)],
            _ => self
                .tracks
                .iter()
                .map(|&track| self.span_of(track))
                .collect(),
        }
    }

    /// The span of a range of columns without leading or trailing silence.
    pub fn sounding_of(&self, beats: BeatRange) -> Span {
        Span::around(beats.of(&self.sounding))
    }
}
