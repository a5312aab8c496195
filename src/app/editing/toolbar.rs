//! The tools for "My sections". Each works on the section under the playhead.

use eframe::egui::{Button, Ui};

use super::EditCommand;
use crate::app::comparing::CompareCommand;
use crate::app::shell::Toggle;
use crate::app::song::{OpenSong, RowId};
use crate::app::toolbar::ToolbarView;
use crate::app::{Command, Scene};

pub(crate) const TOOLBAR: ToolbarView = ToolbarView {
    button,
    first_half: |_, _, _| {},
    second_half: |ui, scene, _| show(ui, scene),
    one_line_width: 0.0,
};

fn button(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    scene.button_with(
        ui,
        Button::new("Edit").selected(song.is_editing()),
        song.sections().is_some(),
        "Correct and name the sections, in a row of your own (E)",
        EditCommand::ShowOrHide.into(),
    );
}

fn show(ui: &mut Ui, scene: &mut Scene) {
    scene.button(
        ui,
        "Split",
        "Split the section at the playhead (S)",
        EditCommand::SplitHere.into(),
    );
    scene.button(
        ui,
        "Join",
        "Join the playing section to the one before it (J)",
        EditCommand::JoinHere.into(),
    );
    scene.button(
        ui,
        "Rename…",
        "Name the playing section, or make it a repeat of another (F2)",
        EditCommand::RenameHere.into(),
    );
    scene.button(
        ui,
        "Regroup",
        "Keep your boundaries and work out again which sections are the same (G)",
        EditCommand::Regroup.into(),
    );
    ui.add_space(8.0);
    let snap = if scene.shell.is_on(Toggle::SnapToBeats) {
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
            EditCommand::TakeOver(RowId::Method).into(),
        );
        scene.item(
            ui,
            "Delete my sections",
            "",
            CompareCommand::Remove(RowId::Mine).into(),
        );
    });
}
