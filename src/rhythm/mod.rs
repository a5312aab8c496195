//! Beats and bars: the tracker, its grid, the user's corrections, and the beats as matrix columns.

mod columns;
mod correction;
mod grid;
mod tracker;

pub(crate) use columns::{Beats, Columns};
pub(crate) use correction::{GridCorrection, GridCorrections, TrackCorrection};
pub(crate) use grid::{Beat, BeatGrid};
#[cfg(feature = "dev-tools")]
pub(crate) use tracker::inputs as rhythm_inputs;
pub(crate) use tracker::track_beats;
