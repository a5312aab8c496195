//! The beat panel: corrects the tempo, the metre and the downbeat of the current track.

pub(crate) mod markers;
mod taps;
mod toolbar;

use std::time::Duration;

use eframe::egui::Key;
use songmap_analysis::rhythm::{Alternative, Beat, BeatGrid, GridCorrection};
use songmap_audio::support::Span;
use taps::{MIN_TAPS, Taps};

use crate::app::command::{BeatCommand, Command};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shell::Shell;
use crate::app::shortcut::{SHIFT, Shortcut};
use crate::app::song::{OpenSong, Toolbar};

/// The current track's estimated grid, with the user's correction.
#[derive(Default)]
pub(crate) struct TrackBeat {
    pub found: BeatGrid,
    pub correction: GridCorrection,
    /// Whether an analysis with a corrected tempo is still running.
    awaits_tempo: bool,
}

impl TrackBeat {
    pub fn of(song: &OpenSong) -> Self {
        let Some((resolved, request)) = song.resolved().zip(song.analysed_with()) else {
            let correction = song.edits().grid.clone();
            return Self {
                correction,
                ..Self::default()
            };
        };
        let track = song.track();
        let correction = resolved.correction_of(track);
        let analysed = request
            .corrections
            .of_track(track, &resolved.analysis.track_spans);
        Self {
            found: resolved.analysis.grid.within(track),
            awaits_tempo: correction.tempo_bpm != analysed.tempo_bpm,
            correction,
        }
    }

    pub fn tempo_bpm(&self) -> Option<f64> {
        let asked_bpm = self.correction.tempo_bpm;
        let awaited_bpm = asked_bpm.filter(|_| self.awaits_tempo);
        awaited_bpm.or(self.found.tempo_bpm).or(asked_bpm)
    }

    pub fn metre(&self) -> Option<u8> {
        self.correction.metre.or_else(|| self.found.metre())
    }

    /// Whether the metre is an uncertain estimate. A metre that the user set is never uncertain.
    pub fn is_metre_uncertain(&self) -> bool {
        self.correction.metre.is_none() && self.found.is_metre_uncertain()
    }

    /// A reading that is nearly as probable, unless the user has decided that question.
    pub fn alternative(&self) -> Option<Alternative> {
        let alternative = self.found.close_calls.first()?.alternative;
        let is_decided = match alternative {
            Alternative::Tempo { .. } => self.correction.tempo_bpm.is_some(),
            Alternative::Downbeat { .. } => self.correction.downbeats_s().next().is_some(),
        };
        (!is_decided).then_some(alternative)
    }

    pub fn is_corrected(&self) -> bool {
        self.correction != GridCorrection::default()
    }
}

#[derive(Default)]
pub(crate) struct BeatPanel {
    taps: Taps,
}

impl Panel for BeatPanel {
    type Command = BeatCommand;
    const HELP_HEADING: &str = "Correct";

    fn shortcuts() -> Vec<Shortcut> {
        vec![
            Shortcut::new("Shift B", "Correct the tempo and the metre").on(
                SHIFT,
                Key::B,
                Command::ToggleToolbar(Toolbar::Grid),
            ),
            Shortcut::plain(
                Key::D,
                "Start a bar on this beat, or undo that",
                BeatCommand::DownbeatHere,
            ),
        ]
    }

    fn apply(&mut self, edit: BeatCommand, context: &mut PanelContext) {
        match edit {
            BeatCommand::Tempo(bpm) => correct(context, |grid| grid.tempo_bpm = Some(bpm)),
            BeatCommand::TypedTempo(text) => {
                let number = text.to_lowercase().replace("bpm", "").replace(',', ".");
                match number.trim().parse() {
                    Ok(bpm) => self.apply(BeatCommand::Tempo(bpm), context),
                    Err(_) => context
                        .shell
                        .hint("Nothing was changed: a tempo is a number, such as 96 or 127.5."),
                }
            }
            BeatCommand::Tap => {
                let speed = if context.player.is_playing() {
                    context.player.speed()
                } else {
                    1.0
                };
                self.taps.push(clock_s(context.shell), speed);
            }
            BeatCommand::Metre(beats) => correct(context, |grid| grid.metre = Some(beats)),
            BeatCommand::ShiftCount(time_s) => {
                let beats = TrackBeat::of(context.song).found.beats;
                correct(context, |grid| shift_count(grid, &beats, time_s));
            }
            BeatCommand::RemoveDownbeat(time_s) => {
                // The flag may lie in another track than the playhead.
                if let Some(track) = context.song.resolved().map(|song| song.track_at(time_s)) {
                    correct_track(context, track, |grid| {
                        grid.retain_downbeats(|at_s| at_s != time_s)
                    });
                }
            }
            // The key works only while the toolbar is shown, so that a stray press changes nothing.
            BeatCommand::DownbeatHere if context.song.toolbar != Some(Toolbar::Grid) => {
                context
                    .shell
                    .hint("Click the tempo at the top first, to correct the beat.");
            }
            BeatCommand::DownbeatHere => {
                let beats_s = context.song.beats_s();
                if let Some(beat) = BeatGrid::nearest(&beats_s, context.player.position_s()) {
                    correct(context, |grid| toggle_downbeat(grid, &beats_s, beat));
                }
            }
            BeatCommand::Automatic => correct(context, |grid| *grid = GridCorrection::default()),
        }
    }

    /// Sets the tempo once the taps have stopped, which takes one analysis and one undo step.
    fn update(&mut self, context: &mut PanelContext) {
        if self.next_repaint(context.shell) != Some(Duration::ZERO) {
            return;
        }
        match std::mem::take(&mut self.taps).tempo_bpm() {
            Some(bpm) => self.apply(BeatCommand::Tempo(bpm), context),
            None => context
                .shell
                .hint(format!("Tap along with at least {MIN_TAPS} beats.")),
        }
    }

    /// The time until the tapping times out.
    fn next_repaint(&self, shell: &Shell) -> Option<Duration> {
        let left_s = self.taps.end_s()? - clock_s(shell);
        Some(Duration::from_secs_f64(left_s.max(0.0)))
    }
}

/// Adds a downbeat on a beat, or removes the one that is there.
fn toggle_downbeat(correction: &mut GridCorrection, beats_s: &[f64], beat: usize) {
    let is_on_beat = |time_s: f64| BeatGrid::nearest(beats_s, time_s) == Some(beat);
    if correction.downbeats_s().any(is_on_beat) {
        correction.retain_downbeats(|time_s| !is_on_beat(time_s));
    } else {
        correction.add_onward_downbeat(beats_s[beat]);
    }
}

/// Moves the user's previous downbeat to the next beat that is counted like the one at `time_s`.
/// If there is none, the track is counted from `time_s`.
fn shift_count(correction: &mut GridCorrection, beats: &[Beat], time_s: f64) {
    let onward_s = &correction.onward_downbeats_s;
    let Some(&previous_s) = onward_s.iter().rfind(|&&at_s| at_s <= time_s) else {
        correction.downbeat_s = Some(time_s);
        return;
    };
    let meant = beats.iter().find(|beat| beat.time_s >= time_s);
    let mut later = beats.iter().filter(|beat| beat.time_s >= previous_s);
    if let Some(first) = meant.and_then(|meant| later.find(|beat| beat.position == meant.position))
    {
        correction.retain_downbeats(|at_s| at_s != previous_s);
        correction.add_onward_downbeat(first.time_s);
    }
}

fn clock_s(shell: &Shell) -> f64 {
    shell.egui.input(|input| input.time)
}

/// Changes the correction of the current track.
fn correct(context: &mut PanelContext, change: impl FnOnce(&mut GridCorrection)) {
    correct_track(context, context.song.track(), change);
}

fn correct_track(
    context: &mut PanelContext,
    track: Span,
    change: impl FnOnce(&mut GridCorrection),
) {
    let song = &mut *context.song;
    let mut correction = match song.resolved() {
        Some(resolved) => resolved.correction_of(track),
        None => song.edits().grid.clone(),
    };
    change(&mut correction);
    if let Err(error) = correction.check() {
        return context.shell.hint(format!("Nothing was changed: {error}."));
    }
    match song
        .resolved()
        .map(|resolved| resolved.corrected(track, correction.clone()))
    {
        Some(corrected) => song.edit(|edits| *edits = corrected),
        None => song.edit(|edits| edits.grid = correction),
    }
}
