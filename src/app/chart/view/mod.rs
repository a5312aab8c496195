//! Draws the Chart tab under the timeline.

mod correction;
mod field;
mod key;
mod page;

pub(crate) use correction::show as correction;
use eframe::egui::{Align, Button, Label, Layout, RichText, ScrollArea, Ui};
pub(crate) use key::{menu as key_menu, words as key_in_words};
use songmap_analysis::chords::{Naming, Notation, easiest_capo, engraved};
use songmap_formats::Format;
use songmap_formats::chart::{CAVEAT, NO_CHORDS};

use super::{ChartPanel, ShownChords};
use crate::app::command::{BarCommand, ChordCommand, Command};
use crate::app::drawing::Scene;
use crate::app::drawing::engraved::card;
use crate::app::panel::Panel;
use crate::app::shell::FilePurpose;
use crate::app::song::OpenSong;
use crate::app::widgets::labelled;

/// Between the buttons of one group.
const CLOSE_GAP: f32 = 3.0;
/// In a narrower line the caveat is cut short.
const ROOMY_WIDTH: f32 = 1100.0;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &ChartPanel, song: &OpenSong, room: f32) {
    let ui = &mut card(ui, scene, "chart", room);
    let shown = panel.shown();
    let Some(shown) = shown.filter(|shown| !shown.chart().parts.is_empty()) else {
        let is_waiting = song.analysis_progress().is_some() || panel.is_busy();
        let text = match shown {
            _ if is_waiting => "Listening for chords…",
            Some(_) => NO_CHORDS,
            None => "The chords have not been worked out.",
        };
        ui.centered_and_justified(|ui| ui.weak(text));
        return;
    };
    ui.horizontal(|ui| tools(ui, scene, panel, song, shown));
    ui.add_space(2.0);
    let room = ui.available_size();
    ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| page::show(ui, scene, panel, song, shown, room));
}

fn tools(ui: &mut Ui, scene: &mut Scene, panel: &ChartPanel, song: &OpenSong, shown: &ShownChords) {
    let is_roomy = ui.available_width() > ROOMY_WIDTH;
    ui.spacing_mut().item_spacing.x = CLOSE_GAP;
    key::written_key(ui, scene, song, shown);
    ui.add_space(12.0);
    naming(ui, scene, song, shown);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let print = Command::ChooseFile(FilePurpose::Export(Format::Pdf, None));
        scene.button(ui, "PDF…", "Save this chart as a page to print", print);
        ui.add_space(12.0);
        let history = &song.history;
        // An open toolbar already has these buttons.
        if song.toolbar.is_none() && (history.can_undo() || history.can_redo()) {
            scene.add_enabled(
                ui,
                history.can_redo(),
                Button::new("Redo"),
                "Ctrl+Y",
                Command::Redo);
            scene.add_enabled(
                ui,
                history.can_undo(),
                Button::new("Undo"),
                "Ctrl+Z",
                Command::Undo);
        }
        let tip = "Type into the bars (Shift+H), or double-click one. A right-click corrects single beats";
scene.button(ui, "Type chords", tip, BarCommand::TypeHere.into());
ui.add_space(12.0);
        if panel.typing.field_s.is_some() {
ui.add(Label::new(RichText::new("C G, C . . G, % or “same as verse 1”. Tab moves on.").weak()).truncate());
} else if shown.chart().caveat().is_some() {
            ui.weak(if is_roomy {
                CAVEAT
            } else {
                "Chords are suggestions."
            });
        }
    });
}

fn naming(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, shown: &ShownChords) {
    let notation = song.notation();
    let name = |naming| ChordCommand::Name(naming).into();
    let easiest = easiest_capo(&shown.harmony, shown.level().span(), notation.semitones);
    let capo = match notation.naming {
        Naming::Capo(fret) => Some(fret),
        _ => None,
    };
    for (text, tip, naming) in [
        ("Names", "The chords as they sound", Naming::Names),
        (
            "Numerals",
            "I, IV, V and vi, which hold in any key",
            Naming::Numerals,
        ),
        (
            "Capo",
            "The shapes to finger with a capo",
            Naming::Capo(capo.unwrap_or(easiest)),
        ),
    ] {
        let button = Button::new(text).selected(naming == notation.naming);
        scene.add_with_tip(ui, button, tip, name(naming));
    }
    let (Some(capo), Some(key)) = (capo, shown.key()) else {
        return;
    };
    let describe = |fret: u8| {
        let shapes = Notation {
            naming: Naming::Capo(fret),
            ..notation
        };
        let shapes = engraved(&shapes.tonic_chord(key));
        match fret {
            0 => format!("no capo: {shapes} shapes"),
            _ => format!("fret {fret}: {shapes} shapes"),
        }
    };
    let menu = ui.menu_button(format!("{} ▾", describe(capo)), |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for fret in 0..=Naming::HIGHEST_CAPO {
            let remark = if fret == easiest { "easiest" } else { "" };
            let button = Button::new(describe(fret))
                .shortcut_text(remark)
                .selected(fret == capo);
            scene.add(ui, button, name(Naming::Capo(fret)));
        }
    });
    labelled(menu.response, "Fret of the capo");
}
