//! Reads a chord symbol of a lead sheet, such as `Gm7/Bb`, by putting it into Harte's syntax.

use super::{ChordLabel, Key, harte, read_chord};

impl ChordLabel {
    /// Harte's syntax, or else a symbol.
    pub fn read_any(text: &str) -> Option<Self> {
        // In a table, "a" and "B2" are the names of sections.
        let is_section =
            text.starts_with(char::is_lowercase) || (text.len() == 2 && text.ends_with(['2', '4']));
        let symbol = || read_chord(text).filter(|chord| chord.is_none() || !is_section);
        Self::read(text).or_else(|| Self::read(&harte(symbol()?, Key::C_MAJOR)))
    }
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
                ChordLabel::read_any(symbol).unwrap(),
                ChordLabel::read(harte).unwrap(),
                "{symbol}"
            );
        }
        for word in ["Bridge", "Chorus", "A1", "end", "", "é"] {
            assert_eq!(ChordLabel::read_any(word), None, "{word}");
        }
    }
}
