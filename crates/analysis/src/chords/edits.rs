//! The user's corrections of the estimated chords and keys.
//!
//! A correction applies to a time span and not to a bar, so it survives changes of the grid, the
//! sections and the recogniser.

use serde::{Deserialize, Serialize};
use songmap_audio::support::Span;

use super::{Chord, ChordSpan, Harmony, Key, KeySpan};

/// A shorter remainder of a chord beside a correction is dropped. It is less than any beat, and
/// comes from a slightly shifted grid.
const SLIVER_S: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Correction<T> {
    start: f64,
    end: f64,
    value: T,
}

/// Sorted by time, without overlaps.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Corrections<T>(Vec<Correction<T>>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HarmonyEdits {
    pub chords: Corrections<Option<Chord>>,
    pub keys: Corrections<Key>,
}

impl<T: Copy> Corrections<T> {
    pub fn at(&self, time_s: f64) -> Option<T> {
        let index = self.0.partition_point(|entry| entry.end <= time_s);
        let correction = self.0.get(index).filter(|entry| entry.start <= time_s)?;
        Some(correction.value)
    }
}

impl<T: Copy> Corrections<T> {
    pub fn set(&mut self, span: Span, value: T) {
        self.clear(span);
        let index = self.0.partition_point(|entry| entry.start < span.start_s);
        let correction = Correction {
            start: span.start_s,
            end: span.end_s,
            value,
        };
        self.0.insert(index, correction);
    }

    /// Removes the corrections within a span.
    pub fn clear(&mut self, span: Span) {
        let remains = |correction: &Correction<T>| {
            if Span::new(correction.start, correction.end).overlap_s(span) == 0.0 {
                return vec![*correction];
            }
            let before = Correction {
                end: span.start_s,
                ..*correction
            };
            let after = Correction {
                start: span.end_s,
                ..*correction
            };
            let mut pieces = vec![before, after];
            pieces.retain(|piece| piece.end - piece.start >= SLIVER_S);
            pieces
        };
        self.0 = self.0.iter().flat_map(remains).collect();
    }

    pub fn touch(&self, span: Span) -> bool {
        let mut spans = self
            .0
            .iter()
            .map(|correction| Span::new(correction.start, correction.end));
        spans.any(|other| other.overlap_s(span) > 0.0)
    }

    fn is_valid(&self, is_value: impl Fn(T) -> bool) -> bool {
        self.0
            .iter()
            .all(|correction| correction.start < correction.end && is_value(correction.value))
            && self.0.is_sorted_by(|one, next| one.end <= next.start)
    }
}

impl Default for HarmonyEdits {
    fn default() -> Self {
        Self::NONE.clone()
    }
}

impl HarmonyEdits {
    pub const NONE: &Self = &Self {
        chords: Corrections(Vec::new()),
        keys: Corrections(Vec::new()),
    };

    /// Whether the values that were read from a file can be used.
    pub fn is_valid(&self) -> bool {
        let is_chord = |chord: Chord| chord.root < 12 && chord.bass.is_none_or(|bass| bass < 12);
        self.chords.is_valid(|chord| chord.is_none_or(is_chord))
            && self.keys.is_valid(|key| key.tonic < 12)
    }

    pub fn applied_to(&self, estimated: &Harmony) -> Harmony {
        Harmony {
            chords: self.corrected_chords(estimated),
            keys: self.corrected_keys(estimated),
            uncertain_spans: estimated.uncertain_spans.clone(),
        }
    }

    fn corrected_keys(&self, estimated: &Harmony) -> Vec<KeySpan> {
        let mut keys: Vec<KeySpan> = Vec::new();
        for &KeySpan { span, key } in &estimated.keys {
            let key = self.keys.at(span.middle_s()).unwrap_or(key);
            match keys.last_mut() {
                Some(last) if last.key == key && last.span.end_s == span.start_s => {
                    last.span.end_s = span.end_s;
                }
                _ => keys.push(KeySpan { span, key }),
            }
        }
        keys
    }

    fn corrected_chords(&self, estimated: &Harmony) -> Vec<ChordSpan> {
        let (Some(first), Some(last)) = (estimated.chords.first(), estimated.chords.last()) else {
            return Vec::new();
        };
        let whole = Span::new(first.span.start_s, last.span.end_s);
        let edited_edges_s = self
            .chords
            .0
            .iter()
            .flat_map(|entry| [entry.start, entry.end]);
        let is_clear = |time_s: &f64| {
            let near_s = [time_s - SLIVER_S, *time_s, time_s + SLIVER_S];
            near_s
                .iter()
                .all(|&near_s| self.chords.at(near_s).is_none())
        };
        let estimated_edges_s = estimated
            .chords
            .iter()
            .map(|chord_span| chord_span.span.start_s);
        let mut edges_s: Vec<f64> = estimated_edges_s
            .filter(is_clear)
            .chain(edited_edges_s)
            .collect();
        edges_s.retain(|&edge_s| whole.contains(edge_s));
        edges_s.extend([whole.start_s, whole.end_s]);
        edges_s.sort_by(f64::total_cmp);
        edges_s.dedup();

        let mut chords: Vec<ChordSpan> = Vec::new();
        for pair in edges_s.windows(2) {
            let span = Span::new(pair[0], pair[1]);
            let corrected = self.chords.at(span.middle_s());
            let chord = corrected.unwrap_or_else(|| estimated.chord_at(span.middle_s()));
            match chords.last_mut() {
                Some(last) if last.chord == chord => last.span.end_s = span.end_s,
                _ => chords.push(ChordSpan { span, chord }),
            }
        }
        chords
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::chords::ChordQuality;

    const SECONDS: u8 = 20;

    fn major(root: u8) -> Option<Chord> {
        Some(Chord {
            root,
            quality: ChordQuality::Major,
            bass: None,
        })
    }

    fn estimated(roots: &[u8]) -> Harmony {
        let second = |(&root, start): (&u8, u8)| ChordSpan {
            span: Span::new(start.into(), (start + 1).into()),
            chord: major(root),
        };
        Harmony {
            uncertain_spans: Vec::new(),
            chords: roots.iter().zip(0..).map(second).collect(),
            keys: Vec::new(),
        }
    }

    #[test]
    fn a_grid_that_has_moved_a_little_leaves_no_sliver() {
        let mut edits = HarmonyEdits::default();
        edits.chords.set(Span::new(1.03, 1.98), major(9));
        let corrected = edits.applied_to(&estimated(&[0, 2, 4]));
        let chords: Vec<_> = corrected
            .chords
            .iter()
            .map(|chord_span| chord_span.chord)
            .collect();
        assert_eq!(chords, [0, 9, 4].map(major));
        edits.chords.clear(Span::new(1.05, 2.0));
        assert_eq!(edits, *HarmonyEdits::NONE);
    }

    proptest! {
        #![proptest_config(songmap_testing::seeded(200))]
        #[test]
        fn the_last_word_on_each_second_counts(
            roots in prop::collection::vec(0..3_u8, usize::from(SECONDS)),
            steps in prop::collection::vec((0..SECONDS, 1..6_u8, prop::option::of(0..12_u8)), 0..8),
        ) {
            let mut expected = roots.clone();
            let mut edits = HarmonyEdits::default();
            for (start, length, root) in steps {
                let end = (start + length).min(SECONDS);
                let span = Span::new(start.into(), end.into());
                match root {
                    Some(root) => edits.chords.set(span, major(root)),
                    None => edits.chords.clear(span),
                }
                for second in usize::from(start)..usize::from(end) {
                    expected[second] = root.unwrap_or(roots[second]);
                }
            }
            prop_assert!(edits.is_valid());
            let corrected = edits.applied_to(&estimated(&roots));
            for (second, &root) in expected.iter().enumerate() {
                prop_assert_eq!(corrected.chord_at(second as f64 + 0.5), major(root));
            }
            for pair in corrected.chords.windows(2) {
                prop_assert!(pair[0].span.end_s == pair[1].span.start_s && pair[0].chord != pair[1].chord);
            }
        }
    }
}
