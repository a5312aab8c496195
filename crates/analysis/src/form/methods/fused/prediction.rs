//! Runs the form network on one track.

use std::sync::Arc;

use songmap_audio::support::{Progress, Result, Span};

use super::bars::TrackBars;
use super::descriptors::{BarMeasures, Descriptors};
use super::graphs::BeatGraphs;
use super::inputs::{Comparisons, LOUDNESS_RANGE_DB, inputs};
use super::views::BeatFeatures;
use crate::form::Role;
use crate::form::methods::FeatureCache;
use crate::models::network::{FORM, NetworkInput};
use crate::numeric::RowMatrix;
use crate::rhythm::BeatRange;

/// The columns of the network's `roles`. The last is for music with no such form.
pub(super) const ROLES: [Option<Role>; 8] = [
    Some(Role::Intro),
    Some(Role::Verse),
    Some(Role::PreChorus),
    Some(Role::Chorus),
    Some(Role::Bridge),
    Some(Role::Instrumental),
    Some(Role::Outro),
    None,
];
pub(super) const NO_ROLE: usize = ROLES.len() - 1;

/// The network's outputs, with one entry or row per bar.
pub(super) struct Prediction {
    pub bars: TrackBars,
    pub features: BeatFeatures,
    pub graphs: BeatGraphs,
    pub compared: Comparisons,
    pub measures: Arc<BarMeasures>,
    /// The probability that a section, such as a whole verse or chorus, starts at each bar.
    pub section_starts: Vec<f32>,
    /// The boundary probabilities of subsections, such as verse B.
    pub subsection_starts: Vec<f32>,
    pub phrase_starts: Vec<f32>,
    /// The probability that two bars belong to repeats of the same section.
    pub same_section: RowMatrix,
    /// The probability that two bars are the same subsection.
    pub same_subsection: RowMatrix,
    /// One column for each of [`ROLES`].
    pub roles: RowMatrix,
    pub has_singer: bool,
    /// Whether the sound never changes, so that the track is one section.
    pub is_uniform: bool,
}

/// The network's inputs, with the features that they were computed from.
struct NetworkInputs {
    bars: TrackBars,
    features: BeatFeatures,
    graphs: BeatGraphs,
    inputs: Vec<NetworkInput>,
    compared: Comparisons,
    descriptors: Descriptors,
}

impl NetworkInputs {
    fn new(cache: &FeatureCache, track: BeatRange, progress: &Progress) -> Result<Self> {
        let FeatureCache {
            frames, columns, ..
        } = cache;
        let bars = TrackBars::new(columns, track);
        let beat_graphs = || {
            let features = BeatFeatures::new(frames, track.of(&columns.sounding));
            (BeatGraphs::new(&features, progress), features)
        };
        let ((graphs, features), descriptors) =
            rayon::join(beat_graphs, || Descriptors::new(frames, &bars));
        let graphs = graphs?;
        let (inputs, compared) = inputs(cache, &bars, &descriptors, &graphs.repeats);
        Ok(Self {
            inputs,
            compared,
            descriptors,
            bars,
            features,
            graphs,
        })
    }

    fn measures(&self, cache: &FeatureCache) -> BarMeasures {
        let bars = &self.bars;
        let is_on_bar_line = |bar: &BeatRange| cache.columns.positions[bar.start] == Some(1);
        BarMeasures {
            spans: bars.sounding.clone(),
            is_on_bar_line: bars.columns.iter().map(is_on_bar_line).collect(),
            chords: self.descriptors.chords.clone(),
            words: self.compared.words.clone(),
            sung: bars
                .sounding
                .iter()
                .map(|&bar| cache.voice.mean_probability_in(bar))
                .collect(),
            loudness_db: cache.frames.loudness_db(&bars.sounding, LOUDNESS_RANGE_DB),
        }
    }
}

impl Prediction {
    pub fn new(cache: &FeatureCache, track: BeatRange, progress: &Progress) -> Result<Self> {
        progress.step("Comparing bars", track.start, cache.columns.len())?;
        let given = NetworkInputs::new(cache, track, progress)?;
        progress.check()?;
        let outputs = [
            "section_starts",
            "part_starts",
            "phrase_starts",
            "same_section",
            "same_part",
            "roles",
        ];
        let [
            section_starts,
            subsection_starts,
            phrase_starts,
            same_section,
            same_subsection,
            roles,
        ] = FORM.run(&given.inputs, outputs);
        let span = Span::around(&given.bars.sounding);
        let has_singer = cache.voice.sings_in(span);
        Ok(Self {
            has_singer,
            measures: Arc::new(given.measures(cache)),
            compared: given.compared,
            bars: given.bars,
            features: given.features,
            graphs: given.graphs,
            is_uniform: given.descriptors.are_uniform(),
            section_starts: section_starts.values,
            subsection_starts: subsection_starts.values,
            phrase_starts: phrase_starts.values,
            same_section,
            same_subsection,
            roles: if has_singer {
                with_more_pre_choruses(roles)
            } else {
                roles
            },
        })
    }
}

/// Corrects the prior of pre-choruses, which most annotators label as part of the verse.
fn with_more_pre_choruses(mut roles: RowMatrix) -> RowMatrix {
    /// About one in this many pre-choruses of the training data is labelled as such.
    const ODDS_FACTOR: f32 = 4.0;
    for probabilities in roles.iter_mut() {
        for (probability, role) in probabilities.iter_mut().zip(ROLES) {
            if role == Some(Role::PreChorus) {
                *probability *= ODDS_FACTOR;
            }
        }
        let total: f32 = probabilities.iter().sum();
        for probability in probabilities {
            *probability /= total;
        }
    }
    roles
}

/// For the trainer: the network's inputs for a whole song, and the time of each bar.
#[cfg(feature = "dev-tools")]
pub fn form_example(cache: &FeatureCache) -> Result<(Vec<NetworkInput>, Vec<Span>)> {
    let whole = BeatRange::new(0, cache.columns.len());
    let given = NetworkInputs::new(cache, whole, &Progress::default())?;
    Ok((given.inputs, given.bars.sounding))
}
