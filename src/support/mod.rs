//! What every layer uses: errors, time spans, progress, text, XML and atomic writes.

pub(crate) mod atomic;
mod error;
pub(crate) mod lock;
mod progress;
pub(crate) mod simd;
pub(crate) mod text;
mod time;
pub(crate) mod xml;

pub use error::Error;
pub(crate) use error::Result;
pub(crate) use progress::Progress;
pub(crate) use time::{Span, clock, read_clock};
