//! The code behind `training/fit.rs` and the benchmarks. It lives here because it needs private
//! items.

mod fit;
#[cfg(feature = "gui")]
mod remote;
#[cfg(feature = "gui")]
mod responsiveness;
mod sound;

pub use fit::{dump_bars, dump_frames, dump_hypotheses, fit_links, label_steady_songs};
#[cfg(feature = "gui")]
pub use remote::remote;
#[cfg(feature = "gui")]
pub use responsiveness::responsiveness;
pub use sound::sound;
