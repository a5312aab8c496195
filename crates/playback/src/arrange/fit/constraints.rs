//! The constraints on a fitted plan: the opening, the ending, and what the user keeps or leaves
//! out.

use songmap_audio::support::Span;

use super::LARGEST_SPEED_CHANGE;
use crate::arrange::seam::Jump;
use crate::arrange::{FitRequest, SILENCE_AFTER_S, SILENCE_BEFORE_S};

/// The opening and the ending are each this share of the result, within the bounds below.
const END_SHARE: f64 = 0.12;
const SHORTEST_END_S: f64 = 2.0;
const LONGEST_END_S: f64 = 12.0;
/// Whole bars and a speed change cannot reach every short length, so up to this much of the final
/// decay may be faded out.
const LONGEST_TRIM_S: f64 = 1.5;
/// From this length, the speed range spans 3.3 s (a bar of four at 72 bpm), and nothing needs
/// trimming.
const NEVER_TRIMMED_FROM_S: f64 = 55.0;
/// Marked spans are shrunk by this much at both ends, since sections and beats are rounded
/// differently.
const MARK_TOLERANCE_S: f64 = 0.1;

pub(super) struct FitConstraints {
    pub length_s: f64,
    /// The whole song, less long silences at its ends, unless its first or last part is left out.
    pub ends: Span,
    /// The earliest source time of the first seam.
    pub opening_end_s: f64,
    /// The latest target time of any seam.
    pub ending_start_s: f64,
    /// After the last sound.
    pub closing_silence_s: f64,
    keep: Vec<Span>,
    /// The spans that are left out between the ends, sorted and disjoint.
    gaps: Vec<Span>,
}

impl FitConstraints {
    pub fn new(fit: &FitRequest, duration_s: f64, music: Span) -> Self {
        let mut ends = without_silence(fit, duration_s, music);
        let mut gaps = merged(&fit.leave_out);
        gaps.retain(|gap| gap.overlap_s(ends) > 0.0);
        if gaps
            .first()
            .is_some_and(|gap| gap.start_s < music.start_s + SHORTEST_END_S)
        {
            ends.start_s = gaps.remove(0).end_s;
        }
        if let Some(last) = gaps.pop_if(|gap| gap.end_s > music.end_s - SHORTEST_END_S) {
            ends.end_s = last.start_s;
        }
        let end_s = (END_SHARE * fit.length_s).clamp(SHORTEST_END_S, LONGEST_END_S);
        let opening_end_s = ends.start_s.max(music.start_s) + end_s;
        let ending_start_s = ends.end_s.min(music.end_s) - end_s;
        // A gap near an end cuts that end short, but leaves half of what lies before it to choose a
        // seam in.
        let before_gaps_s = gaps.first().map(|gap| gap.start_s.midpoint(ends.start_s));
        let after_gaps_s = gaps.last().map(|gap| gap.end_s.midpoint(ends.end_s));
        Self {
            length_s: fit.length_s,
            ends,
            opening_end_s: opening_end_s.min(before_gaps_s.unwrap_or(f64::MAX)),
            ending_start_s: ending_start_s.max(after_gaps_s.unwrap_or(0.0)),
            closing_silence_s: (ends.end_s - music.end_s).max(0.0),
            keep: fit.keep.iter().map(shrunk).collect(),
            gaps: gaps.iter().map(shrunk).collect(),
        }
    }

    /// The longest duration that can be sped up to the target length.
    pub fn longest_s(&self) -> f64 {
        self.length_s * (1.0 + LARGEST_SPEED_CHANGE)
    }

    pub fn longest_trim_s(&self) -> f64 {
        if self.length_s < NEVER_TRIMMED_FROM_S {
            LONGEST_TRIM_S
        } else {
            0.0
        }
    }

    /// Whether something that is to be kept lies outside the ends.
    pub fn is_contradictory(&self) -> bool {
        let is_outside =
            |kept: &Span| self.ends.overlap_s(*kept) < kept.duration_s() - MARK_TOLERANCE_S;
        self.keep.iter().any(is_outside)
    }

    pub fn gap_count(&self) -> usize {
        self.gaps.len()
    }

    pub fn mark_count(&self) -> usize {
        self.gaps.len() + self.keep.len()
    }

    /// The number of gaps before a time. A clip must start and end in the same zone.
    pub fn zone(&self, time_s: f64) -> usize {
        self.gaps.partition_point(|gap| gap.end_s <= time_s)
    }

    /// A plan that neither leaves a kept stretch nor jumps over any of it must play it whole.
    pub fn allows(&self, jump: &Jump) -> bool {
        let is_playable = |time_s: f64| {
            self.ends.contains(time_s) && !self.gaps.iter().any(|gap| gap.contains(time_s))
        };
        let skipped = Span::new(jump.from_s, jump.to_s);
        let harms = |kept: &Span| kept.contains(jump.from_s) || kept.overlap_s(skipped) > 0.0;
        is_playable(jump.from_s)
            && is_playable(jump.to_s)
            && jump.to_s <= self.ending_start_s
            && !self.keep.iter().any(harms)
    }
}

/// A length a little short of the file's takes only as much of the silence as it must.
fn without_silence(fit: &FitRequest, duration_s: f64, music: Span) -> Span {
    let mut wanted = Span::new(
        music.start_s - SILENCE_BEFORE_S,
        music.end_s + SILENCE_AFTER_S,
    );
    for kept in &fit.keep {
        wanted = Span::new(
            wanted.start_s.min(kept.start_s),
            wanted.end_s.max(kept.end_s),
        );
    }
    let is_longer = fit.length_s * (1.0 - LARGEST_SPEED_CHANGE) > duration_s;
    let excess_s = if is_longer {
        duration_s
    } else {
        (duration_s - fit.length_s).max(0.0)
    };
    let after_s = (duration_s - wanted.end_s).clamp(0.0, excess_s);
    let before_s = wanted.start_s.clamp(0.0, excess_s - after_s);
    Span::new(before_s, duration_s - after_s)
}

fn shrunk(span: &Span) -> Span {
    Span::new(
        span.start_s + MARK_TOLERANCE_S,
        span.end_s - MARK_TOLERANCE_S,
    )
}

fn merged(spans: &[Span]) -> Vec<Span> {
    let mut spans = spans.to_vec();
    spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    spans.dedup_by(|next, last| {
        let touches = next.start_s <= last.end_s + MARK_TOLERANCE_S;
        if touches {
            last.end_s = last.end_s.max(next.end_s);
        }
        touches
    });
    spans
}
