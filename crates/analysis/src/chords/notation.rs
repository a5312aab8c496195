//! Formats chords and keys: as names, Roman numerals or capo shapes, and in Harte's syntax.

use super::spelling::{self, SpelledNote};
use super::suffix::{Degree, degrees_of};
use super::{Chord, ChordQuality, Key, interval};

const NO_CHORD: &str = "N.C.";
const NUMERALS: [&str; 7] = ["I", "II", "III", "IV", "V", "VI", "VII"];

#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Naming {
    #[default]
    Names,
    /// Counted on the major scale of the tonic, also in a minor key: i, ♭III, ♭VII.
    Numerals,
    /// The shapes that a guitarist fingers with a capo at this fret.
    Capo(u8),
}

impl Naming {
    /// The guitar's neck meets its body soon after.
    pub const HIGHEST_CAPO: u8 = 11;
}

/// How a chart is written. Chords and keys are stored at the recording's pitch, and transposed only
/// here.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Notation {
    pub naming: Naming,
    /// The transposition from the recording's pitch.
    pub semitones: i32,
}

/// A chord in three parts, since they are set in different sizes.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct ChordSymbol {
    pub root: String,
    pub quality: String,
    /// With its slash.
    pub bass: String,
}

impl ChordSymbol {
    /// The symbol in ASCII, with `#` and `b`.
    pub fn typed(&self) -> String {
        format!("{}{}{}", self.root, self.quality, self.bass)
    }
}

/// Replaces `#` and `b` with ♯ and ♭.
pub fn engraved(typed: &str) -> String {
    typed.replace('#', "♯").replace('b', "♭")
}

impl Notation {
    /// The same notation with chord names in place of numerals.
    pub fn with_names(mut self) -> Self {
        if self.naming == Naming::Numerals {
            self.naming = Naming::Names;
        }
        self
    }

    /// The semitones from the recording's pitch to the written pitch.
    pub fn written_shift(self) -> i32 {
        match self.naming {
            Naming::Capo(fret) => self.semitones - i32::from(fret),
            _ => self.semitones,
        }
    }

    pub fn symbol(self, chord: Option<Chord>, key: Key) -> ChordSymbol {
        let Some(chord) = chord else {
            return ChordSymbol {
                quality: NO_CHORD.into(),
                ..ChordSymbol::default()
            };
        };
        let chord = chord.transposed(self.written_shift());
        let key = key.transposed(self.written_shift());
        match self.naming {
            Naming::Numerals => numeral(chord, key),
            _ => name(chord, key),
        }
    }

    /// The name of the sounding key, such as `F# minor`.
    pub fn key(self, key: Key) -> String {
        key_name(key.transposed(self.semitones), " ")
    }

    /// `Bb major, capo 3`.
    pub fn key_and_capo(self, key: Key) -> String {
        match self.naming {
            Naming::Capo(fret @ 1..) => format!("{}, capo {fret}", self.key(key)),
            _ => self.key(key),
        }
    }

    /// With a capo, `shapes of G major`.
    pub fn shapes(self, key: Key) -> Option<String> {
        let shapes = key_name(key.transposed(self.written_shift()), " ");
        matches!(self.naming, Naming::Capo(1..)).then(|| format!("shapes of {shapes}"))
    }

    /// What a player must know before the first bar: `Key of Bb major`, and `capo 3, shapes of G major`.
    pub fn directions(self, key: Key) -> Vec<String> {
        let mut directions = vec![format!("Key of {}", self.key(key))];
        if let (Naming::Capo(fret), Some(shapes)) = (self.naming, self.shapes(key)) {
            directions.push(format!("capo {fret}, {shapes}"));
        }
        directions
    }

    /// The chord of the tonic as it is written, which is how ChordPro names a key.
    pub fn tonic_chord(self, key: Key) -> String {
        let tonic = spelling::tonic(key.transposed(self.written_shift())).name();
        tonic + if key.is_minor { "m" } else { "" }
    }
}

fn name(chord: Chord, key: Key) -> ChordSymbol {
    let bass = spelling::bass(chord, key).map(|bass| format!("/{}", bass.name()));
    ChordSymbol {
        root: spelling::root(chord, key).name(),
        quality: chord.quality.suffix().into(),
        bass: bass.unwrap_or_default(),
    }
}

/// The bass is a degree of the scale, as in the Nashville system: V/7.
fn numeral(chord: Chord, key: Key) -> ChordSymbol {
    let degree = spelling::root_degree(chord, key);
    let capital = NUMERALS[degree.degree() - 1];
    let small = capital.to_lowercase();
    let suffix = chord.quality.suffix();
    let (numeral, quality) = match chord.quality.triad() {
        ChordQuality::Minor | ChordQuality::Diminished => (
            small.as_str(),
            suffix
                .strip_prefix('m')
                .unwrap_or(suffix)
                .replace("dim", "°"),
        ),
        _ => (capital, suffix.into()),
    };
    let bass = spelling::bass_degree(chord, key).map(|bass| format!("/{}", bass.number()));
    ChordSymbol {
        root: degree.accidental() + numeral,
        quality,
        bass: bass.unwrap_or_default(),
    }
}

/// The name of a key. mir_eval separates tonic and mode with a space, and JAMS with a colon.
pub fn key_name(key: Key, separator: &str) -> String {
    let mode = if key.is_minor { "minor" } else { "major" };
    format!("{}{separator}{mode}", spelling::tonic(key).name())
}

/// In the syntax of Harte et al. (2005): `A:min7/b3`, or `N`.
pub fn harte(chord: Option<Chord>, key: Key) -> String {
    let Some(chord) = chord else {
        return "N".into();
    };
    let quality = harte_quality(chord.quality);
    let root = spelling::root(chord, key).name();
    let bass = chord.bass.map(|bass| interval(chord.root, bass));
    match bass.map(spelling::above_root).map(SpelledNote::number) {
        Some(bass) => format!("{root}:{quality}/{bass}"),
        None => format!("{root}:{quality}"),
    }
}

/// The longest shorthand that the chord contains, and its further degrees.
fn harte_quality(quality: ChordQuality) -> String {
    /// Each shorthand as it is typed, and in Harte's syntax. Ties go to the later entry.
    const SHORTHANDS: [(&str, &str); 18] = [
        ("5", "5"),
        ("sus2", "sus2"),
        ("sus4", "sus4"),
        ("aug", "aug"),
        ("dim", "dim"),
        ("m", "min"),
        ("", "maj"),
        ("6", "maj6"),
        ("m6", "min6"),
        ("7", "7"),
        ("maj7", "maj7"),
        ("m7", "min7"),
        ("mM7", "minmaj7"),
        ("dim7", "dim7"),
        ("m7b5", "hdim7"),
        ("9", "9"),
        ("maj9", "maj9"),
        ("m9", "min9"),
    ];
    let degrees = degrees_of(quality.suffix());
    let shorthands = SHORTHANDS.map(|(typed, name)| (degrees_of(typed), name));
    let contained = shorthands
        .into_iter()
        .filter(|(tones, _)| tones.is_subset(&degrees));
    let (tones, name) = contained
        .max_by_key(|(tones, _)| tones.len())
        .unwrap_or_default();
    let written = |&(number, raised): &Degree| {
        let sign = if raised < 0 { "b" } else { "#" };
        format!("{}{number}", sign.repeat(raised.unsigned_abs().into()))
    };
    match Vec::from_iter(degrees.difference(&tones).map(written)).join(",") {
        further if further.is_empty() => name.into(),
        further => format!("{name}({further})"),
    }
}
