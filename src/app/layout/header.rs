//! Draws the header: the open song or list, and the menus.

use eframe::egui::{Align, Button, Layout, ScrollArea, Ui, vec2};

use songmap_audio::AudioSource;

use super::{export_menu, heading};
use crate::app::command::{Command, TimelineCommand};
use crate::app::drawing::Scene;
use crate::app::library::view as list;
use crate::app::shell::recent::{Recent, kept_sets};
use crate::app::shell::{Dialog, FilePurpose, Toggle};
use crate::app::state::State;
use crate::app::widgets::labelled;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, state: &State) {
    let song = state.shown_song();
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), 34.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            ui.set_min_height(34.0);
            let help =
                labelled(ui.button("?"), "Help").on_hover_text("What the keys and the mouse do");
            scene.send_if(help.clicked(), Command::ShowDialog(Some(Dialog::Help)));
            ui.menu_button("View ▾", |ui| view_menu(ui, scene, state));
            if let Some(song) = song {
                ui.add_enabled_ui(song.analysis.is_some(), |ui| {
                    ui.menu_button("Export ▾", |ui| export_menu::show(ui, scene, song))
                });
            }
            if let Some(songs) = state.shown_list() {
                list::export_button(ui, scene, songs);
            }
            ui.menu_button("Open ▾", |ui| open_menu(ui, scene, state));
            if let Some(songs) = state.shown_list() {
                list::heading(ui, scene, songs);
            }
            if let Some(song) = song {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    list::back_button(ui, scene, state.library.list.as_ref());
                    heading::show(ui, scene, &state.panels.chart, song);
                });
            }
        },
    );
}

fn open_menu(ui: &mut Ui, scene: &mut Scene, state: &State) {
    // So that it fits the smallest window.
    ui.spacing_mut().item_spacing.y = 0.0;
    scene.item(
        ui,
        "A song…",
        "Ctrl O",
        Command::ChooseFile(FilePurpose::Open),
    );
    scene.item(
        ui,
        "A folder of songs…",
        "",
        Command::ChooseFile(FilePurpose::OpenFolder),
    );
    scene.item(
        ui,
        "By its path…",
        "Ctrl Shift O",
        Command::ShowDialog(Some(Dialog::Browse(FilePurpose::Open))),
    );
    if state.shown_song().is_some() {
        scene.item(
            ui,
            "An annotation to compare…",
            "",
            Command::ChooseFile(FilePurpose::Compare),
        );
    }
    ui.separator();
    for recent in &scene.shell.preferences.recent {
        recent_item(ui, scene, recent);
    }
    let mut sets = scene
        .shell
        .folder
        .as_deref()
        .map(kept_sets)
        .unwrap_or_default();
    sets.retain(|set| !scene.shell.preferences.recent.contains(set));
    if !sets.is_empty() {
        ui.menu_button("Earlier sets", |ui| {
            ScrollArea::vertical().show(ui, |ui| {
                for set in &sets {
                    recent_item(ui, scene, set);
                }
            });
        });
    }
    scene.item(
        ui,
        "The demo song",
        "",
        Command::OpenSong {
            source: AudioSource::Demo,
            plays: true,
        },
    );
}

pub(crate) fn recent_button(ui: &mut Ui, scene: &mut Scene, button: Button, recent: &Recent) {
    let response = ui.add(button).on_hover_text(recent.path.to_string_lossy());
    scene.send_if(response.clicked(), Command::OpenFile(recent.path.clone()));
}

fn recent_item(ui: &mut Ui, scene: &mut Scene, recent: &Recent) {
    let title: String = recent.title.chars().take(48).collect();
    recent_button(ui, scene, Button::new(title), recent);
}

fn view_menu(ui: &mut Ui, scene: &mut Scene, state: &State) {
    if state.shown_list().is_some() {
        return scene.tick(ui, "Light theme", "T", Toggle::Light);
    }

    scene.tick(ui, "Bars on the ruler", "B", Toggle::Bars);
    scene.tick(ui, "Arcs to the repeats", "R", Toggle::Arcs);
    scene.tick(ui, "Light theme", "T", Toggle::Light);
    if state.shown_song().is_some() {
        ui.separator();
        scene.item(ui, "Zoom in", "+", TimelineCommand::Zoom(0.5).into());
        scene.item(
            ui,
            "Show the whole song",
            "",
            TimelineCommand::ShowWhole.into(),
        );
    }
}
