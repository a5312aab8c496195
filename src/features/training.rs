//! What the fitter needs of the beat tracker: its cues for a song, each with the right answer.

use super::beats::readings;
use super::metre::{METRE_CUES, PLACES};
use super::onsets::{LEAD_FRAMES, onset_envelopes};
use super::tempo::{STEP_FRAMES, TEMPOS, period_frames, tempo_cues};
use super::{FRAMES_PER_S, Frames};
use crate::error::Result;
use crate::numeric::Rows;
use crate::progress::Progress;
use crate::structure::{BeatGrid, Span};
use crate::weights::Weights;

/// Every third step: the cues of all tempos, and which is right.
pub(crate) fn tempo_examples(frames: &Frames, truth: &BeatGrid) -> Vec<(Rows, usize)> {
    let (times_s, mut examples, mut step) = (truth.times_s(), Vec::new(), 0);
    tempo_cues(&onset_envelopes(frames), |cues| {
        let beat =
            times_s.partition_point(|&time_s| time_s < (step * STEP_FRAMES) as f64 / FRAMES_PER_S);
        if step % 3 == 0 && beat >= 4 && beat + 4 < times_s.len() {
            let period = (times_s[beat + 4] - times_s[beat - 4]) / 8.0 * FRAMES_PER_S;
            let is_right = |&tempo: &usize| {
                (f64::from(period_frames(tempo)) / period).log2().abs() <= 0.5 / 48.0
            };
            examples.extend(
                (0..TEMPOS)
                    .find(is_right)
                    .map(|tempo| (cues.clone(), tempo)),
            );
        }
        step += 1;
    });
    examples
}

/// The half-beats of the readings that have the true tempo: the cues laid out for each place in the bar, and which
/// place is right.
pub(crate) fn metre_examples(
    frames: &Frames,
    sounding: &[Span],
    weights: &Weights,
    truth: &BeatGrid,
) -> Result<Vec<(Rows, usize)>> {
    let halves = truth.beats.windows(2).flat_map(|pair| {
        let place = 2 * usize::from(pair[0].position.unwrap_or(1) - 1);
        [
            (pair[0].time_s, place),
            (0.5 * (pair[0].time_s + pair[1].time_s), place + 1),
        ]
    });
    let (times_s, places): (Vec<f64>, Vec<usize>) = halves.unzip();
    let mut examples = Vec::new();
    for reading in readings(frames, sounding, weights, &Progress::default())?
        .into_iter()
        .flat_map(|(_, readings)| readings)
    {
        let true_half = |frame: &f64| {
            let time_s = (frame + LEAD_FRAMES) / FRAMES_PER_S;
            BeatGrid::nearest(&times_s, time_s)
                .filter(|&half| (times_s[half] - time_s).abs() < 0.07)
        };
        let matched: Vec<Option<usize>> = reading.halves.iter().map(true_half).collect();
        for (pair, cues) in matched.windows(2).zip(reading.cues.iter()) {
            if let Some(half) =
                pair[0].filter(|&half| pair[1] == Some(half + 1) && places[half] < PLACES)
            {
                let lay_out = |place: usize, row: &mut [f32]| {
                    row[place * METRE_CUES..][..METRE_CUES].copy_from_slice(cues)
                };
                examples.push((
                    Rows::build(PLACES, PLACES * METRE_CUES, lay_out),
                    places[half],
                ));
            }
        }
    }
    Ok(examples)
}
