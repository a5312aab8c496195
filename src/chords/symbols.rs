//! Reads a chord symbol of a lead sheet, such as `Gm7/Bb`, by putting it into Harte's syntax.

use super::Label;
use super::spelling::above_root;

/// Each quality in Harte's syntax, with the ways in which people write it.
const QUALITIES: [(&str, &[&str]); 28] = [
    ("maj", &["", "maj", "M", "major"]),
    ("min", &["m", "min", "mi", "-", "minor"]),
    ("7", &["7", "dom7"]),
    ("maj7", &["maj7", "Maj7", "M7", "ma7", "Δ", "Δ7"]),
    ("min7", &["m7", "min7", "mi7", "-7"]),
    ("minmaj7", &["mmaj7", "mM7", "minmaj7"]),
    ("maj6", &["6", "maj6"]),
    ("min6", &["m6", "min6", "-6"]),
    ("maj6(9)", &["69"]),
    ("9", &["9"]),
    ("maj9", &["maj9", "M9"]),
    ("min9", &["m9", "min9", "-9"]),
    ("11", &["11"]),
    ("min11", &["m11", "min11"]),
    ("13", &["13"]),
    ("maj(9)", &["add9", "add2"]),
    ("min(9)", &["madd9"]),
    ("7(b9)", &["7b9"]),
    ("7(#9)", &["7#9"]),
    ("aug", &["aug", "+"]),
    ("aug7", &["aug7", "+7", "7#5"]),
    ("dim", &["dim", "°", "o"]),
    ("dim7", &["dim7", "°7", "o7"]),
    ("hdim7", &["m7b5", "min7b5", "ø", "ø7"]),
    ("sus4", &["sus4", "sus"]),
    ("sus2", &["sus2"]),
    ("sus4(b7)", &["7sus4", "7sus"]),
    ("5", &["5"]),
];

impl Label {
    /// Harte's syntax, or else a symbol.
    pub fn read_any(text: &str) -> Option<Self> {
        Self::read(text).or_else(|| Self::read(&in_harte(text)?))
    }
}

fn in_harte(symbol: &str) -> Option<String> {
    let symbol = symbol
        .replace('♯', "#")
        .replace('♭', "b")
        .replace("6/9", "69")
        .replace(['(', ')', ' '], "");
    if symbol.replace('.', "").eq_ignore_ascii_case("nc") {
        return Some("N".into());
    }
    let (chord, bass) = symbol
        .split_once('/')
        .map_or((&*symbol, None), |(chord, bass)| (chord, Some(bass)));
    let has_accidental = chord.get(1..)?.starts_with(['#', 'b']);
    let (root, suffix) = chord.split_at(1 + usize::from(has_accidental));
    let (quality, _) = QUALITIES
        .iter()
        .find(|(_, written)| written.contains(&suffix))?;
    let pitch_class = |note: &str| Label::read(note)?.root;
    let semitones = (pitch_class(bass.unwrap_or(root))? - pitch_class(root)?).rem_euclid(12);
    Some(format!(
        "{root}:{quality}/{}",
        above_root(semitones as u8).number()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_is_the_chord_of_its_harte_label() {
        let pairs = [
            ("Bb", "Bb:maj"),
            ("Gm", "G:min"),
            ("F7/A", "F:7/3"),
            ("F♯m7b5", "F#:hdim7"),
            ("Am7/G", "A:min7/b7"),
            ("C6/9", "C:maj6(9)"),
            ("N.C.", "N"),
        ];
        for (symbol, harte) in pairs {
            assert_eq!(
                Label::read_any(symbol).unwrap(),
                Label::read(harte).unwrap(),
                "{symbol}"
            );
        }
        for word in ["Bridge", "Chorus", "A1", "end", "", "é"] {
            assert_eq!(Label::read_any(word), None, "{word}");
        }
    }
}
