//! What every layer uses: errors, times, numbers, progress, trained weights, text and safe writing.

pub(crate) mod atomic;
pub(crate) mod bidi;
mod error;
pub(crate) mod lenient_json;
pub(crate) mod lock;
pub(crate) mod network;
pub(crate) mod numeric;
mod progress;
pub(crate) mod text;
mod time;
pub(crate) mod weights;
pub(crate) mod xml;

pub use error::Error;
pub(crate) use error::Result;
pub(crate) use progress::Progress;
pub(crate) use time::{Span, clock, read_clock};
