//! Pitch spelling on the line of fifths (Temperley 2000), where an interval is a difference.

use super::{Chord, ChordQuality, Key, interval};

/// The usual spelling of each interval, in fifths: 1, ♭2, 2, ♭3, 3, 4, ♯4, 5, ♭6, 6, ♭7, 7.
const FIFTHS: [i32; 12] = [0, -5, 2, -3, 4, -1, 6, 1, -4, 3, -2, 5];
/// The distance between enharmonic notes such as G♭ and F♯, in fifths.
const ENHARMONIC: i32 = 12;

/// A spelled note, in fifths above C, or a spelled interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct SpelledNote(i32);

impl SpelledNote {
    /// The number of sharps, negative for flats.
    fn sharps(self) -> i32 {
        (self.0 + 1).div_euclid(7)
    }

    /// With `#` or `b`.
    pub fn accidental(self) -> String {
        let sign = if self.sharps() < 0 { "b" } else { "#" };
        sign.repeat(self.sharps().unsigned_abs() as usize)
    }

    /// From 1 for C, or for a unison, to 7.
    pub fn degree(self) -> usize {
        (self.0 * 4).rem_euclid(7) as usize + 1
    }

    pub fn name(self) -> String {
        let letter = ['C', 'D', 'E', 'F', 'G', 'A', 'B'][self.degree() - 1];
        format!("{letter}{}", self.accidental())
    }

    /// The interval as a number, such as `b7`.
    pub fn number(self) -> String {
        format!("{}{}", self.accidental(), self.degree())
    }

    /// The same pitch with at most one accidental, and none on a white key.
    fn plain(self) -> Self {
        match self.0 {
            ..-6 => Self(self.0 + ENHARMONIC),
            11.. => Self(self.0 - ENHARMONIC),
            _ => self,
        }
    }
}

/// The key with the fewer accidentals. Of six, F♯ major and E♭ minor.
pub(super) fn tonic(key: Key) -> SpelledNote {
    let fifths = FIFTHS[usize::from(key.tonic)];
    let is_sharp = key.is_minor && fifths < -3;
    SpelledNote(if is_sharp {
        fifths + ENHARMONIC
    } else {
        fifths
    })
}

/// The root as an interval above the tonic.
pub(super) fn root_degree(chord: Chord, key: Key) -> SpelledNote {
    let semitones = interval(key.tonic, chord.root);
    let fifths = FIFTHS[usize::from(semitones)];
    let is_diminished = chord.quality.triad() == ChordQuality::Diminished;
    let is_minor = chord.quality.triad() == ChordQuality::Minor;
    if is_diminished && !is_in_scale(SpelledNote(fifths), key) && fifths < 0 {
        // A passing diminished chord is spelled as a leading note: C♯dim to Dm.
        SpelledNote(fifths + ENHARMONIC)
    } else if semitones == 6 && !is_diminished && !is_minor {
        SpelledNote(fifths - ENHARMONIC)
    } else {
        SpelledNote(fifths)
    }
}

/// The bass as an interval above the root, if it is a note of the chord or a seventh.
fn chord_tone(chord: Chord, bass: u8) -> Option<SpelledNote> {
    let semitones = interval(chord.root, bass);
    let is_tone = chord.quality.semitones().contains(&semitones) || semitones >= 10;
    is_tone.then(|| above_root(semitones))
}

/// In a chord, six semitones are a flat fifth.
pub(super) fn above_root(semitones: u8) -> SpelledNote {
    let fifths = FIFTHS[usize::from(semitones)];
    SpelledNote(if semitones == 6 {
        fifths - ENHARMONIC
    } else {
        fifths
    })
}

/// The bass as an interval above the tonic.
pub(super) fn bass_degree(chord: Chord, key: Key) -> Option<SpelledNote> {
    let bass = chord.bass?;
    let by_key = SpelledNote(FIFTHS[usize::from(interval(key.tonic, bass))]);
    let by_chord =
        chord_tone(chord, bass).map(|tone| SpelledNote(root_degree(chord, key).0 + tone.0));
    Some(by_chord.map_or(by_key, SpelledNote::plain))
}

fn is_in_scale(degree: SpelledNote, key: Key) -> bool {
    let scale = if key.is_minor { -4..=2 } else { -1..=5 };
    scale.contains(&degree.0)
}

/// C♭ and E♯ are written only where the key has them.
fn in_key(degree: SpelledNote, key: Key) -> SpelledNote {
    let note = SpelledNote(tonic(key).0 + degree.0);
    if is_in_scale(degree, key) {
        note
    } else {
        note.plain()
    }
}

pub(super) fn root(chord: Chord, key: Key) -> SpelledNote {
    in_key(root_degree(chord, key), key)
}

pub(super) fn bass(chord: Chord, key: Key) -> Option<SpelledNote> {
    let Some(tone) = chord_tone(chord, chord.bass?) else {
        return Some(in_key(bass_degree(chord, key)?, key));
    };
    Some(in_key(
        SpelledNote(root(chord, key).0 + tone.0 - tonic(key).0),
        key,
    ))
}
