//! Estimates the key of each section by Viterbi decoding.

use songmap_audio::support::Span;

use super::runs;
use crate::chords::{Key, KeySpan};
use crate::numeric::{RowMatrix, arg_max, viterbi_with_switch_cost};

/// The cost of a key change, in log probability. A beat in the wrong key loses about 2, so a new
/// key must last some six bars.
const CHANGE_COST: f32 = 45.0;
/// The floor on one beat's log probability, which limits the effect of outliers.
const MIN_LOG_PROBABILITY: f32 = -5.0;
/// The interval from a minor key up to its relative major.
const RELATIVE_MAJOR: usize = 3;

/// Returns the keys of a track. `log_probabilities` and `beats` have one entry per beat.
///
/// The diatonic scale is decoded first, and major or minor is chosen once for each run of it. So a
/// chorus in the relative major of its verse is not a key change.
pub(super) fn by_section(
    log_probabilities: &RowMatrix,
    beats: &[Span],
    sections: &[Span],
) -> Vec<KeySpan> {
    let section_of = |beat: &Span| sections.partition_point(|span| span.start_s <= beat.middle_s());
    let ranges = runs(beats, |last, next| section_of(last) == section_of(next));
    let mut scales = RowMatrix::zeros(ranges.len(), 12);
    for (scores, range) in scales.iter_mut().zip(&ranges) {
        for beat in range.clone() {
            for (scale, score) in scores.iter_mut().enumerate() {
                let [major, minor] =
                    keys_of(scale).map(|key| log_probabilities.row(beat)[column_of(key)].exp());
                *score += (major + minor).ln().max(MIN_LOG_PROBABILITY);
            }
        }
    }
    let path = viterbi_with_switch_cost(&scales, |_| CHANGE_COST);

    let mut keys = Vec::new();
    for run in runs(&path, |last, next| last == next) {
        let run_beats = ranges[run.start].start..ranges[run.end - 1].end;
        let means = log_probabilities
            .means(std::slice::from_ref(&run_beats), MIN_LOG_PROBABILITY)
            .values;
        let choices = keys_of(path[run.start]);
        keys.push(KeySpan {
            span: Span::new(
                beats[run_beats.start].start_s,
                beats[run_beats.end - 1].end_s,
            ),
            key: choices[arg_max(choices.map(|key| means[column_of(key)]))],
        });
    }
    keys
}

/// The major and the minor key with the notes of a major scale.
fn keys_of(scale: usize) -> [Key; 2] {
    let major = Key {
        tonic: scale as u8,
        is_minor: false,
    };
    let minor = Key {
        tonic: ((scale + 12 - RELATIVE_MAJOR) % 12) as u8,
        is_minor: true,
    };
    [major, minor]
}

fn column_of(key: Key) -> usize {
    2 * usize::from(key.tonic) + usize::from(key.is_minor)
}
