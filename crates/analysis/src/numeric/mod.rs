//! General numeric functions.

mod rows;

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::Range;

pub use rows::RowMatrix;
use songmap_audio::support::simd::LANES;
pub use songmap_audio::support::simd::lane_sum;

/// The mantissa width of an `f32`.
const MANTISSA_BITS: u32 = 23;

/// Cuts `0..len` into ranges of one size. The last may be shorter.
pub(crate) fn blocks(len: usize, size: usize) -> Vec<Range<usize>> {
    let starts = (0..len).step_by(size);
    starts.map(|start| start..len.min(start + size)).collect()
}

/// Adds `values` to `sums`, element by element.
#[inline(always)]
pub fn add_to(sums: &mut [f32], values: &[f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value;
    }
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    lane_sum(a, b, |a, b| a * b)
}

#[inline(always)]
pub fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    lane_sum(a, b, |a, b| (a - b) * (a - b))
}

/// The maximum, vectorised.
#[inline(always)]
pub fn lane_max(values: &[f32]) -> f32 {
    let higher = |a: f32, b: f32| if b > a { b } else { a };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let lanes = chunks.iter().fold([f32::MIN; LANES], |tops, next| {
        std::array::from_fn(|lane| higher(tops[lane], next[lane]))
    });
    lanes.iter().chain(rest).copied().fold(f32::MIN, higher)
}

/// log2 of a positive normal number to within 1e-5, in arithmetic that vectorises.
#[inline(always)]
pub(crate) fn fast_log2(x: f32) -> f32 {
    // x = 2^exponent * m with m in [1/sqrt 2, sqrt 2), and log m = 2 atanh((m - 1) / (m + 1)).
    let bits = x.to_bits() as i32;
    let exponent = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let m = f32::from_bits(bits.wrapping_sub(exponent << MANTISSA_BITS) as u32);
    let t = (m - 1.0) / (m + 1.0);
    let atanh_over_t = 1.0 + t * t * (1.0 / 3.0 + t * t * 0.2);
    exponent as f32 + 2.0 * LOG2_E * t * atanh_over_t
}

/// e^x for x <= 0 to within 0.01%, in arithmetic that vectorises. It stops falling at e^-60.
#[inline(always)]
pub(crate) fn fast_exp(x: f32) -> f32 {
    // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    // e^x = 2^n e^r, for the integer n that is nearest to this power.
    let power = x.max(-60.0) * LOG2_E;
    let shifted = power + ROUNDER;
    let r = (power - (shifted - ROUNDER)) * LN_2;
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0))));
    f32::from_bits(
        series
            .to_bits()
            .wrapping_add(shifted.to_bits() << MANTISSA_BITS),
    )
}

pub fn mean(values: &[f32]) -> f32 {
    lane_sum(values, values, |value, _| value) / values.len().max(1) as f32
}

/// The nearest-rank quantile, or 0 for no values.
pub fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    let rank = (last as f32 * share).round() as usize;
    let (_, value, _) = values.select_nth_unstable_by(rank, f32::total_cmp);
    *value
}

/// The index of the first largest value; 0 if there are none.
pub fn arg_max<T: PartialOrd>(values: impl IntoIterator<Item = T>) -> usize {
    let mut values = values.into_iter().enumerate();
    let Some((mut best, mut largest)) = values.next() else {
        return 0;
    };
    for (index, value) in values {
        if value > largest {
            best = index;
            largest = value;
        }
    }
    best
}

/// The mean of each value and up to `reach` others on each side.
pub fn moving_mean(values: &[f32], reach: usize) -> Vec<f32> {
    let mut sums_before = vec![0.0_f64];
    for (index, &value) in values.iter().enumerate() {
        sums_before.push(sums_before[index] + f64::from(value));
    }
    let mean_around = |index: usize| {
        let start = index.saturating_sub(reach);
        let end = values.len().min(index + reach + 1);
        ((sums_before[end] - sums_before[start]) / (end - start) as f64) as f32
    };
    (0..values.len()).map(mean_around).collect()
}

/// Shifts and scales to mean 0 and deviation 1. Values that do not vary become 0.
pub(crate) fn standardised(mut values: Vec<f32>) -> Vec<f32> {
    // Added to the deviation, so that rounding is not blown up to a signal.
    const MIN_DEVIATION: f32 = 1e-6;
    let centre = mean(&values);
    let squares = lane_sum(&values, &values, |value, _| (value - centre).powi(2));
    let deviation = (squares / values.len().max(1) as f32).sqrt();
    for value in &mut values {
        *value = (*value - centre) / (deviation + MIN_DEVIATION);
    }
    values
}

/// `part / whole`, or 0 if `whole` is not positive.
pub(crate) fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

pub fn logistic(x: f32) -> f32 {
    1.0 / (1.0 + (-x).exp())
}

/// The states of a Viterbi path that ends in `last`. For each step, `origins` has every state's
/// best earlier state.
pub(crate) fn trace_back(origins: &[impl AsRef<[usize]>], last: usize) -> Vec<usize> {
    let mut path = Vec::with_capacity(origins.len());
    let mut state = last;
    for from in origins.iter().rev() {
        path.push(state);
        state = from.as_ref()[state];
    }
    path.reverse();
    path
}

/// Viterbi decoding with a uniform transition cost. `scores` has one row per step and one column
/// per state, and `change_cost` gives the cost of switching at a step. Returns the state of each
/// step.
pub(crate) fn viterbi_with_switch_cost(
    scores: &RowMatrix,
    change_cost: impl Fn(usize) -> f32,
) -> Vec<usize> {
    let mut totals = vec![0.0; scores.width];
    let mut origins = Vec::new();
    for (step, row) in scores.iter().enumerate() {
        let best = arg_max(&totals);
        let top = totals[best];
        let after_change = -change_cost(step);
        let mut from: Vec<usize> = (0..scores.width).collect();
        for ((total, origin), score) in totals.iter_mut().zip(&mut from).zip(row) {
            if *total - top < after_change {
                *origin = best;
            }
            *total = (*total - top).max(after_change) + score;
        }
        origins.push(from);
    }
    trace_back(&origins, arg_max(totals))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sticky_path_is_the_best_of_all_paths() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..30 {
            let scores = RowMatrix::build(6, 3, |_, row| row.fill_with(|| random.f32()));
            let cost = |step: usize| 0.1 * step as f32;
            let total = |path: &[usize]| -> f32 {
                let changes = (1..6).filter(|&step| path[step] != path[step - 1]);
                let gains = (0..6).map(|step| scores.row(step)[path[step]]);
                gains.sum::<f32>() - changes.map(cost).sum::<f32>()
            };
            let path = |code: usize| [1, 3, 9, 27, 81, 243].map(|place| code / place % 3);
            let best = (0..729)
                .map(|code| total(&path(code)))
                .fold(f32::MIN, f32::max);
            assert!(total(&viterbi_with_switch_cost(&scores, cost)) > best - 1e-5);
        }
    }

    #[test]
    fn fast_functions_agree_with_the_standard_ones() {
        for step in 0..6000 {
            let x = -0.01 * step as f32;
            assert!((fast_exp(x) / x.exp() - 1.0).abs() < 1e-4, "exp {x}");
            assert!(
                (fast_log2((x + 20.0).exp()) - (x + 20.0).exp().log2()).abs() < 2e-5,
                "log {x}"
            );
        }
    }
}
