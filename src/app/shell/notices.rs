//! Messages to the user.

use std::path::Path;
use std::time::{Duration, Instant};

use super::Shell;
use crate::app::background::TaskOutcome;
use crate::app::widgets::for_this_system;

const MAX_NOTICES: usize = 3;
const HINT_DURATION: Duration = Duration::from_secs(6);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Severity {
    /// Goes away by itself.
    Hint,
    Warning,
    Error,
}

#[derive(Debug, Clone)]
pub(crate) struct Notice {
    pub severity: Severity,
    pub text: String,
    since: Instant,
}

impl Notice {
    pub fn new(severity: Severity, text: impl Into<String>) -> Self {
        Self {
            severity,
            text: text.into(),
            since: Instant::now(),
        }
    }

    /// `None` for one that stays until it is dismissed.
    pub fn time_left(&self) -> Option<Duration> {
        let left = HINT_DURATION.saturating_sub(self.since.elapsed());
        (self.severity == Severity::Hint).then_some(left)
    }

    pub fn saved(path: &Path) -> Self {
        Self::new(Severity::Hint, format!("Saved {}", path.display()))
    }
}

impl Shell {
    pub fn notify(&mut self, severity: Severity, text: impl Into<String>) {
        let notice = Notice::new(severity, text);
        self.notices
            .retain(|other| other.text != notice.text && other.severity != Severity::Hint);
        self.notices.push(notice);
        self.notices
            .drain(..self.notices.len().saturating_sub(MAX_NOTICES));
    }

    /// Shows a hint. Key names in the text are adapted to the system.
    pub fn hint(&mut self, text: impl Into<String>) {
        self.notify(Severity::Hint, for_this_system(&self.egui, &text.into()));
    }

    /// Returns the value of a finished task, or shows its error.
    pub fn report_failure<T>(&mut self, outcome: Option<TaskOutcome<T>>) -> Option<T> {
        if let Some(Err(Some(message))) = &outcome {
            self.notify(Severity::Error, message);
        }
        outcome?.ok()
    }

    pub fn dismiss(&mut self, index: usize) {
        if index < self.notices.len() {
            self.notices.remove(index);
        }
    }

    pub fn drop_old_hints(&mut self) {
        self.notices
            .retain(|notice| notice.time_left() != Some(Duration::ZERO));
    }
}
