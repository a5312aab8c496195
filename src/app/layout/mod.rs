//! Lays out the window. All drawing reads the state and emits commands; none changes it.

mod dialogs;
mod export_menu;
mod header;
mod heading;
mod heights;
mod notice_cards;
mod tab_bar;
mod timeline_card;
mod toolbar;
mod transport_bar;
mod welcome;

use eframe::egui::{
    Align2, CentralPanel, FontId, Frame, Id, LayerId, Margin, Order, ScrollArea, Theme, Ui, Vec2,
    vec2,
};
use heights::{Heights, MIN_SPARE};

use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::drawing::fade::Fade;
use crate::app::panels::Panels;
use crate::app::shell::Toggle;
use crate::app::song::OpenSong;
use crate::app::state::State;
use crate::app::widgets::textures::Textures;
use crate::app::widgets::theme::{Colours, GAP};
use crate::app::{arranging, cards, chart, library, words};

pub(crate) fn show(ui: &mut Ui, state: &State, textures: &mut Textures) -> Vec<Command> {
    let theme = if state.shell.is_on(Toggle::Light) {
        Theme::Light
    } else {
        Theme::Dark
    };
    if ui.ctx().theme() != theme {
        ui.ctx().request_repaint();
    }
    ui.ctx().set_theme(theme);
    let colours = Colours::of(theme);
    let song = state.song.as_ref();
    textures.reset_unless_for(
        song.and_then(|song| song.analysis.as_ref()),
        colours.background,
    );
    let scene = &mut Scene {
        shell: &state.shell,
        player: &state.player,
        song,
        choice: &state.choice,
        awaited: state.awaited_progress(),
        colours,
        fade: song.and_then(|song| Fade::current(ui.ctx(), song)),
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
            header::show(ui, scene, state);
            if let Some(song) = &state.song {
                notice_cards::show_banners(ui, scene, song);
            }
            if let Some(list) = state.shown_list() {
                return library::view::show(ui, scene, state.files.opening.is_some(), list);
            }
            let Some(song) = &state.song else {
                return welcome::show(ui, scene);
            };
            let room = ui.available_size();
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let top = ui.cursor().top();
                if state.shell.is_on(Toggle::Parameters) {
                    cards::parameters::show(ui, scene);
                }
                let parameters_height = ui.cursor().top() - top;
                let room = room - vec2(0.0, parameters_height);
                song_page(ui, scene, &state.panels, song, room);
            });
        });
    notice_cards::show_toasts(ui.ctx(), scene, &state.files);
    dialogs::show(ui.ctx(), scene, state);
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui
            .ctx()
            .layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let window = ui.ctx().content_rect();
        painter.rect_filled(window, 0.0, scene.colours.page.gamma_multiply(0.85));
        painter.text(
            window.center(),
            Align2::CENTER_CENTER,
            "Drop songs or a folder to open them, or words or an annotation for this song",
            FontId::proportional(22.0),
            scene.colours.text,
        );
    }
    std::mem::take(&mut scene.commands)
}

/// Draws the timeline, and under it the tabs with the cards, the chart or the lyrics.
fn song_page(ui: &mut Ui, scene: &mut Scene, panels: &Panels, song: &OpenSong, room: Vec2) {
    let has_chart = scene.shell.is_on(Toggle::Chart);
    let has_words = scene.shell.is_on(Toggle::Words);
    let is_enlarged = scene.shell.enlarged.is_some();
    let has_cards = scene.shell.is_on(Toggle::Matrices) || is_enlarged;
    let mut heights = Heights::minimal(scene, panels, song, room);
    // Subtract one point, so that rounding does not add a scroll bar.
    let mut spare = room.y - heights.total - 1.0;
    // A tall toolbar in a low window leaves no room for the tabs. The chart and the lyrics scroll.
    let has_tabs = !is_enlarged && (spare >= tab_bar::HEIGHT + GAP || has_chart || has_words);
    if has_tabs {
        spare -= tab_bar::HEIGHT + GAP;
    }
    if has_cards {
        let cards_beside = |reserved: f32| cards::height(vec2(room.x, spare - reserved - GAP));
        // If there is no room for both, the ticks give way to the cards.
        let cards = cards_beside(MIN_SPARE).or_else(|| cards_beside(0.0));
        heights.grow(song, spare - cards.map_or(0.0, |height| height + GAP));
    } else if has_chart || has_words {
        heights.grow(song, spare.min(MIN_SPARE));
    } else {
        heights.grow(song, spare);
    }
    let top = ui.cursor().top();
    timeline_card::show(ui, scene, panels, song, &heights);
    if has_tabs {
        tab_bar::show(ui, scene, song);
    }
    let left = room.y - (ui.cursor().top() - top);
    if has_chart {
        chart::view::show(ui, scene, &panels.chart, song, left);
    } else if has_words {
        let sheet = panels.chart.shown().and_then(|shown| shown.sheet());
        words::view::show(ui, scene, &panels.words, sheet, song, left);
    } else if has_cards && let Some(frame) = cards::show(ui, scene, song, left) {
        arranging::on_matrix::show(ui, scene, &panels.arranging, song, frame);
    }
}
