//! Assembles the matrices of a whole recording from those of its tracks.

use std::sync::Arc;

use songmap_audio::support::Span;

use super::TrackGraph;
use super::prediction::Prediction;
use super::sections::boundary_probabilities;
use crate::form::methods::{
    Cut, Evidence, EvidenceMatrix, GraphStages, MatrixCells, MatrixKind, MethodInput,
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
    evidence.affinity.caption = "Learned chances, repeats and time.";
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
        evidence.learned = learned(tracks, &evidence.affinity.spans);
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
            "Standard deviations above the usual.",
            similarity(pick),
        )
    };
    vec![
        (
            MatrixKind::Sameness,
            matrix(
                "Same section",
                "The network's chance, for two bars.",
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
