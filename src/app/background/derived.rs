//! A cached value that is recomputed in the background when its inputs change.

use std::sync::Arc;

use eframe::egui::Context;
use songmap_audio::support::{Progress, Result};

use super::{Task, TaskOutcome};

/// The owner passes the current inputs after every command, and need not track what changed them.
pub(crate) struct Derived<I, V> {
    /// The latest inputs. Failed or cancelled work is not retried until they change.
    requested: Option<I>,
    task: Option<Task<V>>,
    /// The latest value with its inputs. It is kept until a newer one is ready.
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
    /// Starts `work` in the background if the inputs changed. `failure` prefixes any error message.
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

    /// Runs `work` on this thread if the inputs changed.
    pub fn compute(&mut self, inputs: I, work: impl FnOnce(&I) -> V) {
        if self.inputs() != Some(&inputs) {
            let value = work(&inputs);
            self.completed = Some((inputs, value));
        }
    }

    /// Stores the result of finished work, and returns its outcome.
    pub fn poll(&mut self) -> Option<TaskOutcome<()>> {
        let outcome = Task::take_outcome(&mut self.task)?;
        Some(outcome.map(|value| self.completed = self.requested.clone().zip(Some(value))))
    }

    pub fn value(&self) -> Option<&V> {
        self.completed.as_ref().map(|(_, value)| value)
    }

    /// The inputs of the latest request.
    pub fn requested(&self) -> Option<&I> {
        self.requested.as_ref()
    }

    /// The inputs that the current value was computed from.
    pub fn inputs(&self) -> Option<&I> {
        self.completed.as_ref().map(|(inputs, _)| inputs)
    }

    /// The value, unless it is stale.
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

/// Compares an input by pointer identity, for values too large to compare by content.
pub(crate) struct ByIdentity<T>(pub Arc<T>);

impl<T> std::ops::Deref for ByIdentity<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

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
