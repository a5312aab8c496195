//! Changing "My sections".

pub(crate) mod followers;
mod levels;
pub(crate) mod notes;
pub(crate) mod sheets;
mod toolbar;

use eframe::egui::Key;
use levels::{add_level, take_over, take_over_all};
use songmap_analysis::Analysis;
use songmap_analysis::form::{BeatProfiles, Edit, Level, LevelEdit};
use songmap_analysis::rhythm::{BeatGrid, GridCorrections};
use songmap_audio::support::clock;
use songmap_audio::support::text::counted;
pub(crate) use toolbar::reach;

use crate::app::background::{Derived, Same};
use crate::app::command::{Direction, EditCommand, Reach};
use crate::app::panel::{Desk, Part};
use crate::app::shell::{Sheet, Toggle};
use crate::app::shortcut::{ALT, PLAIN, SHIFT, Shortcut};
use crate::app::song::{OpenSong, RowId, Toolbar};
use crate::app::transport::seek_section;

/// A hint has room for so many times.
const MAX_NAMED_REPEATS: usize = 5;

/// Where the last edit was made in the repeats too.
struct Followed {
    result: Level,
    times_s: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Editing {
    /// The user's sections grouped anew, and what they were when that was asked for.
    regrouped: Derived<(Level, GridCorrections), Level>,
    profiles: Derived<Same<Analysis>, BeatProfiles>,
    followed: Option<Followed>,
}

impl Part for Editing {
    type Command = EditCommand;
    const HELP_HEADING: &str = "Correct";

    fn shortcuts() -> Vec<Shortcut> {
        use EditCommand::*;
        use Reach::*;
        vec![
            Shortcut::plain(Key::E, "Edit your own sections", ShowOrHide),
            Shortcut::plain(Key::S, "Split here and in the repeats", SplitHere(Repeats)),
            Shortcut::plain(Key::J, "Join with the section before", JoinHere),
            Shortcut::plain(Key::F2, "Rename or relabel", RenameHere),
            Shortcut::new(",  .", "Move the start by a beat")
                .on(PLAIN, Key::Comma, Nudge(-1, Repeats))
                .on(PLAIN, Key::Period, Nudge(1, Repeats))
                .repeating(),
            Shortcut::new("Alt S  ,  .", "The same, in this section only")
                .on(ALT, Key::S, SplitHere(OnlyHere))
                .on(ALT, Key::Comma, Nudge(-1, OnlyHere))
                .on(ALT, Key::Period, Nudge(1, OnlyHere)),
            Shortcut::new("Shift F2", "A note on this bar or section").on(SHIFT, Key::F2, NoteHere),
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
            EditCommand::TakeOverAll => take_over_all(desk),
            EditCommand::Edit(edit) => {
                desk.shell
                    .sheet
                    .take_if(|sheet| matches!(sheet, Sheet::Rename(_)));
                keep(desk.song, edit);
            }
            EditCommand::AddLevel(side) => add_level(desk, side),
            EditCommand::Drag(edit, reach) => self.change(edit, reach, desk),
            EditCommand::NoteHere => desk.shell.sheet = Some(Sheet::Note(notes::note_here(desk))),
            EditCommand::SetNote { old, new } => {
                desk.shell.sheet = None;
                desk.song
                    .keep(|edits| edits.notes.replace(old.as_ref(), new));
            }
            EditCommand::SetTitle { title, artist } => set_title(desk, title, artist),
            // A slip of a finger must not change the sections.
            _ if !desk.song.is_editing() => desk
                .shell
                .hint("Press E or Edit first, to work on your own copy of the sections."),
            EditCommand::SplitHere(reach) => self.split(reach, desk),
            EditCommand::JoinHere if here == 0 => {
                desk.shell.hint("The first section has none before it.")
            }
            EditCommand::JoinHere => keep(desk.song, Edit::Join { section: here }),
            EditCommand::RenameHere => desk.shell.sheet = Some(Sheet::Rename(here)),
            EditCommand::Nudge(direction, reach) => self.nudge(here, direction, reach, desk),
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
            keep(desk.song, Edit::Regroup(groups.clone()));
        }
    }

    fn is_busy(&self) -> bool {
        self.regrouped.task().is_some()
    }
}

impl Editing {
    /// The boundaries that the last edit made or moved besides its own, until something else changes.
    pub fn followed_s(&self, shown: &Level) -> &[f64] {
        let followed = self
            .followed
            .as_ref()
            .filter(|followed| followed.result == *shown);
        followed.map_or(&[], |followed| &followed.times_s)
    }

    /// With its counterparts, as one step of undo.
    fn change(&mut self, edit: Edit, reach: Reach, desk: &mut Desk) {
        let mut edits = match reach {
            Reach::Repeats => self.counterparts(&edit, desk.song),
            Reach::OnlyHere => Vec::new(),
        };
        let time_of = |edit: &Edit| match *edit {
            Edit::Split { at_s: time_s } | Edit::MoveBoundary { to_s: time_s, .. } => Some(time_s),
            _ => None,
        };
        let times_s: Vec<f64> = edits.iter().filter_map(time_of).collect();
        edits.insert(0, edit);
        let all = LevelEdit::Sections(edits);
        desk.drag_or_keep(|edits| edits.sections = all.applied_to(edits.sections.as_ref()));
        if !times_s.is_empty() && !desk.song.history.is_dragging() {
            desk.shell.hint(also_at(&times_s));
        }
        let result = desk.song.row(RowId::Mine).cloned();
        self.followed = result.map(|result| Followed { result, times_s });
    }

    fn counterparts(&mut self, edit: &Edit, song: &OpenSong) -> Vec<Edit> {
        if let Some(analysis) = &song.analysis {
            self.profiles.compute(Same(analysis.clone()), |_| {
                BeatProfiles::new(&song.loaded.frames, &analysis.grid, song.whole().end_s)
            });
        }
        let known = self.profiles.value().zip(song.mine());
        known.map_or(Vec::new(), |(profiles, level)| {
            profiles.counterparts(level, edit)
        })
    }

    fn split(&mut self, reach: Reach, desk: &mut Desk) {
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
        if edit.applied_to(level) == *level {
            return desk
                .shell
                .hint("The playhead is on a boundary already. Click in the waveform to move it.");
        }
        self.change(edit, reach, desk);
    }

    fn nudge(&mut self, section: usize, direction: Direction, reach: Reach, desk: &mut Desk) {
        let Some(level) = desk.song.mine().filter(|_| section > 0) else {
            return;
        };
        let beats_s = desk.song.snap_times_s(true);
        let beat = BeatGrid::nearest(&beats_s, level.sections[section].span.start_s);
        if let Some(&to_s) = beat.and_then(|beat| beats_s.get(beat.checked_add_signed(direction)?))
        {
            self.change(Edit::MoveBoundary { section, to_s }, reach, desk);
            // To hear the new start, and to stay in the section for the next nudge.
            seek_section(desk, RowId::Mine, section);
        }
    }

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
                let mut options = shown.unwrap_or_default();
                options.boundaries = Some(level);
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

fn also_at(times_s: &[f64]) -> String {
    let places = if times_s.len() > MAX_NAMED_REPEATS {
        format!("in {} repeats", times_s.len())
    } else {
        let clocks: Vec<String> = times_s.iter().map(|&time_s| clock(time_s, 0)).collect();
        format!("at {}", clocks.join(", "))
    };
    format!("The same was done {places}. Hold Alt to change only one.")
}

pub(crate) fn keep(song: &mut OpenSong, edit: impl Into<LevelEdit>) {
    let edit = edit.into();
    song.keep(|edits| edits.sections = edit.applied_to(edits.sections.as_ref()));
}

fn set_title(desk: &mut Desk, title: String, artist: String) {
    let song = &mut *desk.song;
    let loaded = &song.loaded;
    let original_title = loaded.source.display_name(loaded.details.title.as_deref());
    let title = Some(title).filter(|title| !title.is_empty() && *title != original_title);
    let is_tagged = song.loaded.details.artist.as_ref() == Some(&artist);
    let artist = Some(artist).filter(|artist| !artist.is_empty() && !is_tagged);
    desk.shell.sheet = None;
    song.keep(|edits| {
        edits.title = title;
        edits.artist = artist;
    });
}
