//! Changing "My sections".

mod toolbar;

use eframe::egui::Key;

pub(crate) use toolbar::TOOLBAR;

use crate::analysis::Options;
use crate::app::background::Derived;
use crate::app::command::Direction;
use crate::app::keys::{PLAIN, Shortcut};
use crate::app::parts::{Desk, Part, Toolbar};
use crate::app::shell::{Sheet, Toggle};
use crate::app::song::{OpenSong, RowId};
use crate::app::transport::seek_section;
use crate::form::{Edit, Level, Section, UNLABELLED};
use crate::rhythm::{BeatGrid, GridCorrections};
use crate::support::Span;
use crate::support::text::counted;

/// Where a reference leaves out less than this at an end, its section there is stretched instead.
const SHORTEST_GAP_S: f64 = 0.5;

#[derive(Clone)]
pub(crate) enum EditCommand {
    ShowOrHide,
    TakeOver(RowId),
    Edit(Edit),
    /// An edit that is still being dragged.
    Drag(Edit),
    SplitHere,
    JoinHere,
    RenameHere,
    /// Moves the start of the playing section by a beat.
    Nudge(Direction),
    Regroup,
}

#[derive(Default)]
pub(crate) struct Editing {
    /// The user's sections grouped anew, and what they were when that was asked for.
    regrouped: Derived<(Level, GridCorrections), Level>,
}

impl Part for Editing {
    type Command = EditCommand;
    const HELP_HEADING: &str = "Correct";

    fn shortcuts() -> Vec<Shortcut> {
        use EditCommand::*;
        vec![
            Shortcut::plain(Key::E, "Edit your own sections", ShowOrHide),
            Shortcut::plain(Key::S, "Split at the playhead", SplitHere),
            Shortcut::plain(Key::J, "Join with the section before", JoinHere),
            Shortcut::plain(Key::F2, "Rename or relabel", RenameHere),
            Shortcut::new(",  .", "Move the start by a beat")
                .on(PLAIN, Key::Comma, Nudge(-1))
                .on(PLAIN, Key::Period, Nudge(1))
                .repeating(),
            Shortcut::plain(Key::G, "Regroup", Regroup),
        ]
    }

    fn apply(&mut self, command: EditCommand, desk: &mut Desk) {
        let here = desk
            .song
            .mine()
            .map_or(0, |level| level.index_at(desk.player.here_s()));
        match command {
            // With no sections of their own yet, the user starts from the level on screen.
            EditCommand::ShowOrHide if desk.song.mine().is_none() => take_over(desk, RowId::Method),
            EditCommand::ShowOrHide => {
                desk.song.show_or_hide(Toolbar::Edit);
                if desk.song.is_editing() {
                    desk.song.active = RowId::Mine;
                }
            }
            EditCommand::TakeOver(row) => take_over(desk, row),
            EditCommand::Edit(edit) => {
                if matches!(edit, Edit::Rename { .. }) {
                    desk.shell
                        .sheet
                        .take_if(|sheet| matches!(sheet, Sheet::Rename(_)));
                }
                keep(desk.song, &edit);
            }
            EditCommand::Drag(edit) => {
                desk.drag_or_keep(|edits| {
                    edits.sections = edit.applied_to(edits.sections.as_ref())
                });
            }
            // A slip of a finger must not change the sections.
            _ if !desk.song.is_editing() => desk
                .shell
                .hint("Press E or Edit first, to work on your own copy of the sections."),
            EditCommand::SplitHere => split(desk),
            EditCommand::JoinHere if here == 0 => {
                desk.shell.hint("The first section has none before it.")
            }
            EditCommand::JoinHere => keep(desk.song, &Edit::Join { section: here }),
            EditCommand::RenameHere => desk.shell.sheet = Some(Sheet::Rename(here)),
            EditCommand::Nudge(direction) => nudge(desk, here, direction),
            EditCommand::Regroup => self.regroup(desk),
        }
    }

    fn follow(&mut self, desk: &mut Desk) {
        if self.is_busy() && self.regrouped.asked() != basis(desk.song).as_ref() {
            self.regrouped.cancel();
            desk.shell.hint("Regroup was stopped by your change.");
        }
        let has_ended = desk.shell.unless_failed(self.regrouped.poll());
        if let Some(groups) = has_ended.and(self.regrouped.value()) {
            desk.shell.hint(format!(
                "Regrouped into {}.",
                counted(groups.kinds(), "kind")
            ));
            keep(desk.song, &Edit::Regroup(groups.clone()));
        }
    }

    fn is_busy(&self) -> bool {
        self.regrouped.task().is_some()
    }
}

impl Editing {
    fn regroup(&mut self, desk: &Desk) {
        let Some(basis) = basis(desk.song) else {
            return;
        };
        let shown = desk
            .song
            .analysed_with()
            .map(|request| request.options.clone());
        let loaded = desk.song.loaded.clone();
        let failure = "The sections cannot be regrouped";
        self.regrouped = Derived::default();
        self.regrouped.ask(
            &desk.shell.context,
            basis,
            failure,
            move |(level, corrections), progress| {
                let options = Options {
                    boundaries: Some(level),
                    ..shown.unwrap_or_default()
                };
                let song = loaded.song(&corrections, progress)?;
                Ok(song
                    .analyze_with(&options, false, progress)?
                    .hierarchy
                    .chosen()
                    .clone())
            },
        );
    }
}

fn basis(song: &OpenSong) -> Option<(Level, GridCorrections)> {
    Some((song.mine()?.clone(), song.edits().corrections()))
}

pub(crate) fn keep(song: &mut OpenSong, edit: &Edit) {
    song.keep(|edits| edits.sections = edit.applied_to(edits.sections.as_ref()));
}

fn take_over(desk: &mut Desk, row: RowId) {
    let Some(mut level) = desk.song.row(row).cloned() else {
        return;
    };
    // A reference may leave out the start or the end.
    let covered = level.span();
    let whole = desk.song.whole();
    let gap = |start_s: f64, end_s: f64| {
        let span = Span::new(start_s, end_s);
        (span.duration_s() > SHORTEST_GAP_S).then(|| Section::new(span, UNLABELLED))
    };
    level.sections.splice(..0, gap(0.0, covered.start_s));
    level.sections.extend(gap(covered.end_s, whole.end_s));
    if desk.song.mine().is_some() {
        desk.shell
            .hint("Your earlier sections were replaced. Ctrl+Z brings them back.");
    }
    desk.song.toolbar = Some(Toolbar::Edit);
    keep(desk.song, &Edit::Replace(level.fitted(whole)));
}

fn split(desk: &mut Desk) {
    let Some(level) = desk.song.mine() else {
        return;
    };
    let span = level.at(desk.player.here_s()).span;
    let time_s = desk.player.position_s();
    let lines_s = desk
        .song
        .snap_times_s(desk.shell.is_on(Toggle::SnapToBeats));
    let line_s = BeatGrid::nearest(&lines_s, time_s)
        .map(|line| lines_s[line])
        .filter(|&line_s| span.start_s < line_s && line_s < span.end_s);
    let edit = Edit::Split {
        at_s: line_s.unwrap_or(time_s),
    };
    if edit.applied_to(Some(level)).as_ref() == Some(level) {
        return desk
            .shell
            .hint("The playhead is on a boundary already. Click in the waveform to move it.");
    }
    keep(desk.song, &edit);
}

fn nudge(desk: &mut Desk, section: usize, direction: Direction) {
    let Some(level) = desk.song.mine().filter(|_| section > 0) else {
        return;
    };
    let beats_s = desk.song.snap_times_s(true);
    let beat = BeatGrid::nearest(&beats_s, level.sections[section].span.start_s);
    if let Some(&to_s) = beat.and_then(|beat| beats_s.get(beat.checked_add_signed(direction)?)) {
        keep(desk.song, &Edit::MoveBoundary { section, to_s });
        // To hear the new start, and to stay in the section for the next nudge.
        seek_section(desk, RowId::Mine, section);
    }
}
