//! Runs a cancellable task on another thread.

use std::sync::mpsc::Receiver;
use std::sync::{Arc, mpsc};

use eframe::egui::Context;
use songmap_audio::support::{Progress, Result};
use songmap_document::batch::catch_failure;

/// The error is a sentence for the user, or `None` if the work was cancelled.
pub(crate) type TaskOutcome<T> = Result<T, Option<String>>;

/// Dropping a task cancels it and discards its outcome.
pub(crate) struct Task<T> {
    pub progress: Arc<Progress>,
    outcome: Receiver<TaskOutcome<T>>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work` on a new thread. `failure` prefixes any error message.
    pub fn start(
        context: &Context,
        failure: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Self {
        let failure = failure.into();
        let progress = Arc::new(Progress::default());
        let (sender, outcome) = mpsc::channel();
        let context = context.clone();
        let shared = progress.clone();
        #[cfg(test)]
        let gate = crate::app::tests::Gate::of(&context);
        std::thread::spawn(move || {
            #[cfg(test)]
            if let Some(gate) = &gate {
                gate.wait();
            }
            let in_words = |cause| {
                shared
                    .check()
                    .is_ok()
                    .then(|| format!("{failure}: {cause}."))
            };
            let outcome = catch_failure(|| work(&shared)).map_err(in_words);
            if sender.send(outcome).is_ok() {
                context.request_repaint();
            }
        });
        Self { progress, outcome }
    }

    pub fn outcome(&self) -> Option<TaskOutcome<T>> {
        self.outcome.try_recv().ok()
    }

    /// Empties the slot if its task has finished.
    pub fn take_outcome(slot: &mut Option<Self>) -> Option<TaskOutcome<T>> {
        let outcome = slot.as_ref()?.outcome()?;
        *slot = None;
        Some(outcome)
    }

    pub fn wait(self) -> TaskOutcome<T> {
        self.outcome.recv().unwrap_or(Err(None))
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
