//! Chords among the lyrics, on rows of their own or in brackets, and guitar tablature.

use super::headings::count_in;
use super::row::ChordAtColumn;
use super::{PlacedChord, has_words};
use crate::chords::{Chord, read_chord};

/// The fixed-do names of French, Italian, Portuguese and Spanish sheets.
const SOLFEGE: [(&str, &str); 10] = [
    ("do", "C"),
    ("dó", "C"),
    ("re", "D"),
    ("ré", "D"),
    ("mi", "E"),
    ("fa", "F"),
    ("fá", "F"),
    ("sol", "G"),
    ("la", "A"),
    ("si", "B"),
];
/// The names of German, Nordic and Slavic sheets that differ from the English ones.
const GERMAN: [(&str, &str); 11] = [
    ("cis", "C#"),
    ("dis", "D#"),
    ("fis", "F#"),
    ("gis", "G#"),
    ("ais", "A#"),
    ("des", "Db"),
    ("ges", "Gb"),
    ("es", "Eb"),
    ("as", "Ab"),
    ("h", "B"),
    ("b", "Bb"),
];
/// One row such as "Do Re Mi" or "as a" may well be sung.
const MIN_ROWS_OF_EVIDENCE: usize = 2;
/// A longer row is not tried as chords, which saves time on a text with no line ends.
const MAX_ROW_BYTES: usize = 400;

/// How a text names its chords. English names are always understood.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ChordNames {
    /// H is B, B is B flat, and Fis is F sharp.
    is_german: bool,
    /// A chord in lower case is minor.
    has_lower_case: bool,
    is_solfege: bool,
    /// Chords may be joined by dashes, and have suffixes that are not understood.
    is_lenient: bool,
}

impl ChordNames {
    pub const STRICT_ENGLISH: Self = Self {
        is_german: false,
        has_lower_case: false,
        is_solfege: false,
        is_lenient: false,
    };
    pub const ENGLISH: Self = Self {
        is_lenient: true,
        ..Self::STRICT_ENGLISH
    };
    const GERMAN: Self = Self {
        is_german: true,
        ..Self::ENGLISH
    };
    const LOWER_CASE: Self = Self {
        has_lower_case: true,
        ..Self::GERMAN
    };
    const SOLFEGE: Self = Self {
        is_solfege: true,
        ..Self::ENGLISH
    };

    /// A naming is assumed if some rows are chords under it, and not under a plainer one.
    pub fn detect(rows: &[String]) -> Self {
        let rows_needing = |names: Self, plainer: Self| {
            let needs_it = |row: &&String| {
                names.is_clear_row(row) && plainer.read_row(row).is_none()
                    || names.count_inline(row) > plainer.count_inline(row)
            };
            rows.iter().filter(needs_it).count()
        };
        let has_lower_case = rows_needing(Self::LOWER_CASE, Self::GERMAN) >= MIN_ROWS_OF_EVIDENCE;
        let with_case = Self {
            has_lower_case,
            ..Self::ENGLISH
        };
        let german = Self {
            is_german: true,
            ..with_case
        };
        Self {
            is_german: rows_needing(german, with_case) > 0,
            has_lower_case,
            is_solfege: rows_needing(Self::SOLFEGE, Self::ENGLISH) >= MIN_ROWS_OF_EVIDENCE,
            is_lenient: true,
        }
    }

    /// Whether a row that reads as chords could also be sung, like "Si", "Hm" or "B-A-D".
    pub fn could_be_words(row: &str) -> bool {
        let is_spelled = !row.contains(|sign: char| sign.is_ascii_digit() || sign == '#')
            && !row.trim().contains("  ");
        is_spelled && Self::STRICT_ENGLISH.read_row(row).is_none()
    }

    /// Whether a row has chords, and cannot be taken for words.
    fn is_clear_row(self, row: &str) -> bool {
        let Some(chords) = self.read_row(row) else {
            return false;
        };
        let has_sign = row.contains(|letter: char| letter.is_ascii_digit() || letter == '#');
        let is_spread_out = row.trim().contains("  ");
        let has_change = chords.windows(2).any(|pair| pair[0].chord != pair[1].chord);
        let has_minor = row.split(' ').any(|word| word.ends_with('m'));
        // Solfège and lower-case letters spell words, so they need more than a change of chord.
        let is_unlike_words = match self {
            Self {
                has_lower_case: true,
                ..
            } => is_spread_out,
            Self {
                is_solfege: true, ..
            } => is_spread_out || has_minor,
            _ => true,
        };
        has_sign || (has_change && is_unlike_words)
    }

    fn count_inline(self, row: &str) -> usize {
        if row.contains('[') {
            self.split_inline(row).1.len()
        } else {
            0
        }
    }

    /// The chords of a row that has nothing else but bar lines, counts and a remark in parentheses.
    pub fn read_row(self, row: &str) -> Option<Vec<ChordAtColumn>> {
        if row.len() > MAX_ROW_BYTES {
            return None;
        }
        let mut chords = Vec::new();
        let mut has_chord = false;
        let mut is_in_remark = false;
        let mut next_column = 0;
        for word in row.split([' ', '|', ',', '\u{3000}']) {
            let column = next_column;
            next_column += word.chars().count() + 1;
            if is_in_remark || !has_words(word) || count_in(word).is_some() {
                is_in_remark &= !word.ends_with(')');
            } else if let Some(parsed) = self.read_word(word) {
                has_chord = true;
                chords.extend(
                    parsed
                        .into_iter()
                        .map(|chord| ChordAtColumn { column, chord }),
                );
            } else if word.starts_with('(') && chords.len() > 1 {
                is_in_remark = !word.ends_with(')');
            } else {
                return None;
            }
        }
        let is_refrain = self.is_solfege && is_one_syllable_repeated(row);
        (has_chord && !is_refrain).then_some(chords)
    }

    /// One chord, several that are joined by dashes, or none for one such as `A7(4)` that is not
    /// understood.
    fn read_word(self, word: &str) -> Option<Vec<Option<Chord>>> {
        if let Some(chord) = self.read_chord(word) {
            return Some(vec![chord]);
        } else if !self.is_lenient {
            return None;
        }
        let (_, suffix) = self.split_note(word)?;
        let is_in_suffix = |sign: char| sign.is_ascii_digit() || "#bmM+-/()°º".contains(sign);
        if suffix.contains(char::is_numeric) && suffix.chars().all(is_in_suffix) {
            return Some(Vec::new());
        }
        let pieces = word.split(['-', '–']).filter(|piece| !piece.is_empty());
        let chords: Vec<_> = pieces
            .map(|piece| self.read_chord(piece))
            .collect::<Option<_>>()?;
        // "A-A-A" and "La-La" are sung.
        let has_change = chords.windows(2).any(|pair| pair[0] != pair[1]);
        has_change.then_some(chords)
    }

    /// `Some(None)` for "N.C.".
    fn read_chord(self, word: &str) -> Option<Option<Chord>> {
        if ["N.C.", "NC", "N.C", "(N.C.)"].contains(&word) {
            return Some(None);
        }
        let word = word.trim_start_matches('(');
        let word = word
            .trim_end_matches(['*', '/', '~'])
            .trim_end_matches("..");
        let (root, suffix) = self.split_note(word)?;
        // The slash of 6/9 is followed by no note.
        let with_bass = suffix.rsplit_once('/').and_then(|(suffix, bass)| {
            let (note, accidental) = self.split_note(bass.trim_end_matches(')'))?;
            Some((suffix, format!("/{note}{accidental}")))
        });
        let (suffix, bass) = with_bass.unwrap_or((suffix, String::new()));
        // "Go" and "Solo" are words, although an o can stand for a diminished chord.
        if suffix.ends_with(['o', 'O']) {
            return None;
        }
        let quality = suffix.trim_start_matches(['#', 'b', '♯', '♭']);
        let accidental = &suffix[..suffix.len() - quality.len()];
        let is_minor = word.starts_with(char::is_lowercase) && !quality.starts_with('m');
        let minor = if is_minor { "m" } else { "" };
        // Brazilian sheets write a major seventh as 7M.
        let quality = quality.replace("7M", "maj7").replace("moll", "m");
        let quality = quality.trim_end_matches("dur");
        read_chord(&format!("{root}{accidental}{minor}{quality}{bass}"))
    }

    /// The English name of the note that a word starts with, and the rest of the word.
    fn split_note(self, word: &str) -> Option<(String, &str)> {
        let first = word.chars().next()?;
        if !first.is_uppercase() && !self.has_lower_case {
            return None;
        }
        let look_up = |names: &[(&str, &str)]| {
            names.iter().find_map(|(name, english)| {
                let (start, rest) = word.split_at_checked(name.len())?;
                // The s of Asus and the a of Fadd9 belong to the suffix, and Bb is English.
                let is_english = ["us", "dd", "ug"].iter().any(|end| rest.starts_with(end))
                    || (*name == "b" && rest.starts_with('b'));
                let is_it = start.to_lowercase() == *name && !is_english;
                is_it.then(|| (english.to_string(), rest))
            })
        };
        let solfege = look_up(&SOLFEGE).filter(|_| self.is_solfege && first.is_uppercase());
        let german = || look_up(&GERMAN).filter(|_| self.is_german);
        let english = || {
            let letter = first.to_ascii_uppercase();
            let is_note = ('A'..='G').contains(&letter);
            is_note.then(|| (letter.to_string(), &word[1..]))
        };
        solfege.or_else(german).or_else(english)
    }

    /// Separates a row's words from its chords in brackets, as in `[G]Down by the [C]harbour`.
    pub fn split_inline(self, row: &str) -> (String, Vec<PlacedChord>) {
        let mut pieces = row.split('[');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        let mut chords = Vec::new();
        for piece in pieces {
            let (tag, after) = piece.split_once(']').unwrap_or(("", piece));
            let chord = self.read_chord(tag);
            let is_annotation = tag.starts_with(['*', '|']);
            if chord.is_none() && !is_annotation {
                text.push('[');
                text += piece;
                continue;
            }
            let offset = text.len();
            chords.extend(chord.map(|chord| PlacedChord { offset, chord }));
            text += if text.ends_with(' ') {
                after.trim_start()
            } else {
                after
            };
        }
        (text, chords)
    }
}

/// "La La La".
fn is_one_syllable_repeated(row: &str) -> bool {
    let words: Vec<&str> = row.trim().split(' ').collect();
    words.len() > 1 && words.iter().all(|word| *word == words[0])
}

/// A string of tablature with bar lines and rests, as in `e|---0---|`.
pub(super) fn is_barred_tablature(row: &str) -> bool {
    row.contains('|') && row.contains("---")
}

/// A string of any tablature, also a dense one such as `e|-0-2-3-|`, or one with no bar lines.
pub(super) fn is_tablature(row: &str) -> bool {
    /// Hammer-ons, pull-offs, bends, releases, slides, taps, vibrato and dead notes.
    const TECHNIQUES: &str = "hpbrstvxXoO";
    /// "1-2-3-4" is a count-in.
    const MIN_DASHES: usize = 4;
    let row = row.trim().replace(['–', '—'], "-");
    let name_length = row.find(['|', '-', ':', '[']).unwrap_or(row.len());
    let (string_name, notes) = row.split_at(name_length);
    let is_named = match string_name.trim().as_bytes() {
        [b'A'..=b'H' | b'a'..=b'h'] | [b'A'..=b'G' | b'a'..=b'g', b'#' | b'b'] => true,
        [] | [b'1'..=b'7'] if notes.contains('|') || notes.contains("--") => true,
        _ => false,
    };
    // A remark may follow after a space.
    let notes = notes.trim_start_matches([':', '|', ' ']);
    let notes = notes.split(' ').next().unwrap_or(notes);
    let is_note = |sign: char| !sign.is_alphabetic() || TECHNIQUES.contains(sign);
    let has_frets = notes.contains(|sign: char| sign.is_ascii_digit()) || notes.contains("--");
    is_named && has_frets && notes.matches('-').count() >= MIN_DASHES && notes.chars().all(is_note)
}
