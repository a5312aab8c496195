//! The work that is under way in the background, and taking in what it has finished.

use super::{State, Task};

/// Work for one song, which ends with that song. A new task replaces the one of its kind.
#[derive(Default)]
pub(crate) struct SongTasks {
    pub analysing: Option<Task>,
    pub hearing_chords: Option<Task>,
    pub regrouping: Option<Task>,
    pub scoring: Option<Task>,
    pub reading_reference: Option<Task>,
    pub finding_seams: Option<Task>,
    pub saving: Option<Task>,
}

impl SongTasks {
    fn slots(&mut self) -> [&mut Option<Task>; 7] {
        [
            &mut self.analysing,
            &mut self.hearing_chords,
            &mut self.regrouping,
            &mut self.scoring,
            &mut self.reading_reference,
            &mut self.finding_seams,
            &mut self.saving,
        ]
    }

    fn is_busy(&self) -> bool {
        [
            &self.analysing,
            &self.hearing_chords,
            &self.regrouping,
            &self.scoring,
            &self.reading_reference,
            &self.finding_seams,
            &self.saving,
        ]
        .iter()
        .any(|slot| slot.is_some())
    }
}

impl State {
    /// An open dialog does not count: it waits for the user.
    pub fn is_busy(&self) -> bool {
        self.opening.is_some()
            || self.saving_preferences.is_some()
            || !self.exports.is_empty()
            || self.song.as_ref().is_some_and(|song| song.tasks.is_busy())
    }

    /// The work that the user is waiting for, and can cancel.
    pub fn awaited(&self) -> Option<&Task> {
        let analysing = || self.song.as_ref()?.tasks.analysing.as_ref();
        self.opening.as_ref().or_else(analysing)
    }

    pub(super) fn take_outcomes(&mut self) {
        Task::take_outcome(&mut self.saving_preferences);
        if let Some(commands) = Task::take_outcome(&mut self.opening) {
            self.apply_all(commands);
        }
        // One at a time, since an outcome may stop or replace another task that has finished too.
        while let Some(commands) = self.song.as_mut().and_then(|song| {
            let mut slots = song.tasks.slots().into_iter();
            slots.find_map(Task::take_outcome)
        }) {
            self.apply_all(commands);
            self.show_controls_of_result();
        }
        self.take_dialog_answer();
        for export in std::mem::take(&mut self.exports) {
            match export.outcome() {
                Some(commands) => self.apply_all(commands),
                None => self.exports.push(export),
            }
        }
    }
}
