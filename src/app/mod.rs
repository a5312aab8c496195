//! The window. Views read the state and emit [`Command`]s, and [`State`] applies them. Mouse, keys,
//! background work and tests all use those commands.
//!
//! Terms: a *panel* is a feature with its own state and commands, such as editing. A *lane* is a
//! horizontal band of the timeline, and a *row* is a lane of sections. A *card* is a rounded box,
//! such as one matrix. The *shell* is the state that belongs to no song.

// Each group imports only from the groups above it.

// The data that commands and views share.
mod background;
mod command;
mod loaded;
mod shell;
mod song;
mod widgets;

// What a panel is built from.
mod drawing;
mod panel;
mod shortcut;

// The panels, the matrices, the list of songs and the file dialogs.
mod arranging;
mod beat;
mod cards;
mod chart;
mod comparing;
mod editing;
mod files;
mod library;
mod practice;
mod timeline;
mod transport;

mod words;

// What puts them together.
mod keys;
mod layout;
mod panels;
mod state;
#[cfg(test)]
mod tests;

pub(crate) use command::Command;
#[cfg(feature = "dev-tools")]
pub(crate) use command::TimelineCommand;
use eframe::egui;
use eframe::egui::ViewportCommand;
pub(crate) use shell::desktop::tell_without_console;
use shell::{Preferences, desktop};
use songmap_playback::player::Player;
pub(crate) use state::State;
use widgets::textures::Textures;

pub(crate) struct App {
    pub state: State,
    textures: Textures,
    title: String,
}

/// Runs the window until it is closed. `opening` is applied first.
pub(crate) fn run(opening: Command) -> Result<(), String> {
    let folder = songmap_document::data_folder();
    let size = Preferences::load(folder.as_deref()).window_size;
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/songmap.png"))
        .unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("songmap")
        .with_icon(icon)
        .with_inner_size(size)
        .with_min_inner_size(desktop::SMALLEST_WINDOW);
    // Made before the window, so that the song is analysed while the desktop sets up OpenGL.
    let context = egui::Context::default();
    let repainter = context.clone();
    let player = Player::new(move || repainter.request_repaint());
    let mut app = App::new(&context, player, folder);
    app.state.apply(opening);
    let create = |creation: &eframe::CreationContext| {
        desktop::fit_on_screen(creation, size.into());
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native_ext(
        "songmap",
        eframe::NativeOptions {
            viewport,
            event_loop_builder: Some(Box::new(desktop::leave_quitting_to_the_window)),
            ..Default::default()
        },
        Some(context),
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
        widgets::theme::install(context);
        Self {
            state: State::new(context.clone(), player, folder),
            textures: Textures::default(),
            title: String::new(),
        }
    }

    /// Runs before each frame, and also while the window is minimised and draws none.
    pub fn update_state(&mut self, context: &egui::Context) {
        self.state.poll();
        if context.input(|input| input.viewport().close_requested()) {
            self.state.apply(Command::Quit);
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let context = ui.ctx().clone();
        let mut commands = keys::commands(&context, &self.state);
        context.input(|input| {
            let dropped = input.raw.dropped_files.iter();
            let paths: Vec<_> = dropped.map(|file| file.path().into()).collect();
            commands.extend((!paths.is_empty()).then_some(Command::OpenFiles(paths)));
        });
        commands.extend(layout::show(ui, &self.state, &mut self.textures));
        if !commands.is_empty() {
            context.request_repaint();
        }
        self.state.apply_all(commands);

        if context.input(|input| input.viewport().maximized != Some(true)) {
            self.state.shell.preferences.window_size =
                (context.content_rect().size() * context.zoom_factor()).into();
        }
        let list_name = self.state.shown_list().map(|list| list.name());
        let name = list_name.or_else(|| self.state.song.as_ref().map(|song| song.title()));
        let title = name.map_or("songmap".into(), |name| format!("{name} - songmap"));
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
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.update_state(context);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.state.finish();
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
