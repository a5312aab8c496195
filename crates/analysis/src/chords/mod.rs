//! Chords and keys: recognising, correcting, spelling, typing and scoring them.
//!
//! Terms: *harmony* is a song's chords and keys over time, at the recording's pitch. A *notation*
//! says how they are written: transposed, as numerals or as capo shapes. Pitch classes count from C
//! = 0.

mod capo;
mod edits;
mod harmony;
mod harte;
mod measures;
mod notation;
mod recognition;
mod spelling;
mod suffix;
mod symbols;
mod typing;

pub use capo::easiest_capo;
pub use edits::HarmonyEdits;
pub use harmony::{Chord, ChordQuality, ChordSpan, Harmony, Key, KeySpan, interval, shifted};
pub use harte::ChordLabel;
pub use measures::{ChordScores, TimedChord, compare_chords};
pub use notation::{ChordSymbol, Naming, Notation, engraved, harte, key_name};
pub use recognition::{chord_inputs, recognise_chords};
pub use typing::{read_bar, read_chord};
