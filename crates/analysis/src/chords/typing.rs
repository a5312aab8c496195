//! Reads a chord as a musician types it.

use songmap_audio::support::text::counted;

use super::suffix::Suffix;
use super::{Chord, ChordQuality, shifted};

/// Parses a symbol such as `F#m7/A`, `Bb` or `e-`. Returns `Some(None)` for "no chord", and `None`
/// for invalid text.
pub fn read_chord(text: &str) -> Option<Option<Chord>> {
    let text: String = text.split_whitespace().collect();
    if ["n", "nc"].contains(&text.replace('.', "").to_lowercase().as_str()) {
        return Some(None);
    }
    let (root, rest) = note(&text)?;
    // The slash of 6/9 is followed by no note.
    let with_bass = rest.rsplit_once('/').and_then(|(suffix, bass)| {
        Some((suffix, note(bass).filter(|(_, rest)| rest.is_empty())?.0))
    });
    let (suffix, bass) = with_bass.unwrap_or((rest, root));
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

fn quality(typed: &str) -> Option<ChordQuality> {
    let suffix = Suffix::read(typed)?;
    let known = ChordQuality::ALL
        .into_iter()
        .find(|quality| quality.suffix() == suffix.text());
    Some(known.unwrap_or(ChordQuality::Other(suffix)))
}

/// Parses a bar into one chord per beat. Chords divide the bar evenly, and a dot or a slash repeats
/// the previous one. The error is a sentence for the user.
pub fn read_bar(text: &str, beats: usize) -> Result<Vec<Option<Chord>>, String> {
    let mut chords: Vec<Option<Chord>> = Vec::new();
    for word in text.split_whitespace() {
        let held = chords
            .last()
            .copied()
            .filter(|_| [".", "/", "-"].contains(&word));
        chords.push(
            held.or_else(|| read_chord(word))
                .ok_or_else(|| format!("{word} is no chord."))?,
        );
    }
    match chords.len() {
        0 => Ok(vec![None; beats]),
        count if count > beats => Err(format!("This bar has only {}.", counted(beats, "beat"))),
        count => Ok((0..beats)
            .map(|beat| chords[beat * count / beats])
            .collect()),
    }
}
