//! Tracks beats along a tempo that may drift, by dynamic programming over each beat's time and the
//! interval before it.

use songmap_audio::support::Span;

use super::activations::Activations;
use super::attacks::Attacks;
use crate::features::FRAMES_PER_S;

use crate::numeric::arg_max;

/// A little over one frame, which is how far a beat may be from its onset.
pub(super) const SNAP_REACH_S: f64 = 0.03;
/// The intervals that are tried, in frames from the local period. They reach 30% to each side at
/// 90 beats a minute.
const OFFSETS_FRAMES: [f32; INTERVALS] = [
    -9.0, -6.0, -4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 9.0,
];
const INTERVALS: usize = 13;
/// In log odds. An interval that differs by 10% from the last costs about as much as a clear beat
/// gains.
const CHANGE_COST: f32 = 150.0;
/// Weaker, since a ritardando leaves the local period for several beats.
const DEVIATION_COST: f32 = 50.0;

/// Tracks the beats that best combine the network's activation and steady intervals. Returns them
/// with the midpoints between them.
pub(super) fn track(
    activations: &Activations,
    attacks: &Attacks,
    span: Span,
    period_s_at: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let log_odds = &activations.beats;
    let frame = |time_s: f64| ((time_s * FRAMES_PER_S) as usize).min(log_odds.len());
    let first = frame(span.start_s);
    let time_s = |index: usize| (first + index) as f64 / FRAMES_PER_S;
    let period_frames_at = |index: usize| (period_s_at(time_s(index)) * FRAMES_PER_S) as f32;
    let beats = best_chain(&log_odds[first..frame(span.end_s)], period_frames_at);

    let on_onset = |index: usize| match attacks.peak_near(time_s(index), SNAP_REACH_S) {
        Some(peak) if peak.clarity() > 0.0 => peak.time_s,
        _ => time_s(index),
    };
    let mut halves_s: Vec<f64> = Vec::new();
    for beat_s in beats.into_iter().map(on_onset) {
        if let Some(&last_s) = halves_s.last() {
            halves_s.push(0.5 * (last_s + beat_s));
        }
        halves_s.push(beat_s);
    }
    halves_s
}

/// The best chain of beats that ends on a frame with a given last interval.
#[derive(Clone, Copy)]
struct Chain {
    total: f32,
    /// In frames.
    interval: u16,
    log_interval: f32,
    /// Which of the previous beat's chains this one continues. `None` for a first beat.
    continued: Option<u8>,
}

/// Maximises the sum over the beats of
/// log odds - CHANGE_COST ln(interval / last interval)^2 - DEVIATION_COST ln(interval / period)^2.
fn best_chain(log_odds: &[f32], period_frames_at: impl Fn(usize) -> f32) -> Vec<usize> {
    let mut chains: Vec<[Chain; INTERVALS]> = Vec::with_capacity(log_odds.len());
    let mut period = 0.0;
    let mut intervals = [(0, 0.0); INTERVALS];
    for (frame, &log_odds) in log_odds.iter().enumerate() {
        if period != period_frames_at(frame) {
            period = period_frames_at(frame);
            intervals = intervals_around(period);
        }
        let log_period = period.ln();
        let ending_here = intervals.map(|(interval, log_interval)| {
            let mut chain = Chain {
                total: log_odds - DEVIATION_COST * (log_interval - log_period).powi(2),
                interval,
                log_interval,
                continued: None,
            };
            if let Some(previous) = frame.checked_sub(interval.into()) {
                let totals = chains[previous].map(|earlier| {
                    earlier.total - CHANGE_COST * (log_interval - earlier.log_interval).powi(2)
                });
                let best = arg_max(totals);
                chain.total += totals[best];
                chain.continued = Some(best as u8);
            }
            chain
        });
        chains.push(ending_here);
    }

    let tail = chains.len().saturating_sub(period as usize);
    let totals = chains[tail..]
        .as_flattened()
        .iter()
        .map(|chain| chain.total);
    let best = arg_max(totals);
    let last = (!chains.is_empty()).then_some((tail + best / INTERVALS, best % INTERVALS));
    let before = |&(frame, index): &(usize, usize)| {
        let chain = chains[frame][index];
        let continued = chain.continued?;
        Some((frame - usize::from(chain.interval), usize::from(continued)))
    };
    let mut beats: Vec<usize> = std::iter::successors(last, before)
        .map(|(frame, _)| frame)
        .collect();
    beats.reverse();
    beats
}

/// Whole numbers of frames around a period, each with its logarithm.
fn intervals_around(period_frames: f32) -> [(u16, f32); INTERVALS] {
    OFFSETS_FRAMES.map(|offset| {
        let interval = (period_frames + offset)
            .max(0.5 * period_frames)
            .round()
            .max(1.0);
        (interval as u16, interval.ln())
    })
}
