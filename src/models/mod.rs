//! The trained models, whose weights are embedded in the program.

pub(crate) mod network;
pub(crate) mod weights;
