//! Estimates the beats, sections, chords and lyric timing of a song, and evaluates segmentations.
//!
//! Start at [`Song`]: `open` extracts [`features`] and tracks the beats ([`rhythm`]), and `analyze`
//! runs one of the [`form::methods`], which build on [`graph`]. The trained weights are in
//! `weights/`.
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.

mod analysis;
pub mod chords;
pub mod eval;
pub mod features;
pub mod form;
pub mod graph;
pub mod lyrics;
pub mod models;
pub mod numeric;
pub mod rhythm;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
pub mod voice;

pub use analysis::{Analysis, Detail, Options, Song, read_frames};
