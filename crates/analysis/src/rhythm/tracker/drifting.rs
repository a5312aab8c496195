//! Beats by dynamic programming (Ellis 2007), along a tempo that may drift.

use songmap_audio::support::Span;

use super::attacks::Attacks;
use super::onsets::LEAD_FRAMES;
use crate::features::FRAMES_PER_S;
use crate::numeric::arg_max;

/// The cost of a beat interval is this times its squared log ratio to the period.
const TIGHTNESS: f32 = 400.0;
/// A little over one frame, which is how far a beat may be from its onset.
pub(super) const SNAP_REACH_S: f64 = 0.03;

/// Tracks the beats that best combine onset strength and steady intervals. Returns them with the
/// midpoints between them.
pub(super) fn track(
    strength: &[f32],
    attacks: &Attacks,
    span: Span,
    period_s_at: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let frame = |time_s: f64| ((time_s * FRAMES_PER_S - LEAD_FRAMES) as usize).min(strength.len());
    let first = frame(span.start_s);
    let time_s = |index: usize| ((first + index) as f64 + LEAD_FRAMES) / FRAMES_PER_S;
    let period_frames_at = |index: usize| (period_s_at(time_s(index)) * FRAMES_PER_S) as f32;
    let beats = best_chain(&strength[first..frame(span.end_s)], period_frames_at);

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

/// C(t) = O(t) + max over lags of C(t - lag) - TIGHTNESS ln(lag / period)^2, traced back from the
/// best end.
fn best_chain(strength: &[f32], period_frames_at: impl Fn(usize) -> f32) -> Vec<usize> {
    let mut totals = strength.to_vec();
    let mut earlier: Vec<Option<usize>> = vec![None; totals.len()];
    let mut period = 0.0;
    let mut lag_costs = Vec::new();
    for frame in 0..totals.len() {
        if period != period_frames_at(frame) {
            period = period_frames_at(frame);
            let lags = (period as usize * 2 / 3).max(1)..=period as usize * 3 / 2 + 1;
            let cost = |lag: usize| TIGHTNESS * (lag as f32 / period).ln().powi(2);
            lag_costs = lags.map(|lag| (lag, cost(lag))).collect();
        }
        // Only the first beat may have no predecessor.
        let is_at_start = frame as f32 <= period;
        let mut best = if is_at_start { 0.0 } else { f32::MIN };
        for &(lag, cost) in lag_costs.iter().take_while(|(lag, _)| *lag <= frame) {
            if totals[frame - lag] - cost > best {
                best = totals[frame - lag] - cost;
                earlier[frame] = Some(frame - lag);
            }
        }
        totals[frame] += best;
    }
    let tail = totals.len().saturating_sub(period as usize);
    let last = (!totals.is_empty()).then(|| tail + arg_max(&totals[tail..]));
    let mut beats: Vec<usize> = std::iter::successors(last, |&beat| earlier[beat]).collect();
    beats.reverse();
    beats
}
