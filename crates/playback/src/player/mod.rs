//! Audio output and the playback clock.
//!
//! [`Player`] sends messages to a thread, on which the `feeder` runs the engine into a ring buffer
//! and `output` manages the device. The device's callback, in `speaker`, only drains the ring. The
//! `clock` reports the position that is audible.

mod clock;
mod feeder;
mod output;
mod speaker;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use clock::PlaybackClock;
use feeder::{PlayerMessage, Reposition};
use output::AudioThread;
pub use output::DeviceStatus;
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::Recording;
use songmap_audio::support::Span;

use super::engine::{Plan, PlaybackStamp, Practice};

/// Plays one song at a time, or an arrangement of it. Without an audio device, the position can
/// still be set and read.
///
/// Times are song times unless a name says `plan`. The setters do nothing if the value is
/// unchanged, so they can be called on every frame.
pub struct Player {
    output: Option<AudioThread>,
    clock: Arc<PlaybackClock>,
    song_duration_s: Option<f64>,
    /// The arrangement that plays instead of the song.
    plan: Option<Arc<Plan>>,
    is_playing: bool,
    /// The plan time to report while paused, and until the last reposition is audible.
    held_s: f64,
    /// Counts repositions, to recognise audio from before the last one.
    serial: u32,
    looped: Option<Span>,
    /// The loop count to report while paused, and until the last reposition is audible.
    held_round: u32,
    practice: Practice,
    grid: BeatGrid,
}

impl Player {
    pub const BOUNDARY_TOLERANCE_S: f64 = 0.002;

    /// `on_change` is called from another thread when the device comes or goes.
    pub fn new(on_change: impl Fn() + Send + 'static) -> Self {
        let mut player = Self::without_device();
        player.output = Some(AudioThread::start(player.clock.clone(), on_change));
        player
    }

    pub fn without_device() -> Self {
        Self {
            output: None,
            clock: Arc::new(PlaybackClock::new()),
            song_duration_s: None,
            plan: None,
            is_playing: false,
            held_s: 0.0,
            serial: 0,
            looped: None,
            held_round: 0,
            practice: Practice::default(),
            grid: BeatGrid::default(),
        }
    }

    /// Loads a song, paused at its start, with no loop, plan, grid or practice settings.
    pub fn load(&mut self, recording: Arc<Recording>) {
        self.pause();
        self.song_duration_s = Some(recording.duration_s());
        self.plan = None;
        self.held_s = 0.0;
        self.looped = None;
        self.practice = Practice::default();
        self.grid = BeatGrid::default();
        self.send(PlayerMessage::Load(recording));
    }

    /// A device that was released during a pause counts as ready.
    pub fn device(&self) -> DeviceStatus {
        self.output.as_ref().map_or(
            DeviceStatus::Missing("none was asked for".into()),
            AudioThread::device,
        )
    }

    pub fn retry_device(&self) {
        self.send(PlayerMessage::RetryDevice);
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// The song time that is audible now.
    pub fn position_s(&self) -> f64 {
        let plan_s = self.plan_position_s();
        self.plan
            .as_ref()
            .map_or(plan_s, |plan| plan.song_time_s(plan_s))
    }

    /// The position for looking up a section. Positions are rounded to samples, so one just before
    /// a boundary counts as on it.
    pub fn section_position_s(&self) -> f64 {
        self.position_s() + Self::BOUNDARY_TOLERANCE_S
    }

    /// The speed that is in force, which in a loop may be the trainer's.
    pub fn speed(&self) -> f64 {
        let trainer = self.practice.trainer.filter(|_| self.looped.is_some());
        trainer.map_or(self.practice.speed, |trainer| {
            trainer.speed_in(self.round())
        })
    }

    pub fn is_at_end(&self) -> bool {
        self.looped.is_none()
            && self.song_duration_s.is_some()
            && self.plan_position_s() >= self.plan_duration_s() - 1e-4
    }

    pub fn play(&mut self) {
        if self.song_duration_s.is_none() || self.is_playing && !self.is_at_end() {
            return;
        }
        if self.is_at_end() {
            self.held_s = 0.0;
        }
        self.is_playing = true;
        self.reposition(Reposition::Start(self.held_s));
    }

    pub fn pause(&mut self) {
        self.held_s = self.plan_position_s();
        self.held_round = self.round();
        self.is_playing = false;
        self.send(PlayerMessage::Pause);
    }

    /// Goes to a time in the song itself, and so leaves any plan.
    pub fn seek(&mut self, time_s: f64) {
        self.go_to(None, time_s);
    }

    /// Goes to a time of the song and changes the loop, as one change.
    pub fn seek_and_loop(&mut self, time_s: f64, looped: Option<Span>) {
        if self.plan.is_some() {
            // Leaving a plan ends any loop, so no loop can capture the seek.
            self.seek(time_s);
            return self.set_loop(looped);
        }
        let is_new_loop = std::mem::replace(&mut self.looped, looped) != looped;
        self.seek(time_s);
        if is_new_loop {
            self.held_round = 0;
        }
    }

    /// Moves by `by_s` without losing the beat: the engine, which runs ahead of the output,
    /// performs the jump. An active loop moves along.
    pub fn jump(&mut self, by_s: f64) {
        let target_s = self.position_s() + by_s;
        if self.plan.is_none() && self.audible_stamp().is_some() {
            self.held_s = target_s.clamp(0.0, self.plan_duration_s());
            if let Some(left) = self.looped.filter(|looped| !looped.contains(target_s)) {
                self.looped = Some(left.shifted(by_s));
            }
            self.reposition(Reposition::Jump(by_s, self.looped));
        } else {
            self.seek(target_s);
        }
    }

    pub fn looped(&self) -> Option<Span> {
        self.looped
    }

    /// A loop is a part of the song itself, so setting one leaves any plan.
    pub fn set_loop(&mut self, looped: Option<Span>) {
        if looped.is_some() && self.plan.is_some() {
            self.seek(self.position_s());
        }
        if looped != self.looped {
            self.looped = looped;
            self.held_round = 0;
            self.send(PlayerMessage::Loop(looped));
        }
    }

    /// From 0 to 1, squared so that the slider feels even.
    pub fn set_volume(&mut self, volume: f32) {
        self.send(PlayerMessage::Gain(volume * volume));
    }

    /// The plan time that is audible now. Without a plan, that is song time.
    pub fn plan_position_s(&self) -> f64 {
        let plan_s = self
            .audible_stamp()
            .map_or(self.held_s, |stamp| stamp.plan_s);
        plan_s.min(self.plan_duration_s())
    }

    /// The audible speed, loop count and count-in state. `None` while paused, and until a seek
    /// becomes audible.
    pub fn audible_stamp(&self) -> Option<PlaybackStamp> {
        self.clock
            .audible_stamp(self.serial)
            .filter(|_| self.is_playing)
    }

    /// The number of completed loop repetitions.
    pub fn round(&self) -> u32 {
        self.audible_stamp()
            .map_or(self.held_round, |stamp| stamp.round)
    }

    fn plan_duration_s(&self) -> f64 {
        let song_s = self.song_duration_s.unwrap_or(0.0);
        self.plan.as_ref().map_or(song_s, |plan| plan.duration_s())
    }

    fn go_to(&mut self, plan: Option<Arc<Plan>>, plan_s: f64) {
        let is_same_plan = plan == self.plan;
        self.plan = plan;
        self.held_s = plan_s.clamp(0.0, self.plan_duration_s());
        if is_same_plan {
            self.reposition(Reposition::Seek(self.held_s, self.looped));
        } else {
            self.looped = None;
            self.reposition(Reposition::ToPlan(self.plan.clone(), self.held_s));
        }
    }

    fn reposition(&mut self, movement: Reposition) {
        self.held_round = self.round();
        self.serial = self.serial.wrapping_add(1);
        self.send(PlayerMessage::Reposition(self.serial, movement));
    }

    fn send(&self, message: PlayerMessage) {
        if let Some(output) = &self.output {
            output.send(message);
        }
    }

    /// Settings that fail [`Practice::check`] are ignored.
    pub fn set_practice(&mut self, practice: Practice) {
        if practice != self.practice && practice.check().is_ok() {
            if practice.trainer != self.practice.trainer {
                self.held_round = 0;
            }
            self.practice = practice;
            self.send(PlayerMessage::Practice(practice));
        }
    }

    pub fn practice(&self) -> Practice {
        self.practice
    }

    /// The beats for the click and the count-in.
    pub fn set_grid(&mut self, grid: &BeatGrid) {
        if *grid != self.grid {
            self.grid = grid.clone();
            self.send(PlayerMessage::Grid(grid.clone()));
        }
    }

    /// Seeks to a time in `plan`, which plays instead of the song until the next [`Self::seek`].
    /// This ends the loop.
    pub fn seek_in(&mut self, plan: Arc<Plan>, plan_s: f64) {
        self.go_to(Some(plan), plan_s);
    }

    /// The arrangement that plays instead of the song.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.plan.as_ref()
    }
}
