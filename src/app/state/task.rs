//! Work on another thread, which ends in commands.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use eframe::egui::Context;

use super::{Notice, Severity};
use crate::app::Command;
use crate::support::{Error, Progress, Result};

/// Dropping a task cancels it, and its outcome is never heard.
pub(crate) struct Task {
    pub progress: Arc<Progress>,
    /// The file that it writes, if that takes long enough to show its progress.
    pub shown_as: Option<String>,
    outcome: Receiver<Vec<Command>>,
}

impl Task {
    /// An error is reported after `failure`, which says what could not be done.
    pub fn start(
        context: &Context,
        failure: String,
        work: impl FnOnce(&Progress) -> Result<Vec<Command>> + Send + 'static,
    ) -> Self {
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
            let report = |cause: &str| {
                vec![Command::Notify(Notice::new(
                    Severity::Error,
                    format!("{failure}: {cause}."),
                ))]
            };
            let commands = match panic::catch_unwind(AssertUnwindSafe(|| work(&shared))) {
                Ok(Ok(commands)) => commands,
                Ok(Err(Error::Cancelled)) => Vec::new(),
                Ok(Err(error)) => report(&error.to_string()),
                Err(_) => report("songmap has a fault here; the details are on the terminal"),
            };
            if sender.send(commands).is_ok() {
                context.request_repaint();
            }
        });
        Self {
            progress,
            shown_as: None,
            outcome,
        }
    }

    pub fn outcome(&self) -> Option<Vec<Command>> {
        self.outcome.try_recv().ok()
    }

    /// Empties the slot if its task has finished.
    pub fn take_outcome(slot: &mut Option<Self>) -> Option<Vec<Command>> {
        let commands = slot.as_ref()?.outcome()?;
        *slot = None;
        Some(commands)
    }

    pub fn wait(self) -> Vec<Command> {
        self.outcome.recv().unwrap_or_default()
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
