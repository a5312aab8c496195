//! A repeat in another key, such as a last chorus a tone up. Only its chords match, so the network may miss it.

use super::sections::BarSegment;
use crate::support::numeric::{Rows, dot};

/// Up or down by one to three semitones. A fourth or a fifth away lie a song's ordinary chords.
const TRANSPOSITIONS: [usize; 6] = [1, 2, 3, 9, 10, 11];
/// Two progressions correlate by this much only if they are the same one.
const LEAST_MATCH: f32 = 0.65;
/// A shorter progression could match by chance.
const FEWEST_BARS: usize = 6;

/// Gives each such repeat the kind and the role of its original. `chords` has one row a bar, in twelves.
pub(super) fn join_originals(sections: &mut [BarSegment], chords: &Rows) {
    for later in 1..sections.len() {
        let is_original = |earlier: &&BarSegment| is_transposed(earlier, &sections[later], chords);
        let original = sections[..later].iter().rev().find(is_original);
        if let Some(original) = original.map(|original| original.placed) {
            sections[later].placed.kind = original.kind;
            sections[later].placed.role = original.role;
        }
    }
    // A kind's number is that of its first section, which may have left it.
    let kinds: Vec<usize> = sections.iter().map(BarSegment::kind).collect();
    for section in sections {
        section.placed.kind = kinds.iter().position(|&kind| kind == section.kind());
    }
}

fn is_transposed(earlier: &BarSegment, later: &BarSegment, chords: &Rows) -> bool {
    let shared = earlier.bars.len().min(later.bars.len());
    let longest = earlier.bars.len().max(later.bars.len());
    if shared < FEWEST_BARS || 2 * shared < longest {
        return false;
    }
    // Less its mean, so that the changes count and not the scale.
    let progression = |section: &BarSegment| {
        let start = section.bars.start;
        let classes = chords.select(start..start + shared).reshaped(12).centred();
        let count = classes.values.len();
        classes.reshaped(count).unit_rows().values
    };
    let original = progression(earlier);
    let repeat = progression(later);
    let correlation = |semitones: usize| {
        let mut moved = original.clone();
        for classes in moved.chunks_mut(12) {
            classes.rotate_right(semitones);
        }
        dot(&moved, &repeat)
    };
    let least = LEAST_MATCH.max(correlation(0));
    TRANSPOSITIONS
        .into_iter()
        .map(correlation)
        .any(|own| own > least)
}
