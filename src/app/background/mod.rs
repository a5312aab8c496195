//! Work on other threads, and the one way to tell whether its result is stale.

mod derived;
mod task;

pub(crate) use derived::{Derived, Same};
pub(crate) use task::{Outcome, Task};
