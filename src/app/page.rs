//! Lays out the window. All drawing reads the state and emits commands; none changes it.

use eframe::egui::{
    Align2, CentralPanel, FontId, Frame, Id, LayerId, Margin, Order, ScrollArea, Theme, Ui,
};

use super::parts::Parts;
use super::shell::{Shell, Toggle, header, notice_cards, sheets, welcome};
use super::widgets::textures::Textures;
use super::widgets::theme::{Colours, GAP};
use super::{Command, State, chart, library, timeline, why};

/// What every part of the drawing needs.
pub(crate) struct Scene<'a> {
    pub state: &'a State,
    pub shell: &'a Shell,
    pub parts: &'a Parts,
    pub colours: Colours,
    /// The playhead, read once a frame.
    pub now_s: f64,
    pub textures: &'a mut Textures,
    commands: Vec<Command>,
}

impl Scene<'_> {
    pub fn send(&mut self, command: Command) {
        self.commands.push(command);
    }

    pub fn send_if(&mut self, happened: bool, command: Command) {
        self.commands.extend(happened.then_some(command));
    }
}

pub(super) fn show(ui: &mut Ui, state: &State, textures: &mut Textures) -> Vec<Command> {
    let theme = if state.shell.is_on(Toggle::Light) {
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
        shell: &state.shell,
        parts: &state.parts,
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
                notice_cards::lasting(ui, scene, song);
            }
            if let Some(list) = state.shown_list() {
                return library::view::show(ui, scene, list);
            }
            let Some(song) = &state.song else {
                return welcome::show(ui, scene);
            };
            let room = ui.available_size();
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let top = ui.cursor().top();
                if state.shell.is_on(Toggle::Parameters) {
                    why::parameters::show(ui, scene);
                }
                let has_matrices =
                    state.shell.is_on(Toggle::Matrices) || state.shell.enlarged.is_some();
                timeline::view::show(ui, scene, song, room, has_matrices);
                let height = room.y - (ui.cursor().top() - top);
                if state.shell.is_on(Toggle::Chart) {
                    chart::view::show(ui, scene, song, height);
                } else if has_matrices {
                    why::show(ui, scene, song, height);
                }
            });
        });
    notice_cards::passing(ui.ctx(), scene);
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
