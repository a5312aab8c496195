//! A level as a method makes it: numbered kinds, not yet letters and colours.

use std::collections::BTreeMap;

use super::{Parameter, Role};
use crate::rhythm::Columns;
use crate::support::Span;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    pub span: Span,
    /// `None` is silence.
    pub kind: Option<usize>,
    pub role: Option<Role>,
    /// Of the boundary at its start, from 0 to 1.
    pub doubt: f32,
}

impl Piece {
    pub fn new(span: Span, kind: Option<usize>) -> Self {
        Self {
            span,
            kind,
            role: None,
            doubt: 0.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Draft {
    /// These tile the song.
    pub pieces: Vec<Piece>,
    pub parameter: Parameter,
    /// Whether the kinds are phrases, named and shaded after the section they lie in.
    pub is_phrases: bool,
}

impl Draft {
    /// Tiles a song with ordered pieces. Whatever they leave out is silence.
    pub fn tiling(
        music: impl IntoIterator<Item = Piece>,
        duration_s: f64,
        parameter: Parameter,
    ) -> Self {
        let mut pieces = Vec::new();
        let mut covered_s = 0.0;
        for piece in music {
            if piece.span.start_s > covered_s {
                pieces.push(Piece::new(Span::new(covered_s, piece.span.start_s), None));
            }
            covered_s = piece.span.end_s;
            pieces.push(piece);
        }
        if covered_s < duration_s || pieces.is_empty() {
            pieces.push(Piece::new(Span::new(covered_s, duration_s), None));
        }
        Self {
            pieces,
            parameter,
            is_phrases: false,
        }
    }

    /// A level from one kind for each column: boundaries are where the kind changes.
    pub fn of_columns(columns: &Columns, kinds: &[usize], parameter: Parameter) -> Self {
        debug_assert_eq!(kinds.len(), columns.len());
        let spans = columns.spans.iter().zip(kinds);
        let pieces = spans.map(|(&span, &kind)| Piece::new(span, Some(kind)));
        Self::tiling(pieces, columns.duration_s, parameter).joined()
    }

    /// Whether the pieces follow each other from 0, with no gap and no overlap.
    pub fn is_tiling(&self) -> bool {
        let meet = |pair: &[Piece]| pair[0].span.end_s == pair[1].span.start_s;
        let start_s = self.pieces.first().map(|piece| piece.span.start_s);
        start_s == Some(0.0) && self.pieces.windows(2).all(meet)
    }

    /// Makes one piece of neighbours that are of one kind.
    pub fn joined(mut self) -> Self {
        self.pieces.dedup_by(|next, last| {
            let is_same = next.kind == last.kind;
            if is_same {
                last.span.end_s = next.span.end_s;
                last.role = last.role.filter(|_| last.role == next.role);
            }
            is_same
        });
        self
    }

    /// The piece at a time; the first or the last one outside the song.
    pub fn at(&self, time_s: f64) -> &Piece {
        let started = self
            .pieces
            .partition_point(|piece| piece.span.start_s <= time_s);
        &self.pieces[started.saturating_sub(1)]
    }

    pub fn overlapping(&self, span: Span) -> impl Iterator<Item = &Piece> {
        let first = self
            .pieces
            .partition_point(|piece| piece.span.end_s <= span.start_s);
        self.pieces[first..]
            .iter()
            .take_while(move |piece| piece.span.start_s < span.end_s)
    }

    /// The same grouping on other boundaries: each span takes the kind that fills most of it.
    pub fn imposed_on(&self, spans: &[Span]) -> Self {
        Self {
            pieces: spans.iter().map(|&span| self.prevailing(span)).collect(),
            ..*self
        }
    }

    /// A piece of the kind that fills most of a span, in the role that this kind first has there.
    fn prevailing(&self, span: Span) -> Piece {
        let mut filled_s: BTreeMap<Option<usize>, f64> = BTreeMap::new();
        for piece in self.overlapping(span) {
            *filled_s.entry(piece.kind).or_default() += piece.span.overlap_s(span);
        }
        let most = filled_s
            .into_iter()
            .max_by(|(_, a_s), (_, b_s)| a_s.total_cmp(b_s));
        let kind = most.and_then(|(kind, _)| kind);
        let first = self.overlapping(span).find(|piece| piece.kind == kind);
        Piece {
            role: first.and_then(|piece| piece.role),
            ..Piece::new(span, kind)
        }
    }

    /// Whether both divide and group the song alike, whatever numbers their kinds have.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let mut forward = BTreeMap::new();
        let mut backward = BTreeMap::new();
        self.pieces.len() == other.pieces.len()
            && self.pieces.iter().zip(&other.pieces).all(|(a, b)| {
                a.span == b.span
                    && *forward.entry(a.kind).or_insert(b.kind) == b.kind
                    && *backward.entry(b.kind).or_insert(a.kind) == a.kind
            })
    }

    /// How long each kind sounds.
    pub fn durations_s(&self) -> BTreeMap<usize, f64> {
        let mut durations_s = BTreeMap::new();
        for piece in &self.pieces {
            if let Some(kind) = piece.kind {
                *durations_s.entry(kind).or_default() += piece.span.duration_s();
            }
        }
        durations_s
    }
}
