//! The open song: its sound, its analysis, the user's edits, and its rows of sections.

mod analysing;
mod drafts;
mod reference;
mod saving;
mod viewport;

use std::sync::Arc;

use analysing::AnalysisInputs;
pub(crate) use analysing::MethodChoice;
use eframe::egui::Context;
pub(crate) use reference::{MAX_REFERENCE_ROWS, Reference};
use saving::SaveState;
use songmap_analysis::Analysis;
use songmap_analysis::chords::Notation;
use songmap_analysis::form::{Hierarchy, Level};
use songmap_analysis::lyrics::{Lyrics, TimedLyrics};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_document::{Edits, History, ResolvedTrack};

use crate::app::background::Derived;
use crate::app::loaded::LoadedSong;
use crate::app::shell::{Recent, Severity, Shell, Toggle};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum RowId {
    /// The level that the slider is on.
    Method,
    Mine,
    /// One of the reference's levels.
    Reference(usize),
    Pinned(usize),
}

/// A line of tools under the timeline. At most one is shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Toolbar {
    Edit,
    Grid,
    Practise,
    Arrange,
}

impl Toolbar {
    pub const ALL: [Self; 4] = [Self::Edit, Self::Grid, Self::Practise, Self::Arrange];
}

/// A level that was kept as a row, to compare.
pub(crate) struct PinnedLevel {
    pub name: String,
    pub level: Arc<Level>,
    /// The same level in the colours of the main row.
    pub coloured: Level,
}

pub(crate) struct OpenSong {
    context: Context,
    pub loaded: Arc<LoadedSong>,
    analysis_task: Derived<AnalysisInputs, Arc<Analysis>>,
    /// The one on screen.
    pub analysis: Option<Arc<Analysis>>,
    pub history: History<Edits>,
    pub saving: SaveState,
    /// While text is being typed: the depth of the history before that.
    typing_start: Option<usize>,
    draft_before_paste: Option<String>,
    /// The timed lyrics, or `None` if there are none yet.
    pub words: Option<Arc<TimedLyrics>>,

    pub level: usize,
    /// The row that keys, loops and the waveform's colours follow.
    pub active: RowId,
    pub reference: Option<Reference>,
    pub pins: Vec<PinnedLevel>,

    pub toolbar: Option<Toolbar>,
    pub view: Span,
    /// The horizontal and the vertical time range of the matrices.
    pub matrix_view: [Span; 2],
    /// Where the playhead was after the last command or frame.
    followed_s: f64,
}

impl OpenSong {
    /// Loads the song's edits, and reports any warnings about them or the song.
    pub fn new(loaded: Arc<LoadedSong>, shell: &mut Shell) -> Self {
        let whole = Span::new(0.0, loaded.info.duration_s);
        let (saving, edits) = SaveState::load(&loaded, shell);
        for warning in &loaded.info.warnings {
            shell.notify(Severity::Warning, format!("Note that {warning}."));
        }
        let song = Self {
            context: shell.egui.clone(),
            loaded,
            analysis_task: Derived::default(),
            analysis: None,
            level: 0,
            active: edits
                .sections
                .as_ref()
                .map_or(RowId::Method, |_| RowId::Mine),
            history: History::new(edits),
            saving,
            typing_start: None,
            draft_before_paste: None,
            words: None,
            reference: None,
            pins: Vec::new(),
            toolbar: None,
            view: whole,
            matrix_view: [whole; 2],
            followed_s: 0.0,
        };
        if let Some(path) = song.loaded.source.path() {
            shell.remember(Recent::new(path, song.title()));
        }
        song
    }

    pub fn update(&mut self, choice: &mut MethodChoice, shell: &mut Shell) {
        self.update_typing(shell);
        self.update_saving(shell);
        self.update_analysis(choice, shell);
    }

    pub fn is_busy(&self) -> bool {
        self.analysis_progress().is_some() || self.saving.is_running()
    }

    pub fn edits(&self) -> &Edits {
        self.history.present()
    }

    /// Changes the edits as one undo step, and saves them.
    pub fn edit(&mut self, change: impl FnOnce(&mut Edits)) {
        self.step_history(|history| history.change(change));
    }

    pub fn step_history(&mut self, step: impl FnOnce(&mut History<Edits>)) {
        let before = self.edits().clone();
        step(&mut self.history);
        self.typing_start = None;
        if self.edits().sections != before.sections {
            self.active = RowId::Mine;
        }
        if self.is_editing() && self.user_level().is_none() {
            self.toolbar = None;
        }
        if *self.edits() != before {
            self.save();
        }
    }

    /// The analysis with the edits applied, including a drag in progress.
    pub fn resolved(&self) -> Option<ResolvedTrack<'_>> {
        Some(ResolvedTrack {
            analysis: self.analysis.as_ref()?,
            edits: self.history.shown(),
            level: self.level,
            uses_user_sections: true,
        })
    }

    /// Like [`Self::resolved`], but with the user's sections only if "Use my sections" is ticked.
    pub fn resolved_for_export(&self, shell: &Shell) -> Option<ResolvedTrack<'_>> {
        Some(ResolvedTrack {
            uses_user_sections: shell.is_on(Toggle::ExportMine),
            ..self.resolved()?
        })
    }

    pub fn toggle_toolbar(&mut self, toolbar: Toolbar) {
        self.toolbar = Some(toolbar).filter(|_| self.toolbar != Some(toolbar));
    }

    pub fn is_arranging(&self) -> bool {
        self.toolbar == Some(Toolbar::Arrange)
    }

    pub fn has_pulse(&self) -> bool {
        self.grid().is_some_and(BeatGrid::has_pulse)
    }

    pub fn title(&self) -> String {
        let title = self.edits().title_or_tag(&self.loaded.info);
        self.loaded.source.display_name(title)
    }

    pub fn artist(&self) -> Option<&str> {
        self.edits().artist_or_tag(&self.loaded.info)
    }

    pub fn lyrics(&self) -> Lyrics {
        self.edits().lyrics_or_found(&self.loaded.info)
    }

    pub fn notation(&self) -> Notation {
        self.history.shown().notation()
    }

    pub fn whole(&self) -> Span {
        Span::new(0.0, self.loaded.info.duration_s)
    }

    /// The user's own sections.
    pub fn user_level(&self) -> Option<&Level> {
        self.edits().level()
    }

    /// The user's levels, if the slider runs over them: there are several, and the method's row has
    /// not been clicked since.
    pub fn user_levels(&self) -> Option<&Hierarchy> {
        let user_levels = self.history.shown().sections.as_ref();
        user_levels.filter(|hierarchy| hierarchy.levels.len() > 1 && self.active != RowId::Method)
    }

    /// The large row at the top.
    pub fn main_row(&self) -> RowId {
        self.user_level().map_or(RowId::Method, |_| RowId::Mine)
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
            RowId::Mine => self.history.shown().level(),
            RowId::Reference(level) => self.reference.as_ref()?.coloured.get(level),
            RowId::Pinned(index) => self.pins.get(index).map(|pin| &pin.coloured),
        }
    }

    /// The method's level that the slider is on.
    pub fn method_level(&self) -> Option<&Level> {
        self.row(RowId::Method)
    }

    /// The active row, or the main one if that is gone.
    pub fn active_row(&self) -> RowId {
        if self.row(self.active).is_some() {
            self.active
        } else {
            self.main_row()
        }
    }

    pub fn sections(&self) -> Option<&Level> {
        self.row(self.active_row())
    }

    /// The rows besides the main one, from the top.
    pub fn other_rows(&self) -> Vec<RowId> {
        let mut rows = Vec::from_iter(self.user_level().map(|_| RowId::Method));
        let references = self.reference.iter().flat_map(Reference::shown_levels);
        rows.extend(references.map(RowId::Reference));
        rows.extend((0..self.pins.len()).map(RowId::Pinned));
        rows
    }

    pub fn grid(&self) -> Option<&BeatGrid> {
        self.analysis.as_ref().map(|analysis| &analysis.grid)
    }

    pub fn beats_s(&self) -> Vec<f64> {
        self.grid().map(BeatGrid::times_s).unwrap_or_default()
    }

    /// The bar lines, or the beats if there are no bars.
    pub fn bars_s(&self) -> Vec<f64> {
        let bars_s = self
            .grid()
            .map(BeatGrid::bars_s)
            .filter(|bars_s| !bars_s.is_empty());
        bars_s.unwrap_or_else(|| self.beats_s())
    }

    /// Where the user's boundaries snap to.
    pub fn snap_times_s(&self, shell: &Shell) -> Vec<f64> {
        if shell.is_on(Toggle::SnapToBeats) {
            self.beats_s()
        } else {
            self.bars_s()
        }
    }
}
