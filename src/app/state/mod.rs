//! What the window knows, and the one place where commands change it.

mod analysing;
mod arranging;
mod background;
mod chords;
mod comparing;
mod dialog;
mod editing;
mod files;
mod grid;
mod keeping;
mod leaving;
mod list;
mod listening;
mod practising;
mod preferences;
mod rendering;
mod song;
mod taps;
mod task;
mod viewing;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::Context;

use crate::document::History;
pub(crate) use arranging::{ArrangeEdit, Mark, Part, PartEdit, Shown};
pub(crate) use chords::{ChordCommand, ChordPlace, ShownChords};
pub(crate) use comparing::{Agreement, Reference};
pub(crate) use files::Purpose;
pub(crate) use grid::GridEdit;
pub(crate) use leaving::Departure;
pub(crate) use list::{Column, Entry, ListCommand, Row, SongList};
pub(crate) use practising::{Dial, PracticeEdit};
pub(crate) use preferences::Preferences;
pub(crate) use rendering::SoundExport;
pub(crate) use song::{Loaded, OpenSong, RowId, Toolbar};
use task::Task;

use super::Command;
use crate::document::Edits;
use crate::form::methods::{MatrixKind, Method, Settings};
use crate::sound::player::{Device, Player};
use crate::support::Span;

const MAX_NOTICES: usize = 3;
const HINT_LASTS: Duration = Duration::from_secs(6);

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

    fn saved(path: &Path) -> Self {
        Self::new(Severity::Hint, format!("Saved {}", path.display()))
    }
}

/// What can lie over the window.
#[derive(Clone)]
pub(crate) enum Sheet {
    Help,
    /// The window's own file chooser.
    Browse(Purpose),
    Rename(usize),
    NameLoop(Span),
    /// Offers to take over what was saved elsewhere.
    Restore(Box<Edits>),
    Chord(ChordPlace),
    /// Asks before changes that could not be saved are lost.
    Unsaved(Departure),
    /// Holds a departure back until the files that are being written are whole.
    Waiting(Departure),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Toggle {
    Light,
    Matrices,
    Chart,
    Bars,
    Arcs,
    Filtered,
    Sameness,
    Parameters,
    SnapToBeats,
    ExportMine,
}

pub(crate) struct State {
    context: Context,
    folder: Option<PathBuf>,
    pub preferences: Preferences,
    pub player: Player,
    pub dialog: dialog::Dialog,
    pub song: Option<OpenSong>,
    pub list: Option<SongList>,
    pub method: Method,
    settings: Vec<(Method, Settings)>,
    toggled: Vec<Toggle>,
    pub enlarged: Option<MatrixKind>,
    pub sheet: Option<Sheet>,
    pub notices: Vec<Notice>,
    /// The work that belongs to no song, or may outlast one.
    pub opening: Option<Task>,
    pub open_dialog: Option<dialog::OpenDialog>,
    pub exports: Vec<Task>,
    saving_preferences: Option<Task>,
    is_quitting: bool,
}

impl State {
    pub fn new(context: Context, mut player: Player, folder: Option<PathBuf>) -> Self {
        let preferences = Preferences::load(folder.as_deref());
        player.set_volume(preferences.volume);
        Self {
            context,
            folder,
            preferences,
            player,
            dialog: std::sync::Arc::new(dialog::ask_the_system),
            song: None,
            list: None,
            method: Method::default(),
            settings: Vec::new(),
            toggled: vec![Toggle::ExportMine],
            enlarged: None,
            sheet: None,
            notices: Vec::new(),
            opening: None,
            open_dialog: None,
            exports: Vec::new(),
            saving_preferences: None,
            is_quitting: false,
        }
    }

    pub fn is_on(&self, toggle: Toggle) -> bool {
        match toggle {
            Toggle::Light => self.preferences.is_light,
            Toggle::Matrices => self.preferences.shows_matrices && !self.preferences.shows_chart,
            Toggle::Chart => self.preferences.shows_chart && self.enlarged.is_none(),
            _ => self.toggled.contains(&toggle),
        }
    }

    fn toggle(&mut self, toggle: Toggle) {
        match toggle {
            Toggle::Light => self.preferences.is_light ^= true,
            Toggle::Matrices => {
                self.preferences.shows_matrices = !self.is_on(toggle);
                self.preferences.shows_chart = false;
                self.enlarged = None;
            }
            Toggle::Chart => {
                self.preferences.shows_chart = !self.is_on(toggle);
                self.enlarged = None;
            }
            _ if self.is_on(toggle) => self.toggled.retain(|&other| other != toggle),
            _ => self.toggled.push(toggle),
        }
        if matches!(toggle, Toggle::Light | Toggle::Matrices | Toggle::Chart) {
            self.save_preferences();
        }
    }

    fn notify(&mut self, severity: Severity, text: impl Into<String>) {
        let notice = Notice::new(severity, text);
        self.notices
            .retain(|other| other.text != notice.text && other.severity != Severity::Hint);
        self.notices.push(notice);
        self.notices
            .drain(..self.notices.len().saturating_sub(MAX_NOTICES));
    }

    fn show_or_hide(&mut self, toolbar: Toolbar) {
        let Some(song) = &mut self.song else { return };
        if song.toolbar == Some(toolbar) {
            song.toolbar = None;
        } else if toolbar == Toolbar::Edit {
            self.start_editing();
        } else {
            song.toolbar = Some(toolbar);
        }
    }

    /// Takes in what has happened since the last frame: finished work, the song's end, the playhead
    /// leaving the view.
    pub fn catch_up(&mut self) {
        self.take_outcomes();
        self.take_list_news();
        self.take_finished_taps();
        self.keep_dragged_playback();
        self.keep_dragged_version();
        self.follow_arrangement();
        self.leave_when_ready();
        self.notices.retain(|notice| {
            notice.severity != Severity::Hint || notice.since.elapsed() < HINT_LASTS
        });
        self.follow_playback();
        self.refresh_chords();
    }

    /// When the next frame is due with no input. `None` while nothing moves.
    pub fn next_repaint(&self) -> Option<Duration> {
        let playing = (self.player.is_playing() && self.player.device() == Device::Ready)
            .then_some(Duration::from_millis(33));
        let hints = self
            .notices
            .iter()
            .filter(|notice| notice.severity == Severity::Hint)
            .map(|hint| HINT_LASTS.saturating_sub(hint.since.elapsed()));
        hints
            .chain(playing)
            .chain(self.tapping_left())
            .chain(self.is_busy().then_some(Duration::from_millis(80)))
            .min()
    }

    pub fn apply_all(&mut self, commands: Vec<Command>) {
        for command in commands {
            self.apply(command);
        }
    }

    pub fn apply(&mut self, command: Command) {
        self.carry_out(command);
        self.tune_player();
        self.follow_arrangement();
    }

    fn carry_out(&mut self, command: Command) {
        use Command::*;
        match command {
            Choose(purpose) => self.choose(purpose),
            Chosen(purpose, path) => self.use_chosen(purpose, path),
            OpenFile(path) => self.open_file(path),
            OpenFiles(paths) => self.open_files(paths),
            List(command) => self.apply_to_list(command),
            OpenSong { source, plays } => self.ask_to_leave(Departure::Open { source, plays }),
            Opened { loaded, plays } => self.leave(Departure::Show { loaded, plays }),
            Quit => self.ask_to_leave(Departure::Quit),
            Regardless(departure) => self.leave_regardless(departure),

            SetMethod(method) => self.set_method(method),
            SetSettings(settings) => self.set_settings(settings),
            Analyse => self.analyse(),
            Analysed(analysis) => self.show_analysis(analysis),
            Cancel => self.cancel(),
            SetLevel(level) => self.set_level(|_, _| level),
            StepLevel(direction) => {
                self.set_level(|level, _| level.saturating_add_signed(direction))
            }
            AutomaticLevel => self.set_level(|_, automatic| automatic),

            PlayOrPause if self.player.is_playing() => self.player.pause(),
            PlayOrPause => self.player.play(),
            Seek(time_s) => self.seek(time_s),
            ToStart => self.go_to_start(),
            Hear(time_s) => {
                self.seek(time_s);
                self.play();
            }
            HearSection(row, section) => {
                self.seek_section(row, section);
                self.play();
            }
            StepSection(direction) => self.step_section(direction),
            StepBar(direction) => self.step_bar(direction),
            NextRepeat => self.next_repeat(),
            NextChorus => self.next_chorus(),
            LoopOrNot => self.loop_or_not(),
            Loop(span) => self.set_loop(span),
            LoopEdge(direction) => self.move_loop_edge(direction),
            SetVolume(volume) => {
                self.preferences.volume = volume;
                self.player.set_volume(volume);
            }
            RetrySound => self.player.retry_device(),
            Practise(edit) => self.practise(edit),

            SetView(view) => self.with_song(|song| song.view = song.within_song(view)),
            Zoom(factor) => self.zoom(factor),
            ZoomInto(time_s) => self.with_song(|song| song.zoom_into(time_s)),
            ZoomHereOrOut => self.zoom_here_or_out(),
            ShowWhole => self.with_song(|song| song.show_whole()),
            SetMatrixView(across, down) => self.with_song(|song| {
                song.matrix_view = [across, down].map(|view| song.within_song(view))
            }),
            Enlarge(kind) => self.enlarged = kind.filter(|_| kind != self.enlarged),
            Toggle(toggle) => self.toggle(toggle),
            ToolbarOrNot(toolbar) => self.show_or_hide(toolbar),
            Show(sheet) => self.sheet = sheet,
            Notify(notice) => self.notify(notice.severity, notice.text),
            Dismiss(index) => {
                if index < self.notices.len() {
                    self.notices.remove(index);
                }
            }

            TakeOver(row) => self.take_over(row),
            Edit(edit) => self.edit(&edit),
            Preview(edit) => self.with_song(|song| song.preview = edit.applied_to(song.mine())),
            SplitHere => self.split_here(),
            JoinHere => self.join_here(),
            RenameHere => {
                self.sheet = self
                    .edited_here()
                    .map(|(section, _)| Sheet::Rename(section))
            }
            Nudge(direction) => self.nudge(direction),
            Regroup => self.regroup(),
            Grid(edit) => self.edit_grid(edit),
            Arrange(edit) => self.arrange(edit),
            Chords(command) => self.apply_to_chords(command),

            Undo => self.step_history(History::undo),
            Redo => self.step_history(History::redo),
            Save => self.save(),
            SaveEnded(kept, outcome) => self.end_save(*kept, outcome),
            SavedElsewhere(kept) => self.note_copy(*kept),
            Restore(kept) => self.restore(*kept),
            CancelExport(index) => {
                if let Some(export) = self.exports.get(index) {
                    export.progress.cancel();
                }
            }

            Compare(path, reading) => self.compare(path, reading),
            ChooseAnnotator(annotator) => self.choose_annotator(annotator),
            Scored(scores) => self.with_song(|song| song.agreement = scores),
            Pin => self.pin(),
            Remove(row) => self.remove(row),
        }
    }

    /// With no song open, the command does nothing.
    fn with_song(&mut self, change: impl FnOnce(&mut OpenSong)) {
        if let Some(song) = &mut self.song {
            change(song);
        }
    }
}
