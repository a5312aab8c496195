//! The open song: its sound, its analysis, the user's edits, and its rows of sections.

mod analysing;
mod loaded;
mod saving;
mod viewport;

use std::sync::Arc;

use eframe::egui::Context;

pub(crate) use analysing::MethodChoice;
use analysing::Request;
pub(crate) use loaded::Loaded;
use saving::Saving;

use crate::analysis::Analysis;
use crate::app::background::Derived;
use crate::app::comparing::Reference;
use crate::app::parts::Toolbar;
use crate::app::shell::{Severity, Shell};
use crate::document::{Edits, Effective, History};
use crate::form::Level;
use crate::rhythm::BeatGrid;
use crate::support::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum RowId {
    /// The level that the slider is on.
    Method,
    Mine,
    Reference,
    Pinned(usize),
}

pub(crate) struct NamedLevel {
    pub name: String,
    pub level: Level,
}

pub(crate) struct OpenSong {
    context: Context,
    pub loaded: Arc<Loaded>,
    analysing: Derived<Request, Arc<Analysis>>,
    /// The one on screen.
    pub analysis: Option<Arc<Analysis>>,
    pub history: History<Edits>,
    pub saving: Saving,

    pub level: usize,
    /// The row that keys, loops and the waveform's colours go by.
    pub active: RowId,
    pub reference: Option<Reference>,
    pub pins: Vec<NamedLevel>,

    pub toolbar: Option<Toolbar>,
    pub view: Span,
    /// The times across and down.
    pub matrix_view: [Span; 2],
    /// Where the playhead was after the last command or frame.
    followed_s: f64,
}

impl OpenSong {
    /// Loads the song's edits, and tells of anything that is wrong with them or with the song.
    pub fn new(loaded: Arc<Loaded>, shell: &mut Shell) -> Self {
        let whole = Span::new(0.0, loaded.details.duration_s);
        let (saving, edits) = Saving::load(&loaded, shell);
        for warning in &loaded.details.warnings {
            shell.notify(Severity::Warning, format!("Note that {warning}."));
        }
        let song = Self {
            context: shell.context.clone(),
            loaded,
            analysing: Derived::default(),
            analysis: None,
            level: 0,
            active: edits
                .sections
                .as_ref()
                .map_or(RowId::Method, |_| RowId::Mine),
            history: History::new(edits),
            saving,
            reference: None,
            pins: Vec::new(),
            toolbar: None,
            view: whole,
            matrix_view: [whole; 2],
            followed_s: 0.0,
        };
        if let Some(path) = song.loaded.source.path() {
            shell.preferences.remember(path, song.title());
        }
        shell.save_preferences();
        song
    }

    pub fn follow(&mut self, choice: &mut MethodChoice, shell: &mut Shell) {
        self.follow_saving(shell);
        self.follow_analysis(choice, shell);
    }

    pub fn is_busy(&self) -> bool {
        self.analysis_progress().is_some() || self.saving.is_under_way()
    }

    pub fn edits(&self) -> &Edits {
        self.history.present()
    }

    /// The way to change anything that is kept with the song: one step of undo, and saved.
    pub fn keep(&mut self, change: impl FnOnce(&mut Edits)) {
        self.step_history(|history| history.change(change));
    }

    pub fn step_history(&mut self, step: impl FnOnce(&mut History<Edits>)) {
        let before = self.edits().clone();
        step(&mut self.history);
        if self.edits().sections != before.sections {
            self.active = RowId::Mine;
        }
        if self.is_editing() && self.mine().is_none() {
            self.toolbar = None;
        }
        if *self.edits() != before {
            self.save();
        }
    }

    /// What holds, with the edits as they are shown.
    pub fn effective(&self, uses_own: bool) -> Option<Effective<'_>> {
        Some(Effective {
            analysis: self.analysis.as_ref()?,
            edits: self.history.shown(),
            level: self.level,
            uses_own,
        })
    }

    pub fn show_or_hide(&mut self, toolbar: Toolbar) {
        self.toolbar = Some(toolbar).filter(|_| self.toolbar != Some(toolbar));
    }

    pub fn is_arranging(&self) -> bool {
        self.toolbar == Some(Toolbar::Arrange)
    }

    pub fn has_pulse(&self) -> bool {
        self.grid().is_some_and(BeatGrid::has_pulse)
    }

    pub fn title(&self) -> String {
        self.loaded
            .details
            .title
            .clone()
            .unwrap_or_else(|| crate::support::text::one_line(&self.loaded.source.stem()))
    }

    pub fn whole(&self) -> Span {
        Span::new(0.0, self.loaded.details.duration_s)
    }

    /// The user's own sections.
    pub fn mine(&self) -> Option<&Level> {
        self.edits().sections.as_ref()
    }

    pub fn is_editing(&self) -> bool {
        self.toolbar == Some(Toolbar::Edit)
    }

    pub fn row(&self, row: RowId) -> Option<&Level> {
        match row {
            RowId::Method => self
                .analysis
                .as_ref()
                .map(|analysis| &analysis.hierarchy.levels[self.level]),
            RowId::Mine => self.history.shown().sections.as_ref(),
            RowId::Reference => self.reference.as_ref().map(|reference| &reference.coloured),
            RowId::Pinned(index) => self.pins.get(index).map(|pin| &pin.level),
        }
    }

    /// The one that the slider is on.
    pub fn method_level(&self) -> Option<&Level> {
        self.row(RowId::Method)
    }

    /// The active row, or the method's if that one is gone.
    pub fn active_row(&self) -> RowId {
        if self.row(self.active).is_some() {
            self.active
        } else {
            RowId::Method
        }
    }

    pub fn sections(&self) -> Option<&Level> {
        self.row(self.active_row())
    }

    /// The rows besides the method's, from the top.
    pub fn other_rows(&self) -> Vec<RowId> {
        let rows = [RowId::Mine, RowId::Reference]
            .into_iter()
            .chain((0..self.pins.len()).map(RowId::Pinned));
        rows.filter(|&row| self.row(row).is_some()).collect()
    }

    pub fn grid(&self) -> Option<&BeatGrid> {
        self.analysis.as_ref().map(|analysis| &analysis.grid)
    }

    /// The bar lines, or the beats where they are asked for or there are no bars.
    pub fn snap_times_s(&self, to_beats: bool) -> Vec<f64> {
        let Some(grid) = self.grid() else {
            return Vec::new();
        };
        Some(grid.bars_s())
            .filter(|bars_s| !to_beats && !bars_s.is_empty())
            .unwrap_or_else(|| grid.times_s())
    }
}
