//! The matrices of a whole recording, from those of its tracks.

use std::sync::Arc;

use songmap_audio::support::Span;

use super::Track;
use super::prediction::Prediction;
use super::sections::start_chances;
use crate::form::methods::{Cells, Cut, Evidence, Graphs, Job, Matrix, MatrixKind};
use crate::graph::Graph;
use crate::numeric::{Rows, standardised};

pub(super) fn evidence(job: &Job, tracks: &[Track]) -> Evidence {
    let predictions = || tracks.iter().map(|track| track.prediction);
    let bars: Vec<Span> = predictions()
        .flat_map(|own| own.bars.spans.clone())
        .collect();
    let affinity = Arc::new(Graph::side_by_side(
        tracks.iter().map(|track| &track.affinity),
    ));
    let embeddings: Vec<_> = tracks.iter().map(|track| &track.embedding).collect();
    let mut evidence = Evidence::new(&bars, Graphs::only(affinity.clone()), &embeddings);
    evidence.affinity.caption = "Learned chances, repeats and time.";
    evidence.affinity.cells = Cells::Weights(affinity);

    let beats: Arc<[Span]> = job.material.columns.spans.as_slice().into();
    let recurrence = Graph::side_by_side(predictions().map(|own| &own.graphs.recurrence));
    let repeats = Graph::side_by_side(predictions().map(|own| &own.graphs.repeats));
    for (matrix, links) in [
        (&mut evidence.recurrence, recurrence),
        (&mut evidence.filtered, repeats),
    ] {
        matrix.spans = beats.clone();
        matrix.cells = Cells::Links(links.into());
    }
    evidence.recurrence.is_used = false;
    evidence.filtered.caption = evidence.recurrence.caption;

    if job.wants_evidence {
        evidence.learned = learned(tracks, &evidence.affinity.spans);
        evidence.start_chances = predictions().flat_map(chances_by_time).collect();
        evidence.measures = predictions().map(|own| own.measures.clone()).collect();
    }
    match job.settings.cut {
        Cut::Spectral => evidence,
        Cut::Communities => evidence.of_communities(),
    }
}

/// The start of a track needs no chance.
fn chances_by_time(prediction: &Prediction) -> Vec<(f64, f32)> {
    let mut chances = start_chances(prediction);
    chances[0] = 0.0;
    let bars = prediction.bars.spans.iter().zip(chances);
    bars.map(|(bar, chance)| (bar.start_s, chance.min(1.0)))
        .collect()
}

fn learned(tracks: &[Track], bars: &Arc<[Span]>) -> Vec<(MatrixKind, Matrix)> {
    let joined = |cells: &dyn Fn(&Prediction) -> Rows| {
        let of_track = |track: &Track| Graph::of_dense(&cells(track.prediction));
        let graphs: Vec<Graph> = tracks.iter().map(of_track).collect();
        Arc::new(Graph::side_by_side(&graphs))
    };
    let likeness = |pick: fn(&Prediction) -> &Rows| {
        Cells::Likeness(joined(&|prediction| Rows {
            width: prediction.bars.len(),
            values: standardised(pick(prediction).values.clone()),
        }))
    };
    let matrix = |title, caption, cells| Matrix {
        title,
        caption,
        spans: bars.clone(),
        cells,
        is_used: true,
    };
    let sameness = Cells::Weights(joined(&|prediction| prediction.same_section.clone()));
    let view = |title, pick| {
        matrix(
            title,
            "Standard deviations above the usual.",
            likeness(pick),
        )
    };
    vec![
        (
            MatrixKind::Sameness,
            matrix(
                "Same section",
                "The network's chance, for two bars.",
                sameness,
            ),
        ),
        (
            MatrixKind::Chords,
            view("Alike by chords", |own| &own.compared.chords),
        ),
        (
            MatrixKind::Sound,
            view("Alike by sound", |own| &own.compared.sound),
        ),
        (
            MatrixKind::Drums,
            view("Alike by drums", |own| &own.compared.drums),
        ),
        (
            MatrixKind::Words,
            view("Alike by words", |own| &own.compared.words),
        ),
    ]
}
