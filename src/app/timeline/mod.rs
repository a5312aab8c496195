//! The timeline panel: selects the level and the visible time range.

pub(crate) mod granularity;
pub(crate) mod levels;
mod roles;
pub(crate) mod rows;
pub(crate) mod ruler;
pub(crate) mod ticks;
pub(crate) mod waveform;

use eframe::egui::Key;
use songmap_analysis::Analysis;
use songmap_analysis::form::Hierarchy;
use songmap_audio::support::Span;
use songmap_formats::picture::LevelScale;

use crate::app::background::{ByIdentity, Derived};
use crate::app::command::{Command, TimelineCommand};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::{Card, Toggle};
use crate::app::shortcut::{PLAIN, SHIFT, Shortcut};
use crate::app::song::{OpenSong, RowId};

/// The level and the views are in the song, where all panels read them.
#[derive(Default)]
pub(crate) struct TimelinePanel {
    /// The scales of the method's levels and of the user's.
    method_scale: Derived<ByIdentity<Analysis>, LevelScale>,
    user_scale: Derived<Hierarchy, LevelScale>,
}

impl Panel for TimelinePanel {
    type Command = TimelineCommand;
    const HELP_HEADING: &str = "Look";

    fn shortcuts() -> Vec<Shortcut> {
        use TimelineCommand::*;
        let enlarge = |card| Command::Enlarge(Some(card));
        vec![
            Shortcut::new("↑ ↓", "Coarser or finer")
                .on(PLAIN, Key::ArrowUp, StepLevel(-1))
                .on(PLAIN, Key::ArrowDown, StepLevel(1)),
            Shortcut::plain(Key::A, "The automatic level", AutomaticLevel),
            Shortcut::new("+  −", "Zoom in or out")
                .on(PLAIN, Key::Plus, Zoom(0.5))
                .on(PLAIN, Key::Equals, Zoom(0.5))
                .on(PLAIN, Key::Minus, Zoom(2.0))
                .repeating(),
            Shortcut::plain(Key::Z, "Into this track or section, and out", ZoomHereOrOut),
            Shortcut::plain(Key::B, "Bars on the ruler", Command::Toggle(Toggle::Bars)),
            Shortcut::plain(Key::R, "Arcs to the repeats", Command::Toggle(Toggle::Arcs)),
            Shortcut::plain(
                Key::M,
                "Show or fold the analysis",
                Command::Toggle(Toggle::Matrices),
            ),
            Shortcut::new("Shift C", "The chart of chords").on(
                SHIFT,
                Key::C,
                Command::Toggle(Toggle::Chart),
            ),
            Shortcut::new("1 to 4, 5", "Enlarge a card or the map; Esc goes back")
                .on(PLAIN, Key::Num1, enlarge(Card::Recurrence))
                .on(PLAIN, Key::Num2, enlarge(Card::Affinity))
                .on(PLAIN, Key::Num3, enlarge(Card::Eigenvectors))
                .on(PLAIN, Key::Num4, enlarge(Card::Similarity))
                .on(PLAIN, Key::Num5, enlarge(Card::Map)),
            Shortcut::plain(Key::T, "Dark or light", Command::Toggle(Toggle::Light)),
        ]
    }

    fn apply(&mut self, command: TimelineCommand, context: &mut PanelContext) {
        use TimelineCommand::*;
        let song = &mut *context.song;
        match command {
            SetLevel(level) => set_level(song, level),
            SetUserLevel(level) => set_user_level(song, level),
            StepLevel(direction) => match song.user_levels() {
                Some(user_levels) => {
                    set_user_level(song, user_levels.chosen.saturating_add_signed(direction))
                }
                None => set_level(song, song.level.saturating_add_signed(direction)),
            },
            AutomaticLevel => set_level(song, song.automatic_level()),
            SetView(view) => song.view = song.within_song(view),
            Zoom(factor) => zoom(context, factor),
            ZoomInto(time_s) => song.zoom_into(time_s),
            ZoomHereOrOut if song.view == song.whole() => {
                song.zoom_into(context.player.section_position_s())
            }
            ZoomHereOrOut | ShowWhole => song.show_whole(),
            SetMatrixView(across, down) => {
                song.matrix_view = [across, down].map(|view| song.within_song(view));
            }
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        let song = &mut *context.song;
        song.follow_playhead(context.player.section_position_s());
        if let Some(analysis) = &song.analysis {
            self.method_scale
                .compute(ByIdentity(analysis.clone()), |analysis| {
                    LevelScale::new(&analysis.hierarchy, analysis.track_spans.len())
                });
        }
        if let Some(levels) = song.user_levels() {
            self.user_scale
                .compute(levels.clone(), |levels| LevelScale::new(levels, 1));
        }
    }
}

fn set_level(song: &mut OpenSong, level: usize) {
    if let Some(analysis) = &song.analysis {
        song.level = level.min(analysis.hierarchy.levels.len() - 1);
        song.active = RowId::Method;
    }
}

/// Selects one of the user's levels. The choice is saved, but is no undo step.
fn set_user_level(song: &mut OpenSong, level: usize) {
    song.step_history(|history| {
        history.amend(|edits| {
            if let Some(user_levels) = &mut edits.sections {
                user_levels.chosen = level.min(user_levels.levels.len() - 1);
            }
        });
    });
}

/// Zooms the enlarged matrix if there is one, or else the timeline.
fn zoom(context: &mut PanelContext, factor: f64) {
    let time_s = context.player.position_s();
    let song = &mut *context.song;
    let zoomed = |view: Span| {
        let fixed_s = if view.contains(time_s) {
            time_s
        } else {
            view.middle_s()
        };
        song.zoomed(view, factor, fixed_s)
    };
    match context.shell.enlarged {
        Some(Card::Recurrence | Card::Affinity | Card::Similarity) => {
            song.matrix_view = song.matrix_view.map(zoomed);
        }
        _ => song.view = zoomed(song.view),
    }
}
