//! Reads a chord as a musician types it.

use super::{Chord, Quality, shifted};

/// `F#m7/A`, `Bb`, `e-`; `Some(None)` for no chord, and `None` for what is not understood.
pub(crate) fn read_chord(text: &str) -> Option<Option<Chord>> {
    let text: String = text.split_whitespace().collect();
    if ["n", "nc"].contains(&text.replace('.', "").to_lowercase().as_str()) {
        return Some(None);
    }
    let (root, rest) = note(&text)?;
    let (suffix, bass) = match rest.split_once('/') {
        Some((suffix, bass)) => (suffix, note(bass).filter(|(_, rest)| rest.is_empty())?.0),
        None => (rest, root),
    };
    Some(Some(Chord {
        root,
        quality: quality(suffix)?,
        bass: (bass != root).then_some(bass),
    }))
}

/// The pitch class that a text starts with, and the rest of the text.
fn note(text: &str) -> Option<(u8, &str)> {
    let letter = text.chars().next().filter(char::is_ascii_alphabetic)?;
    let natural = "C D EF G A B".find(letter.to_ascii_uppercase())? as u8;
    let rest = &text[1..];
    Some(if let Some(rest) = rest.strip_prefix(['#', '♯']) {
        (shifted(natural, 1), rest)
    } else if let Some(rest) = rest.strip_prefix(['b', '♭']) {
        (shifted(natural, -1), rest)
    } else {
        (natural, rest)
    })
}

fn quality(suffix: &str) -> Option<Quality> {
    // Only here does the case of a letter matter.
    let suffix = match suffix {
        "M" => "maj".into(),
        "M7" | "Δ" | "Δ7" => "maj7".into(),
        _ => suffix.to_lowercase(),
    };
    Some(match suffix.as_str() {
        "" | "maj" | "major" => Quality::Major,
        "m" | "mi" | "min" | "minor" | "-" => Quality::Minor,
        "7" => Quality::Dominant7,
        "maj7" | "ma7" => Quality::Major7,
        "m7" | "mi7" | "min7" | "-7" => Quality::Minor7,
        "sus" | "sus4" => Quality::Sus4,
        "sus2" => Quality::Sus2,
        "dim" | "°" | "o" => Quality::Diminished,
        _ => return None,
    })
}
