//! Decodes the chord sequence from each beat's probabilities with the Viterbi algorithm.

use super::probabilities::{ChordProbabilities, NO_CHORD, chord_in};
use super::runs;
use crate::chords::{Chord, ChordQuality};
use crate::numeric::{RowMatrix, arg_max, viterbi_with_switch_cost};

/// The cost of a chord change, in log probability: on a downbeat, on a third beat, and elsewhere.
const DOWNBEAT_COST: f32 = 0.5;
const THIRD_BEAT_COST: f32 = 1.3;
const OTHER_BEAT_COST: f32 = 2.4;
/// Costs per beat that favour plain triads, which are safe to play under a seventh chord.
const SEVENTH_COST: f32 = 0.3;
const RARE_COST: f32 = 1.2;
/// An inversion is written only if its bass note has this mean probability, and lasts this long.
const CLEAR_BASS: f32 = 0.7;
const SHORTEST_BASS_BEATS: usize = 2;

/// One chord for each beat.
pub(super) fn chords(
    probabilities: &ChordProbabilities,
    positions: &[Option<u8>],
) -> Vec<Option<Chord>> {
    let costs: Vec<f32> = (0..=NO_CHORD).map(cost_of_column).collect();
    let scores = RowMatrix::build(positions.len(), costs.len(), |beat, row| {
        for ((score, probability), cost) in row
            .iter_mut()
            .zip(probabilities.chords.row(beat))
            .zip(&costs)
        {
            *score = probability.max(1e-6).ln() - cost;
        }
    });
    let change_cost = |beat: usize| match positions[beat] {
        Some(1) => DOWNBEAT_COST,
        Some(3) => THIRD_BEAT_COST,
        _ => OTHER_BEAT_COST,
    };
    let columns = viterbi_with_switch_cost(&scores, change_cost);

    // The bass is decided for each bar, since it may move under one chord.
    let beats: Vec<(usize, Option<u8>)> = columns
        .iter()
        .copied()
        .zip(positions.iter().copied())
        .collect();
    let mut chords = Vec::new();
    for run in runs(&beats, |(last, _), (next, position)| {
        last == next && *position != Some(1)
    }) {
        let basses = probabilities
            .basses
            .means(std::slice::from_ref(&run), 0.0)
            .values;
        let chord = chord_in(columns[run.start]).map(|(root, quality)| Chord {
            root,
            quality,
            bass: clear_bass(root, quality, &basses).filter(|_| run.len() >= SHORTEST_BASS_BEATS),
        });
        chords.extend(run.map(|_| chord));
    }
    chords
}

fn cost_of_column(column: usize) -> f32 {
    match chord_in(column).map(|(_, quality)| quality) {
        None | Some(ChordQuality::Major | ChordQuality::Minor) => 0.0,
        Some(ChordQuality::Dominant7 | ChordQuality::Major7 | ChordQuality::Minor7) => SEVENTH_COST,
        Some(_) => RARE_COST,
    }
}

/// The bass note, if it is a chord tone other than the root and has a high probability.
fn clear_bass(root: u8, quality: ChordQuality, probabilities: &[f32]) -> Option<u8> {
    let bass = arg_max(probabilities) as u8;
    let is_inversion = quality.semitones()[1..].contains(&((bass + 12 - root) % 12));
    (is_inversion && probabilities[usize::from(bass)] >= CLEAR_BASS).then_some(bass)
}
