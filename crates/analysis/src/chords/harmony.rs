//! Chords and keys as pitch classes. `spelling` and `notation` turn them into text.

use serde::{Deserialize, Serialize};
use songmap_audio::support::Span;

use super::suffix::{Suffix, degrees_of, semitones};

/// A chord's quality: the intervals above its root.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ChordQuality {
    Major,
    Minor,
    Dominant7,
    Major7,
    Minor7,
    Sus4,
    Sus2,
    Diminished,
    /// Any other quality. The user can type these, but the recogniser never outputs them.
    Other(Suffix),
}

impl ChordQuality {
    pub const ALL: [Self; 8] = [
        Self::Major,
        Self::Minor,
        Self::Dominant7,
        Self::Major7,
        Self::Minor7,
        Self::Sus4,
        Self::Sus2,
        Self::Diminished,
    ];

    /// The text that follows the root in a chord symbol.
    pub fn suffix(&self) -> &str {
        match self {
            Self::Major => "",
            Self::Minor => "m",
            Self::Dominant7 => "7",
            Self::Major7 => "maj7",
            Self::Minor7 => "m7",
            Self::Sus4 => "sus4",
            Self::Sus2 => "sus2",
            Self::Diminished => "dim",
            Self::Other(suffix) => suffix.text(),
        }
    }

    /// The chord's notes, in semitones above its root, from the root up.
    pub fn semitones(self) -> Vec<u8> {
        let mut notes = Vec::new();
        for note in degrees_of(self.suffix()).into_iter().map(semitones) {
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        notes
    }

    /// The nearest of major, minor, diminished and the two suspended chords.
    pub fn triad(self) -> Self {
        let suffix = self.suffix();
        let is_minor = suffix.starts_with('m') && !suffix.starts_with("maj");
        match self {
            Self::Dominant7 | Self::Major7 => Self::Major,
            Self::Minor7 => Self::Minor,
            Self::Other(_) if suffix.starts_with("dim") || (is_minor && suffix.contains("b5")) => {
                Self::Diminished
            }
            Self::Other(_) if is_minor => Self::Minor,
            Self::Other(_) if suffix.contains("sus2") => Self::Sus2,
            Self::Other(_) if suffix.contains("sus4") => Self::Sus4,
            Self::Other(_) => Self::Major,
            plain => plain,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Chord {
    /// A pitch class, with 0 for C.
    pub root: u8,
    pub quality: ChordQuality,
    /// The pitch class of the lowest note, only when that is not the root.
    pub bass: Option<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    /// A pitch class, with 0 for C.
    pub tonic: u8,
    pub is_minor: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ChordSpan {
    pub span: Span,
    /// `None` where no chord is played.
    pub chord: Option<Chord>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct KeySpan {
    pub span: Span,
    pub key: Key,
}

/// A song's chords and keys. Both lists are empty for drums alone, talk and noise.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Harmony {
    /// They cover the song without gaps, and change on beats.
    pub chords: Vec<ChordSpan>,
    /// Sorted by time.
    pub keys: Vec<KeySpan>,
    /// The beats whose chord has a low probability, sorted by time.
    pub uncertain_spans: Vec<Span>,
}

/// Transposes a pitch class.
pub fn shifted(pitch_class: u8, semitones: i32) -> u8 {
    (i32::from(pitch_class) + semitones).rem_euclid(12) as u8
}

/// The semitones upward from one pitch class to another.
pub fn interval(from: u8, to: u8) -> u8 {
    shifted(to, -i32::from(from))
}

impl Chord {
    /// The chord without its extensions and its bass note.
    pub fn triad(self) -> Self {
        Self {
            root: self.root,
            quality: self.quality.triad(),
            bass: None,
        }
    }

    pub fn transposed(self, semitones: i32) -> Self {
        Self {
            root: shifted(self.root, semitones),
            quality: self.quality,
            bass: self.bass.map(|bass| shifted(bass, semitones)),
        }
    }
}

impl Key {
    pub const C_MAJOR: Self = Self {
        tonic: 0,
        is_minor: false,
    };

    /// The number of sharps in the key signature, negative for flats. With six, F♯ major has sharps
    /// and E♭ minor has flats.
    pub fn sharps(self) -> i8 {
        let major_tonic = shifted(self.tonic, if self.is_minor { 3 } else { 0 });
        let fifths = (major_tonic * 7 % 12) as i8;
        let max_sharps = if self.is_minor { 5 } else { 6 };
        if fifths > max_sharps {
            fifths - 12
        } else {
            fifths
        }
    }

    pub fn transposed(self, semitones: i32) -> Self {
        Self {
            tonic: shifted(self.tonic, semitones),
            ..self
        }
    }
}

impl Harmony {
    pub fn chord_at(&self, time_s: f64) -> Option<Chord> {
        let index = self
            .chords
            .partition_point(|chord_span| chord_span.span.end_s <= time_s);
        self.chords.get(index)?.chord
    }

    pub fn is_uncertain_at(&self, time_s: f64) -> bool {
        let index = self
            .uncertain_spans
            .partition_point(|span| span.end_s <= time_s);
        self.uncertain_spans
            .get(index)
            .is_some_and(|span| span.contains(time_s))
    }

    /// The key that lasts longest within a span. If none overlaps it, the next key, or else the
    /// last.
    pub fn key_in(&self, span: Span) -> Option<Key> {
        let held_s = |key: Key| -> f64 {
            let spans = self.keys.iter().filter(|key_span| key_span.key == key);
            spans.map(|key_span| key_span.span.overlap_s(span)).sum()
        };
        let mut later = self
            .keys
            .iter()
            .filter(|key_span| key_span.span.end_s > span.start_s);
        let mut best = later.next().or(self.keys.last())?.key;
        for key_span in later.take_while(|key_span| key_span.span.start_s < span.end_s) {
            if held_s(key_span.key) > held_s(best) {
                best = key_span.key;
            }
        }
        Some(best)
    }
}
