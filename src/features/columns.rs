//! The beats as the columns of every matrix, and the time that each covers.
//!
//! n columns have n + 1 edges, the first at 0 and the last at the song's end, except that long silences lie
//! between columns and so stay out of every graph.

use std::ops::Range;

use super::rhythm::Rhythm;
use super::silence::SHORTEST_SILENCE_S;
use crate::structure::{Draft, Parameter, Piece, Span};

/// Sound before the first beat or after the last that is shorter than this belongs to that beat's column.
const SHORTEST_COLUMN_S: f64 = 0.25;

#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub duration_s: f64,
    /// What each column stands for. The first and last also take in a short silence at the song's ends.
    pub spans: Vec<Span>,
    /// The part of each that sounds.
    pub sounding: Vec<Span>,
    /// The place in the bar of the beat that each starts on.
    pub positions: Vec<Option<u8>>,
    pub firmness: Vec<f32>,
}

impl Columns {
    pub fn new(rhythm: &Rhythm, sounding: &[Span], duration_s: f64) -> Self {
        let (mut columns, beats) = (
            Self {
                duration_s,
                ..Self::default()
            },
            &rhythm.grid.beats,
        );
        for span in sounding {
            let [first, end] = [
                span.start_s + SHORTEST_COLUMN_S,
                span.end_s - SHORTEST_COLUMN_S,
            ]
            .map(|time_s| beats.partition_point(|beat| beat.time_s < time_s));
            let lead_in = first
                .checked_sub(1)
                .filter(|&beat| beats[beat].time_s > span.start_s - SHORTEST_COLUMN_S);
            let starts = [(span.start_s, lead_in)]
                .into_iter()
                .chain((first..end).map(|beat| (beats[beat].time_s, Some(beat))));
            let ends_s = (first..end)
                .map(|beat| beats[beat].time_s)
                .chain([span.end_s]);
            for ((start_s, beat), end_s) in starts.zip(ends_s) {
                columns.sounding.push(Span::new(start_s, end_s));
                columns
                    .positions
                    .push(beat.and_then(|beat| beats[beat].position));
                columns.firmness.push(
                    rhythm
                        .firmness
                        .get(beat.unwrap_or(first))
                        .copied()
                        .unwrap_or(0.0),
                );
            }
        }
        columns.spans = columns.sounding.clone();
        if let Some(first) = columns
            .spans
            .first_mut()
            .filter(|first| first.start_s < SHORTEST_SILENCE_S)
        {
            first.start_s = 0.0;
        }
        if let Some(last) = columns
            .spans
            .last_mut()
            .filter(|last| duration_s - last.end_s < SHORTEST_SILENCE_S)
        {
            last.end_s = duration_s;
        }
        columns
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The runs of columns between silences.
    pub fn runs(&self) -> Vec<Range<usize>> {
        let lengths = self
            .spans
            .chunk_by(|a, b| a.end_s == b.start_s)
            .map(<[Span]>::len);
        lengths
            .scan(0, |start, length| {
                Some(std::mem::replace(start, *start + length)..*start)
            })
            .collect()
    }

    pub fn span_of(&self, columns: &Range<usize>) -> Span {
        Span::new(
            self.spans[columns.start].start_s,
            self.spans[columns.end - 1].end_s,
        )
    }

    /// The columns whose middle lies in a span.
    pub fn within(&self, span: Span) -> Range<usize> {
        let [start, end] = [span.start_s, span.end_s].map(|time_s| {
            self.sounding
                .partition_point(|column| column.middle_s() < time_s)
        });
        start..end
    }

    /// A level from one kind for each column: boundaries are where the kind changes.
    pub fn draft(&self, kinds: &[usize], parameter: Parameter) -> Draft {
        let pieces = self
            .spans
            .iter()
            .zip(kinds)
            .map(|(&span, &kind)| Piece::new(span, Some(kind)));
        Draft::tiling(pieces, self.duration_s, parameter).joined()
    }
}
