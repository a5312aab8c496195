//! What the trainers need of the beat tracker: its cues for a song.

use super::cues::cues;
use super::hearing::Hearing;
use super::onsets::onset_envelopes;
use super::stretches::stretches;
pub(crate) use super::tempo::tempo_cue_names;
use super::tempo::{STEP_S, tempo_cues, tempo_of};
use crate::features::Frames;
use crate::network::Input;
use crate::numeric::Rows;
use crate::structure::Span;

/// Windows overlap, so that every sixth step says nearly all that there is to say.
const STEPS_PER_EXAMPLE: usize = 6;

/// Steps of a song: the cues of all tempos, and which is right.
pub(crate) fn tempo_examples(frames: &Frames, true_beats_s: &[f64]) -> Vec<(Rows, usize)> {
    let mut examples = Vec::new();
    let mut step = 0;
    tempo_cues(&onset_envelopes(frames), |cues| {
        let beat = true_beats_s.partition_point(|&time_s| time_s < step as f64 * STEP_S);
        let around_s = true_beats_s.get(beat.wrapping_sub(4)..beat + 5);
        if let Some(around_s) = around_s.filter(|_| step % STEPS_PER_EXAMPLE == 0) {
            let tempo = tempo_of((around_s[8] - around_s[0]) / 8.0);
            examples.extend(tempo.map(|tempo| (cues.clone(), tempo)));
        }
        step += 1;
    });
    examples
}

/// For each reading that the tracker would try: the network's inputs, and `times` of the half-beats.
pub(crate) fn reading_examples(frames: &Frames, sounding: &[Span]) -> Vec<Vec<Input>> {
    let hearing = Hearing::new(frames);
    let mut examples = Vec::new();
    for stretch in sounding.iter().flat_map(|&span| stretches(&hearing, span)) {
        for reading in stretch.likely_readings(&hearing) {
            let times_s = reading.halves_s.iter().map(|&time_s| time_s as f32);
            let mut inputs = cues(&hearing, &reading);
            inputs.push(Input::new(
                "times",
                Rows::from_columns(&[times_s.collect()]),
            ));
            examples.push(inputs);
        }
    }
    examples
}
