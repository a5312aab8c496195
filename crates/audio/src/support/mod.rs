//! Utilities that all crates use: errors, time spans, progress, text, XML and atomic writes.

pub mod atomic;
mod error;
mod locks;
mod progress;
pub mod simd;
pub mod text;
mod time;
pub mod xml;

pub use error::{Error, Result};
pub use locks::{lock, lock_folder};
pub use progress::Progress;
pub use time::{Span, clock, read_clock};
