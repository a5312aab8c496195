//! Exports the inputs of the beat tracker's two networks, for training.

use songmap_audio::support::Span;

use super::activations::PulseSources;
use super::attacks::Attacks;
use super::network_inputs::features;
use super::observations::Observations;
use super::onsets::onset_envelopes;
use super::regions::regions;
use crate::features::FrameFeatures;
use crate::models::network::NetworkInput;
use crate::numeric::RowMatrix;

/// The pulse network's inputs for a whole song.
pub fn pulse_example(frames: &FrameFeatures) -> Vec<NetworkInput> {
    let sources = PulseSources {
        frames,
        onsets: &onset_envelopes(frames),
        attacks: &Attacks::new(frames),
    };
    sources.inputs(0..sources.step_count())
}

/// For each plausible hypothesis: the network's inputs, and `times` of the half-beats. There are
/// more than the tracker would try, since the pulse network seldom errs on music that it learned from.
pub fn hypothesis_examples(
    observations: &Observations,
    sounding: &[Span],
) -> Vec<Vec<NetworkInput>> {
    const TEMPOS: usize = 4;
    let mut examples = Vec::new();
    for region in sounding
        .iter()
        .flat_map(|&span| regions(observations, span))
    {
        for hypothesis in region.salient_hypotheses(observations, TEMPOS, f32::INFINITY) {
            let times_s = hypothesis.halves_s.iter().map(|&time_s| time_s as f32);
            let mut inputs = features(observations, &hypothesis);
            inputs.push(NetworkInput::new(
                "times",
                RowMatrix::from_columns(&[times_s.collect()]),
            ));
            examples.push(inputs);
        }
    }
    examples
}
