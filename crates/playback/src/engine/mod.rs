//! The audio engine: turns a song, a [`Plan`] and the [`Practice`] settings into timestamped
//! samples.
//!
//! Playback and rendering both use it, so an export sounds as it did in the window. Audio flows
//! from a [`SampleSource`] through the `splicer`, which joins the plan's clips, and the
//! `stretcher`, which time-stretches and filters, to the `transport`, which loops, counts in and
//! adds the click.
//!
//! Terms: a *frame* is one stereo pair of samples. *Song time* is a position in the recording, and
//! *plan time* a position in the sequence of clips.

mod click;
mod converter;
mod crossfade;
mod limiter;
mod mix;
mod plan;
mod practice;
mod samples;
mod splicer;
mod stretcher;
#[cfg(test)]
pub mod tests;
#[cfg(feature = "stretch")]
mod time_stretch;
mod transport;

pub use converter::SincResampler;
pub use mix::{Mix, is_really_stereo};
pub use plan::{Plan, check_length};
pub use practice::{CountIn, Practice, Trainer};
pub use samples::{SampleFile, SampleFileWriter, SampleSource};
pub use transport::{Engine, PlaybackStamp};

/// One sample for the left and one for the right, with full scale at 1.
pub(crate) type Frame = [f32; 2];

pub const SILENT: Frame = [0.0; 2];

/// The nearest whole number of frames.
pub fn frames_in(duration_s: f64, rate_hz: u32) -> i64 {
    (duration_s * f64::from(rate_hz)).round() as i64
}
