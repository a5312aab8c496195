//! Finds the capo position that makes a song easiest to play on the guitar.

use songmap_audio::support::Span;

use super::{Chord, ChordQuality, Harmony};

/// Above this the frets are narrow and the sound is thin.
const HIGHEST_SUGGESTED: u8 = 7;
/// The cost of each fret, as the share of the song that it must turn from barre chords into open
/// ones.
const COST_OF_A_FRET: f64 = 0.02;

const C: u8 = 0;
const D: u8 = 2;
const E: u8 = 4;
const F: u8 = 5;
const G: u8 = 7;
const A: u8 = 9;
const B: u8 = 11;

/// 0 for an open chord, 1 for a barre, and half for the two barres that every player has learnt.
fn effort(shape: Chord) -> f64 {
    match (shape.quality, shape.root) {
        (ChordQuality::Major | ChordQuality::Sus4, C | D | E | G | A)
        | (ChordQuality::Minor | ChordQuality::Minor7, D | E | A)
        | (ChordQuality::Dominant7, C | D | E | G | A | B)
        | (ChordQuality::Major7, C | D | F | G | A)
        | (ChordQuality::Sus2, C | D | A) => 0.0,
        (ChordQuality::Major, F) | (ChordQuality::Minor | ChordQuality::Minor7, B) => 0.5,
        _ => 1.0,
    }
}

/// The fret with the most time on open chords, for a span that is played `semitones` above the
/// record.
pub fn easiest_capo(harmony: &Harmony, span: Span, semitones: i32) -> u8 {
    let cost = |fret: u8| -> f64 {
        let costs = harmony.chords.iter().filter_map(|chord_span| {
            let shape = chord_span.chord?.transposed(semitones - i32::from(fret));
            Some(
                chord_span.span.overlap_s(span)
                    * (effort(shape) + COST_OF_A_FRET * f64::from(fret)),
            )
        });
        costs.sum()
    };
    let frets = 0..=HIGHEST_SUGGESTED;
    frets
        .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
        .unwrap_or(0)
}
