//! Computes the form network's inputs. All are normalised per song, which generalises across
//! genres.

use songmap_audio::support::Span;

use super::bars::TrackBars;
use super::descriptors::{Descriptors, TUNE_BINS};
use crate::features::FrameFeatures;
use crate::form::methods::FeatureCache;
use crate::graph::Graph;
use crate::models::network::NetworkInput;
use crate::numeric::{RowMatrix, dot, mean, quantile, standardised};
use crate::rhythm::BeatColumns;
use crate::voice::VocalFeatures;

/// Z-scores are clipped here, so that no single cell dominates.
const MAX_Z_SCORE: f32 = 4.0;
/// A last chorus may go up or down by a tone.
const TRANSPOSITIONS: [usize; 5] = [10, 11, 0, 1, 2];
/// The time constants of the proximity matrices: about a phrase, and about a verse with its chorus.
const NEARNESS_S: [f64; 2] = [10.0, 60.0];
/// About the length of an intro or an outro.
const END_S: f64 = 15.0;
pub(super) const LOUDNESS_RANGE_DB: f32 = 40.0;

/// The bar-by-bar similarity matrices that are kept for display and clustering.
pub(super) struct Comparisons {
    pub chords: RowMatrix,
    pub sound: RowMatrix,
    pub drums: RowMatrix,
    pub words: RowMatrix,
    /// R′ aggregated by bars. A full stripe is about 1.
    pub repeats: RowMatrix,
}

/// `repeats` is R′, with its beats counted from the first bar's.
pub(super) fn inputs(
    cache: &FeatureCache,
    bars: &TrackBars,
    descriptors: &Descriptors,
    repeats: &Graph,
) -> (Vec<NetworkInput>, Comparisons) {
    let FeatureCache {
        frames, columns, ..
    } = cache;
    let harmony = [
        cosines(&descriptors.chords),
        cosines(&descriptors.bass),
        cosines(&descriptors.mean_chord),
        in_any_key(&descriptors.chords),
    ];
    let tune = [cosines(&descriptors.tune), cosines(&descriptors.lead)];
    let sound = [
        negative_distances(&descriptors.texture),
        negative_distances(&descriptors.timbre),
    ];
    let (singer, words) = singer_and_words(&cache.voice, bars);
    let repeats = by_bars(repeats, bars);
    let comparisons = Comparisons {
        chords: harmony[0].clone(),
        drums: sound[0].clone(),
        sound: sound[1].clone(),
        words: words.clone(),
        repeats: RowMatrix::from_fn(bars.len(), bars.len(), |i, j| {
            repeats.row(i)[j] * repeats.row(j)[i]
        }),
    };
    let inputs = vec![
        NetworkInput::stacked("harmony", harmony.map(z_scores)),
        NetworkInput::stacked("tune", tune.map(z_scores)),
        NetworkInput::stacked("sound", sound.map(z_scores)),
        NetworkInput::stacked("repeats", [repeats]),
        NetworkInput::stacked("words", [words]),
        NetworkInput::stacked(
            "nearness",
            NEARNESS_S.map(|scale_s| nearness(bars, scale_s)),
        ),
        NetworkInput::new("levels", levels(frames, columns, bars, descriptors)),
        NetworkInput::new("melody", melody(descriptors)),
        NetworkInput::new("singer", singer),
        NetworkInput::new("place", position_features(columns, bars)),
    ];
    (inputs, comparisons)
}

/// Returns the singing probability in each quarter of each bar, with a flag for the presence of a
/// singer, and the similarity of the words between bars. All is 0 in a track with no singer.
fn singer_and_words(voice: &VocalFeatures, bars: &TrackBars) -> (RowMatrix, RowMatrix) {
    const QUARTERS: usize = 4;
    let len = bars.len();
    if !voice.sings_in(Span::around(&bars.sounding)) {
        return (
            RowMatrix::zeros(len, QUARTERS + 1),
            RowMatrix::zeros(len, len),
        );
    }
    let singer = RowMatrix::from_fn(len, QUARTERS + 1, |bar, column| {
        let quarter_s = bars.sounding[bar].duration_s() / QUARTERS as f64;
        let start_s = bars.sounding[bar].start_s + column as f64 * quarter_s;
        match column {
            QUARTERS => 1.0,
            _ => voice.mean_probability_in(Span::new(start_s, start_s + quarter_s)),
        }
    });
    (singer, voice.similarities(&bars.sounding))
}

fn products(a: &RowMatrix, b: &RowMatrix) -> RowMatrix {
    a.products(0..a.len(), b, 0..b.len())
}

fn cosines(view: &RowMatrix) -> RowMatrix {
    let points = view.clone().centred().unit_rows();
    products(&points, &points)
}

/// The negated Euclidean distances between all rows.
fn negative_distances(view: &RowMatrix) -> RowMatrix {
    let points = view.clone().centred();
    let products = products(&points, &points);
    RowMatrix::build(points.len(), points.len(), |i, row| {
        for (j, cell) in row.iter_mut().enumerate() {
            let square = products.row(i)[i] + products.row(j)[j] - 2.0 * products.row(i)[j];
            *cell = -square.max(0.0).sqrt();
        }
    })
}

/// The cosine similarity of chroma, maximised over a few transpositions.
fn in_any_key(chords: &RowMatrix) -> RowMatrix {
    let mut points = chords.clone();
    for classes in points.values.chunks_mut(12) {
        let centre = mean(classes);
        for class in classes {
            *class -= centre;
        }
    }
    let points = points.unit_rows();
    let mut best = RowMatrix::zeros(points.len(), points.len()).map(|_| -1.0);
    for semitones in TRANSPOSITIONS {
        let mut moved = points.clone();
        for classes in moved.values.chunks_mut(12) {
            classes.rotate_right(semitones);
        }
        for (best, cosine) in best.values.iter_mut().zip(products(&points, &moved).values) {
            *best = best.max(cosine);
        }
    }
    best
}

/// Standardises the matrix over all its cells, clipped and scaled to [-2, 2].
fn z_scores(similarity: RowMatrix) -> RowMatrix {
    RowMatrix {
        values: clipped_z_scores(similarity.values),
        ..similarity
    }
}

fn clipped_z_scores(values: Vec<f32>) -> Vec<f32> {
    let scores = standardised(values).into_iter();
    scores
        .map(|score| 0.5 * score.clamp(-MAX_Z_SCORE, MAX_Z_SCORE))
        .collect()
}

/// Aggregates the beat links of R′ by bars. Beat links tolerate tempo changes, and do not depend on
/// where the bar lines fall.
fn by_bars(repeats: &Graph, bars: &TrackBars) -> RowMatrix {
    let bar_of: Vec<usize> = (0..bars.len())
        .flat_map(|bar| bars.columns[bar].indices().map(move |_| bar))
        .collect();
    let mut sums = RowMatrix::zeros(bars.len(), bars.len());
    for (beat, &bar) in bar_of.iter().enumerate() {
        for (other, weight) in repeats.row(beat) {
            let share = (weight / repeats.max_weight).powi(2) / bars.columns[bar].len() as f32;
            sums.row_mut(bar)[bar_of[other]] += share;
        }
    }
    sums.map(|sum| sum.sqrt().min(2.0))
}

fn nearness(bars: &TrackBars, scale_s: f64) -> RowMatrix {
    RowMatrix::build(bars.len(), bars.len(), |i, row| {
        for (cell, other) in row.iter_mut().zip(&bars.sounding) {
            let lag_s = (other.middle_s() - bars.sounding[i].middle_s()).abs();
            *cell = (-lag_s / scale_s).exp() as f32;
        }
    })
}

/// Per bar: the last beat's loudness relative to the bar, the loudness, and MFCCs 0 to 2.
fn levels(
    frames: &FrameFeatures,
    columns: &BeatColumns,
    bars: &TrackBars,
    descriptors: &Descriptors,
) -> RowMatrix {
    let loudness_db = frames.loudness_db(&bars.sounding, LOUDNESS_RANGE_DB);
    let last_beats: Vec<_> = bars
        .columns
        .iter()
        .map(|bar| columns.sounding[bar.end - 1])
        .collect();
    let last_beats_db = frames.loudness_db(&last_beats, LOUDNESS_RANGE_DB);
    let dips_db = last_beats_db
        .iter()
        .zip(&loudness_db)
        .map(|(last, whole)| last - whole);
    let mfcc = |order: usize| {
        descriptors
            .timbre
            .iter()
            .map(|mfccs| mfccs[order])
            .collect()
    };
    let features = [dips_db.collect(), loudness_db, mfcc(0), mfcc(1), mfcc(2)];
    RowMatrix::from_columns(&features.map(robust_scaled))
}

/// Centres on the median and scales by the range from the 15th to the 85th percentile, so that a
/// fade-out does not compress everything else.
fn robust_scaled(values: Vec<f32>) -> Vec<f32> {
    /// In decibels. A smaller spread is inaudible.
    const MIN_SPREAD: f32 = 0.5;
    let [low, middle, high] = [0.15, 0.5, 0.85].map(|share| quantile(values.clone(), share));
    let score = |value: &f32| ((value - middle) / (high - low + MIN_SPREAD)).clamp(-2.0, 2.0);
    values.iter().map(score).collect()
}

/// Per bar: the energy and the pitch centroid of the melody, with and without the looping notes.
fn melody(descriptors: &Descriptors) -> RowMatrix {
    let amount = |notes: &[f32]| dot(notes, notes).sqrt();
    let height = |notes: &[f32]| {
        let moment = |(bin, level): (usize, &f32)| (bin % TUNE_BINS.len()) as f32 * level * level;
        notes.iter().enumerate().map(moment).sum::<f32>() / (dot(notes, notes) + 1.0)
    };
    let features: [Vec<f32>; 4] = [
        descriptors.lead.iter().map(amount).collect(),
        descriptors.lead.iter().map(height).collect(),
        descriptors.tune.iter().map(amount).collect(),
        descriptors.tune.iter().map(height).collect(),
    ];
    RowMatrix::from_columns(&features.map(robust_scaled))
}

/// Per bar: its relative position, its proximity to each end, its log duration, and whether it
/// starts on a downbeat.
fn position_features(columns: &BeatColumns, bars: &TrackBars) -> RowMatrix {
    let start_s = bars.sounding[0].start_s;
    let end_s = bars.sounding[bars.len() - 1].end_s;
    RowMatrix::build(bars.len(), 5, |bar, row| {
        let span = bars.sounding[bar];
        let is_downbeat = columns.positions[bars.columns[bar].start] == Some(1);
        row.copy_from_slice(&[
            ((span.middle_s() - start_s) / (end_s - start_s)) as f32,
            ((start_s - span.middle_s()) / END_S).exp() as f32,
            ((span.middle_s() - end_s) / END_S).exp() as f32,
            (span.duration_s() / 2.0).clamp(0.2, 3.0).ln() as f32,
            f32::from(is_downbeat),
        ]);
    })
}
