//! Beats and bars: the tracker, its grid, the user's corrections, and the beats as matrix columns.

mod columns;
mod correction;
mod grid;
mod tracker;

pub use columns::{BeatColumns, BeatRange};
pub use correction::{GridCorrection, GridCorrections, TrackCorrection};
pub use grid::{Beat, BeatGrid};
#[cfg(feature = "dev-tools")]
pub use tracker::inputs as rhythm_inputs;
pub use tracker::track_beats;
