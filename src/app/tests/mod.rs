//! The window, used as a person would use it, through egui_kittest.

mod editing;
mod looking;
#[cfg(target_os = "linux")]
mod sound;

use std::path::Path;

use eframe::egui::{Key, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::state::{OpenSong, RowId};
use super::{App, Command};
use crate::player::Player;
use crate::structure::Level;
use crate::testing::wait_until;

const DEMO: &str = "assets/demo.ogg";

struct Window(Harness<'static, Option<App>>);

impl Window {
    fn new(size: [f32; 2], player: Player, folder: Option<&Path>) -> Self {
        let (mut player, folder) = (Some(player), folder.map(Path::to_owned));
        // Fonts are installed by one frame for the next.
        let show = move |ui: &mut eframe::egui::Ui, app: &mut Option<App>| match app {
            Some(app) => app.show(ui),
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
        );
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

    fn send(&mut self, command: Command) {
        self.0.state_mut().as_mut().unwrap().state.apply(command);
        self.settle();
    }

    fn press(&mut self, key: Key) {
        self.0.key_press(key);
        self.settle();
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
        [0.5, 1.0]
            .into_iter()
            .for_each(|share| self.0.hover_at(from.lerp(to, share)));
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
