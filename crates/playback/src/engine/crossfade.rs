//! A crossfade that keeps the power constant for any correlation between the two signals.

use std::f32::consts::PI;

use songmap_analysis::numeric::dot;

use super::Frame;

/// Fades `leaving` out and `entering` in over their whole length, and leaves the sum in `entering`.
///
/// With gains a and b = 1 − a, two sounds of equal power and correlation r sum to a² + b² + 2rab
/// times that power. Dividing by its root gives a plain crossfade for identical sounds and an
/// equal-power one for unrelated ones.
pub(super) fn crossfade(leaving: &[Frame], entering: &mut [Frame]) {
    debug_assert_eq!(leaving.len(), entering.len());
    // Negative correlation would need unbounded gain, so the level is allowed to dip.
    let similarity = correlation(leaving.as_flattened(), entering.as_flattened()).max(0.0);
    let len = leaving.len() as f32;
    for (index, (old, new)) in leaving.iter().zip(entering).enumerate() {
        let out = 0.5 + 0.5 * (PI * (index as f32 + 0.5) / len).cos();
        let into = 1.0 - out;
        let level = (out * out + into * into + 2.0 * similarity * out * into).sqrt();
        *new = [0, 1].map(|side| (out * old[side] + into * new[side]) / level);
    }
}

/// From −1 to 1. Silence counts as fully correlated, since fading from it needs no gain.
fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let scale = dot(a, a).sqrt() * dot(b, b).sqrt();
    if scale > 0.0 { dot(a, b) / scale } else { 1.0 }
}
