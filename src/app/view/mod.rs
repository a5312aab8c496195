//! Drawing. Everything here reads the state and emits commands; nothing changes it.

mod browser;
mod chart;
mod field;
mod header;
mod heading;
mod list;
mod matrices;
mod notices;
mod parameters;
mod seam;
mod sheet_field;
mod sheets;
mod slider;
mod speed;
mod textures;
mod theme;
mod timeline;
mod toolbar;
mod transport;
mod welcome;
mod widgets;

use eframe::egui::{
    Align2, CentralPanel, FontId, Frame, Id, LayerId, Margin, Order, ScrollArea, Theme, Ui,
};

pub(super) use textures::Textures;
pub(super) use theme::install as install_theme;
use theme::{Colours, GAP};

use super::Command;
use super::state::{State, Toggle};

/// What every part of the drawing needs.
struct Scene<'a> {
    state: &'a State,
    colours: Colours,
    /// The playhead, read once a frame.
    now_s: f64,
    textures: &'a mut Textures,
    commands: Vec<Command>,
}

impl Scene<'_> {
    fn send(&mut self, command: Command) {
        self.commands.push(command);
    }

    fn send_if(&mut self, happened: bool, command: Command) {
        self.commands.extend(happened.then_some(command));
    }
}

pub(super) fn show(ui: &mut Ui, state: &State, textures: &mut Textures) -> Vec<Command> {
    let theme = if state.is_on(Toggle::Light) {
        Theme::Light
    } else {
        Theme::Dark
    };
    if ui.ctx().theme() != theme {
        ui.ctx().request_repaint();
    }
    ui.ctx().set_theme(theme);
    textures.keep_for(state.song.as_ref().and_then(|song| song.analysis.as_ref()));
    let scene = &mut Scene {
        state,
        colours: Colours::of(theme),
        now_s: state.player.position_s(),
        textures,
        commands: Vec::new(),
    };

    CentralPanel::no_frame()
        .frame(
            Frame::NONE
                .fill(scene.colours.page)
                .inner_margin(Margin::same(GAP as i8)),
        )
        .show(ui, |ui| {
            header::show(ui, scene);
            if let Some(song) = &state.song {
                notices::lasting(ui, scene, song);
            }
            if let Some(list) = state.shown_list() {
                return list::show(ui, scene, list);
            }
            let Some(song) = &state.song else {
                return welcome::show(ui, scene);
            };
            let room = ui.available_size();
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let top = ui.cursor().top();
                if state.is_on(Toggle::Parameters) {
                    parameters::show(ui, scene);
                }
                let has_matrices = state.is_on(Toggle::Matrices) || state.enlarged.is_some();
                timeline::show(ui, scene, song, room, has_matrices);
                let height = room.y - (ui.cursor().top() - top);
                if state.is_on(Toggle::Chart) {
                    chart::show(ui, scene, song, height);
                } else if has_matrices {
                    matrices::show(ui, scene, song, height);
                }
            });
        });
    notices::passing(ui.ctx(), scene);
    sheets::show(ui.ctx(), scene);
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui
            .ctx()
            .layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let window = ui.ctx().content_rect();
        painter.rect_filled(window, 0.0, scene.colours.page.gamma_multiply(0.85));
        painter.text(
            window.center(),
            Align2::CENTER_CENTER,
            "Drop songs or a folder to open them, or an annotation to compare",
            FontId::proportional(22.0),
            scene.colours.text,
        );
    }
    std::mem::take(&mut scene.commands)
}
