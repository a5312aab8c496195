//! The tools for "My sections". Each works on the section under the playhead.

use eframe::egui::{Button, Ui};
use songmap_analysis::form::{LevelEdit, Side};

use super::EditingPanel;
use crate::app::command::{Command, CompareCommand, EditCommand, EditScope};
use crate::app::drawing::Scene;
use crate::app::drawing::toolbar::ToolbarView;
use crate::app::shell::{Dialog, Toggle};
use crate::app::song::{OpenSong, RowId};
use crate::app::widgets::click_modifiers;

impl ToolbarView for EditingPanel {
    fn button(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        scene.add_enabled(
            ui,
            song.sections().is_some(),
            Button::new("Edit").selected(song.is_editing()),
            "Correct and name the sections, in a row of your own (E)",
            EditCommand::ToggleVisible.into(),
        );
    }

    fn first_half(&self, ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
        scene.button(
            ui,
            "Split",
            "Split at the playhead, and at the same bar of each repeat (S). With Alt, only here",
            EditCommand::SplitHere(edit_scope(ui)).into(),
        );
        scene.button(
            ui,
            "Join",
            "Join the playing section to the one before it, in each repeat (J). With Alt, only here", EditCommand::JoinHere(edit_scope(ui)).into(),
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
            scene.item(ui, "A note here…", "Shift F2", EditCommand::NoteHere.into());
            scene.item(
                ui,
                "Title and artist…",
                "",
                Command::ShowDialog(Some(Dialog::Title)),
            );
            ui.separator();
            scene.item(
                ui,
                "Add a level above",
                "",
                EditCommand::AddLevel(Side::Coarser).into(),
            );
            scene.item(
                ui,
                "Add a level below",
                "",
                EditCommand::AddLevel(Side::Finer).into(),
            );
            let user_levels = song.edits().sections.as_ref();
            if user_levels.is_some_and(|hierarchy| hierarchy.levels.len() > 1) {
                scene.item(
                    ui,
                    "Remove this level",
                    "",
                    EditCommand::Edit(LevelEdit::RemoveChosen).into(),
                );
            }
            ui.separator();
            scene.item(
                ui,
                "Start over from all the method's levels",
                "",
                EditCommand::TakeOverAll.into(),
            );
            scene.item(
                ui,
                "Start over from the method's row",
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
}

/// Alt limits an edit to one section. So does Ctrl, since some desktops use Alt-drag to move
/// windows.
pub(crate) fn edit_scope(ui: &Ui) -> EditScope {
    let modifiers = click_modifiers(ui);
    if modifiers.alt || modifiers.command {
        EditScope::OnlyHere
    } else {
        EditScope::Repeats
    }
}
