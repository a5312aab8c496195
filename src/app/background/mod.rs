//! Work on other threads, and the one way to tell whether its result is stale.

mod derived;
mod task;

pub(crate) use derived::{ByIdentity, Derived};
pub(crate) use task::{Task, TaskOutcome};
