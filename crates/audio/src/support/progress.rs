//! The line between long work and whoever waits for it: progress one way, cancellation the other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Error, Result};

#[derive(Debug, Default)]
pub struct Progress {
    cancelled: AtomicBool,
    stage: Mutex<(&'static str, f32)>,
}

impl Progress {
    /// Publishes how far a stage has come, from 0 to 1, and fails if the work should stop.
    pub fn report(&self, stage: &'static str, fraction: f32) -> Result<()> {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) =
            (stage, fraction.clamp(0.0, 1.0));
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
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
