//! What the form network makes of one track.

use std::sync::Arc;

use songmap_audio::support::{Progress, Result, Span};

use super::bars::Bars;
use super::descriptors::{BarMeasures, Descriptors};
use super::graphs::Graphs;
use super::inputs::{Comparisons, LOUDNESS_RANGE_DB, inputs};
use super::views::Views;
use crate::form::Role;
use crate::form::methods::Material;
use crate::models::network::{FORM, Input};
use crate::numeric::Rows;
use crate::rhythm::Beats;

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

/// Chances, each with one entry or row for each bar.
pub(super) struct Prediction {
    pub bars: Bars,
    pub graphs: Graphs,
    pub compared: Comparisons,
    pub measures: Arc<BarMeasures>,
    /// That a whole verse or chorus starts here.
    pub section_starts: Vec<f32>,
    /// That a part of one does, such as verse B.
    pub part_starts: Vec<f32>,
    pub phrase_starts: Vec<f32>,
    /// That two bars lie in the same kind of section.
    pub same_section: Rows,
    /// That they lie in the same kind of part.
    pub same_part: Rows,
    /// One column for each of [`ROLES`].
    pub roles: Rows,
    pub has_singer: bool,
    /// Nothing ever changes, so there is nothing to cut.
    pub is_uniform: bool,
}

/// All that the network is asked about.
struct NetworkInputs {
    bars: Bars,
    graphs: Graphs,
    inputs: Vec<Input>,
    compared: Comparisons,
    heard: Descriptors,
}

impl NetworkInputs {
    fn new(material: &Material, track: Beats, progress: &Progress) -> Result<Self> {
        let Material {
            frames, columns, ..
        } = material;
        let bars = Bars::new(columns, track);
        let (graphs, heard) = rayon::join(
            || Graphs::new(&Views::new(frames, track.of(&columns.sounding)), progress),
            || Descriptors::new(frames, &bars),
        );
        let graphs = graphs?;
        let (inputs, compared) = inputs(material, &bars, &heard, &graphs.repeats);
        Ok(Self {
            inputs,
            compared,
            heard,
            bars,
            graphs,
        })
    }

    fn measures(&self, material: &Material) -> BarMeasures {
        let bars = &self.bars;
        let is_on_bar_line = |bar: &Beats| material.columns.positions[bar.start] == Some(1);
        BarMeasures {
            spans: bars.sounding.clone(),
            is_on_bar_line: bars.columns.iter().map(is_on_bar_line).collect(),
            chords: self.heard.chords.clone(),
            words: self.compared.words.clone(),
            sung: bars
                .sounding
                .iter()
                .map(|&bar| material.voice.share_of(bar))
                .collect(),
            loudness_db: material
                .frames
                .loudness_db(&bars.sounding, LOUDNESS_RANGE_DB),
        }
    }
}

impl Prediction {
    pub fn new(material: &Material, track: Beats, progress: &Progress) -> Result<Self> {
        progress.step("Comparing bars", track.start, material.columns.len())?;
        let given = NetworkInputs::new(material, track, progress)?;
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
            part_starts,
            phrase_starts,
            same_section,
            same_part,
            roles,
        ] = FORM.run(&given.inputs, outputs);
        let span = Span::around(&given.bars.sounding);
        let has_singer = material.voice.sings_in(span);
        Ok(Self {
            has_singer,
            measures: Arc::new(given.measures(material)),
            compared: given.compared,
            bars: given.bars,
            graphs: given.graphs,
            is_uniform: given.heard.are_uniform(),
            section_starts: section_starts.values,
            part_starts: part_starts.values,
            phrase_starts: phrase_starts.values,
            same_section,
            same_part,
            roles: if has_singer {
                with_more_pre_choruses(roles)
            } else {
                roles
            },
        })
    }
}

/// Most labellers leave a pre-chorus in its verse, so the network has learned too low a prior for it.
fn with_more_pre_choruses(mut roles: Rows) -> Rows {
    /// In training, about one in so many was named.
    const ODDS_FACTOR: f32 = 4.0;
    for chances in roles.iter_mut() {
        for (chance, role) in chances.iter_mut().zip(ROLES) {
            if role == Some(Role::PreChorus) {
                *chance *= ODDS_FACTOR;
            }
        }
        let total: f32 = chances.iter().sum();
        for chance in chances {
            *chance /= total;
        }
    }
    roles
}

/// For the trainer: the network's inputs for a whole song, and the time of each bar.
#[cfg(feature = "dev-tools")]
pub fn form_example(material: &Material) -> Result<(Vec<Input>, Vec<Span>)> {
    let whole = Beats::new(0, material.columns.len());
    let given = NetworkInputs::new(material, whole, &Progress::default())?;
    Ok((given.inputs, given.bars.sounding))
}
