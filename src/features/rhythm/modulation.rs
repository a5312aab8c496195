//! A change of tempo by a simple ratio, such as from 120 to 90. The onsets stay on one grid, so only the network
//! hears that another pulse has become the beat.

use super::counting::Count;
use super::hearing::Hearing;
use super::stretches::{Stretch, meet_exactly};
use super::tempo::octaves_apart;
use crate::numeric::{mean, moving_mean};
use crate::structure::{GridCorrection, Span};

/// A cross-rhythm rarely lasts longer.
const SHORTEST_S: f64 = 15.0;
/// The old beat must be less likely than the first there, and the new one likelier than the second.
const LOST: f32 = 0.3;
const FOUND: f32 = 0.9;
/// Two bars of four on each side.
const AROUND_HALVES: usize = 16;
/// Half or double time is a feel, not another tempo.
const OCTAVE_TOLERANCE: f64 = 0.1;

/// A steady stretch cut where its beat changes, if it does.
pub(super) fn modulated(
    hearing: &Hearing,
    stretch: Stretch,
    count: &Count,
) -> Option<Vec<Stretch>> {
    let own = |start_s: f64, end_s: f64| Stretch {
        span: Span::new(start_s, end_s),
        grid: count.reading.grid,
    };
    let mut parts = Vec::new();
    let mut covered_s = stretch.span.start_s;
    for other in lost_spans(count).filter_map(|span| other_beat(hearing, count, span)) {
        let is_adjacent = other.span.start_s - covered_s < 0.5 * SHORTEST_S;
        let start_s = if is_adjacent {
            covered_s
        } else {
            other.span.start_s
        };
        parts.extend((!is_adjacent).then(|| own(covered_s, start_s)));
        covered_s = other.span.end_s;
        parts.push(Stretch {
            span: Span::new(start_s, covered_s),
            ..other
        });
    }
    if stretch.span.end_s - covered_s < 0.5 * SHORTEST_S {
        parts.last_mut()?.span.end_s = stretch.span.end_s;
    } else {
        parts.push(own(covered_s, stretch.span.end_s));
    }
    (parts.len() > 1).then(|| meet_exactly(hearing, parts))
}

fn lost_spans(count: &Count) -> impl Iterator<Item = Span> {
    let rightness = moving_mean(&count.rightness, AROUND_HALVES);
    let mut spans: Vec<Span> = Vec::new();
    for (half, &time_s) in count.reading.halves_s.iter().enumerate() {
        match spans.last_mut() {
            _ if rightness[half] >= LOST => {}
            Some(last) if rightness[half - 1] < LOST => last.end_s = time_s,
            _ => spans.push(Span::new(time_s, time_s)),
        }
    }
    spans
        .into_iter()
        .filter(|span| span.duration_s() >= SHORTEST_S)
}

fn other_beat(hearing: &Hearing, count: &Count, span: Span) -> Option<Stretch> {
    let grid = Some(count.reading.grid?);
    let other = Count::of(
        hearing,
        Stretch { span, grid },
        GridCorrection::default(),
        None,
    )?;
    let octaves = octaves_apart(other.reading.period_s, count.reading.period_s);
    let is_new = (octaves - octaves.round()).abs() > OCTAVE_TOLERANCE;
    (is_new && mean(&other.rightness) > FOUND).then_some(Stretch {
        span,
        grid: other.reading.grid,
    })
}
