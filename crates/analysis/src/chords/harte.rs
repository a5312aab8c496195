//! Parses chord labels in the syntax of Harte et al. (2005), as mir_eval does.

use std::collections::BTreeSet;

/// A bit mask of intervals: bit n is the note n semitones above the root.
const fn notes(semitones: &[u8]) -> u16 {
    match semitones {
        [] => 0,
        [first, rest @ ..] => 1 << *first | notes(rest),
    }
}

pub(super) const MAJOR: u16 = notes(&[0, 4, 7]);
pub(super) const MINOR: u16 = notes(&[0, 3, 7]);
const DOMINANT_7: u16 = notes(&[0, 4, 7, 10]);
const MAJOR_7: u16 = notes(&[0, 4, 7, 11]);
const MINOR_7: u16 = notes(&[0, 3, 7, 10]);
pub(super) const SEVENTHS: [u16; 3] = [DOMINANT_7, MAJOR_7, MINOR_7];
/// The semitones of the degrees from 1 to 13, which for the first seven are also those of C to B.
const DEGREES: [i32; 13] = [0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 17, 19, 21];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ChordLabel {
    /// `None` for `N`, no chord, and for `X`, an unknown one.
    pub(super) root: Option<i32>,
    /// A bit mask of the notes within an octave of the root, and the bass. `None` for `X`.
    pub(super) notes: Option<u16>,
}

impl ChordLabel {
    pub const NONE: Self = Self {
        root: None,
        notes: Some(0),
    };

    pub fn read(text: &str) -> Option<Self> {
        match text {
            "N" => return Some(Self::NONE),
            "X" => {
                return Some(Self {
                    root: None,
                    notes: None,
                });
            }
            _ => {}
        }
        let (chord, bass) = text.split_once('/').unwrap_or((text, "1"));
        let (root, quality) = chord.split_once(':').unwrap_or((chord, "maj"));
        let bass = degree(bass)?.rem_euclid(12);
        Some(Self {
            root: Some(pitch_class(root)?),
            notes: Some(with_degrees(quality)? | 1 << bass),
        })
    }
}

fn pitch_class(name: &str) -> Option<i32> {
    let letter = "CDEFGAB".find(name.get(..1)?)?;
    Some((DEGREES[letter] + alteration(&name[1..])?).rem_euclid(12))
}

fn alteration(signs: &str) -> Option<i32> {
    let count = i32::from(u8::try_from(signs.len()).ok()?);
    if signs.chars().all(|sign| sign == '#') {
        Some(count)
    } else {
        signs.chars().all(|sign| sign == 'b').then_some(-count)
    }
}

/// Converts a degree such as `b7` to semitones.
fn degree(text: &str) -> Option<i32> {
    let (signs, number) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
    let index = number.parse::<usize>().ok()?.checked_sub(1)?;
    Some(DEGREES.get(index)? + alteration(signs)?)
}

/// The notes of `min7`, `maj(*3,9)` or `(1,5)`.
fn with_degrees(quality: &str) -> Option<u16> {
    let Some((name, list)) = quality.split_once('(') else {
        return shorthand(quality);
    };
    let base = if name.is_empty() {
        notes(&[0])
    } else {
        shorthand(name)?
    };
    let mut votes: [i32; 12] = std::array::from_fn(|note| i32::from(base >> note & 1));
    let list: BTreeSet<&str> = list.strip_suffix(')')?.split(',').collect();
    for entry in list {
        let (vote, entry) = entry
            .strip_prefix('*')
            .map_or((1, entry), |rest| (-1, rest));
        let semitones = degree(entry)?;
        if semitones < 12 {
            votes[semitones.rem_euclid(12) as usize] += vote;
        }
    }
    let present = (0..12).filter(|&note| votes[note] > 0);
    Some(present.map(|note| 1 << note).sum())
}

fn shorthand(name: &str) -> Option<u16> {
    Some(match name {
        "maj" => MAJOR,
        "min" => MINOR,
        "7" | "9" | "11" | "13" => DOMINANT_7,
        "maj7" | "maj9" | "maj11" | "maj13" => MAJOR_7,
        "min7" | "min9" | "min11" | "min13" => MINOR_7,
        "minmaj7" => notes(&[0, 3, 7, 11]),
        "maj6" => notes(&[0, 4, 7, 9]),
        "min6" => notes(&[0, 3, 7, 9]),
        "aug" => notes(&[0, 4, 8]),
        "aug7" => notes(&[0, 4, 8, 10]),
        "dim" => notes(&[0, 3, 6]),
        "dim7" => notes(&[0, 3, 6, 9]),
        "hdim7" => notes(&[0, 3, 6, 10]),
        "sus4" => notes(&[0, 5, 7]),
        "sus2" => notes(&[0, 2, 7]),
        "5" => notes(&[0, 7]),
        "1" => notes(&[0]),
        _ => return None,
    })
}
