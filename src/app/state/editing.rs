//! Changing "My sections".

use super::{RowId, Severity, Sheet, State, Task, Toggle, Toolbar};
use crate::analysis::Options;
use crate::app::Command;
use crate::app::command::Direction;
use crate::form::{Edit, Level, Section, UNLABELLED};
use crate::rhythm::BeatGrid;
use crate::support::Span;

/// Where a reference leaves out less than this at an end, its section there is stretched instead.
const SHORTEST_GAP_S: f64 = 0.5;

impl State {
    /// With no sections of their own yet, the user starts from the level on screen.
    pub(super) fn start_editing(&mut self) {
        let Some(song) = &mut self.song else { return };
        if song.mine().is_some() {
            song.toolbar = Some(Toolbar::Edit);
            song.active = RowId::Mine;
        } else {
            self.take_over(RowId::Method);
        }
    }

    pub(super) fn take_over(&mut self, row: RowId) {
        let Some(song) = &mut self.song else { return };
        let Some(mut level) = song.row(row).cloned() else {
            return;
        };
        // A reference may leave out the start or the end.
        let covered = level.span();
        let whole = song.whole();
        let gap = |start_s: f64, end_s: f64| {
            let span = Span::new(start_s, end_s);
            (span.duration_s() > SHORTEST_GAP_S).then(|| Section::new(span, UNLABELLED))
        };
        level.sections.splice(..0, gap(0.0, covered.start_s));
        level.sections.extend(gap(covered.end_s, whole.end_s));
        let replaces = song.mine().is_some();
        song.toolbar = Some(Toolbar::Edit);
        self.apply(Command::Edit(Edit::Replace(level.fitted(whole))));
        if replaces {
            self.notify(
                Severity::Hint,
                "Your earlier sections were replaced. Ctrl+Z brings them back.",
            );
        }
    }

    pub(super) fn edit(&mut self, edit: &Edit) {
        if matches!(
            (edit, &self.sheet),
            (Edit::Rename { .. }, Some(Sheet::Rename(_)))
        ) {
            self.sheet = None;
        }
        self.keep(|kept| kept.sections = edit.applied_to(kept.sections.as_ref()));
    }

    /// The user's section under the playhead. Keys edit only while the editing bar is shown.
    pub(super) fn edited_here(&mut self) -> Option<(usize, Level)> {
        let level = self
            .song
            .as_ref()
            .filter(|song| song.is_editing())
            .and_then(|song| song.mine().cloned());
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
        let span = level.sections[section].span;
        let time_s = self.player.position_s();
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

    /// A change that is made meanwhile stops it.
    pub(super) fn regroup(&mut self) {
        let Some((_, level)) = self.edited_here() else {
            return;
        };
        let options = Options {
            method: self.method,
            boundaries: Some(level),
            settings: self.settings(),
        };
        let Some(song) = &mut self.song else { return };
        let loaded = song.loaded.clone();
        let grid = song.edits().grid;
        let regroup = move |progress: &_| {
            let analysis = loaded
                .song(grid, progress)?
                .analyze_with(&options, false, progress)?;
            let groups = analysis.hierarchy.chosen().clone();
            let hint = format!(
                "Regrouped into {}.",
                crate::support::text::counted(groups.kinds(), "kind")
            );
            Ok(vec![
                Command::Edit(Edit::Regroup(groups)),
                Command::Notify(super::Notice::new(Severity::Hint, hint)),
            ])
        };
        let failure = "The sections cannot be regrouped".into();
        song.tasks.regrouping = Some(Task::start(&self.context, failure, regroup));
    }
}
