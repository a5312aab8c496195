//! Exports the inputs of the beat tracker's two models, for training.

use songmap_audio::support::Span;

use super::network_inputs::features;
use super::observations::Observations;
use super::onsets::onset_envelopes;
use super::regions::regions;
use super::tempo::{STEP_S, tempo_features};
pub use super::tempo::{tempo_feature_names, tempo_of};
use crate::features::FrameFeatures;
use crate::models::network::NetworkInput;
use crate::numeric::RowMatrix;

/// Calls `visit` at each step with its time, and one row of features for each tempo.
pub fn visit_tempo_features(frames: &FrameFeatures, mut visit: impl FnMut(f64, &RowMatrix)) {
    let mut step = 0;
    tempo_features(&onset_envelopes(frames), |features| {
        visit(f64::from(step) * STEP_S, features);
        step += 1;
    });
}

/// For each hypothesis that the tracker would try: the network's inputs, and `times` of the
/// half-beats.
pub fn hypothesis_examples(frames: &FrameFeatures, sounding: &[Span]) -> Vec<Vec<NetworkInput>> {
    let observations = Observations::new(frames);
    let mut examples = Vec::new();
    for region in sounding
        .iter()
        .flat_map(|&span| regions(&observations, span))
    {
        for hypothesis in region.likely_hypotheses(&observations) {
            let times_s = hypothesis.halves_s.iter().map(|&time_s| time_s as f32);
            let mut inputs = features(&observations, &hypothesis);
            inputs.push(NetworkInput::new(
                "times",
                RowMatrix::from_columns(&[times_s.collect()]),
            ));
            examples.push(inputs);
        }
    }
    examples
}
