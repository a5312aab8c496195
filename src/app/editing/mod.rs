//! The editing panel: changes "My sections", notes and the title.

pub(crate) mod dialogs;
pub(crate) mod followers;
mod levels;
pub(crate) mod notes;
mod toolbar;

use std::cmp::Reverse;

use eframe::egui::Key;
use levels::{add_level, take_over, take_over_all};
use songmap_analysis::form::{BeatProfiles, Level, LevelEdit, SectionEdit};
use songmap_analysis::rhythm::{BeatGrid, GridCorrections};
use songmap_analysis::{Analysis, Detail};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;
pub(crate) use toolbar::edit_scope;

use crate::app::background::{ByIdentity, Derived};
use crate::app::command::{Direction, EditCommand, EditScope};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::Dialog;
use crate::app::shortcut::{ALT, PLAIN, SHIFT, Shortcut};
use crate::app::song::{OpenSong, RowId, Toolbar};
use crate::app::transport::seek_section;

/// The number of times that fit in a hint.
const MAX_NAMED_REPEATS: usize = 5;

/// The times at which the last edit was applied to repeats, and the level that resulted.
struct RepeatedEdit {
    result: Level,
    times_s: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct EditingPanel {
    /// The user's sections clustered again, keyed by the sections at the time of the request.
    regrouped: Derived<(Level, GridCorrections), Level>,
    profiles: Derived<ByIdentity<Analysis>, BeatProfiles>,
    followed: Option<RepeatedEdit>,
}

impl Panel for EditingPanel {
    type Command = EditCommand;
    const HELP_HEADING: &str = "Correct";

    fn shortcuts() -> Vec<Shortcut> {
        use EditCommand::*;
        use EditScope::*;
        vec![
            Shortcut::plain(Key::E, "Edit your own sections", ToggleVisible),
            Shortcut::plain(Key::S, "Split here and in the repeats", SplitHere(Repeats)),
            Shortcut::plain(
                Key::J,
                "Join to the one before, in all repeats",
                JoinHere(Repeats),
            ),
            Shortcut::plain(Key::F2, "Rename or relabel", RenameHere),
            Shortcut::new(",  .", "Move the start by a beat")
                .on(PLAIN, Key::Comma, Nudge(-1, Repeats))
                .on(PLAIN, Key::Period, Nudge(1, Repeats))
                .repeating(),
            Shortcut::new("Alt S J ,  .", "The same, in this section only")
                .on(ALT, Key::S, SplitHere(OnlyHere))
                .on(ALT, Key::J, JoinHere(OnlyHere))
                .on(ALT, Key::Comma, Nudge(-1, OnlyHere))
                .on(ALT, Key::Period, Nudge(1, OnlyHere)),
            Shortcut::new("Shift F2", "A note on this bar or section").on(SHIFT, Key::F2, NoteHere),
            Shortcut::plain(Key::G, "Regroup", Regroup),
        ]
    }

    fn apply(&mut self, command: EditCommand, context: &mut PanelContext) {
        match command {
            // A user without sections starts from the level on screen.
            EditCommand::ToggleVisible if context.song.user_level().is_none() => {
                take_over(context, RowId::Method)
            }
            EditCommand::ToggleVisible => {
                context.song.toggle_toolbar(Toolbar::Edit);
                if context.song.is_editing() {
                    context.song.active = RowId::Mine;
                }
            }
            EditCommand::TakeOver(row) => take_over(context, row),
            EditCommand::TakeOverAll => take_over_all(context),
            EditCommand::Edit(edit) => {
                context
                    .shell
                    .dialog
                    .take_if(|dialog| matches!(dialog, Dialog::Rename(_)));
                apply_edit(context.song, edit);
            }
            EditCommand::AddLevel(side) => add_level(context, side),
            EditCommand::Drag(edit, scope) => self.change(edit, scope, context),
            EditCommand::NoteHere => {
                context.shell.dialog = Some(Dialog::Note(notes::note_here(context)))
            }
            EditCommand::SetNote { old, new } => {
                context.shell.dialog = None;
                context
                    .song
                    .edit(|edits| edits.notes.replace(old.as_ref(), new));
            }
            EditCommand::SetTitle { title, artist } => set_title(context, title, artist),
            EditCommand::SplitHere(scope) => {
                while_editing(context, |context, _| self.split(scope, context))
            }
            EditCommand::JoinHere(scope) => {
                while_editing(context, |context, section| match section {
                    0 => context.shell.hint("The first section has none before it."),
                    _ => self.change(SectionEdit::Join { section }, scope, context),
                })
            }
            EditCommand::RenameHere => while_editing(context, |context, section| {
                context.shell.dialog = Some(Dialog::Rename(section))
            }),
            EditCommand::Nudge(direction, scope) => while_editing(context, |context, section| {
                self.nudge(section, direction, scope, context)
            }),
            EditCommand::Regroup => while_editing(context, |context, _| self.regroup(context)),
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        if self.is_busy() && self.regrouped.requested() != regroup_inputs(context.song).as_ref() {
            self.regrouped.cancel();
            context.shell.hint("Regroup was stopped by your change.");
        }
        let has_ended = context.shell.report_failure(self.regrouped.poll());
        if let Some(groups) = has_ended.and(self.regrouped.value()) {
            context.shell.hint(format!(
                "Regrouped into {}.",
                counted(groups.kinds(), "kind")
            ));
            apply_edit(context.song, SectionEdit::Regroup(groups.clone()));
        }
    }

    fn is_busy(&self) -> bool {
        self.regrouped.task().is_some()
    }
}

impl EditingPanel {
    /// The boundaries in repeats that the last edit changed. Empty once the level changes again.
    pub fn followed_s(&self, shown: &Level) -> &[f64] {
        let repeated = self
            .followed
            .as_ref()
            .filter(|repeated| repeated.result == *shown);
        repeated.map_or(&[], |repeated| &repeated.times_s)
    }

    /// Applies an edit, and its counterparts in the repeats, as one undo step.
    fn change(&mut self, edit: SectionEdit, scope: EditScope, context: &mut PanelContext) {
        let mut edits = match scope {
            EditScope::Repeats => self.counterparts(&edit, context.song),
            EditScope::OnlyHere => Vec::new(),
        };
        let time_of = |edit: &SectionEdit| match *edit {
            SectionEdit::Split { at_s: time_s }
            | SectionEdit::MoveBoundary { to_s: time_s, .. } => Some(time_s),
            SectionEdit::Join { section } => {
                Some(context.song.user_level()?.sections[section].start_s())
            }
            _ => None,
        };
        let times_s: Vec<f64> = edits.iter().filter_map(time_of).collect();
        edits.insert(0, edit);
        // A join renumbers the sections after it, so the last one goes first.
        edits.sort_by_key(|edit| match *edit {
            SectionEdit::Join { section } => Reverse(section),
            _ => Reverse(0),
        });
        let all = LevelEdit::Sections(edits);
        context.drag_or_edit(|edits| edits.sections = all.applied_to(edits.sections.as_ref()));
        if !times_s.is_empty() && !context.song.history.is_dragging() {
            context.shell.hint(also_at(&times_s));
        }
        let result = context.song.row(RowId::Mine).cloned();
        self.followed = result.map(|result| RepeatedEdit { result, times_s });
    }

    fn counterparts(&mut self, edit: &SectionEdit, song: &OpenSong) -> Vec<SectionEdit> {
        if let Some(analysis) = &song.analysis {
            self.profiles.compute(ByIdentity(analysis.clone()), |_| {
                BeatProfiles::new(&song.loaded.frames, &analysis.grid, song.whole().end_s)
            });
        }
        let known = self.profiles.value().zip(song.user_level());
        known.map_or(Vec::new(), |(profiles, level)| {
            profiles.counterparts(level, edit)
        })
    }

    fn split(&mut self, scope: EditScope, context: &mut PanelContext) {
        let Some(level) = context.song.user_level() else {
            return;
        };
        let span = level.at(context.player.section_position_s()).span;
        let time_s = context.player.position_s();
        let lines_s = context.song.snap_times_s(context.shell);
        let line_s = BeatGrid::nearest(&lines_s, time_s)
            .map(|line| lines_s[line])
            .filter(|&line_s| span.start_s < line_s && line_s < span.end_s);
        let edit = SectionEdit::Split {
            at_s: line_s.unwrap_or(time_s),
        };
        if edit.applied_to(level) == *level {
            return context
                .shell
                .hint("The playhead is on a boundary already. Click in the waveform to move it.");
        }
        self.change(edit, scope, context);
    }

    fn nudge(
        &mut self,
        section: usize,
        direction: Direction,
        scope: EditScope,
        context: &mut PanelContext,
    ) {
        let Some(level) = context.song.user_level().filter(|_| section > 0) else {
            return;
        };
        let beats_s = context.song.beats_s();
        let beat = BeatGrid::nearest(&beats_s, level.sections[section].span.start_s);
        if let Some(&to_s) = beat.and_then(|beat| beats_s.get(beat.checked_add_signed(direction)?))
        {
            self.change(SectionEdit::MoveBoundary { section, to_s }, scope, context);
            // Seek to the new start, so that the next nudge edits the same section.
            seek_section(context, RowId::Mine, section);
        }
    }

    fn regroup(&mut self, context: &PanelContext) {
        let Some(basis) = regroup_inputs(context.song) else {
            return;
        };
        let shown = context
            .song
            .analysed_with()
            .map(|request| request.options.clone());
        let loaded = context.song.loaded.clone();
        let failure = "The sections cannot be regrouped";
        self.regrouped = Derived::default();
        self.regrouped.request(
            &context.shell.egui,
            basis,
            failure,
            move |(level, corrections), progress| {
                let mut options = shown.unwrap_or_default();
                options.boundaries = Some(level);
                let song = loaded.song(&corrections, progress)?;
                Ok(song
                    .analyze_with(&options, Detail::SectionsOnly, progress)?
                    .hierarchy
                    .chosen()
                    .clone())
            },
        );
    }
}

/// Opens the toolbar and runs `edit` with the index of the user's section at the playhead. A user
/// without sections first gets a copy of the level on screen, in the same undo step. If the edit is
/// refused, the copy is dropped again.
fn while_editing(context: &mut PanelContext, edit: impl FnOnce(&mut PanelContext, usize)) {
    let start = context.song.history.depth();
    let toolbar = context.song.toolbar;
    let needs_copy = context.song.user_level().is_none();
    if needs_copy {
        take_over(context, RowId::Method);
    }
    let Some(level) = context.song.user_level() else {
        return;
    };
    let section = level.index_at(context.player.section_position_s());
    let unedited = level.clone();
    context.song.toolbar = Some(Toolbar::Edit);
    edit(context, section);
    if !needs_copy {
        return;
    }
    let is_refused = context.song.user_level() == Some(&unedited) && context.shell.dialog.is_none();
    if is_refused {
        context.song.edit(|edits| edits.sections = None);
        context.song.toolbar = toolbar;
    }
    context
        .song
        .step_history(|history| history.squash_since(start));
}

fn regroup_inputs(song: &OpenSong) -> Option<(Level, GridCorrections)> {
    Some((song.user_level()?.clone(), song.edits().corrections()))
}

fn also_at(times_s: &[f64]) -> String {
    let places = if times_s.len() > MAX_NAMED_REPEATS {
        format!("in {} repeats", times_s.len())
    } else {
        let clocks: Vec<String> = times_s.iter().map(|&time_s| clock(time_s, 0)).collect();
        format!("at {}", clocks.join(", "))
    };
    format!("The same was done {places}. Hold Alt to change only one.")
}

pub(crate) fn apply_edit(song: &mut OpenSong, edit: impl Into<LevelEdit>) {
    let edit = edit.into();
    song.edit(|edits| edits.sections = edit.applied_to(edits.sections.as_ref()));
}

fn set_title(context: &mut PanelContext, title: String, artist: String) {
    let song = &mut *context.song;
    let loaded = &song.loaded;
    let original_title = loaded.source.display_name(loaded.info.title.as_deref());
    let title = Some(title).filter(|title| !title.is_empty() && *title != original_title);
    let is_tagged = song.loaded.info.artist.as_ref() == Some(&artist);
    let artist = Some(artist).filter(|artist| !artist.is_empty() && !is_tagged);
    context.shell.dialog = None;
    song.edit(|edits| {
        edits.title = title;
        edits.artist = artist;
    });
}
