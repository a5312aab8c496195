//! Chords and keys, as pitch classes. How they are spelled is a matter for the chart.

use super::Span;

/// What is built on a chord's root.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Quality {
    Major,
    Minor,
    Dominant7,
    Major7,
    Minor7,
    Sus4,
    Sus2,
    Diminished,
}

impl Quality {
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

    /// The chord's notes, in semitones above its root.
    pub fn semitones(self) -> &'static [u8] {
        match self {
            Self::Major => &[0, 4, 7],
            Self::Minor => &[0, 3, 7],
            Self::Dominant7 => &[0, 4, 7, 10],
            Self::Major7 => &[0, 4, 7, 11],
            Self::Minor7 => &[0, 3, 7, 10],
            Self::Sus4 => &[0, 5, 7],
            Self::Sus2 => &[0, 2, 7],
            Self::Diminished => &[0, 3, 6],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Chord {
    /// A pitch class, with 0 for C.
    pub root: u8,
    pub quality: Quality,
    /// The pitch class of the lowest note, only when that is not the root.
    pub bass: Option<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key {
    /// A pitch class, with 0 for C.
    pub tonic: u8,
    pub is_minor: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ChordSpan {
    pub span: Span,
    /// `None` where no chord is played.
    pub chord: Option<Chord>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct KeySpan {
    pub span: Span,
    pub key: Key,
}

/// A song's chords and keys. Both lists are empty for drums alone, talk and noise.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Harmony {
    /// They tile the song, and change on beats.
    pub chords: Vec<ChordSpan>,
    /// In order of time.
    pub keys: Vec<KeySpan>,
}
