//! Correcting the tempo, the metre and the downbeat.

use std::time::Duration;

use super::taps::FEWEST_TAPS;
use super::{OpenSong, Severity, State, Toolbar};
use crate::rhythm::{BeatGrid, GridCorrection};

#[derive(Debug, Clone)]
pub(crate) enum GridEdit {
    Tempo(f64),
    TypedTempo(String),
    Tap,
    Metre(u8),
    Downbeat(f64),
    /// On the beat nearest to the playhead.
    DownbeatHere,
    Automatic,
}

impl OpenSong {
    /// What the result on screen was corrected by.
    pub(super) fn analysed_correction(&self) -> GridCorrection {
        let controls = self.analysed_with.as_ref();
        controls.map(|controls| controls.grid).unwrap_or_default()
    }

    /// The tempo that was found, or the one that was asked for while the analysis is on its way.
    pub fn tempo_bpm(&self) -> Option<f64> {
        let asked_bpm = self.edits().grid.tempo_bpm;
        let found_bpm = self.grid().and_then(BeatGrid::tempo_bpm);
        if asked_bpm == self.analysed_correction().tempo_bpm {
            found_bpm.or(asked_bpm)
        } else {
            asked_bpm.or(found_bpm)
        }
    }

    pub fn metre(&self) -> Option<u8> {
        self.edits().grid.metre.or_else(|| self.grid()?.metre())
    }

    /// What the user has set is not in doubt.
    pub fn is_metre_doubtful(&self) -> bool {
        self.edits().grid.metre.is_none() && self.grid().is_some_and(BeatGrid::is_metre_doubtful)
    }
}

impl State {
    pub(super) fn edit_grid(&mut self, edit: GridEdit) {
        match edit {
            GridEdit::Tempo(bpm) => self.correct_grid(|grid| grid.tempo_bpm = Some(bpm)),
            GridEdit::TypedTempo(text) => self.set_typed_tempo(&text),
            GridEdit::Tap => {
                let now_s = self.clock_s();
                let speed = if self.player.is_playing() {
                    self.speed()
                } else {
                    1.0
                };
                if let Some(song) = &mut self.song {
                    song.taps.push(now_s, speed);
                }
            }
            GridEdit::Metre(beats) => self.correct_grid(|grid| grid.metre = Some(beats)),
            GridEdit::Downbeat(time_s) => self.correct_grid(|grid| grid.downbeat_s = Some(time_s)),
            GridEdit::DownbeatHere => self.set_downbeat_here(),
            GridEdit::Automatic => self.correct_grid(|grid| *grid = GridCorrection::default()),
        }
    }

    fn correct_grid(&mut self, change: impl FnOnce(&mut GridCorrection)) {
        let Some(song) = &self.song else { return };
        let mut grid = song.edits().grid;
        change(&mut grid);
        match grid.check() {
            Ok(()) => self.keep(|kept| kept.grid = grid),
            Err(error) => self.notify(Severity::Hint, format!("Nothing was changed: {error}.")),
        }
    }

    fn set_typed_tempo(&mut self, text: &str) {
        let number = text.to_lowercase().replace("bpm", "").replace(',', ".");
        match number.trim().parse() {
            Ok(bpm) => self.edit_grid(GridEdit::Tempo(bpm)),
            Err(_) => self.notify(
                Severity::Hint,
                "Nothing was changed: a tempo is a number, such as 96 or 127.5.",
            ),
        }
    }

    /// Its key works only while the tools are shown, so that a slip does not change the song.
    fn set_downbeat_here(&mut self) {
        let Some(song) = &self.song else { return };
        if song.toolbar != Some(Toolbar::Grid) {
            return self.notify(
                Severity::Hint,
                "Click the tempo at the top first, to correct the beat.",
            );
        }
        let beats_s = song.snap_times_s(true);
        if let Some(beat) = BeatGrid::nearest(&beats_s, self.player.position_s()) {
            self.edit_grid(GridEdit::Downbeat(beats_s[beat]));
        }
    }

    fn clock_s(&self) -> f64 {
        self.context.input(|input| input.time)
    }

    /// How long from now the tapping counts as over. `None` if there is none.
    pub(super) fn tapping_left(&self) -> Option<Duration> {
        let end_s = self.song.as_ref()?.taps.end_s()?;
        Some(Duration::from_secs_f64((end_s - self.clock_s()).max(0.0)))
    }

    /// The tempo is set once, when the taps have stopped: one analysis, and one step of undo.
    pub(super) fn take_finished_taps(&mut self) {
        let is_over = self.tapping_left() == Some(Duration::ZERO);
        let Some(song) = self.song.as_mut().filter(|_| is_over) else {
            return;
        };
        match std::mem::take(&mut song.taps).tempo_bpm() {
            Some(bpm) => self.edit_grid(GridEdit::Tempo(bpm)),
            None => self.notify(
                Severity::Hint,
                format!("Tap along with at least {FEWEST_TAPS} beats."),
            ),
        }
    }
}
