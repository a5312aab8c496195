//! Progress reporting and cancellation, shared between a long task and its caller.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Error, Result, lock};

#[derive(Debug, Default)]
pub struct Progress {
    cancelled: AtomicBool,
    stage: Mutex<(&'static str, f32)>,
}

impl Progress {
    /// Sets the current stage and its progress from 0 to 1. Fails if the task was cancelled.
    pub fn report(&self, stage: &'static str, fraction: f32) -> Result<()> {
        *lock(&self.stage) = (stage, fraction.clamp(0.0, 1.0));
        self.check()
    }

    pub fn step(&self, stage: &'static str, done: usize, total: usize) -> Result<()> {
        self.report(stage, done as f32 / total.max(1) as f32)
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    pub fn stage(&self) -> (&'static str, f32) {
        *lock(&self.stage)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
