//! The sound engine: a song, a [`Plan`] and the [`Practice`] settings in, samples stamped with song
//! time out.
//!
//! The player feeds it to the device and `render` to a file, so what is exported is what was heard.
//! Sound flows from a [`SampleSource`] through the `splicer`, which joins the plan's pieces, and the `stretcher`,
//! which stretches and filters, to the `transport`, which loops, counts in, and adds the click.

#![cfg_attr(
    not(feature = "gui"),
    allow(dead_code, unused_imports, reason = "only the window seeks and loops")
)]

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
pub(crate) mod tests;
mod transport;

pub(crate) use converter::Converter;
pub(crate) use mix::{Mix, is_really_stereo};
pub(crate) use plan::{Plan, check_length};
pub(crate) use practice::{CountIn, Practice, Trainer};
pub(crate) use samples::{SampleFile, SampleFileWriter, SampleSource};
pub(crate) use transport::{Engine, Stamp};

/// One sample for the left and one for the right, with full scale at 1.
pub(crate) type Frame = [f32; 2];

pub(crate) const SILENT: Frame = [0.0; 2];

/// The nearest whole number of frames.
pub(crate) fn frames_in(duration_s: f64, rate_hz: u32) -> i64 {
    (duration_s * f64::from(rate_hz)).round() as i64
}
