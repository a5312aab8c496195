//! The one bar of tools that can be shown under the timeline. Each ends in undo and redo.

mod arrange;
mod edit;
mod grid;
mod practise;

use eframe::egui::{Align, Button, Layout, RichText, Ui};

use super::Scene;
use crate::app::Command;
use crate::app::state::{OpenSong, Toolbar};

/// What "Saved as you go" needs. A failure is also told above the timeline, so it can be left out.
const STATUS_WIDTH: f32 = 120.0;
/// Between the buttons of one group, and between groups.
const CLOSE_GAP: f32 = 3.0;
const GROUP_GAP: f32 = 14.0;
/// In a narrower window these bars take two lines.
const PRACTISE_WIDTH: f32 = 1320.0;
const ARRANGE_WIDTH: f32 = 1090.0;

pub(super) fn line_count(song: &OpenSong, width: f32) -> usize {
    match song.toolbar {
        None => 0,
        Some(Toolbar::Practise) if width < PRACTISE_WIDTH => 2,
        Some(Toolbar::Arrange) if width < ARRANGE_WIDTH => 2,
        Some(_) => 1,
    }
}

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, lines: usize) {
    let Some(toolbar) = song.toolbar else { return };
    ui.add_space(2.0);
    let first_half = |ui: &mut Ui, scene: &mut Scene| match toolbar {
        Toolbar::Practise => practise::sound(ui, scene, song),
        Toolbar::Arrange => arrange::length(ui, scene, song),
        Toolbar::Edit | Toolbar::Grid => {}
    };
    if lines > 1 {
        ui.horizontal(|ui| first_half(ui, scene));
    }
    ui.horizontal(|ui| {
        if lines == 1 {
            first_half(ui, scene);
        }
        match toolbar {
            Toolbar::Practise => practise::passages(ui, scene, song),
            Toolbar::Arrange => arrange::sections(ui, scene, song),
            Toolbar::Edit => edit::show(ui, scene),
            Toolbar::Grid => grid::show(ui, scene, song),
        }
        ui.add_space(8.0);
        history(ui, scene, song);
    });
}

fn history(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    scene.button_with(
        ui,
        Button::new("Undo"),
        song.history.can_undo(),
        "Ctrl+Z",
        Command::Undo,
    );
    scene.button_with(
        ui,
        Button::new("Redo"),
        song.history.can_redo(),
        "Ctrl+Y",
        Command::Redo,
    );
    if ui.available_width() < STATUS_WIDTH {
        return;
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.label(if song.saving.failure.is_some() {
            RichText::new("Not saved").color(scene.colours.error)
        } else {
            RichText::new("Saved as you go").weak()
        });
    });
}
