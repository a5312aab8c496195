//! Detects silence and steady background noise.

use std::ops::Range;

use songmap_audio::support::Span;

use super::{FRAMES_PER_S, FrameFeatures, frame_time_s};
use crate::numeric::{mean, moving_mean, squared_distance};

/// Silence is this far below the loudest second of the song.
const SILENCE_DB: f32 = 52.0;
/// The absolute threshold of silence: less than one step of 24-bit audio.
pub(crate) const DIGITAL_SILENCE_DB: f32 = -150.0;
/// A shorter silence is a rest, and part of the music.
pub const SHORTEST_SILENCE_S: f64 = 3.0;
/// Steady hiss, hum or room tone counts as silence if it is this far below the loudest second.
const BACKGROUND_DB: f32 = 15.0;
/// The maximum change of such a background's spectrum, as the RMS over the mel bands.
const BACKGROUND_CHANGE_DB: f32 = 2.2;
/// Its minimum duration, which is longer than a held chord.
const SHORTEST_BACKGROUND_S: usize = 12;
const SECOND_FRAMES: usize = FRAMES_PER_S as usize;

/// The spans between the silences. Silence at either end is excluded, however short it is.
pub fn sounding_spans(frames: &FrameFeatures, duration_s: f64) -> Vec<Span> {
    let loudness_db = &frames.loudness_db;
    let powers: Vec<f32> = loudness_db
        .iter()
        .map(|level_db| (level_db * std::f32::consts::LN_10 / 10.0).exp())
        .collect();
    let loudest = moving_mean(&powers, FRAMES_PER_S as usize / 2)
        .into_iter()
        .fold(0.0, f32::max);
    let loudest_db = 10.0 * loudest.log10();
    let threshold_db = (loudest_db - SILENCE_DB).max(DIGITAL_SILENCE_DB);
    let mut thresholds_db = vec![threshold_db; loudness_db.len()];
    for background in backgrounds(frames, loudest_db - BACKGROUND_DB) {
        // Raise the threshold just above the background, including the second on each side where
        // the music fades.
        let top_db = loudness_db[background.clone()]
            .iter()
            .copied()
            .fold(threshold_db, f32::max);
        let start = background.start.saturating_sub(SECOND_FRAMES);
        let end = loudness_db.len().min(background.end + SECOND_FRAMES);
        thresholds_db[start..end].fill(top_db + 1.0);
    }

    let mut spans: Vec<Span> = Vec::new();
    for frame in (0..loudness_db.len()).filter(|&frame| loudness_db[frame] > thresholds_db[frame]) {
        let [start_s, end_s] =
            [frame, frame + 1].map(|frame| frame_time_s(frame as f64).min(duration_s));
        match spans.last_mut() {
            Some(last) if start_s - last.end_s < SHORTEST_SILENCE_S => last.end_s = end_s,
            _ => spans.push(Span::new(start_s, end_s)),
        }
    }
    // Drop isolated clicks, unless there is nothing else.
    let longest_s = spans
        .iter()
        .map(|span| span.duration_s())
        .fold(0.0, f64::max);
    spans.retain(|span| span.duration_s() >= longest_s.min(0.5) && span.duration_s() > 0.0);
    spans
}

/// The frame ranges of long, quiet, stationary noise.
fn backgrounds(frames: &FrameFeatures, loudest_db: f32) -> Vec<Range<usize>> {
    /// Narrow enough that empty bands are at the floor.
    const RANGE_DB: f32 = 90.0;
    let frames_of =
        |seconds: Range<usize>| seconds.start * SECOND_FRAMES..seconds.end * SECOND_FRAMES;
    let count = frames.loudness_db.len() / SECOND_FRAMES;
    let seconds: Vec<_> = (0..count)
        .map(|second| frames_of(second..second + 1))
        .collect();
    let spectra_db = frames.mel.means(&seconds, frames.mel_peak_db - RANGE_DB);
    let is_background = |second: usize, model: usize| {
        let square = squared_distance(spectra_db.row(second), spectra_db.row(model));
        let levels_db = &frames.loudness_db[seconds[second].clone()];
        (square / spectra_db.width as f32).sqrt() < BACKGROUND_CHANGE_DB
            && mean(levels_db) < loudest_db
            && !has_beats(levels_db)
    };
    let mut backgrounds = Vec::new();
    let mut start = 0;
    while start < count {
        let length = (start..count)
            .take_while(|&second| is_background(second, start))
            .count();
        if length >= SHORTEST_BACKGROUND_S {
            backgrounds.push(frames_of(start..start + length));
        }
        start += length.max(1);
    }
    backgrounds
}

/// Whether the level varies within a second, which tells a quiet loop from noise.
fn has_beats(levels_db: &[f32]) -> bool {
    /// The level of noise varies by about a decibel from frame to frame.
    const STEADY_DB: f32 = 1.8;
    let centre_db = mean(levels_db);
    let deviations_db: Vec<f32> = levels_db
        .iter()
        .map(|level_db| (level_db - centre_db).abs())
        .collect();
    mean(&deviations_db) > STEADY_DB
}
