//! The tools for "My sections". Each works on the section under the playhead.

use eframe::egui::Ui;

use crate::app::Command;
use crate::app::state::{RowId, Toggle};
use crate::app::view::Scene;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene) {
    scene.button(
        ui,
        "Split",
        "Split the section at the playhead (S)",
        Command::SplitHere,
    );
    scene.button(
        ui,
        "Join",
        "Join the playing section to the one before it (J)",
        Command::JoinHere,
    );
    scene.button(
        ui,
        "Rename…",
        "Name the playing section, or make it a repeat of another (F2)",
        Command::RenameHere,
    );
    scene.button(
        ui,
        "Regroup",
        "Keep your boundaries and work out again which sections are the same (G)",
        Command::Regroup,
    );
    ui.add_space(8.0);
    let snap = if scene.state.is_on(Toggle::SnapToBeats) {
        "Snap: beats"
    } else {
        "Snap: bars"
    };
    scene.button(
        ui,
        snap,
        "Where dragged boundaries land. Hold Shift to place one freely",
        Command::Toggle(Toggle::SnapToBeats),
    );
    ui.menu_button("More ▾", |ui| {
        scene.item(
            ui,
            "Start over from the level shown",
            "",
            Command::TakeOver(RowId::Method),
        );
        scene.item(ui, "Delete my sections", "", Command::Remove(RowId::Mine));
    });
}
