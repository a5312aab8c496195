//! Where a song sounds, and where it is silent.

use super::{FRAMES_PER_S, frame_time_s};
use crate::numeric::moving_mean;
use crate::structure::Span;

/// Silence is this far below the loudest second of the song.
const SILENCE_DB: f32 = 52.0;
/// And anything below this is silence whatever else there is: less than one step of 24-bit audio.
pub(super) const DIGITAL_SILENCE_DB: f32 = -150.0;
/// A shorter silence is a rest, and part of the music.
pub(super) const SHORTEST_SILENCE_S: f64 = 3.0;

/// The stretches between the silences. Silence at either end is left out however short it is.
pub(crate) fn sounding_spans(loudness_db: &[f32], duration_s: f64) -> Vec<Span> {
    let powers: Vec<f32> = loudness_db
        .iter()
        .map(|level_db| (level_db * std::f32::consts::LN_10 / 10.0).exp())
        .collect();
    let loudest = moving_mean(&powers, FRAMES_PER_S as usize / 2)
        .into_iter()
        .fold(0.0, f32::max);
    let threshold_db = (10.0 * loudest.log10() - SILENCE_DB).max(DIGITAL_SILENCE_DB);

    let mut spans: Vec<Span> = Vec::new();
    for frame in (0..loudness_db.len()).filter(|&frame| loudness_db[frame] > threshold_db) {
        let [start_s, end_s] =
            [frame, frame + 1].map(|frame| frame_time_s(frame as f64).min(duration_s));
        match spans.last_mut() {
            Some(last) if start_s - last.end_s < SHORTEST_SILENCE_S => last.end_s = end_s,
            _ => spans.push(Span::new(start_s, end_s)),
        }
    }
    // A click in a silence is no section, unless it is all there is.
    let longest_s = spans
        .iter()
        .map(|span| span.duration_s())
        .fold(0.0, f64::max);
    spans.retain(|span| span.duration_s() >= longest_s.min(0.5) && span.duration_s() > 0.0);
    spans
}
