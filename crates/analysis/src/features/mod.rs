//! Audio features: mel spectra and MFCCs, constant-Q, chroma and the cochlear model. Also detects
//! silences and an album's tracks.
//!
//! Terms: a *frame* is one hop of the short-time analysis. Features become *beat-synchronous* by
//! pooling the frames of each beat.

pub mod attacks;
mod averages;
mod chroma;
mod cochlea;
mod constant_q;
mod frames;
mod mel;
mod modulations;
mod power_spectrum;
mod profiles;
mod relative_levels;
mod silence;
mod streaming;
mod tracks;
mod tuning;

pub use chroma::{compressed, fold_octaves, prominences_db};
pub use frames::{FrameExtractor, FrameFeatures};
use mel::cepstrum;
pub use modulations::Modulations;
pub use power_spectrum::PowerSpectrum;
pub use profiles::ChromaProfiles;
pub use silence::{SHORTEST_SILENCE_S, sounding_spans};
pub use streaming::stream_mono;
pub use tracks::tracks;

/// All analysis runs on mono sound at this rate.
pub(crate) const RATE_HZ: u32 = 22_050;
/// Samples from one frame to the next.
pub(crate) const HOP: usize = 512;
pub(crate) const FRAMES_PER_S: f64 = RATE_HZ as f64 / HOP as f64;

/// The time of a frame, rounded to milliseconds so that every file format holds it exactly.
pub(crate) fn frame_time_s(frame: f64) -> f64 {
    (frame / FRAMES_PER_S * 1000.0).round() / 1000.0
}
