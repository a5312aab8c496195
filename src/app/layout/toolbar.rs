//! Draws the open toolbar under the timeline, followed by Undo and Redo.

use eframe::egui::{Align, Button, Layout, RichText, Ui};

use crate::app::command::Command;
use crate::app::drawing::Scene;
use crate::app::panels::Panels;
use crate::app::song::{OpenSong, Toolbar};

/// The width of "Saved as you go". It can be omitted, since a failure also has a banner.
const STATUS_WIDTH: f32 = 120.0;

pub(crate) fn line_count(panels: &Panels, song: &OpenSong, width: f32) -> usize {
    let lines =
        |toolbar: Toolbar| 1 + usize::from(width < panels.toolbar(toolbar).one_line_width());
    song.toolbar.map_or(0, lines)
}

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panels: &Panels, song: &OpenSong, lines: usize) {
    let Some(view) = song.toolbar.map(|toolbar| panels.toolbar(toolbar)) else {
        return;
    };
    if lines > 1 {
        ui.horizontal(|ui| view.first_half(ui, scene, song));
    }
    ui.horizontal(|ui| {
        if lines == 1 {
            view.first_half(ui, scene, song);
        }
        view.second_half(ui, scene, song);
        ui.add_space(8.0);
        history(ui, scene, song);
    });
}

fn history(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    scene.add_enabled(
        ui,
        song.history.can_undo(),
        Button::new("Undo"),
        "Ctrl+Z",
        Command::Undo,
    );
    scene.add_enabled(
        ui,
        song.history.can_redo(),
        Button::new("Redo"),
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
