//! The window, used as a person would use it, through egui_kittest.

mod album;
mod arranging;
mod changing_files;
mod chart;
mod closing;
mod editing;
mod evidence;
mod gate;
mod grid;
mod list;
mod looking;
mod lost_work;
mod one_path;
mod overlapping;
mod practising;
mod random_edits;
mod results;
#[cfg(target_os = "linux")]
mod sound;
mod user_levels;
mod words;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, mpsc};

use eframe::egui::{
    Context, Key, Modifiers, Pos2, RawInput, Vec2, ViewportCommand, ViewportEvent, ViewportId,
};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
pub(super) use gate::Gate;
use songmap_analysis::Analysis;
use songmap_analysis::form::{Hierarchy, Level, LevelEdit, SectionEdit};
use songmap_playback::player::Player;
use songmap_testing::composer::compose;
use songmap_testing::wait_until;

use crate::app::App;
use crate::app::command::{Command, EditCommand};
use crate::app::song::{OpenSong, RowId};

const DEMO: &str = "assets/demo.ogg";

/// A short song that is not the demo, with the title "other".
fn other_song(folder: &Path) -> PathBuf {
    let path = folder.join("other.wav");
    compose("VC", &[120.0], 16_000, 3).write_wav(&path).unwrap();
    path
}

fn sections_in(path: &Path) -> Level {
    songmap_formats::read_annotation(path)
        .unwrap()
        .chosen()
        .clone()
}

fn replace(level: Level) -> Command {
    EditCommand::Edit(LevelEdit::Replace(Hierarchy::flat(level))).into()
}

fn rename(section: usize, label: &str) -> Command {
    EditCommand::Edit(
        SectionEdit::Rename {
            section,
            label: label.into(),
            repeats_too: false,
        }
        .into(),
    )
    .into()
}

/// Stands in for the desktop, and records when the window asks to be closed.
#[derive(Clone, Default)]
struct Desktop {
    has_closed: Arc<AtomicBool>,
}

impl eframe::egui::Plugin for Desktop {
    fn debug_name(&self) -> &'static str {
        "desktop"
    }

    fn output_hook(&mut self, _: &Context, output: &mut eframe::egui::FullOutput) {
        let commands = &output.viewport_output[&ViewportId::ROOT].commands;
        if commands.contains(&ViewportCommand::Close) {
            self.has_closed.store(true, Ordering::Relaxed);
        }
    }
}

struct Window(Harness<'static, Option<App>>, Desktop);

impl Window {
    fn new(size: [f32; 2], player: Player, folder: Option<&Path>) -> Self {
        let mut player = Some(player);
        let folder = folder.map(Path::to_owned);
        // Fonts are installed by one frame for the next.
        let show = move |ui: &mut eframe::egui::Ui, app: &mut Option<App>| match app {
            Some(app) => {
                app.update_state(ui.ctx());
                app.show(ui);
            }
            None => {
                *app = player
                    .take()
                    .map(|player| App::new(ui.ctx(), player, folder.clone()))
            }
        };
        let mut window = Self(
            Harness::builder()
                .with_size(Vec2::from(size))
                .with_step_dt(0.05)
                .build_ui_state(show, None),
            Desktop::default(),
        );
        window.0.ctx.add_plugin(window.1.clone());
        window.settle();
        window
    }

    fn on(song: impl AsRef<Path>, folder: Option<&Path>) -> Self {
        let mut window = Self::new([1440.0, 900.0], Player::without_device(), folder);
        window.send(Command::OpenFile(song.as_ref().into()));
        window
    }

    fn state(&self) -> &super::State {
        &self.0.state().as_ref().unwrap().state
    }

    fn song(&self) -> &OpenSong {
        self.state().song.as_ref().unwrap()
    }

    fn row(&self, row: RowId) -> Level {
        self.song().row(row).unwrap().clone()
    }

    fn position_s(&self) -> f64 {
        self.state().player.position_s()
    }

    /// Runs frames until the work in the background is done.
    fn settle(&mut self) {
        self.0.run_steps(2);
        wait_until("the work ends", || {
            self.0.step();
            !self.state().is_busy()
        });
        self.0.run_steps(2);
    }

    fn run_until(&mut self, what: &str, has_happened: impl Fn(&Self) -> bool) {
        wait_until(what, || {
            self.0.step();
            has_happened(self)
        });
    }

    fn app(&mut self) -> &mut App {
        self.0.state_mut().as_mut().unwrap()
    }

    /// Shows a result that the demo does not give, as if it were the song's first.
    fn change_analysis(&mut self, change: impl FnOnce(&mut Analysis)) {
        let state = &mut self.app().state;
        let song = state.song.as_mut().unwrap();
        let mut analysis = Analysis::clone(&song.analysis.take().unwrap());
        change(&mut analysis);
        song.show_analysis(Arc::new(analysis), &mut state.shell);
        self.settle();
    }

    /// Does not wait for the work that the command starts.
    fn apply(&mut self, command: Command) {
        self.app().state.apply(command);
        self.0.run_steps(2);
    }

    fn send(&mut self, command: Command) {
        self.apply(command);
        self.settle();
    }

    /// The work that `act` starts stands still until the gate is released.
    fn held(&mut self, act: impl FnOnce(&mut Self)) -> Gate {
        Gate::around(&self.0.ctx.clone(), || act(self))
    }

    fn start_held(&mut self, command: Command) -> Gate {
        self.held(|window| window.apply(command))
    }

    /// From now on a file dialog stays open until it is sent a path.
    fn script_dialog(&mut self) -> Sender<PathBuf> {
        let (answer, answers) = mpsc::channel();
        let answers = Mutex::new(answers);
        self.app().state.files.dialog = Arc::new(move |_| answers.lock().unwrap().recv().ok());
        answer
    }

    fn settle_after_dialog(&mut self) {
        self.run_until("the dialog closes", |window| {
            window.state().files.open_dialog.is_none()
        });
        self.settle();
    }

    /// As eframe does it, with no frame drawn. Returns whether the window let itself be closed.
    fn close_while_minimised(&mut self) -> bool {
        let mut input = RawInput::default();
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.minimized = Some(true);
        viewport.events.push(ViewportEvent::Close);
        let output = self.0.ctx.clone().run_logic(&input, |context| {
            eframe::App::logic(self.app(), context, &mut eframe::Frame::_new_kittest());
        });
        let commands = output.viewport_commands.get(&ViewportId::ROOT);
        !commands.is_some_and(|commands| commands.contains(&ViewportCommand::CancelClose))
    }

    fn is_closed(&self) -> bool {
        self.1.has_closed.load(Ordering::Relaxed)
    }

    fn press(&mut self, key: Key) {
        self.0.key_press(key);
        self.settle();
    }

    fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_into(&mut self, field: &str, text: &str) {
        self.click(field);
        self.0.get_by_label(field).type_text(text);
        self.press(Key::Enter);
    }

    fn click(&mut self, label: &str) {
        self.0.get_by_label(label).click();
        self.settle();
    }

    fn click_section(&mut self, index: usize) {
        self.0
            .get_all_by_label_contains("Section ")
            .nth(index)
            .unwrap()
            .click();
        self.settle();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.0.hover_at(from);
        self.0.drag_at(from);
        for share in [0.5, 1.0] {
            self.0.hover_at(from.lerp(to, share));
        }
        self.0.drop_at(to);
        self.settle();
    }

    /// The point at a time in one of the timeline's bands.
    fn point(&self, band: &str, time_s: f64) -> Pos2 {
        self.0
            .get_by_label(band)
            .rect()
            .lerp_inside([(time_s / self.song().whole().end_s) as f32, 0.5])
    }

    fn says(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }
}
