//! The key of each section.

use songmap_audio::support::Span;

use super::runs;
use crate::chords::{Key, KeySpan};
use crate::numeric::{RowMatrix, arg_max, viterbi_with_switch_cost};

/// In units of log chance, of which a beat in the wrong key loses about 2: a new key must hold for
/// some six bars.
const CHANGE_COST: f32 = 45.0;
/// No single beat is trusted beyond this.
const MIN_LOG_PROBABILITY: f32 = -5.0;
/// A minor key has the notes of the major key so many semitones up.
const RELATIVE_MAJOR: usize = 3;

/// `log_probabilities` and `beats` have one entry for each beat of a track.
///
/// The scale is followed first, and its tonic chosen once for as long as it holds. A chorus that
/// leans to the relative major of its verse is no change of key on a chart.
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
        let own = ranges[run.start].start..ranges[run.end - 1].end;
        let means = log_probabilities
            .means(std::slice::from_ref(&own), MIN_LOG_PROBABILITY)
            .values;
        let choices = keys_of(path[run.start]);
        keys.push(KeySpan {
            span: Span::new(beats[own.start].start_s, beats[own.end - 1].end_s),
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
