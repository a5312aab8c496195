//! Background tasks, and values that are recomputed when their inputs change.

mod derived;
mod task;

pub(crate) use derived::{ByIdentity, Derived};
pub(crate) use task::{Task, TaskOutcome};
