//! What the beat tracker's two models are given for a song. `dev_tools/fit` learns from these.

use songmap_audio::support::Span;

use super::cues::cues;
use super::observations::Observations;
use super::onsets::onset_envelopes;
use super::regions::regions;
use super::tempo::{STEP_S, tempo_cues};
pub use super::tempo::{tempo_cue_names, tempo_of};
use crate::features::Frames;
use crate::models::network::Input;
use crate::numeric::Rows;

/// Calls `visit` at each step with its time, and one row of cues for each tempo.
pub fn visit_tempo_cues(frames: &Frames, mut visit: impl FnMut(f64, &Rows)) {
    let mut step = 0;
    tempo_cues(&onset_envelopes(frames), |cues| {
        visit(f64::from(step) * STEP_S, cues);
        step += 1;
    });
}

/// For each hypothesis that the tracker would try: the network's inputs, and `times` of the
/// half-beats.
pub fn hypothesis_examples(frames: &Frames, sounding: &[Span]) -> Vec<Vec<Input>> {
    let observations = Observations::new(frames);
    let mut examples = Vec::new();
    for region in sounding
        .iter()
        .flat_map(|&span| regions(&observations, span))
    {
        for hypothesis in region.likely_hypotheses(&observations) {
            let times_s = hypothesis.halves_s.iter().map(|&time_s| time_s as f32);
            let mut inputs = cues(&observations, &hypothesis);
            inputs.push(Input::new(
                "times",
                Rows::from_columns(&[times_s.collect()]),
            ));
            examples.push(inputs);
        }
    }
    examples
}
