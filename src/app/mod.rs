//! The window. `view` reads the state and emits [`Command`]s; `state` applies them. Mouse, keys, background work
//! and tests all use those commands.

mod command;
mod keys;
mod state;
#[cfg(test)]
mod tests;
mod view;

use eframe::egui::{self, ViewportCommand};

pub(crate) use command::Command;
use state::Preferences;
pub(crate) use state::State;

use crate::audio::Source;
use crate::player::Player;

const SMALLEST_WINDOW: [f32; 2] = [900.0, 600.0];

pub(crate) struct App {
    pub state: State,
    textures: view::Textures,
    title: String,
}

pub(crate) fn run(song: Option<Source>) -> Result<(), String> {
    let folder = directories::ProjectDirs::from("", "", "songmap")
        .map(|folders| folders.data_dir().to_owned());
    let size = Preferences::load(folder.as_deref()).window_size;
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/songmap.png"))
        .unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("songmap")
        .with_icon(icon)
        .with_inner_size(size)
        .with_min_inner_size(SMALLEST_WINDOW);
    let create = |creation: &eframe::CreationContext| {
        let context = creation.egui_ctx.clone();
        let mut app = App::new(
            &creation.egui_ctx,
            Player::new(move || context.request_repaint()),
            folder,
        );
        song.into_iter()
            .for_each(|song| app.state.apply(Command::open(song)));
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native(
        "songmap",
        eframe::NativeOptions {
            viewport,
            ..Default::default()
        },
        Box::new(create),
    )
    .map_err(|error| error.to_string())
}

impl App {
    /// `folder` is where edits and preferences are kept.
    pub fn new(
        context: &egui::Context,
        player: Player,
        folder: Option<std::path::PathBuf>,
    ) -> Self {
        view::install_theme(context);
        Self {
            state: State::new(context.clone(), player, folder),
            textures: view::Textures::default(),
            title: String::new(),
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let context = ui.ctx().clone();
        self.state.catch_up();
        let mut commands = keys::commands(&context, &self.state);
        context.input(|input| {
            commands.extend(
                input
                    .raw
                    .dropped_files
                    .iter()
                    .map(|file| Command::OpenFile(file.path().into())),
            );
            commands.extend(input.viewport().close_requested().then_some(Command::Quit));
        });
        commands.extend(view::show(ui, &self.state, &mut self.textures));
        if !commands.is_empty() {
            context.request_repaint();
        }
        commands
            .into_iter()
            .for_each(|command| self.state.apply(command));

        if context.input(|input| input.viewport().maximized != Some(true)) {
            self.state.preferences.window_size =
                (context.content_rect().size() * context.zoom_factor()).into();
        }
        let title = self.state.song.as_ref().map_or("songmap".into(), |song| {
            format!("{} - songmap", song.title())
        });
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        if let Some(wait) = self.state.next_repaint() {
            context.request_repaint_after(wait);
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
