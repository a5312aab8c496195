//! The window's state that belongs to no song: preferences, messages, toggles and the open dialog.

mod card;
pub(crate) mod desktop;
mod dialog;
mod notices;
mod preferences;
mod purpose;
pub(crate) mod recent;

use std::path::PathBuf;

pub(crate) use card::Card;
pub(crate) use dialog::{ChordPlace, CloseRequest, Dialog};
use eframe::egui::Context;
pub(crate) use notices::{Notice, Severity};
pub(crate) use preferences::Preferences;
pub(crate) use purpose::{FilePurpose, SoundExport, file_name};
pub(crate) use recent::{Recent, sets_folder};
use songmap_analysis::form::methods::MatrixKind;

use crate::app::background::Task;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Toggle {
    Light,
    Matrices,
    Chart,
    Words,
    Bars,
    Arcs,
    Parameters,
    SnapToBeats,
    ExportMine,
}

/// The view under the timeline.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Tab {
    Analysis,
    Chart,
    Words,
}

pub(crate) struct Shell {
    pub egui: Context,
    /// Where edits and preferences are kept.
    pub folder: Option<PathBuf>,
    pub preferences: Preferences,
    /// The preferences as this window last read or saved them. Only differences from these are
    /// written.
    saved_preferences: Preferences,
    saving_preferences: Option<Task<()>>,
    toggled: Vec<Toggle>,
    pub enlarged: Option<Card>,
    /// At most one for each card.
    pub picked_matrices: Vec<MatrixKind>,
    pub dialog: Option<Dialog>,
    pub notices: Vec<Notice>,
}

impl Shell {
    pub fn new(context: Context, folder: Option<PathBuf>) -> Self {
        let preferences = Preferences::load(folder.as_deref());
        Self {
            egui: context,
            saved_preferences: preferences.clone(),
            preferences,
            folder,
            saving_preferences: None,
            toggled: vec![Toggle::ExportMine],
            enlarged: None,
            picked_matrices: Vec::new(),
            dialog: None,
            notices: Vec::new(),
        }
    }

    fn tab(&self) -> Option<Tab> {
        match &self.preferences {
            preferences if preferences.shows_words => Some(Tab::Words),
            preferences if preferences.shows_chart => Some(Tab::Chart),
            preferences => preferences.shows_matrices.then_some(Tab::Analysis),
        }
    }

    /// Selects a tab. Folded matrices stay folded.
    pub fn show_tab(&mut self, tab: Tab) {
        self.preferences.shows_chart = tab == Tab::Chart;
        self.preferences.shows_words = tab == Tab::Words;
        self.enlarged = None;
        self.save_preferences();
    }

    pub fn is_on(&self, toggle: Toggle) -> bool {
        match toggle {
            Toggle::Light => self.preferences.is_light,
            Toggle::Matrices => self.tab() == Some(Tab::Analysis),
            Toggle::Chart => self.tab() == Some(Tab::Chart) && self.enlarged.is_none(),
            Toggle::Words => self.tab() == Some(Tab::Words) && self.enlarged.is_none(),
            _ => self.toggled.contains(&toggle),
        }
    }

    pub fn toggle(&mut self, toggle: Toggle) {
        match toggle {
            Toggle::Light => self.preferences.is_light ^= true,
            Toggle::Matrices => {
                self.preferences.shows_matrices = !self.is_on(toggle);
                self.show_tab(Tab::Analysis);
            }
            Toggle::Chart | Toggle::Words if self.is_on(toggle) => self.show_tab(Tab::Analysis),
            Toggle::Chart => self.show_tab(Tab::Chart),
            Toggle::Words => self.show_tab(Tab::Words),
            _ if self.is_on(toggle) => self.toggled.retain(|&other| other != toggle),
            _ => self.toggled.push(toggle),
        }
        if toggle == Toggle::Light {
            self.save_preferences();
        }
    }

    pub fn pick_matrix(&mut self, card: Card, kind: MatrixKind) {
        let is_of_card =
            |picked: &MatrixKind| card.matrices().iter().any(|(kind, _)| kind == picked);
        self.picked_matrices.retain(|picked| !is_of_card(picked));
        self.picked_matrices.push(kind);
    }

    pub fn poll(&mut self) {
        Task::take_outcome(&mut self.saving_preferences);
        self.drop_old_hints();
    }

    pub fn is_busy(&self) -> bool {
        self.saving_preferences.is_some()
    }

    /// Whether a dialog or a text field is open. It shows the edits as they were when it opened.
    pub fn is_editing_text(&self) -> bool {
        self.dialog.is_some() || self.egui.text_edit_focused()
    }

    pub fn is_pointer_down(&self) -> bool {
        self.egui.input(|input| input.pointer.primary_down())
    }
}
