//! Assembles the matrices of a whole recording from those of its tracks.

use std::sync::Arc;

use songmap_audio::support::Span;

use super::TrackGraph;
use super::prediction::Prediction;
use super::sections::boundary_probabilities;
use super::views::{BeatFeatures, CHORD_PARTS, TEXTURE_PARTS};
use crate::form::methods::{
    Cut, Descriptor, Evidence, EvidenceMatrix, FeatureSeries, GraphStages, MatrixCells, MatrixKind,
    MethodInput,
};
use crate::graph::Graph;
use crate::numeric::{RowMatrix, standardised};

pub(super) fn evidence(input: &MethodInput, tracks: &[TrackGraph]) -> Evidence {
    let predictions = || tracks.iter().map(|track| track.prediction);
    let bars: Vec<Span> = predictions()
        .flat_map(|prediction| prediction.bars.spans.clone())
        .collect();
    let affinity = Arc::new(Graph::block_diagonal(
        tracks.iter().map(|track| &track.affinity),
    ));
    let embeddings: Vec<_> = tracks.iter().map(|track| &track.embedding).collect();
    let mut evidence = Evidence::new(&bars, GraphStages::only(affinity.clone()), &embeddings);
    evidence.affinity.caption = "Which bars belong together.";
    evidence.affinity.cells = MatrixCells::Weights(affinity);

    let beats: Arc<[Span]> = input.cache.columns.spans.as_slice().into();
    let recurrence =
        Graph::block_diagonal(predictions().map(|prediction| &prediction.graphs.recurrence));
    let repeats = Graph::block_diagonal(predictions().map(|prediction| &prediction.graphs.repeats));
    for (matrix, links) in [
        (&mut evidence.recurrence, recurrence),
        (&mut evidence.filtered, repeats),
    ] {
        matrix.spans = beats.clone();
        matrix.cells = MatrixCells::Links(links.into());
    }
    evidence.recurrence.is_used = false;
    evidence.filtered.caption = evidence.recurrence.caption;

    if input.wants_evidence {
        evidence.features = features(tracks, &input.cache.columns.sounding);
        evidence.further = learned(tracks, &evidence.affinity.spans);
        evidence.boundary_probabilities = predictions().flat_map(probabilities_by_time).collect();
        evidence.measures = predictions()
            .map(|prediction| prediction.measures.clone())
            .collect();
    }
    match input.settings.cut {
        Cut::Spectral => evidence,
        Cut::Communities => evidence.of_communities(),
    }
}

/// The chroma and the MFCCs that the recurrence matrices compare.
fn features(tracks: &[TrackGraph], beats: &[Span]) -> Vec<FeatureSeries> {
    let series = |descriptor, parts_per_beat: usize, pick: fn(&BeatFeatures) -> &RowMatrix| {
        let by_track = || tracks.iter().map(|track| pick(&track.prediction.features));
        let rows = RowMatrix {
            width: by_track().next()?.width / parts_per_beat,
            values: by_track()
                .flat_map(|rows| rows.values.iter().copied())
                .collect(),
        };
        let spans = beats
            .iter()
            .flat_map(|&beat| equal_parts(beat, parts_per_beat));
        Some(FeatureSeries {
            descriptor,
            spans: spans.collect(),
            rows: rows.into(),
        })
    };
    let chroma = series(Descriptor::Chroma, CHORD_PARTS, |features| &features.chords);
    let mfccs = series(Descriptor::Mfcc, TEXTURE_PARTS, |features| {
        &features.texture
    });
    chroma.into_iter().chain(mfccs).collect()
}

fn equal_parts(span: Span, count: usize) -> impl Iterator<Item = Span> {
    let edge_s = move |edge: usize| span.start_s + span.duration_s() * edge as f64 / count as f64;
    (0..count).map(move |part| Span::new(edge_s(part), edge_s(part + 1)))
}

/// The boundary probability at each bar line. The start of a track gets 0.
fn probabilities_by_time(prediction: &Prediction) -> Vec<(f64, f32)> {
    let mut probabilities = boundary_probabilities(prediction);
    probabilities[0] = 0.0;
    let bars = prediction.bars.spans.iter().zip(probabilities);
    bars.map(|(bar, probability)| (bar.start_s, probability.min(1.0)))
        .collect()
}

fn learned(tracks: &[TrackGraph], bars: &Arc<[Span]>) -> Vec<(MatrixKind, EvidenceMatrix)> {
    let joined = |cells: &dyn Fn(&Prediction) -> RowMatrix| {
        let of_track = |track: &TrackGraph| Graph::of_dense(&cells(track.prediction));
        let graphs: Vec<Graph> = tracks.iter().map(of_track).collect();
        Arc::new(Graph::block_diagonal(&graphs))
    };
    let similarity = |pick: fn(&Prediction) -> &RowMatrix| {
        MatrixCells::Similarity(joined(&|prediction| RowMatrix {
            width: prediction.bars.len(),
            values: standardised(pick(prediction).values.clone()),
        }))
    };
    let matrix = |title, caption, cells| EvidenceMatrix {
        title,
        caption,
        spans: bars.clone(),
        cells,
        is_used: true,
    };
    let same_probability =
        MatrixCells::Weights(joined(&|prediction| prediction.same_section.clone()));
    let view = |title, pick| {
        matrix(
            title,
            "Standard deviations above the mean.",
            similarity(pick),
        )
    };
    vec![
        (
            MatrixKind::Sameness,
            matrix(
                "Same section",
                "The network's probability of that.",
                same_probability,
            ),
        ),
        (
            MatrixKind::Chords,
            view("Alike by chords", |prediction| &prediction.compared.chords),
        ),
        (
            MatrixKind::Sound,
            view("Alike by sound", |prediction| &prediction.compared.sound),
        ),
        (
            MatrixKind::Drums,
            view("Alike by drums", |prediction| &prediction.compared.drums),
        ),
        (
            MatrixKind::Words,
            view("Alike by words", |prediction| &prediction.compared.words),
        ),
    ]
}
