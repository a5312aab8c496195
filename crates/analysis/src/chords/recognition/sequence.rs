//! From each beat's chances to the chords that one would write down.

use super::chances::{Chances, NO_CHORD, chord_in};
use super::runs;
use crate::chords::{Chord, Quality};
use crate::numeric::{Rows, arg_max, sticky_path};

/// In units of log chance: what a change of chord costs on the first beat of a bar, on its third,
/// and elsewhere.
const DOWNBEAT_COST: f32 = 0.5;
const THIRD_BEAT_COST: f32 = 1.3;
const OTHER_BEAT_COST: f32 = 2.4;
/// On each beat. When in doubt the plain triad is written, which is never wrong to play under a
/// seventh.
const SEVENTH_COST: f32 = 0.3;
const RARE_COST: f32 = 1.2;
/// A bass note other than the root is written from this mean chance on, and if it lasts.
const CLEAR_BASS: f32 = 0.7;
const SHORTEST_BASS_BEATS: usize = 2;

/// One chord for each beat.
pub(super) fn chords(chances: &Chances, positions: &[Option<u8>]) -> Vec<Option<Chord>> {
    let costs: Vec<f32> = (0..=NO_CHORD).map(cost_of_column).collect();
    let scores = Rows::build(positions.len(), costs.len(), |beat, row| {
        for ((score, chance), cost) in row.iter_mut().zip(chances.chords.row(beat)).zip(&costs) {
            *score = chance.max(1e-6).ln() - cost;
        }
    });
    let change_cost = |beat: usize| match positions[beat] {
        Some(1) => DOWNBEAT_COST,
        Some(3) => THIRD_BEAT_COST,
        _ => OTHER_BEAT_COST,
    };
    let columns = sticky_path(&scores, change_cost);

    // The bass is judged bar by bar, since it may walk under one chord.
    let beats: Vec<(usize, Option<u8>)> = columns
        .iter()
        .copied()
        .zip(positions.iter().copied())
        .collect();
    let mut chords = Vec::new();
    for run in runs(&beats, |last, next| last.0 == next.0 && next.1 != Some(1)) {
        let basses = chances.basses.means(std::slice::from_ref(&run), 0.0).values;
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
        None | Some(Quality::Major | Quality::Minor) => 0.0,
        Some(Quality::Dominant7 | Quality::Major7 | Quality::Minor7) => SEVENTH_COST,
        Some(_) => RARE_COST,
    }
}

/// A note of the chord other than its root, if that is plainly the lowest.
fn clear_bass(root: u8, quality: Quality, chances: &[f32]) -> Option<u8> {
    let bass = arg_max(chances) as u8;
    let is_inversion = quality.semitones()[1..].contains(&((bass + 12 - root) % 12));
    (is_inversion && chances[usize::from(bass)] >= CLEAR_BASS).then_some(bass)
}
