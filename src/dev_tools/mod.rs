//! What `training/fit.rs` and `benches/responsiveness.rs` run. They need the crate's insides, and so live in it.

mod fit;
#[cfg(feature = "gui")]
mod remote;
#[cfg(feature = "gui")]
mod responsiveness;
mod sound;

pub use fit::{dump_bars, dump_hypotheses, fit_links, fit_tempo};
#[cfg(feature = "gui")]
pub use remote::remote;
#[cfg(feature = "gui")]
pub use responsiveness::responsiveness;
pub use sound::sound;
