//! Divides a plan into clips: the song's sections, or what the seams leave of them.

use std::sync::Arc;

use songmap_analysis::form::Level;
use songmap_audio::support::Span;
use songmap_playback::arrange::ArrangedPlan;
use songmap_playback::engine::Plan;

/// Aligning a seam moves it by less than this. A shorter remainder of a section is not a clip.
const SLIVER_S: f64 = 0.15;

pub(crate) struct ShownArrangement {
    pub arranged: ArrangedPlan,
    /// The same plan, shared with the player.
    pub plan: Arc<Plan>,
    /// For an explicit order, the spans before their seams were aligned to beats.
    pub(super) requested_spans: Vec<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Clip {
    pub in_song: Span,
    /// The clip's span in the arrangement.
    pub in_plan: Span,
}

impl ShownArrangement {
    pub(super) fn new(arranged: ArrangedPlan, asked: Vec<Span>) -> Self {
        Self {
            plan: Arc::new(arranged.plan.clone()),
            arranged,
            requested_spans: asked,
        }
    }

    /// Returns the clips, which cover the arrangement without gaps.
    pub fn clips(&self, level: &Level) -> Vec<Clip> {
        self.clips_near(level, Span::new(0.0, f64::MAX))
    }

    /// Returns the clips of the plan's spans that overlap `near`, which is in plan time.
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

    /// The spans of the song that are never played.
    pub fn unplayed(&self, whole: Span) -> Vec<Span> {
        without(vec![whole], &self.plan.pieces)
    }

    /// Every plan time at which the song time `song_s` is played.
    pub(super) fn places_s(&self, song_s: f64) -> impl Iterator<Item = f64> {
        let pieces = self.plan.pieces.iter().zip(self.plan.places());
        pieces
            .filter(move |(piece, _)| piece.contains(song_s))
            .map(move |(piece, place)| place.start_s + (song_s - piece.start_s) / self.plan.speed)
    }
}

/// Subtracts `cuts` from `spans`, keeping their order.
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
