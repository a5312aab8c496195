//! Detects transposed repeats, such as a last chorus a tone up. Only their chords match, so the
//! network may miss them.

use std::ops::Range;

use super::sections::BarSegment;
use crate::numeric::{RowMatrix, dot};

/// Up or down by one to three semitones. A fourth or a fifth away lie a song's ordinary chords.
const TRANSPOSITIONS: [usize; 6] = [1, 2, 3, 9, 10, 11];
/// The minimum correlation of two progressions that are the same.
pub(super) const MIN_MATCH: f32 = 0.65;
/// A shorter progression could match by chance.
pub(super) const MIN_BARS: usize = 6;

/// Gives each transposed repeat the cluster and the role of its original. Returns the index of each
/// section's original, which is usually itself. `chords` has one row of chroma vectors per bar.
pub(super) fn join_originals(sections: &mut [BarSegment], chords: &RowMatrix) -> Vec<usize> {
    let mut originals: Vec<usize> = (0..sections.len()).collect();
    for later in 1..sections.len() {
        let is_original = |earlier: &BarSegment| is_transposed(earlier, &sections[later], chords);
        if let Some(original) = sections[..later].iter().rposition(is_original) {
            sections[later].placed.cluster = sections[original].placed.cluster;
            sections[later].placed.role = sections[original].placed.role;
            originals[later] = originals[original];
        }
    }
    originals
}

fn is_transposed(earlier: &BarSegment, later: &BarSegment, chords: &RowMatrix) -> bool {
    let shared = earlier.bars.len().min(later.bars.len());
    let longest = earlier.bars.len().max(later.bars.len());
    if shared < MIN_BARS || 2 * shared < longest {
        return false;
    }
    let shared_bars = |section: &BarSegment| section.bars.start..section.bars.start + shared;
    let by_interval = correlations(chords, shared_bars(earlier), shared_bars(later));
    let threshold = MIN_MATCH.max(by_interval[0]);
    TRANSPOSITIONS
        .iter()
        .any(|&semitones| by_interval[semitones] > threshold)
}

/// The correlation of two equally long chroma sequences, with the original transposed up by 0 to 11
/// semitones.
pub(super) fn correlations(
    chords: &RowMatrix,
    original: Range<usize>,
    repeat: Range<usize>,
) -> [f32; 12] {
    // Subtract the mean chroma, so that the chord changes count and not the scale.
    let progression = |bars: Range<usize>| {
        let classes = chords.select(bars).reshaped(12).centred();
        let count = classes.values.len();
        classes.reshaped(count).unit_rows().values
    };
    let mut moved = progression(original);
    let repeat = progression(repeat);
    std::array::from_fn(|_| {
        let correlation = dot(&moved, &repeat);
        for classes in moved.chunks_mut(12) {
            classes.rotate_right(1);
        }
        correlation
    })
}
