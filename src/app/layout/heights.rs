//! Which lanes the timeline has, and how high each is.

use eframe::egui::Vec2;

use super::{toolbar, transport_bar as transport};
use crate::app::arranging::lane as arranged;
use crate::app::chart::lane as chords;
use crate::app::drawing::Scene;
use crate::app::editing::notes;
use crate::app::panels::Panels;
use crate::app::practice::loops;
use crate::app::shell::Toggle;
use crate::app::song::{OpenSong, Toolbar};
use crate::app::timeline::{granularity, probabilities};
use crate::app::widgets::theme::{CARD_MARGIN, CONTROL_HEIGHT};
use crate::app::words;

/// Between lanes.
pub(crate) const SPACING: f32 = 4.0;
const MIN_WAVEFORM: f32 = 30.0;
/// The minimum height of all level rows together, and the maximum height of one.
const MIN_LEVELS: f32 = 44.0;
const HIGHEST_LEVEL: f32 = 20.0;
/// The level rows' share of the height that they have with the waveform.
const LEVELS_SHARE: f32 = 0.58;
/// A lower window gets lower sections, and no curve under them.
const ROOMY_HEIGHT: f32 = 640.0;

/// A lane that is `None` is left out.
pub(crate) struct Heights {
    pub(crate) ruler: f32,
    pub(crate) arcs: Option<f32>,
    pub(crate) loops: Option<f32>,
    pub(crate) seams: Option<f32>,
    pub(crate) sections: f32,
    pub(crate) notes: Option<f32>,
    pub(crate) probabilities: Option<f32>,
    pub(crate) other_row: f32,
    pub(crate) chords: Option<f32>,
    pub(crate) lines: Option<f32>,
    pub(crate) waveform: Option<f32>,
    pub(crate) levels: Option<f32>,
    pub(crate) arrangement: Option<f32>,
    pub(crate) tool_lines: usize,
    /// The height of the whole card.
    pub total: f32,
}

impl Heights {
    /// The smallest layout: the lowest waveform, and no level rows.
    pub fn minimal(scene: &Scene, panels: &Panels, song: &OpenSong, room: Vec2) -> Self {
        let is_roomy = room.y > ROOMY_HEIGHT;
        let is_enlarged = scene.shell.enlarged.is_some();
        let is_arranging = song.is_arranging();
        let has_loops = song.toolbar == Some(Toolbar::Practise) && !song.edits().loops.is_empty();
        // The lane is there before the analysis, so that nothing moves when that arrives.
        let has_probabilities = song.analysis.is_none() || !probabilities::of(song).is_empty();
        let shows_evidence = is_enlarged || scene.shell.is_on(Toggle::Matrices);
        let wants_probabilities = is_roomy && shows_evidence && !is_arranging;
        let mut heights = Self {
            ruler: 18.0,
            arcs: scene.shell.is_on(Toggle::Arcs).then_some(46.0),
            loops: has_loops.then_some(loops::HEIGHT),
            seams: is_arranging.then_some(arranged::ARCS_HEIGHT),
            sections: if is_roomy { 38.0 } else { 32.0 },
            notes: (!song.edits().notes.all().is_empty()).then_some(notes::HEIGHT),
            probabilities: (has_probabilities && wants_probabilities)
                .then_some(probabilities::HEIGHT),
            other_row: 26.0,
            chords: (!is_enlarged && chords::is_wanted(&panels.chart)).then_some(chords::HEIGHT),
            lines: (song.words.is_some() && scene.shell.is_on(Toggle::Words))
                .then_some(words::lane::HEIGHT),
            waveform: (!is_enlarged).then_some(MIN_WAVEFORM),
            levels: None,
            arrangement: is_arranging.then_some(arranged::HEIGHT),
            tool_lines: toolbar::line_count(panels, song, room.x),
            total: 0.0,
        };
        heights.total = heights.sum(song);
        heights
    }

    fn sum(&self, song: &OpenSong) -> f32 {
        let mut lines = vec![
            self.ruler,
            self.sections,
            granularity::HEIGHT,
            transport::HEIGHT,
        ];
        let above = [self.arcs, self.loops, self.seams, self.notes, self.lines];
        let below = [
            self.probabilities,
            self.chords,
            self.waveform,
            self.arrangement,
        ];
        lines.extend(above.into_iter().chain(below).flatten());
        lines.extend(song.other_rows().iter().map(|_| self.other_row));
        let controls = self.tool_lines + usize::from(song.reference.is_some());
        lines.extend(std::iter::repeat_n(CONTROL_HEIGHT, controls));
        let gaps = (lines.len() - 1) as f32 * SPACING;
        lines.iter().sum::<f32>() + gaps + 2.0 * CARD_MARGIN.y
    }

    /// Distributes spare height to the waveform and the level rows. An arrangement replaces the
    /// level rows.
    pub fn grow(&mut self, song: &OpenSong, spare: f32) {
        let Some(waveform) = &mut self.waveform else {
            return;
        };
        let spare = spare.max(0.0);
        self.total += spare;
        *waveform += spare;
        if spare >= MIN_LEVELS + SPACING && !song.is_arranging() {
            let analysis = song.analysis.as_ref();
            let count = analysis.map_or(0, |analysis| analysis.hierarchy.levels.len());
            let maximum = (HIGHEST_LEVEL * count as f32).min(spare - SPACING);
            let levels = (LEVELS_SHARE * *waveform).max(MIN_LEVELS).min(maximum);
            *waveform -= levels + SPACING;
            self.levels = Some(levels);
        }
    }
}
