//! Beats and bars: the tracker, its grid, the user's corrections, and the beats as matrix columns.
//!
//! Terms: the *grid* lists the beats with their *positions* in the bar, where 1 is the downbeat.
//! The *metre* is the number of beats in a bar. Music has no *pulse* if no steady beat was found,
//! and an even grid then stands in.

mod columns;
mod correction;
mod grid;
mod tracker;

pub use columns::{BeatColumns, BeatRange};
pub use correction::{GridCorrection, GridCorrections, TrackCorrection};
pub use grid::{Alternative, Beat, BeatGrid, CloseCall};
#[cfg(feature = "dev-tools")]
pub use tracker::inputs as rhythm_inputs;
pub use tracker::{Observations, track_beats};
