//! A value that follows from some inputs. It is stale exactly when they have changed.

use std::sync::Arc;

use eframe::egui::Context;
use songmap_audio::support::{Progress, Result};

use super::{Task, TaskOutcome};

/// Its owner states the inputs after every command, and need not know what has changed them.
pub(crate) struct Derived<I, V> {
    /// Work that failed or was cancelled is not tried again until these change.
    requested: Option<I>,
    task: Option<Task<V>>,
    /// It stays until a newer value is there.
    completed: Option<(I, V)>,
}

impl<I, V> Default for Derived<I, V> {
    fn default() -> Self {
        Self {
            requested: None,
            task: None,
            completed: None,
        }
    }
}

impl<I: Clone + PartialEq + Send + 'static, V: Send + 'static> Derived<I, V> {
    /// Starts `work` in the background if the inputs are new. `failure` says what could not be done.
    pub fn request(
        &mut self,
        context: &Context,
        inputs: I,
        failure: &str,
        work: impl FnOnce(I, &Progress) -> Result<V> + Send + 'static,
    ) {
        if self.requested.as_ref() == Some(&inputs) {
            return;
        }
        self.requested = Some(inputs.clone());
        let is_done = self.inputs() == Some(&inputs);
        self.task =
            (!is_done).then(|| Task::start(context, failure, |progress| work(inputs, progress)));
    }

    /// The same at once, for quick work.
    pub fn compute(&mut self, inputs: I, work: impl FnOnce(&I) -> V) {
        if self.inputs() != Some(&inputs) {
            let value = work(&inputs);
            self.completed = Some((inputs, value));
        }
    }

    /// Takes in work that has ended since the last call.
    pub fn poll(&mut self) -> Option<TaskOutcome<()>> {
        let outcome = Task::take_outcome(&mut self.task)?;
        Some(outcome.map(|value| self.completed = self.requested.clone().zip(Some(value))))
    }

    pub fn value(&self) -> Option<&V> {
        self.completed.as_ref().map(|(_, value)| value)
    }

    /// The inputs that were stated last.
    pub fn requested(&self) -> Option<&I> {
        self.requested.as_ref()
    }

    /// Those of the value.
    pub fn inputs(&self) -> Option<&I> {
        self.completed.as_ref().map(|(inputs, _)| inputs)
    }

    /// `None` while the value is that of earlier inputs.
    pub fn fresh(&self) -> Option<&V> {
        self.value()
            .filter(|_| self.inputs() == self.requested.as_ref())
    }

    pub fn task(&self) -> Option<&Task<V>> {
        self.task.as_ref()
    }

    pub fn cancel(&mut self) {
        self.task = None;
    }

    pub fn try_again(&mut self) {
        self.requested = None;
    }
}

/// An input that is too large to compare: it is the same only if it is the very same value.
pub(crate) struct ByIdentity<T>(pub Arc<T>);

impl<T> Clone for ByIdentity<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for ByIdentity<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
