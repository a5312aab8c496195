//! Fits the linear models, and hands the networks' inputs to their trainers.

mod corpus;
mod dump;
mod optimise;
mod self_labels;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use corpus::gather;
pub use dump::{dump_bars, dump_frames, dump_hypotheses};
use optimise::{SoftmaxExample, fit_choices};
pub use self_labels::label_steady_songs;
use songmap_analysis::Song;
use songmap_analysis::form::Section;
use songmap_analysis::form::methods::predictive::{link_name, section_distances, term_names};
use songmap_analysis::form::methods::{Method, PredictorKind};
use songmap_analysis::models::weights::{NamedWeights, Weights};
use songmap_analysis::numeric::RowMatrix;
use songmap_audio::support::{Progress, Result, Span};
use songmap_formats::read_annotation;

/// The distances of `predictive` are small numbers, and so need large weights.
const LINK_RIDGE: f64 = 1e-6;

/// The weights as JSON, with the links of `predictive` fitted to sets that have `.lab`.
pub fn fit_links(sets: &[PathBuf]) -> Result<String> {
    let mut by_link: BTreeMap<String, Vec<SoftmaxExample>> = BTreeMap::new();
    for (name, example) in gather(sets, link_choices)? {
        by_link.entry(name).or_default().push(example);
    }
    let fit = |(name, examples): (String, Vec<SoftmaxExample>)| {
        let weights = fit_choices(&examples, LINK_RIDGE);
        (name, named(term_names(weights.len()), weights))
    };
    as_json(&Weights {
        links: by_link.into_iter().map(fit).collect(),
    })
}

/// A song's pairs of true sections, under the name of each link.
fn link_choices(path: &Path) -> Result<Vec<(String, SoftmaxExample)>> {
    let song = Song::open(path)?;
    let reference = read_annotation(path.with_extension("lab"))?;
    let sections = reference.chosen().sections();
    let spans: Vec<Span> = sections.iter().map(|section| section.span).collect();
    let mut examples = Vec::new();
    for &model in PredictorKind::value_variants() {
        for &descriptor in Method::Predictive.descriptors() {
            let progress = Progress::default();
            let distances = section_distances(&song.cache, &spans, model, descriptor, &progress)?;
            let pairs = pair_choices(sections, &distances, song.duration_s());
            examples.extend(
                pairs
                    .into_iter()
                    .map(|pair| (link_name(model, descriptor), pair)),
            );
        }
    }
    Ok(examples)
}

/// Pairs count by their durations, as they do in the pairwise F-measure.
fn pair_choices(
    sections: &[Section],
    distances: &RowMatrix,
    duration_s: f64,
) -> Vec<SoftmaxExample> {
    let share = |section: &Section| (section.span.duration_s() / duration_s) as f32;
    let mut examples = Vec::new();
    for (i, a) in sections.iter().enumerate() {
        for (j, b) in sections[..i].iter().enumerate() {
            let terms = distances.row(i * sections.len() + j);
            let is_same = f32::from(a.label == b.label);
            examples.push(SoftmaxExample::yes_or_no(
                terms,
                is_same,
                share(a) * share(b),
            ));
        }
    }
    examples
}

fn named(features: Vec<String>, weights: Vec<f32>) -> NamedWeights {
    assert_eq!(features.len(), weights.len(), "each cue has one weight");
    NamedWeights(features.into_iter().zip(weights).collect())
}

fn as_json(weights: &Weights) -> Result<String> {
    Ok(serde_json::to_string_pretty(weights).map_err(std::io::Error::other)? + "\n")
}
