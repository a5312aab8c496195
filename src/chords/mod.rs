//! Chords and keys: recognising, correcting, spelling, typing and scoring them.

#[cfg(any(test, feature = "gui"))]
mod capo;
mod edits;
#[allow(dead_code)]
mod harmony;
mod harte;
mod measures;
mod notation;
mod recognition;
mod spelling;
mod symbols;
#[cfg(any(test, feature = "gui"))]
mod typing;

#[cfg(any(test, feature = "gui"))]
pub(crate) use capo::easiest_capo;
pub(crate) use edits::HarmonyEdits;
#[allow(unused_imports)]
pub(crate) use harmony::{Chord, ChordSpan, Harmony, Key, KeySpan, Quality, interval, shifted};
pub(crate) use harte::Label;
pub(crate) use measures::{ChordScores, TimedChord, compare_chords};
#[cfg(feature = "gui")]
pub(crate) use notation::Symbol;
#[cfg(any(test, feature = "gui"))]
pub(crate) use notation::engraved;
pub(crate) use notation::{Naming, Notation, harte, key_name};
pub(crate) use recognition::{chord_inputs, recognise_chords};
#[cfg(any(test, feature = "gui"))]
pub(crate) use typing::read_chord;
