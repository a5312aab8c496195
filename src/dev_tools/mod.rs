//! What `scripts/fit.rs` and `benches/responsiveness.rs` run. They need the crate's insides, and so live in it.

mod fit;
#[cfg(feature = "gui")]
mod responsiveness;

pub use fit::{dump_readings, fit_links, fit_tempo};
#[cfg(feature = "gui")]
pub use responsiveness::responsiveness;
