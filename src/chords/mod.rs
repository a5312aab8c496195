//! Chords and keys: recognising, correcting, spelling, typing and scoring them.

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

pub(crate) use capo::easiest_capo;
pub(crate) use edits::HarmonyEdits;
pub(crate) use harmony::{Chord, ChordSpan, Harmony, Key, KeySpan, Quality, interval, shifted};
pub(crate) use harte::Label;
pub(crate) use measures::{ChordScores, TimedChord, compare_chords};
pub(crate) use notation::{Naming, Notation, Symbol, engraved, harte, key_name};
pub(crate) use recognition::{chord_inputs, recognise_chords};
pub(crate) use typing::{read_bar, read_chord};
