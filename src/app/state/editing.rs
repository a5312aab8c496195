//! Changing "My sections", and saving them after every change.

use super::{RowId, Severity, State, Task, Toggle};
use crate::analysis::Options;
use crate::app::Command;
use crate::app::command::Direction;
use crate::methods::Method;
use crate::structure::{BeatGrid, Edit, Edits, Level, Section, Span, UNLABELLED};

impl State {
    pub(super) fn edit_or_not(&mut self) {
        let Some(song) = &mut self.song else { return };
        match (song.is_editing, song.edits.level()) {
            (true, _) => song.is_editing = false,
            (false, Some(_)) => (song.is_editing, song.active) = (true, RowId::Mine),
            (false, None) => self.take_over(RowId::Method),
        }
    }

    pub(super) fn take_over(&mut self, row: RowId) {
        let Some(song) = &mut self.song else { return };
        let Some(mut level) = song.row(row).cloned() else {
            return;
        };
        // A reference may leave out the start or the end.
        let (covered, whole) = (level.span(), song.whole());
        let gap = |span: Span| (span.duration_s() > 0.5).then(|| Section::new(span, UNLABELLED));
        level
            .sections
            .splice(..0, gap(Span::new(0.0, covered.start_s)));
        level
            .sections
            .extend(gap(Span::new(covered.end_s, whole.end_s)));
        let replaces = song.edits.level().is_some();
        song.is_editing = true;
        self.apply(Command::Edit(Edit::Replace(level.fitted(whole))));
        if replaces {
            self.notify(
                Severity::Hint,
                "Your earlier sections were replaced. Ctrl+Z brings them back.",
            );
        }
    }

    pub(super) fn change_edits(&mut self, change: impl FnOnce(&mut Edits) -> bool) {
        let Some(song) = &mut self.song else { return };
        (song.preview, self.sheet) = (None, None);
        if change(&mut song.edits) {
            song.active = RowId::Mine;
            song.is_editing &= song.edits.level().is_some();
            self.save_edits();
            if self.method == Method::Predictive {
                self.analyse();
            }
        }
    }

    pub(super) fn save_edits(&mut self) {
        let Some(song) = &mut self.song else { return };
        let title = song.title();
        let outcome = song.store.as_mut().map_or(
            Err("this system names no folder for data".into()),
            |store| {
                store
                    .save(song.edits.level(), &title)
                    .map_err(|error| error.to_string())
            },
        );
        song.unsaved = outcome.as_ref().err().cloned();
        outcome
            .into_iter()
            .flatten()
            .for_each(|message| self.notify(Severity::Warning, message));
    }

    /// The user's section under the playhead. Keys edit only while the editing bar is shown.
    pub(super) fn edited_here(&mut self) -> Option<(usize, Level)> {
        let level = self
            .song
            .as_ref()
            .filter(|song| song.is_editing)
            .and_then(|song| song.edits.level().cloned());
        if level.is_none() && self.song.is_some() {
            self.notify(
                Severity::Hint,
                "Press E or Edit first, to work on your own copy of the sections.",
            );
        }
        level.map(|level| (level.index_at(self.here_s()), level))
    }

    pub(super) fn split_here(&mut self) {
        let Some((section, level)) = self.edited_here() else {
            return;
        };
        let (span, time_s) = (level.sections[section].span, self.player.position_s());
        let lines_s = self
            .song
            .as_ref()
            .map(|song| song.snap_times_s(self.is_on(Toggle::SnapToBeats)))
            .unwrap_or_default();
        let line_s = BeatGrid::nearest(&lines_s, time_s)
            .map(|line| lines_s[line])
            .filter(|&line_s| span.start_s < line_s && line_s < span.end_s);
        let edit = Edit::Split {
            at_s: line_s.unwrap_or(time_s),
        };
        if edit.applied_to(Some(&level)) == Some(level) {
            return self.notify(
                Severity::Hint,
                "The playhead is on a boundary already. Click in the waveform to move it.",
            );
        }
        self.apply(Command::Edit(edit));
    }

    pub(super) fn join_here(&mut self) {
        match self.edited_here() {
            Some((0, _)) => self.notify(Severity::Hint, "The first section has none before it."),
            Some((section, _)) => self.apply(Command::Edit(Edit::Join { section })),
            None => {}
        }
    }

    pub(super) fn nudge(&mut self, direction: Direction) {
        let Some((section @ 1.., level)) = self.edited_here() else {
            return;
        };
        let beats_s = self
            .song
            .as_ref()
            .map(|song| song.snap_times_s(true))
            .unwrap_or_default();
        let beat = BeatGrid::nearest(&beats_s, level.sections[section].span.start_s)
            .and_then(|beat| beat.checked_add_signed(direction));
        let Some(&to_s) = beat.and_then(|beat| beats_s.get(beat)) else {
            return;
        };
        self.apply(Command::Edit(Edit::MoveBoundary { section, to_s }));
        // To hear the new start, and to stay in the section for the next nudge.
        self.seek_section(RowId::Mine, section);
    }

    pub(super) fn regroup(&mut self) {
        let Some(((_, level), song)) = self.edited_here().zip(self.song.as_ref()) else {
            return;
        };
        let (loaded, options) = (
            song.loaded.clone(),
            Options {
                method: self.method,
                boundaries: Some(level),
                settings: self.settings(),
            },
        );
        self.regrouping = Some(Task::start(
            &self.context,
            "The sections cannot be regrouped".into(),
            move |progress| {
                let groups = loaded
                    .song(progress)?
                    .analyze_with(&options, false, progress)?
                    .hierarchy
                    .chosen()
                    .clone();
                let hint = format!(
                    "Regrouped into {}.",
                    crate::words::counted(groups.kinds(), "kind")
                );
                Ok(vec![
                    Command::Edit(Edit::Regroup(groups)),
                    Command::Notify(super::Notice::new(Severity::Hint, hint)),
                ])
            },
        ));
    }
}
