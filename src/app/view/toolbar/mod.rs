//! The one line of tools that can be shown under the timeline. Each ends in undo and redo.

mod edit;
mod grid;

use eframe::egui::{Align, Button, Layout, RichText, Ui};

use super::Scene;
use crate::app::Command;
use crate::app::state::{OpenSong, Toolbar};

/// What "Saved as you go" needs. A failure is also told above the timeline, so it can be left out.
const STATUS_WIDTH: f32 = 120.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    let Some(toolbar) = song.toolbar else { return };
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        match toolbar {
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
