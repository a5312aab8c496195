//! The trained models, whose weights are embedded in the program.

pub mod network;
pub mod weights;
