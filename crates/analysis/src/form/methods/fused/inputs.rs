//! What the form network is given. All of it is on the song's own scale, which carries over between
//! kinds of music.

use songmap_audio::support::Span;

use super::bars::Bars;
use super::descriptors::{Descriptors, TUNE_BINS};
use crate::features::Frames;
use crate::form::methods::Material;
use crate::graph::Graph;
use crate::models::network::Input;
use crate::numeric::{Rows, dot, mean, quantile, standardised};
use crate::rhythm::Columns;
use crate::voice::Voice;

/// In standard deviations, so that no single cell can force a result.
const STRONGEST: f32 = 4.0;
/// A last chorus may go up or down by a tone.
const TRANSPOSITIONS: [usize; 5] = [10, 11, 0, 1, 2];
/// About a phrase, and about a verse with its chorus.
const NEARNESS_S: [f64; 2] = [10.0, 60.0];
/// About the length of an intro or an outro.
const END_S: f64 = 15.0;
pub(super) const LOUDNESS_RANGE_DB: f32 = 40.0;

/// Some of the network's inputs, which compare each bar with each other one.
pub(super) struct Comparisons {
    pub chords: Rows,
    pub sound: Rows,
    pub drums: Rows,
    pub words: Rows,
    /// R′ by bars. A full stripe has about 1.
    pub repeats: Rows,
}

/// `repeats` is R′, with its beats counted from the first bar's.
pub(super) fn inputs(
    material: &Material,
    bars: &Bars,
    heard: &Descriptors,
    repeats: &Graph,
) -> (Vec<Input>, Comparisons) {
    let Material {
        frames, columns, ..
    } = material;
    let harmony = [
        cosines(&heard.chords),
        cosines(&heard.bass),
        cosines(&heard.mean_chord),
        in_any_key(&heard.chords),
    ];
    let tune = [cosines(&heard.tune), cosines(&heard.lead)];
    let sound = [closeness(&heard.texture), closeness(&heard.timbre)];
    let (singer, words) = singer_and_words(&material.voice, bars);
    let repeats = by_bars(repeats, bars);
    let comparisons = Comparisons {
        chords: harmony[0].clone(),
        drums: sound[0].clone(),
        sound: sound[1].clone(),
        words: words.clone(),
        repeats: Rows::from_fn(bars.len(), bars.len(), |i, j| {
            repeats.row(i)[j] * repeats.row(j)[i]
        }),
    };
    let inputs = vec![
        Input::stacked("harmony", harmony.map(standing)),
        Input::stacked("tune", tune.map(standing)),
        Input::stacked("sound", sound.map(standing)),
        Input::stacked("repeats", [repeats]),
        Input::stacked("words", [words]),
        Input::stacked(
            "nearness",
            NEARNESS_S.map(|scale_s| nearness(bars, scale_s)),
        ),
        Input::new("levels", levels(frames, columns, bars, heard)),
        Input::new("melody", melody(heard)),
        Input::new("singer", singer),
        Input::new("place", place(columns, bars)),
    ];
    (inputs, comparisons)
}

/// For each bar, the chance of singing in each quarter, and a 1 that says that there is a singer.
/// For two bars, the likeness of their words. All is 0 in a track with no singer.
fn singer_and_words(voice: &Voice, bars: &Bars) -> (Rows, Rows) {
    const QUARTERS: usize = 4;
    let len = bars.len();
    if !voice.sings_in(Span::around(&bars.sounding)) {
        return (Rows::zeros(len, QUARTERS + 1), Rows::zeros(len, len));
    }
    let singer = Rows::from_fn(len, QUARTERS + 1, |bar, column| {
        let quarter_s = bars.sounding[bar].duration_s() / QUARTERS as f64;
        let start_s = bars.sounding[bar].start_s + column as f64 * quarter_s;
        match column {
            QUARTERS => 1.0,
            _ => voice.share_of(Span::new(start_s, start_s + quarter_s)),
        }
    });
    (singer, voice.likenesses(&bars.sounding))
}

fn products(a: &Rows, b: &Rows) -> Rows {
    a.products(0..a.len(), b, 0..b.len())
}

fn cosines(view: &Rows) -> Rows {
    let points = view.clone().centred().unit_rows();
    products(&points, &points)
}

/// The distance, negated.
fn closeness(view: &Rows) -> Rows {
    let points = view.clone().centred();
    let products = products(&points, &points);
    Rows::build(points.len(), points.len(), |i, row| {
        for (j, cell) in row.iter_mut().enumerate() {
            let square = products.row(i)[i] + products.row(j)[j] - 2.0 * products.row(i)[j];
            *cell = -square.max(0.0).sqrt();
        }
    })
}

/// The cosine at the best of a few transpositions.
fn in_any_key(chords: &Rows) -> Rows {
    let mut points = chords.clone();
    for classes in points.values.chunks_mut(12) {
        let centre = mean(classes);
        for class in classes {
            *class -= centre;
        }
    }
    let points = points.unit_rows();
    let mut best = Rows::zeros(points.len(), points.len()).map(|_| -1.0);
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

/// Each cell's standing among all, from -2 to 2.
fn standing(similarity: Rows) -> Rows {
    Rows {
        values: limited(similarity.values),
        ..similarity
    }
}

fn limited(values: Vec<f32>) -> Vec<f32> {
    let scores = standardised(values).into_iter();
    scores
        .map(|score| 0.5 * score.clamp(-STRONGEST, STRONGEST))
        .collect()
}

/// For two bars, how strongly a beat of one is linked to the other. Links between beats follow a
/// bending tempo, and do not depend on where the bar lines were put.
fn by_bars(repeats: &Graph, bars: &Bars) -> Rows {
    let bar_of: Vec<usize> = (0..bars.len())
        .flat_map(|bar| bars.columns[bar].indices().map(move |_| bar))
        .collect();
    let mut sums = Rows::zeros(bars.len(), bars.len());
    for (beat, &bar) in bar_of.iter().enumerate() {
        for (other, weight) in repeats.row(beat) {
            let share = (weight / repeats.heaviest).powi(2) / bars.columns[bar].len() as f32;
            sums.row_mut(bar)[bar_of[other]] += share;
        }
    }
    sums.map(|sum| sum.sqrt().min(2.0))
}

fn nearness(bars: &Bars, scale_s: f64) -> Rows {
    Rows::build(bars.len(), bars.len(), |i, row| {
        for (cell, other) in row.iter_mut().zip(&bars.sounding) {
            let lag_s = (other.middle_s() - bars.sounding[i].middle_s()).abs();
            *cell = (-lag_s / scale_s).exp() as f32;
        }
    })
}

/// The loudness, the spectrum's level, tilt and arch, and how the bar's last beat stands against
/// the whole bar.
fn levels(frames: &Frames, columns: &Columns, bars: &Bars, heard: &Descriptors) -> Rows {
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
    let mfcc = |order: usize| heard.timbre.iter().map(|mfccs| mfccs[order]).collect();
    let cues = [dips_db.collect(), loudness_db, mfcc(0), mfcc(1), mfcc(2)];
    Rows::from_columns(&cues.map(among_typical))
}

/// Scaled by quartiles, so that a fade at the end does not make everything else alike.
fn among_typical(values: Vec<f32>) -> Vec<f32> {
    /// In decibels: less is no change that one would hear.
    const LEAST_SPREAD: f32 = 0.5;
    let [low, middle, high] = [0.15, 0.5, 0.85].map(|share| quantile(values.clone(), share));
    let score = |value: &f32| ((value - middle) / (high - low + LEAST_SPREAD)).clamp(-2.0, 2.0);
    values.iter().map(score).collect()
}

/// How much there is of the lead and of the whole tune, and how high each lies.
fn melody(heard: &Descriptors) -> Rows {
    let amount = |notes: &[f32]| dot(notes, notes).sqrt();
    let height = |notes: &[f32]| {
        let moment = |(bin, level): (usize, &f32)| (bin % TUNE_BINS.len()) as f32 * level * level;
        notes.iter().enumerate().map(moment).sum::<f32>() / (dot(notes, notes) + 1.0)
    };
    let cues: [Vec<f32>; 4] = [
        heard.lead.iter().map(amount).collect(),
        heard.lead.iter().map(height).collect(),
        heard.tune.iter().map(amount).collect(),
        heard.tune.iter().map(height).collect(),
    ];
    Rows::from_columns(&cues.map(among_typical))
}

/// How far into the track a bar is, how near each end, how long, and whether it starts on a bar
/// line.
fn place(columns: &Columns, bars: &Bars) -> Rows {
    let start_s = bars.sounding[0].start_s;
    let end_s = bars.sounding[bars.len() - 1].end_s;
    Rows::build(bars.len(), 5, |bar, row| {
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
