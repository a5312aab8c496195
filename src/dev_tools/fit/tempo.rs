//! Builds training examples for the tempo model: at steps through a song, the features of all
//! tempos and the index of the true one.

use songmap_analysis::features::FrameFeatures;
use songmap_analysis::rhythm::rhythm_inputs::{tempo_of, visit_tempo_features};

use super::optimise::SoftmaxExample;

/// The windows overlap, so every sixth step carries nearly all the information.
const STEPS_PER_EXAMPLE: usize = 6;
/// The true period is the mean over this many beats on each side, which evens out a player's timing.
const REACH_BEATS: usize = 4;

pub(super) fn tempo_choices(frames: &FrameFeatures, true_beats_s: &[f64]) -> Vec<SoftmaxExample> {
    let mut examples = Vec::new();
    let mut step = 0;
    visit_tempo_features(frames, |time_s, features| {
        if step % STEPS_PER_EXAMPLE == 0
            && let Some(tempo) = period_s(true_beats_s, time_s).and_then(tempo_of)
        {
            examples.push(SoftmaxExample::of(features.clone(), tempo, 1.0));
        }
        step += 1;
    });
    examples
}

/// `None` near the ends of the song.
fn period_s(beats_s: &[f64], time_s: f64) -> Option<f64> {
    let beat = beats_s.partition_point(|&beat_s| beat_s < time_s);
    let first_s = beats_s.get(beat.checked_sub(REACH_BEATS)?)?;
    let last_s = beats_s.get(beat + REACH_BEATS)?;
    Some((last_s - first_s) / (2 * REACH_BEATS) as f64)
}
