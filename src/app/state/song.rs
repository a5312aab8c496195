//! The open song, and its rows of sections.

use std::sync::{Arc, Mutex, PoisonError};

use super::analysing::Controls;
use super::arranging::Arranging;
use super::background::SongTasks;
use super::chords::Chords;
use super::keeping::Saving;
use super::practising::Practising;
use super::taps::Taps;
use super::{Agreement, Reference};
use crate::analysis::{Analysis, Song, read_frames};
use crate::audio::{Block, Details, Recorder, Recording, Source};
use crate::chords::Harmony;
use crate::document::{Edits, History, Store};
use crate::features::Frames;
use crate::form::Level;
use crate::rhythm::{BeatGrid, GridCorrection};
use crate::sound::engine::is_really_stereo;
use crate::support::{Progress, Result, Span};

/// The closest zoom: a few beats.
const SHORTEST_VIEW_S: f64 = 2.0;

/// A song as soon as it can be played.
pub(crate) struct Loaded {
    pub source: Source,
    pub details: Details,
    pub recording: Arc<Recording>,
    pub is_really_stereo: bool,
    pub(super) frames: Arc<Frames>,
    /// The song on the grid that was last asked for.
    tracked: Mutex<Option<(GridCorrection, Arc<Song>)>>,
}

impl Loaded {
    pub fn read(source: Source, progress: &Progress) -> Result<Self> {
        let mut recorder = Recorder::new();
        let (details, frames) = read_frames(
            &source,
            progress,
            Some(&mut |block: &Block| recorder.push(Some(block))),
        )?;
        let recording = recorder.finish();
        Ok(Self {
            source,
            details,
            is_really_stereo: is_really_stereo(&recording),
            recording: Arc::new(recording),
            frames,
            tracked: Mutex::default(),
        })
    }

    /// Tracks the beats, unless that was last done with the same correction.
    pub fn song(&self, correction: GridCorrection, progress: &Progress) -> Result<Arc<Song>> {
        let tracked = || self.tracked.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, song)) = tracked().as_ref().filter(|(own, _)| *own == correction) {
            return Ok(song.clone());
        }
        let song = Arc::new(Song::from_frames(
            self.source.clone(),
            self.details.clone(),
            self.frames.clone(),
            correction,
            progress,
        )?);
        *tracked() = Some((correction, song.clone()));
        Ok(song)
    }

    pub fn harmony(&self, correction: GridCorrection, progress: &Progress) -> Result<Arc<Harmony>> {
        self.song(correction, progress)?.harmony(progress)
    }
}

/// A line of tools under the timeline. At most one is shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Toolbar {
    Edit,
    Grid,
    Practise,
    Arrange,
}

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
    pub loaded: Arc<Loaded>,
    pub tasks: SongTasks,
    pub analysis: Option<Arc<Analysis>>,
    pub(super) analysed_with: Option<Controls>,
    pub level: usize,
    pub chords: Chords,
    /// The row that keys, loops and the waveform's colours go by.
    pub active: RowId,
    pub view: Span,
    /// Where the playhead was at the last frame.
    pub(super) followed_s: f64,
    /// The times across and down.
    pub matrix_view: [Span; 2],

    pub history: History<Edits>,
    pub saving: Saving,
    /// The user's sections while a boundary is being dragged.
    pub preview: Option<Level>,
    pub toolbar: Option<Toolbar>,
    pub taps: Taps,
    pub practising: Practising,
    pub arranging: Arranging,

    pub reference: Option<Reference>,
    /// With the reference, for each level; empty until it is worked out.
    pub agreement: Vec<Agreement>,
    pub pins: Vec<NamedLevel>,
}

impl OpenSong {
    pub(super) fn new(loaded: Arc<Loaded>, store: Option<Store>, mut kept: Edits) -> Self {
        let whole = Span::new(0.0, loaded.details.duration_s);
        kept.sections = kept.sections.map(|level| level.fitted(whole));
        Self {
            loaded,
            tasks: SongTasks::default(),
            analysis: None,
            analysed_with: None,
            level: 0,
            chords: Chords::default(),
            active: if kept.sections.is_some() {
                RowId::Mine
            } else {
                RowId::Method
            },
            view: whole,
            followed_s: 0.0,
            matrix_view: [whole; 2],
            history: History::new(kept.clone()),
            saving: Saving::new(store, kept),
            preview: None,
            toolbar: None,
            taps: Taps::default(),
            practising: Practising::default(),
            arranging: Arranging::default(),
            reference: None,
            agreement: Vec::new(),
            pins: Vec::new(),
        }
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

    /// A view moved and shrunk until it lies within the song.
    pub fn within_song(&self, view: Span) -> Span {
        let duration_s = view
            .duration_s()
            .max(SHORTEST_VIEW_S)
            .min(self.whole().end_s);
        let start_s =
            (view.middle_s() - duration_s / 2.0).clamp(0.0, self.whole().end_s - duration_s);
        Span::new(start_s, start_s + duration_s)
    }

    /// A view scaled around a time. At the closest zoom it stays where it is.
    pub fn zoomed(&self, view: Span, factor: f64, fixed_s: f64) -> Span {
        self.within_song(view.scaled(factor.max(SHORTEST_VIEW_S / view.duration_s()), fixed_s))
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
            RowId::Mine => self.preview.as_ref().or(self.mine()),
            RowId::Reference => self.reference.as_ref().map(|reference| &reference.level),
            RowId::Pinned(index) => self.pins.get(index).map(|pin| &pin.level),
        }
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
