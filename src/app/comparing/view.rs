//! Draws the reference's name, and the active row's scores against it.

use eframe::egui::{Button, RichText, Ui};
use songmap_audio::support::text::{name_of, one_line};

use super::ComparisonPanel;
use crate::app::command::{CompareCommand, EditCommand};
use crate::app::drawing::Scene;
use crate::app::song::{OpenSong, Reference, RowId};
use crate::app::widgets::labelled;
use crate::app::widgets::theme::bold;

/// With longer names the line does not fit the smallest window.
const FILE_NAME_CHARACTERS: usize = 22;
const ANNOTATOR_CHARACTERS: usize = 16;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, panel: &ComparisonPanel, song: &OpenSong) {
    let Some(reference) = &song.reference else {
        return;
    };
    ui.horizontal(|ui| {
        let name = reference.name();
        ui.weak(format!(
            "Against {}:",
            shortened(&name, FILE_NAME_CHARACTERS)
        ))
        .on_hover_text(name);
        if reference.annotators.len() > 1 {
            annotator_menu(ui, scene, reference);
        }
        scores(ui, panel, song);
        scene.button(
            ui,
            "Take over",
            "Make the reference your own sections",
            EditCommand::TakeOver(RowId::Reference(reference.hierarchy.chosen)).into(),
        );
    });
}

fn annotator_menu(ui: &mut Ui, scene: &mut Scene, reference: &Reference) {
    let chosen = shortened(
        &reference.annotators[reference.annotator],
        ANNOTATOR_CHARACTERS,
    );
    let menu = ui.menu_button(format!("{chosen} ▾"), |ui| {
        for (index, name) in reference.annotators.iter().enumerate() {
            let button = Button::new(name).selected(index == reference.annotator);
            scene.add(ui, button, CompareCommand::ChooseAnnotator(index).into());
        }
    });
    labelled(menu.response, "Annotator").on_hover_text(format!(
        "This file has {} annotators. Choose whose sections to compare with",
        reference.annotators.len()
    ));
}

/// Draws the scores of the user's sections, or of the method's if its row is active.
fn scores(ui: &mut Ui, panel: &ComparisonPanel, song: &OpenSong) {
    let user_levels = song
        .edits()
        .sections
        .as_ref()
        .filter(|_| song.active != RowId::Method);
    let (whose, card, level) = match (user_levels, &song.analysis) {
        (Some(user_levels), _) => ("mine".into(), panel.user_scores.fresh(), user_levels.chosen),
        (None, Some(found)) => (name_of(&found.method), panel.scores.fresh(), song.level),
        (None, None) => return,
    };
    let Some((card, agreement)) = card.and_then(|card| Some((card, card.levels.get(level)?)))
    else {
        return;
    };
    let text = format!(
        "{whose}    F0.5  {:.2}    F3  {:.2}    pairwise  {:.2}    L  {:.2}",
        agreement.within_half_s, agreement.within_3_s, agreement.pairwise, card.l_measure
    );
    ui.label(RichText::new(text).font(bold(12.0))).on_hover_text(
        "F-measures, 1 at best: boundaries within 0.5 s and within 3 s, pairs of moments with one label, \
         and the L-measure of all levels. Click a row to see its scores",
    );
}

fn shortened(name: &str, characters: usize) -> String {
    let name = one_line(name);
    match name.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name,
    }
}
