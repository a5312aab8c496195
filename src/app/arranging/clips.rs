//! A plan as the user sees it: sections of the song, or what the seams leave of them.

use std::sync::Arc;

use songmap_analysis::form::Level;
use songmap_audio::support::Span;
use songmap_playback::arrange::Arranged;
use songmap_playback::engine::Plan;

/// Aligning a seam moves it across a section's edge by less than this. What lies between is no part
/// of its own.
const SLIVER_S: f64 = 0.15;

pub(crate) struct ShownArrangement {
    pub arranged: Arranged,
    /// The same plan, as the player holds it.
    pub plan: Arc<Plan>,
    /// For an order, each piece as it was before its seams slid to a beat.
    pub(super) requested_spans: Vec<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Clip {
    pub in_song: Span,
    /// In plan time.
    pub in_plan: Span,
}

impl ShownArrangement {
    pub(super) fn new(arranged: Arranged, asked: Vec<Span>) -> Self {
        Self {
            plan: Arc::new(arranged.plan.clone()),
            arranged,
            requested_spans: asked,
        }
    }

    /// They tile the result.
    pub fn clips(&self, level: &Level) -> Vec<Clip> {
        self.clips_near(level, Span::new(0.0, f64::MAX))
    }

    /// The parts of those pieces that reach into a stretch of plan time.
    pub fn clips_near(&self, level: &Level, near: Span) -> Vec<Clip> {
        let plan = &self.plan;
        let mut clips = Vec::new();
        for (index, (piece, place)) in plan.pieces.iter().zip(plan.places()).enumerate() {
            if place.overlap_s(near) == 0.0 {
                continue;
            }
            let asked = self.requested_spans.get(index).unwrap_or(piece);
            let first = level.index_at(asked.start_s + SLIVER_S);
            let later = level.sections[first + 1..].iter();
            let edges_s = later
                .map(|section| section.start_s())
                .take_while(|&edge_s| edge_s < asked.end_s - SLIVER_S);
            let mut rest = Clip {
                in_song: *asked,
                in_plan: place,
            };
            for edge_s in edges_s {
                let placed_s = place.start_s + (edge_s - piece.start_s) / plan.speed;
                let placed_s = placed_s.clamp(place.start_s, place.end_s);
                clips.push(Clip {
                    in_song: Span::new(rest.in_song.start_s, edge_s),
                    in_plan: Span::new(rest.in_plan.start_s, placed_s),
                });
                rest.in_song.start_s = edge_s;
                rest.in_plan.start_s = placed_s;
            }
            clips.push(rest);
        }
        clips
    }

    /// What is never played of the song.
    pub fn unplayed(&self, whole: Span) -> Vec<Span> {
        without(vec![whole], &self.plan.pieces)
    }

    /// Each plan time at which a time of the song is played.
    pub(super) fn places_s(&self, song_s: f64) -> impl Iterator<Item = f64> {
        let pieces = self.plan.pieces.iter().zip(self.plan.places());
        pieces
            .filter(move |(piece, _)| piece.contains(song_s))
            .map(move |(piece, place)| place.start_s + (song_s - piece.start_s) / self.plan.speed)
    }
}

/// What is left of some stretches, in their order, when others are cut out.
pub(super) fn without(mut spans: Vec<Span>, cuts: &[Span]) -> Vec<Span> {
    for cut in cuts {
        let rests = |span: Span| {
            if span.overlap_s(*cut) == 0.0 {
                return [Some(span), None];
            }
            let before = Span::new(span.start_s, cut.start_s);
            let after = Span::new(cut.end_s, span.end_s);
            [before, after].map(|rest| (rest.duration_s() > SLIVER_S).then_some(rest))
        };
        spans = spans.into_iter().flat_map(rests).flatten().collect();
    }
    spans
}
