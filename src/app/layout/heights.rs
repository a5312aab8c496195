//! Which lanes the timeline has, and how high each is.

use eframe::egui::Vec2;

use super::{toolbar, transport_bar as transport};
use crate::app::arranging::lane as arranged;
use crate::app::drawing::Scene;
use crate::app::editing::notes;
use crate::app::panels::Panels;
use crate::app::practice::loops;
use crate::app::shell::Toggle;
use crate::app::song::{OpenSong, Toolbar};
use crate::app::timeline::granularity;
use crate::app::widgets::theme::{CARD_MARGIN, CONTROL_HEIGHT};
use crate::app::words;

/// Between lanes.
pub(crate) const SPACING: f32 = 4.0;
pub(crate) const RULER: f32 = 18.0;
/// It leaves a waveform that can be clicked when the chords take the top of its lane.
const MIN_WAVEFORM: f32 = 44.0;
/// In a lower lane the ticks' lengths cannot be told apart.
const MIN_TICKS: f32 = 22.0;
const MAX_TICKS: f32 = 44.0;
/// The ticks' share of the spare height.
const TICKS_SHARE: f32 = 0.36;
/// A lower window gets lower sections.
const ROOMY_HEIGHT: f32 = 700.0;
/// The height that the timeline takes before the cards do.
pub(crate) const MIN_SPARE: f32 = MIN_TICKS + SPACING;

/// A lane that is `None` is left out.
pub(crate) struct Heights {
    pub ruler: Option<f32>,
    pub arcs: Option<f32>,
    pub loops: Option<f32>,
    pub seams: Option<f32>,
    /// The main row, including its roles.
    pub sections: f32,
    pub notes: Option<f32>,
    pub other_row: f32,
    /// The waveform, including any chords above it.
    pub waveform: Option<f32>,
    pub lines: Option<f32>,
    pub ticks: Option<f32>,
    pub arrangement: Option<f32>,
    pub transport: Option<f32>,
    pub tool_lines: usize,
    /// The height of the whole card.
    pub total: f32,
}

impl Heights {
    /// The smallest layout: the lowest waveform, and no ticks. Above an enlarged card only the
    /// sections and the slider are left.
    pub fn minimal(scene: &Scene, panels: &Panels, song: &OpenSong, room: Vec2) -> Self {
        let enlarged = scene.shell.enlarged;
        let is_full = enlarged.is_none();
        let is_arranging = song.is_arranging();
        let has_loops = song.toolbar == Some(Toolbar::Practise) && !song.edits().loops.is_empty();
        let is_zoomed = song.view != song.whole();
        let mut heights = Self {
            ruler: (is_zoomed || enlarged.is_none_or(|card| !card.is_square())).then_some(RULER),
            arcs: scene.shell.is_on(Toggle::Arcs).then_some(46.0),
            loops: has_loops.then_some(loops::HEIGHT),
            seams: is_arranging.then_some(arranged::ARCS_HEIGHT),
            sections: if is_full && room.y > ROOMY_HEIGHT {
                68.0
            } else {
                50.0
            },
            notes: (!song.edits().notes.all().is_empty()).then_some(notes::HEIGHT),
            other_row: 28.0,
            waveform: is_full.then_some(MIN_WAVEFORM),
            lines: (song.words.is_some() && scene.shell.is_on(Toggle::Words))
                .then_some(words::lane::HEIGHT),
            ticks: None,
            arrangement: is_arranging.then_some(arranged::HEIGHT),
            transport: (is_full || song.toolbar.is_some()).then_some(transport::HEIGHT),
            tool_lines: toolbar::line_count(panels, song, room.x),
            total: 0.0,
        };
        heights.total = heights.sum(song);
        heights
    }

    fn sum(&self, song: &OpenSong) -> f32 {
        let mut lines = vec![self.sections, granularity::HEIGHT];
        let above = [self.ruler, self.arcs, self.loops, self.seams];
        let below = [
            self.notes,
            self.waveform,
            self.lines,
            self.arrangement,
            self.transport,
        ];
        lines.extend(above.into_iter().chain(below).flatten());
        lines.extend(song.other_rows().iter().map(|_| self.other_row));
        let controls = self.tool_lines + usize::from(song.reference.is_some());
        lines.extend(std::iter::repeat_n(CONTROL_HEIGHT, controls));
        let gaps = (lines.len() - 1) as f32 * SPACING;
        lines.iter().sum::<f32>() + gaps + 2.0 * CARD_MARGIN.y
    }

    /// Distributes spare height to the waveform and the ticks. An arrangement replaces the ticks.
    pub fn grow(&mut self, song: &OpenSong, spare: f32) {
        let Some(waveform) = &mut self.waveform else {
            return;
        };
        let spare = spare.max(0.0).floor();
        self.total += spare;
        *waveform += spare;
        if spare >= MIN_SPARE && !song.is_arranging() {
            let ticks = (TICKS_SHARE * spare).clamp(MIN_TICKS, MAX_TICKS).round();
            *waveform -= ticks + SPACING;
            self.ticks = Some(ticks);
        }
    }
}
