//! Parses and normalises the suffix of a chord symbol, such as `m7b5`, `7sus4` or `6/9`.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// Enough for `maj13sus4(b9#11)` and more.
const MAX_BYTES: usize = 23;

/// A suffix in its normalised spelling, which [`Suffix::read`] always accepts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Suffix([u8; MAX_BYTES]);

/// A degree of the major scale, and how many semitones it is raised by.
pub(super) type Degree = (u8, i8);

/// The spellings of each token, longest first, and its normalised form.
const SIGNS: [(&[&str], &str); 9] = [
    (&["major", "maj", "Maj", "MAJ", "ma", "M", "j"], "maj"),
    (&["minor", "min", "Min", "MIN", "mi", "m"], "m"),
    (&["dim", "Dim", "°", "º"], "dim"),
    (&["aug", "Aug"], "aug"),
    (&["sus", "Sus", "SUS"], "sus"),
    (&["add", "Add", "ADD"], "add"),
    (&["omit", "no"], "no"),
    (&["alt"], "alt"),
    (&["dom"], ""),
];
const NUMBERS: [&str; 9] = ["13", "11", "9", "7", "6", "5", "4", "3", "2"];

impl Suffix {
    pub(super) fn read(typed: &str) -> Option<Self> {
        let signs = signs(typed)?;
        degrees(&signs)?;
        let mut text = signs.concat().replace("69", "6/9");
        // Parentheses keep it from reading as the root's accidental, or as one word with the
        // previous token.
        if text.starts_with(['b', '#']) {
            text = format!("({text})");
        } else if let Some(rest) = text.strip_prefix("mmaj") {
            text = format!("m(maj{rest})");
        }
        let mut bytes = [0; MAX_BYTES];
        bytes
            .get_mut(..text.len())?
            .copy_from_slice(text.as_bytes());
        Some(Self(bytes))
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.0)
            .unwrap_or_default()
            .trim_end_matches('\0')
    }
}

/// The scale degrees of a valid suffix.
pub(super) fn degrees_of(suffix: &str) -> BTreeSet<Degree> {
    signs(suffix)
        .and_then(|signs| degrees(&signs))
        .unwrap_or_default()
}

pub(super) fn semitones((number, raised): Degree) -> u8 {
    const SCALE: [i8; 7] = [0, 2, 4, 5, 7, 9, 11];
    (SCALE[usize::from(number - 1) % 7] + raised).rem_euclid(12) as u8
}

impl From<Suffix> for String {
    fn from(suffix: Suffix) -> Self {
        suffix.text().into()
    }
}

impl TryFrom<String> for Suffix {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::read(&text).ok_or("no chord has this suffix")
    }
}

/// Splits a suffix into normalised tokens.
fn signs(typed: &str) -> Option<Vec<&'static str>> {
    let text = typed
        .replace(['(', ')', ',', ' '], "")
        .replace('♭', "b")
        .replace('♯', "#");
    let text = text
        .replace("6/9", "69")
        .replace("madd", "m add")
        .replace("/M", "M")
        .replace("/maj", "maj");
    let mut rest = text.as_str();
    let mut signs = Vec::new();
    while let Some(first) = rest.chars().next() {
        let word = SIGNS.iter().find_map(|(ways, usual)| {
            Some((*ways.iter().find(|way| rest.starts_with(**way))?, *usual))
        });
        let number = NUMBERS.iter().find(|number| rest.starts_with(**number));
        if let Some((written, usual)) = word.or(number.map(|&number| (number, number))) {
            signs.extend((!usual.is_empty()).then_some(usual));
            rest = &rest[written.len()..];
            continue;
        }
        rest = &rest[first.len_utf8()..];
        let has_number = rest.starts_with(|next: char| next.is_ascii_digit());
        match first {
            ' ' => {}
            'Δ' | '∆' | '△' | '^' if has_number => signs.push("maj"),
            'Δ' | '∆' | '△' | '^' => signs.extend(["maj", "7"]),
            'ø' | 'Ø' => {
                let size = if rest.starts_with('9') { "9" } else { "7" };
                rest = rest.trim_start_matches(size);
                signs.extend(["m", size, "b", "5"]);
            }
            'o' if signs.is_empty() => signs.push("dim"),
            '-' | '–' if signs.is_empty() => signs.push("m"),
            '+' if signs.is_empty() => signs.push("aug"),
            '+' if !has_number => signs.extend(["#", "5"]),
            'b' | '-' => signs.push("b"),
            '#' | '+' => signs.push("#"),
            _ => return None,
        }
    }
    if signs == ["maj"] {
        signs.clear();
    } else if signs.last() == Some(&"sus") {
        signs.push("4");
    }
    Some(signs)
}

/// The scale degrees that the tokens describe, or `None` if they are not a chord.
fn degrees(signs: &[&str]) -> Option<BTreeSet<Degree>> {
    let (mut notes, mut seventh, mut rest) = match signs {
        ["5"] => return Some([(1, 0), (5, 0)].into()),
        ["m", rest @ ..] => (vec![(1, 0), (3, -1), (5, 0)], -1, rest),
        ["dim", rest @ ..] => (vec![(1, 0), (3, -1), (5, -1)], -2, rest),
        ["aug", rest @ ..] => (vec![(1, 0), (3, 0), (5, 1)], -1, rest),
        rest => (vec![(1, 0), (3, 0), (5, 0)], -1, rest),
    };
    if let ["maj", "7" | "9" | "11" | "13" | "6", ..] = rest {
        seventh = 0;
        rest = &rest[1..];
    }
    let mut is_first = true;
    while let [sign, after @ ..] = rest {
        let degree: Option<u8> = sign.parse().ok();
        let next: Option<u8> = after.first().and_then(|next| next.parse().ok());
        rest = if degree.is_some() || *sign == "alt" {
            after
        } else {
            after.get(1..)?
        };
        match (*sign, degree, next) {
            (_, Some(size @ (7 | 9 | 11 | 13)), _) if is_first => {
                notes.push((7, seventh));
                notes.extend((9..=size).step_by(2).map(|number| (number, 0)));
            }
            (_, Some(4), _) if is_first => replace(&mut notes, 3, Some((4, 0))),
            (_, Some(number @ (2 | 6)), _) if is_first => notes.push((number, 0)),
            (_, Some(number @ (9 | 11 | 13)), _) | ("add", _, Some(number)) => {
                notes.push((number, 0))
            }
            ("sus", _, Some(number @ (2 | 4))) => replace(&mut notes, 3, Some((number, 0))),
            ("no", _, Some(number)) => replace(&mut notes, number, None),
            ("b", _, Some(number @ (5 | 6 | 9 | 13))) => {
                replace(&mut notes, number, Some((number, -1)))
            }
            ("#", _, Some(number @ (4 | 5 | 9 | 11))) => {
                replace(&mut notes, number, Some((number, 1)))
            }
            ("add", _, None) if matches!(after.first(), Some(&("b" | "#"))) => rest = after,
            ("alt", ..) => {
                replace(&mut notes, 5, Some((5, 1)));
                notes.extend([(7, -1), (9, 1)]);
            }
            _ => return None,
        }
        is_first &= *sign == "sus";
    }
    Some(notes.into_iter().collect())
}

/// Replaces the unaltered degree with this number.
fn replace(notes: &mut Vec<Degree>, number: u8, new: Option<Degree>) {
    notes.retain(|&(value, raised)| value != number || (raised != 0 && number != 3));
    notes.extend(new);
}
