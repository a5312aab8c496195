//! What `scripts/fit.rs` and `benches/frames.rs` run. They need the crate's insides, and so live in it.

mod fit;

pub use fit::fit;
