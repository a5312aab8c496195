//! Plays spans of the song in the user's order.

use songmap_audio::support::Span;

use super::seam::Jump;
use super::{ArrangeError, ArrangedPlan, Arranger, Seam};

/// Each end of a seam may move by this many beats, enough to match any two positions in a bar of
/// five.
const SLIDE_BEATS: f64 = 2.5;
/// And by at most this share of its piece, so that the two ends of a piece never cross.
const SLIDE_SHARE: f64 = 0.35;
/// For each beat that an end slides. The user's edges win unless another beat is clearly better.
const SLIDE_COST: f32 = 0.04;
/// For each beat that the two ends together add or take away. It outweighs any mismatch, so no
/// section loses a bar.
const LENGTH_COST: f32 = 2.0;
/// Spans that are this close to touching are joined.
const TOUCHING_S: f64 = 0.002;
/// For a seam that has no beats to join.
const OFF_BEAT_MISMATCH: f32 = 1.0;

impl Arranger {
    pub(super) fn order(&mut self, spans: &[Span]) -> Result<ArrangedPlan, ArrangeError> {
        let pieces = joined(spans, self.song_samples.duration_s());
        let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else {
            return Err(ArrangeError::Empty);
        };
        if pieces.iter().map(|piece| piece.duration_s()).sum::<f64>() > self.longest_s {
            return Err(ArrangeError::TooLong);
        }
        let seam = |pair: &[Span]| match self.best_jump(pair[0], pair[1]) {
            Some(jump) => self.seam(&jump),
            None => Seam {
                from_s: pair[0].end_s,
                to_s: pair[1].start_s,
                mismatch: OFF_BEAT_MISMATCH,
            },
        };
        let seams = pieces.windows(2).map(seam).collect();
        Ok(self.through(Span::new(first.start_s, last.end_s), seams))
    }

    fn best_jump(&self, left: Span, entered: Span) -> Option<Jump> {
        let places = &self.similarity.bar_positions;
        let mut choices = Vec::new();
        for (from, from_slide) in self.beats_near(left.end_s, left) {
            for (to, to_slide) in self.beats_near(entered.start_s, entered) {
                if places[from] == places[to] && from != to {
                    let jump = self.similarity.score(from, to);
                    let sliding = SLIDE_COST * (from_slide.abs() + to_slide.abs());
                    let lengthening = LENGTH_COST * (from_slide - to_slide).abs();
                    choices.push((jump.cost + sliding + lengthening, jump));
                }
            }
        }
        let best = choices
            .into_iter()
            .min_by(|(a, ..), (b, ..)| a.total_cmp(b));
        best.map(|(_, jump)| self.similarity.refined(jump))
    }

    /// The beats that an edge of a piece can slide to, each with how many beats later it lies.
    fn beats_near(&self, edge_s: f64, piece: Span) -> Vec<(usize, f32)> {
        /// In a shorter piece, aligning could move one end past the other.
        const SHORTEST_SLIDING_S: f64 = 0.2;
        let beats_s = &self.similarity.beats_s;
        if beats_s.len() < 2 || piece.duration_s() < SHORTEST_SLIDING_S {
            return Vec::new();
        }
        let beats_before = |time_s: f64| beats_s.partition_point(|&beat_s| beat_s < time_s);
        let next = beats_before(edge_s).clamp(1, beats_s.len() - 1);
        let period_s = beats_s[next] - beats_s[next - 1];
        let reach_s = (SLIDE_BEATS * period_s).min(SLIDE_SHARE * piece.duration_s());
        let slide = |beat: usize| ((beats_s[beat] - edge_s) / period_s) as f32;
        (beats_before(edge_s - reach_s)..beats_before(edge_s + reach_s))
            .map(|beat| (beat, slide(beat)))
            .collect()
    }
}

/// Clips the spans to the song, and joins those that are contiguous in it.
pub fn joined(spans: &[Span], duration_s: f64) -> Vec<Span> {
    let mut pieces: Vec<Span> = spans
        .iter()
        .map(|span| Span::new(span.start_s.max(0.0), span.end_s.min(duration_s)))
        .filter(|span| span.duration_s() > 0.0)
        .collect();
    pieces.dedup_by(|next, last| {
        let touches = (next.start_s - last.end_s).abs() < TOUCHING_S;
        if touches {
            last.end_s = next.end_s;
        }
        touches
    });
    pieces
}
