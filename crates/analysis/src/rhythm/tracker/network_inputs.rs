//! Computes the beat network's inputs for a hypothesis, one row per half-beat.

use std::ops::Range;

use songmap_audio::support::Span;

use super::hypotheses::Hypothesis;
use super::observations::Observations;
use super::onsets::{BANDS, LEAD_FRAMES, MEL_GROUPS, MEL_RANGE_DB};
use crate::features::{ChromaProfiles, FRAMES_PER_S, compressed, fold_octaves};
use crate::models::network::NetworkInput;
use crate::numeric::{RowMatrix, dot, lane_max, mean, moving_mean, standardised};
use crate::rhythm::GridCorrection;

/// Samples per half-beat. Twelve per beat resolve both sixteenths and triplets.
const TICKS: usize = 6;
const PITCH_RANGE_DB: f32 = 60.0;
/// The lowest octave and a half of the pitch levels.
const BASS_BINS: usize = 18;
/// In half-beats: a beat, and a bar of each metre and of twice four.
const NEAR_LAGS: [usize; 8] = [2, 3, 4, 6, 8, 10, 14, 16];
/// Two bars of four on each side.
const AROUND: usize = 16;
/// In half-beats: long enough for twelve bars of seven.
const LONGEST_LAG: usize = 168;

pub(super) fn features(observations: &Observations, hypothesis: &Hypothesis) -> Vec<NetworkInput> {
    let frames = &observations.frames;
    let spans = hypothesis.spans();
    let ranges = frames.ranges(&spans, 1);
    let pitch_floor_db = frames.pitch_peak_db - PITCH_RANGE_DB;
    let pitches_db = frames.pitch.means(&ranges, pitch_floor_db);
    let pitches = compressed(pitches_db, frames.pitch_peak_db);
    let chroma = fold_octaves(&pitches);
    let bass = pitches.columns(0..BASS_BINS);
    let mel_db = frames.mel.means(&ranges, frames.mel_peak_db - MEL_RANGE_DB);
    let onsets = RowMatrix::build(spans.len(), (BANDS + 1) * TICKS, |half, row| {
        sample_onsets(observations, spans[half], row);
    });

    let harmony_changes = [
        chroma.novelty(1, RowMatrix::unit_rows),
        chroma.novelty(2, RowMatrix::unit_rows),
        chroma.novelty(4, RowMatrix::unit_rows),
        chroma.novelty(8, RowMatrix::unit_rows),
        bass.novelty(2, RowMatrix::unit_rows),
        bass.novelty(4, RowMatrix::unit_rows),
    ];
    let timbre_changes = [2, 8, 16].map(|reach| mel_db.novelty(reach, std::convert::identity));
    let levels = MEL_GROUPS.map(|group| level_beside_neighbours(&mel_db, group));
    let octaves = (hypothesis.period_s / 0.5).log2() as f32;
    let singing = spans
        .iter()
        .map(|&span| observations.voice.mean_probability_in(span));
    vec![
        NetworkInput::new("rhythm_repeats", repeats(onsets.clone())),
        NetworkInput::new("harmony_repeats", repeats(chroma.unit_rows())),
        NetworkInput::new("chroma", ChromaProfiles::new(frames, &ranges).joined()),
        NetworkInput::new("singing", RowMatrix::from_columns(&[singing.collect()])),
        NetworkInput::new("onsets", onsets),
        NetworkInput::new("levels", RowMatrix::from_columns(&levels)),
        NetworkInput::new(
            "harmony_changes",
            RowMatrix::from_columns(&harmony_changes.map(standardised)),
        ),
        NetworkInput::new(
            "timbre_changes",
            RowMatrix::from_columns(&timbre_changes.map(standardised)),
        ),
        NetworkInput::new(
            "period",
            RowMatrix::from_columns(&[vec![octaves; spans.len()]]),
        ),
    ]
}

/// Samples each band's onset strength, and then the fine envelope, at each tick of a half-beat.
fn sample_onsets(observations: &Observations, half: Span, row: &mut [f32]) {
    let tick_s = half.duration_s() / TICKS as f64;
    for tick in 0..TICKS {
        let time_s = half.start_s + tick as f64 * tick_s;
        let frame = (time_s * FRAMES_PER_S - LEAD_FRAMES).max(0.0);
        for (band, envelope) in observations.onsets.iter().enumerate() {
            if let Some(&[before, after]) = envelope.get(frame as usize..frame as usize + 2) {
                row[band * TICKS + tick] = before + (after - before) * frame.fract() as f32;
            }
        }
        let around = Span::new(time_s - 0.5 * tick_s, time_s + 0.5 * tick_s);
        // Halved, since the fine envelope's peaks are twice as high as the bands'.
        row[BANDS * TICKS + tick] = 0.5 * lane_max(observations.attacks.within(around)).max(0.0);
    }
}

/// The level of some bands relative to their local mean, in units of 6 dB.
fn level_beside_neighbours(mel_db: &RowMatrix, bands: Range<usize>) -> Vec<f32> {
    let levels_db: Vec<f32> = mel_db.iter().map(|row| mean(&row[bands.clone()])).collect();
    let around_db = moving_mean(&levels_db, AROUND / 2);
    let excess = |(level_db, around_db): (&f32, f32)| (level_db - around_db) / 6.0;
    levels_db.iter().zip(around_db).map(excess).collect()
}

/// Self-similarity features: the local similarity at a few short lags; for each metre, how much
/// higher the region's similarity is at whole bars than at whole beats; and how clearly a repeated
/// passage starts and ends here. A passage and its repeat have the same position in the bar.
fn repeats(descriptors: RowMatrix) -> RowMatrix {
    let points = descriptors.centred().unit_rows();
    let last = points.len() - 1;
    let near = NEAR_LAGS.map(|lag| {
        let similarity = |half: usize| {
            let earlier = half.saturating_sub(lag / 2).min(last.saturating_sub(lag));
            dot(points.row(earlier), points.row(last.min(earlier + lag)))
        };
        moving_mean(&(0..=last).map(similarity).collect::<Vec<_>>(), AROUND)
    });

    let mut edges = RepeatEdges::new(points.len());
    let mut by_beats = Vec::new();
    for lag in (2..=LONGEST_LAG.min(last / 2)).step_by(2) {
        let pairs = points.iter().zip(points.iter().skip(lag));
        let similarities: Vec<f32> = pairs.map(|(early, late)| dot(early, late)).collect();
        by_beats.push(mean(&similarities));
        edges.add_lag(lag, &similarities);
    }
    let by_beats = standardised(by_beats);
    let far = GridCorrection::METRES.map(|metre| {
        let beats = usize::from(metre);
        let at_bars = by_beats.iter().copied().skip(beats - 1).step_by(beats);
        vec![0.5 * mean(&at_bars.collect::<Vec<_>>()); points.len()]
    });
    let edges = [edges.starts, edges.ends].map(standardised);
    RowMatrix::from_columns(&[near.as_slice(), far.as_slice(), edges.as_slice()].concat())
}

/// For each half-beat, the evidence that a repeated passage starts there, and that one ends there.
struct RepeatEdges {
    starts: Vec<f32>,
    ends: Vec<f32>,
}

impl RepeatEdges {
    /// In half-beats: a bar of four.
    const REACH: usize = 8;

    fn new(len: usize) -> Self {
        Self {
            starts: vec![0.0; len],
            ends: vec![0.0; len],
        }
    }

    /// Adds the steps in the similarity of each half-beat to the one `lag` later. A step counts at
    /// both half-beats. It is cubed, so that one clear step outweighs the noise of many lags.
    fn add_lag(&mut self, lag: usize, similarities: &[f32]) {
        for (first, around) in similarities.windows(2 * Self::REACH).enumerate() {
            let (before, after) = around.split_at(Self::REACH);
            let step = (mean(after) - mean(before)).powi(3);
            let edges = if step > 0.0 {
                &mut self.starts
            } else {
                &mut self.ends
            };
            let half = first + Self::REACH;
            edges[half] += step.abs();
            edges[half + lag] += step.abs();
        }
    }
}
