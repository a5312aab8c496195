//! Fits every weight, stage by stage, each stage on the output of those before it.

mod corpus;
mod optimise;

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use rayon::prelude::*;

use corpus::Piece;
use optimise::{Choice, fit_choices, minimise};

use crate::analysis::{Options, Song};
use crate::error::Result;
use crate::features::sounding_spans;
use crate::features::training::{metre_examples, tempo_examples};
use crate::formats::Format;
use crate::methods::fused::training::{Lesson, section_cues};
use crate::methods::predictive::{link_name, section_distances};
use crate::methods::{Method, Model, Settings};
use crate::numeric::Rows;
use crate::progress::Progress;
use crate::structure::Span;
use crate::weights::Weights;

const FOLDS: usize = 4;
/// Sets without beats have looser labels, such as the entry of the voice.
const LOOSE_LABELS_S: f64 = 2.0;

/// Fits the weights to the labelled sets and returns them as JSON. With `held_out`, also writes under that folder
/// each song's results from weights fitted without its fold, as `<method>/<set>/<song>.jams`.
pub fn fit(sets: &[PathBuf], held_out: Option<&Path>) -> Result<String> {
    let pieces: Vec<Piece> = sets
        .iter()
        .map(|set| corpus::load(set))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect();
    for (fold, folder) in (0..FOLDS).filter_map(|fold| Some((fold, held_out?))) {
        let (tested, taught): (Vec<_>, Vec<_>) = pieces
            .iter()
            .enumerate()
            .partition(|(index, _)| index % FOLDS == fold);
        let weights = fit_all(
            &taught
                .into_iter()
                .map(|(_, piece)| piece)
                .collect::<Vec<_>>(),
        )?;
        tested
            .into_par_iter()
            .try_for_each(|(_, piece)| write_results(piece, &weights, folder))?;
    }
    let fields = serde_json::to_string(&fit_all(&pieces.iter().collect::<Vec<_>>())?)
        .map_err(std::io::Error::other)?;
    Ok(fields.replace("],\"", "],\n\"") + "\n")
}

fn gather<T: Send>(
    pieces: &[&Piece],
    from: impl Fn(&Piece) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    Ok(pieces
        .par_iter()
        .map(|piece| from(piece))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect())
}

/// The present weights are only placeholders here: no stage sees one that has not been fitted again.
fn fit_all(pieces: &[&Piece]) -> Result<Weights> {
    let mut weights = (*Weights::fitted()).clone();
    let with_beats: Vec<&Piece> = pieces
        .iter()
        .copied()
        .filter(|piece| piece.beats.is_some())
        .collect();
    let choices = |examples: Vec<(Rows, usize)>| {
        examples
            .into_iter()
            .map(|(options, right)| Choice::of(options, right, 1.0))
            .collect()
    };
    let truth = |piece: &Piece| piece.beats.clone().unwrap_or_default();
    weights.tempo = fit_choices(
        &gather(&with_beats, |piece| {
            Ok(choices(tempo_examples(&piece.frames, &truth(piece))))
        })?,
        1e-3,
    );
    let metre = gather(&with_beats, |piece| {
        let sounding = sounding_spans(&piece.frames.loudness_db, piece.reference.span().end_s);
        metre_examples(&piece.frames, &sounding, &weights, &truth(piece)).map(choices)
    });
    weights.metre = fit_choices(&metre?, 2e-3);

    let lessons = gather(pieces, |piece| {
        let tolerance_s = if piece.beats.is_some() {
            0.0
        } else {
            LOOSE_LABELS_S
        };
        let lessons = Lesson::all(
            &piece.song(&weights)?.material,
            &piece.reference,
            tolerance_s,
        )?;
        Ok(lessons
            .into_iter()
            .map(|lesson| (lesson, f64::from(piece.weight)))
            .collect())
    })?;
    weights.boundaries = minimise(
        &lessons,
        lessons[0].0.weight_count(),
        3.0,
        |(lesson, weight), weights| {
            let (loss, gradient) = lesson.loss(weights);
            (
                weight * loss,
                gradient.into_iter().map(|slope| weight * slope).collect(),
            )
        },
    );

    let grouping = gather(pieces, |piece| {
        section_cues(&piece.song(&weights)?.material)
            .map(|(spans, pairs, _)| pair_choices(piece, &spans, &pairs))
    });
    weights.grouping = fit_choices(&grouping?, 1e-4);
    weights.chorus = fit_choices(
        &gather(pieces, |piece| {
            chorus_choices(piece, &piece.song(&weights)?)
        })?,
        1e-3,
    );

    for (model, descriptor) in predictors() {
        let choices = gather(pieces, |piece| {
            let (song, spans): (Song, Vec<Span>) = (
                piece.song(&weights)?,
                piece
                    .reference
                    .sections
                    .iter()
                    .map(|section| section.span)
                    .collect(),
            );
            Ok(pair_choices(
                piece,
                &spans,
                &section_distances(
                    &song.material,
                    &spans,
                    model,
                    descriptor,
                    &Progress::default(),
                )?,
            ))
        })?;
        weights
            .links
            .insert(link_name(model, descriptor), fit_choices(&choices, 1e-6));
    }
    Ok(weights)
}

fn predictors() -> impl Iterator<Item = (Model, crate::methods::Descriptor)> {
    Model::value_variants().iter().flat_map(|&model| {
        Method::Predictive
            .descriptors()
            .iter()
            .map(move |&descriptor| (model, descriptor))
    })
}

/// Pairs count by their durations, as they do in the pairwise F-measure.
fn pair_choices(piece: &Piece, spans: &[Span], cues: &Rows) -> Vec<Choice> {
    let share =
        |index: usize| (spans[index].duration_s() / piece.reference.span().duration_s()) as f32;
    let choice = |i: usize, j: usize| {
        Choice::yes_or_no(
            cues.row(i * spans.len() + j),
            piece.sameness(spans[i], spans[j]),
            piece.weight * share(i) * share(j),
        )
    };
    (0..spans.len())
        .flat_map(|i| (0..i).map(move |j| choice(i, j)))
        .collect()
}

fn chorus_choices(piece: &Piece, song: &Song) -> Result<Vec<Choice>> {
    let is_chorus = |label: &str| label.starts_with("chorus") || label.starts_with("refrain");
    if piece.share(piece.reference.span(), is_chorus) == 0.0 {
        return Ok(Vec::new());
    }
    let (spans, _, cues) = section_cues(&song.material)?;
    let weight = |span: Span| piece.weight * (span.duration_s() / song.duration_s()) as f32;
    Ok(spans
        .into_iter()
        .zip(cues.iter())
        .map(|(span, cues)| Choice::yes_or_no(cues, piece.share(span, is_chorus), weight(span)))
        .collect())
}

/// `fused`, and each kind of `predictive` on the true boundaries.
fn write_results(piece: &Piece, weights: &Weights, folder: &Path) -> Result<()> {
    let song = piece.song(weights)?;
    let given = predictors().map(|(model, descriptor)| {
        let settings = Settings {
            model,
            features: Some(descriptor),
            ..Settings::default()
        };
        let name = format!("predictive {}", link_name(model, descriptor)).replace(' ', "-");
        (
            name,
            Options {
                method: Method::Predictive,
                boundaries: Some(piece.reference.clone()),
                settings,
            },
        )
    });
    for (name, options) in given.chain([("fused".into(), Options::default())]) {
        let folder = folder.join(name).join(
            piece
                .path
                .parent()
                .and_then(Path::file_name)
                .unwrap_or_default(),
        );
        fs::create_dir_all(&folder)?;
        song.analyze(&options)?.save(
            Format::Jams,
            folder
                .join(piece.path.file_name().unwrap_or_default())
                .with_extension("jams"),
        )?;
    }
    Ok(())
}
