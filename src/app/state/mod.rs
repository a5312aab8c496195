//! Owns the window's state, and dispatches each command.

mod exporting;
mod suggested_path;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::ValueEnum;
use eframe::egui::Context;
use songmap_analysis::form::methods::Method;
use songmap_analysis::lyrics::is_lyrics_file;
use songmap_audio::AudioSource;
use songmap_audio::support::Progress;
use songmap_audio::support::text::name_of;
use songmap_document::History;
use songmap_document::batch::is_playlist;
use songmap_formats::is_annotation;
use songmap_playback::player::{DeviceStatus, Player};
pub(crate) use suggested_path::suggested_path;

use crate::app::command::{Command, CompareCommand, LyricsCommand, PanelCommand, TransportCommand};
use crate::app::files;
use crate::app::files::{CloseGuard, Files};
use crate::app::library::{Library, SongList};
use crate::app::loaded::LoadedSong;
use crate::app::panel::{Panel as _, PanelContext};
use crate::app::panels::Panels;
use crate::app::shell::{CloseRequest, FilePurpose, Severity, Shell, file_name};
use crate::app::song::{MethodChoice, OpenSong};

/// The frame interval while the song plays, and while a progress bar moves.
const PLAYING_FRAME: Duration = Duration::from_millis(33);
const WORKING_FRAME: Duration = Duration::from_millis(80);

pub(crate) struct State {
    pub shell: Shell,
    pub player: Player,
    pub files: Files,
    pub library: Library,
    pub choice: MethodChoice,
    pub song: Option<OpenSong>,
    pub panels: Panels,
}

impl State {
    pub fn new(context: Context, mut player: Player, folder: Option<PathBuf>) -> Self {
        let shell = Shell::new(context, folder);
        player.set_volume(shell.preferences.volume);
        let mut choice = MethodChoice::default();
        choice.method = Method::from_str(&shell.preferences.method, true).unwrap_or_default();
        Self {
            shell,
            player,
            files: Files::default(),
            library: Library::default(),
            choice,
            song: None,
            panels: Panels::default(),
        }
    }

    pub fn shown_list(&self) -> Option<&SongList> {
        self.library.list.as_ref().filter(|list| list.is_in_front)
    }

    /// The open song, unless the list covers it.
    pub fn shown_song(&self) -> Option<&OpenSong> {
        self.song.as_ref().filter(|_| self.shown_list().is_none())
    }

    /// Whether background work is running. An open file dialog does not count.
    pub fn is_busy(&self) -> bool {
        let is_song_busy = self.song.as_ref().is_some_and(OpenSong::is_busy);
        is_song_busy || self.panels.is_busy() || self.files.is_busy() || self.shell.is_busy()
    }

    /// The work that the user is waiting for, and can cancel.
    pub fn awaited_progress(&self) -> Option<&Progress> {
        let opening = self.files.opening.as_ref().map(|task| &*task.progress);
        opening.or_else(|| self.song.as_ref()?.analysis_progress())
    }

    /// Handles the results of background work since the last frame.
    pub fn poll(&mut self) {
        self.shell.poll();
        self.library.poll(&mut self.shell);
        let commands = self.files.finished(&mut self.shell);
        self.apply_all(commands);
        if let Some(song) = self.song.as_mut().filter(|song| song.history.is_dragging())
            && !self.shell.is_pointer_down()
        {
            song.step_history(History::end_drag);
        }
        self.update();
        self.request_close(|guard| guard.when_ready());
    }

    /// When the next frame is due with no input. `None` while nothing moves.
    pub fn next_repaint(&self) -> Option<Duration> {
        let is_heard = self.player.is_playing() && self.player.device() == DeviceStatus::Ready;
        let hints = self
            .shell
            .notices
            .iter()
            .filter_map(|notice| notice.time_left());
        hints
            .chain(is_heard.then_some(PLAYING_FRAME))
            .chain(self.is_busy().then_some(WORKING_FRAME))
            .chain(self.panels.next_repaint(&self.shell))
            .min()
    }

    pub fn apply_all(&mut self, commands: Vec<Command>) {
        for command in commands {
            self.apply(command);
        }
    }

    pub fn apply(&mut self, command: Command) {
        self.execute(command);
        self.update();
    }

    /// Finishes pending writes when the system ends the program without asking, as at a logout.
    pub fn finish(&mut self) {
        self.library.finish();
        self.leave_bookmark();
        self.request_close(|guard| {
            guard.finish();
            None
        });
    }

    /// Brings all that is derived from the edits and the controls up to date.
    fn update(&mut self) {
        if let Some(song) = &mut self.song {
            song.update(&mut self.choice, &mut self.shell);
        }
        self.with_panels(Panels::update);
    }

    fn execute(&mut self, command: Command) {
        use Command::*;
        match command {
            Panel(command) => self.with_panels(|panels, context| match &command {
                // While an arrangement plays, the transport steps through its clips.
                PanelCommand::TransportPanel(step)
                    if panels.arranging.handle_transport(step, context) => {}
                PanelCommand::TransportPanel(TransportCommand::ToggleLoop)
                    if let Some(bars) = panels.chart.bars_to_loop(context) =>
                {
                    panels
                        .transport
                        .apply(TransportCommand::Loop(bars), context)
                }
                _ => panels.apply(command, context),
            }),
            List(command) => {
                let song = self.song.as_ref();
                let next = self.library.apply(command, song, &mut self.shell);
                self.apply_all(Vec::from_iter(next));
                // The list has no transport, so pause while it is shown.
                if self.shown_list().is_some() && self.player.is_playing() {
                    self.player.pause();
                }
            }

            ChooseFile(purpose) => {
                let suggestion = suggested_path(self, purpose);
                self.files.choose(purpose, suggestion, &mut self.shell);
            }
            FileChosen(purpose, path) => self.use_chosen(purpose, path),
            OpenFile(path) => self.open_files(vec![path]),
            OpenFiles(paths) => self.open_files(paths),
            OpenSong { source, plays } => {
                self.request_close(|guard| guard.ask(CloseRequest::Open { source, plays }))
            }
            Opened { loaded, plays } => {
                self.request_close(|guard| guard.go(CloseRequest::Show { loaded, plays }))
            }
            Quit => self.request_close(|guard| guard.ask(CloseRequest::Quit)),
            ForceClose(request) => self.request_close(|guard| guard.force(request)),
            StopOpening => self.files.opening = None,
            CancelExport(index) => self.files.cancel_export(index),

            SetMethod(method) => {
                self.choice.method = method;
                self.shell.preferences.method = name_of(&method);
            }
            CopyCommandLine => self.with_panels(|_, context| files::copy_as_command(context)),
            SetSettings(settings) => self.choice.set_settings(settings),
            Analyse => self.with_panels(|_, context| context.song.analyse_again()),
            Cancel => {
                if let (None, Some(song)) = (self.files.opening.take(), &mut self.song) {
                    song.cancel_analysis(&mut self.choice);
                }
            }

            SetVolume(volume) => {
                self.shell.preferences.volume = volume;
                self.player.set_volume(volume);
            }
            Enlarge(card) => self.shell.enlarged = card.filter(|_| card != self.shell.enlarged),
            PickMatrix(card, kind) => self.shell.pick_matrix(card, kind),
            Toggle(toggle) => self.shell.toggle(toggle),
            ToggleToolbar(toolbar) => {
                self.with_panels(|_, context| context.song.toggle_toolbar(toolbar))
            }
            ShowDialog(dialog) => self.shell.dialog = dialog,
            Notify(notice) => self.shell.notify(notice.severity, notice.text),
            Dismiss(index) => self.shell.dismiss(index),

            SetDraft { field, text, saved } => {
                self.with_panels(|_, context| context.song.set_draft(field, &text, &saved))
            }
            Submit(fields, command) => {
                let start = self.song.as_ref().map_or(0, |song| song.typing_start());
                self.execute(*command);
                self.with_panels(|_, context| context.song.finish_typing(&fields, start));
            }
            Discard(fields) => self.with_panels(|_, context| {
                context.shell.dialog = None;
                context.song.discard_drafts(&fields);
            }),

            Undo => self
                .with_panels(|_, context| context.song.undo_or_redo(History::undo, context.shell)),
            Redo => self
                .with_panels(|_, context| context.song.undo_or_redo(History::redo, context.shell)),
            Save => self.with_panels(|_, context| context.song.save()),
            SavedElsewhere(edits) => self.with_panels(|_, context| context.song.note_copy(*edits)),
            Restore(copy) => self.with_panels(|_, context| {
                let copy = copy.fitted(context.song.whole());
                context.shell.dialog = None;
                context.song.edit(|edits| *edits = copy);
            }),
        }
    }

    /// Runs `work` on the panels, if a song is open.
    fn with_panels(&mut self, work: impl FnOnce(&mut Panels, &mut PanelContext)) {
        if let Some(song) = &mut self.song {
            let (player, shell) = (&mut self.player, &mut self.shell);
            work(
                &mut self.panels,
                &mut PanelContext {
                    song,
                    player,
                    shell,
                },
            );
        }
    }

    /// Carries out the close request that `decide` returns, if any.
    fn request_close(&mut self, decide: impl FnOnce(&mut CloseGuard) -> Option<CloseRequest>) {
        let mut guard = CloseGuard {
            song: self.song.as_mut(),
            files: &mut self.files,
            shell: &mut self.shell,
        };
        match decide(&mut guard) {
            None => {}
            Some(CloseRequest::Quit) => {
                guard.quit();
                self.leave_bookmark();
            }
            Some(CloseRequest::Open { source, plays }) => {
                self.files.open_song(source, plays, &self.shell)
            }
            Some(CloseRequest::Show { loaded, plays }) => self.show_song(loaded, plays),
        }
    }

    fn leave_bookmark(&mut self) {
        self.with_panels(|panels, context| panels.practice.leave(context));
    }

    fn use_chosen(&mut self, purpose: FilePurpose, path: PathBuf) {
        self.shell.dialog = None;
        match purpose {
            FilePurpose::Open | FilePurpose::OpenFolder => self.open_files(vec![path]),
            FilePurpose::Compare => self.compare_with(path),
            FilePurpose::SaveSet => self.library.save_set(path, &mut self.files, &self.shell),
            FilePurpose::ExportList(format) => {
                self.library.export(
                    format,
                    path,
                    self.song.as_ref(),
                    &mut self.files,
                    &mut self.shell,
                );
            }
            _ => match exporting::export(self, purpose, path) {
                Ok(export) => self.files.exports.extend(export),
                Err(cause) => self.shell.notify(Severity::Error, cause),
            },
        }
    }

    /// Opens several songs as a list, or one song with its annotation or lyrics.
    fn open_files(&mut self, paths: Vec<PathBuf>) {
        let (mut texts, paths): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| is_lyrics_file(path));
        match (texts.pop(), &paths[..]) {
            (Some(text), []) => return self.read_words(text),
            (Some(text), [song]) => self.files.waiting_words = Some((song.clone(), text)),
            _ => {}
        }
        let is_reference = |path: &PathBuf| !path.is_dir() && is_annotation(path);
        let (mut references, songs): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_reference);
        match (&songs[..], references.pop()) {
            ([], None) => {}
            ([], Some(reference)) => self.compare_with(reference),
            ([song], reference) if !song.is_dir() && !is_playlist(song) => {
                self.files.waiting_reference = reference.map(|reference| (song.clone(), reference));
                self.apply(Command::open(AudioSource::File(song.clone())));
            }
            _ => self.files.opening = Some(Library::search(songs, &self.shell)),
        }
    }

    fn read_words(&mut self, path: PathBuf) {
        if self.song.is_none() {
            let text = format!("{} holds words. Open their song first.", file_name(&path));
            return self.shell.notify(Severity::Warning, text);
        }
        self.library.hide();
        self.apply(LyricsCommand::Read(path).into());
    }

    fn compare_with(&mut self, path: PathBuf) {
        if self.song.is_none() {
            let name = file_name(&path);
            let text =
                format!("{name} is an annotation. Open its song first, then it can be compared.");
            return self.shell.notify(Severity::Warning, text);
        }
        self.library.hide();
        self.apply(CompareCommand::Read(path).into());
    }

    fn show_song(&mut self, loaded: Arc<LoadedSong>, plays: bool) {
        self.leave_bookmark();
        self.shell.notices.clear();
        self.shell.dialog = None;
        self.files.outdate_dialog();
        self.library.hide();
        self.player.load(loaded.recording.clone());
        self.panels = Panels::default();
        self.song = Some(OpenSong::new(loaded.clone(), &mut self.shell));
        self.with_panels(|panels, context| panels.practice.resume(context));
        // The stored speed must be in force before the first sound.
        self.update();
        if plays {
            self.player.play();
        }
        if let Some((song, text)) = self.files.waiting_words.take()
            && loaded.source.path() == Some(&song)
        {
            self.read_words(text);
        }
        if let Some((song, reference)) = self.files.waiting_reference.take()
            && loaded.source.path() == Some(&song)
        {
            self.compare_with(reference);
        }
    }
}
