//! What the beat tracker's two models are given for a song. `dev_tools/fit` learns from these.

use super::cues::cues;
use super::hearing::Hearing;
use super::onsets::onset_envelopes;
use super::stretches::stretches;
use super::tempo::{STEP_S, tempo_cues};
pub(crate) use super::tempo::{tempo_cue_names, tempo_of};
use crate::features::Frames;
use crate::support::Span;
use crate::support::network::Input;
use crate::support::numeric::Rows;

/// Calls `visit` at each step with its time, and one row of cues for each tempo.
pub(crate) fn visit_tempo_cues(frames: &Frames, mut visit: impl FnMut(f64, &Rows)) {
    let mut step = 0;
    tempo_cues(&onset_envelopes(frames), |cues| {
        visit(f64::from(step) * STEP_S, cues);
        step += 1;
    });
}

/// For each reading that the tracker would try: the network's inputs, and `times` of the
/// half-beats.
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
