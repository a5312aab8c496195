//! The transport: seeking, looping, count-in, speed trainer and click.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;

use super::click::{CountInBar, Metronome, Tick};
use super::crossfade::crossfade;
use super::limiter::Limiter;
use super::splicer::Splicer;
use super::stretcher::{Processing, Stretcher};
use super::{CountIn, Frame, Plan, Practice, SILENT, SampleSource, frames_in};

/// Long enough not to click, short enough to keep a drum's attack.
const JUMP_FADE_S: f64 = 0.006;
/// A change of speed, pitch or mix falls on no attack, and can take its time.
const CHANGE_FADE_S: f64 = 0.016;
/// A jump that lands this soon after a beat still gets that beat's click.
const LATE_CLICK_S: f64 = 0.02;

/// The timestamp of a block of output frames.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct PlaybackStamp {
    /// The plan time of the first frame. For the whole song that is song time;
    /// [`Plan::song_time_s`] gives it for any other plan.
    pub plan_s: f64,
    /// Seconds of plan time per second of output: the practice or trainer speed.
    pub speed: f64,
    /// The number of completed loop repetitions.
    pub round: u32,
    /// Plan time stands still meanwhile.
    pub is_counting_in: bool,
}

pub struct Engine {
    rate_hz: u32,
    song_samples: Arc<dyn SampleSource>,
    splicer: Splicer,
    plan_speed: f64,
    ticks: Vec<Tick>,
    practice: Practice,
    /// The position in the spliced audio of the next frame. It is fractional, so that a loop cannot
    /// drift.
    position: f64,
    looped: Option<Range<f64>>,
    round: u32,
    count_in: Option<CountInBar>,
    /// The index of the next tick, in the count-in if there is one, and otherwise in `ticks`.
    next_tick: usize,
    stretcher: Stretcher,
    /// Crossfaded frames to output before reading the stretcher again.
    faded: VecDeque<Frame>,
    metronome: Metronome,
    limiter: Limiter,
}

impl Engine {
    /// Starts at the beginning of the plan. A grid without a pulse gives no click or count-in.
    pub fn new(
        song_samples: Arc<dyn SampleSource>,
        plan: &Plan,
        grid: &BeatGrid,
        practice: Practice,
    ) -> Self {
        let rate_hz = song_samples.rate_hz();
        let mut engine = Self {
            rate_hz,
            splicer: Splicer::new(song_samples.clone(), plan),
            song_samples,
            plan_speed: plan.speed,
            ticks: Vec::new(),
            practice,
            position: 0.0,
            looped: None,
            round: 0,
            count_in: None,
            next_tick: 0,
            stretcher: Stretcher::new(rate_hz),
            faded: VecDeque::new(),
            metronome: Metronome::new(rate_hz),
            limiter: Limiter::new(rate_hz),
        };
        engine.set_grid(grid);
        let processing = engine.processing();
        engine.stretcher.start(&mut engine.splicer, 0.0, processing);
        engine.find_next_tick(LATE_CLICK_S);
        engine
    }

    /// The length of the whole plan at the present speed. After it the engine runs on in silence.
    pub fn frame_count(&self) -> u64 {
        (self.splicer.len() as f64 / self.processing().speed).round() as u64
    }

    pub fn set_grid(&mut self, grid: &BeatGrid) {
        self.ticks = self.splicer.ticks(&grid.detected_beats());
        self.find_next_tick(0.0);
    }

    /// Fills `output` up to the end of the loop or count-in, with at least one frame. Returns the
    /// number of frames and their timestamp.
    pub fn render(&mut self, output: &mut [Frame]) -> (usize, PlaybackStamp) {
        self.handle_event();
        let stamp = PlaybackStamp {
            plan_s: self.plan_time_s(),
            speed: self.practice_speed(),
            round: self.round,
            is_counting_in: self.count_in.is_some(),
        };
        let processing = self.processing();
        let frames_to_turn = self.next_event().map_or(usize::MAX, |turn| {
            ((turn - self.position) / processing.speed).ceil() as usize
        });
        let len = output.len().min(frames_to_turn.max(1));
        let output = &mut output[..len];

        self.read_music(output);
        let has_click = self.practice.click || self.count_in.is_some();
        self.add_clicks(output, has_click);
        self.limiter
            .apply(output, has_click || processing != Processing::PLAIN);
        self.position += len as f64 * processing.speed;
        (len, stamp)
    }

    fn practice_speed(&self) -> f64 {
        match (self.practice.trainer, &self.looped) {
            (Some(trainer), Some(_)) => trainer.speed_in(self.round),
            _ => self.practice.speed,
        }
    }

    fn processing(&self) -> Processing {
        Processing {
            speed: self.practice_speed() * self.plan_speed,
            shift: self.practice.shift(),
            mix: self.practice.mix,
        }
    }

    /// The music's position, which during a count-in is where it will enter.
    fn music_position(&self) -> f64 {
        self.count_in
            .as_ref()
            .map_or(self.position, |count| count.end)
    }

    fn plan_time_s(&self) -> f64 {
        self.music_position() / f64::from(self.rate_hz) / self.plan_speed
    }

    /// The end of the count-in or of the loop.
    fn next_event(&self) -> Option<f64> {
        let count_end = self.count_in.as_ref().map(|count| count.end);
        count_end.or(self.looped.as_ref().map(|looped| looped.end))
    }

    fn handle_event(&mut self) {
        let Some(turn) = self.next_event().filter(|&turn| self.position >= turn) else {
            return;
        };
        let overshoot = self.position - turn;
        match (&self.count_in, self.looped.clone()) {
            (None, Some(looped)) => {
                self.round += 1;
                let target = looped.start + overshoot % (looped.end - looped.start);
                let leaving = self.take_music(JUMP_FADE_S);
                self.enter(
                    &leaving,
                    target,
                    self.practice.count_in == CountIn::EachRound,
                );
            }
            _ => self.go_to(self.position),
        }
    }

    /// Jumps with a cross-fade, and without a count-in.
    fn go_to(&mut self, position: f64) {
        let leaving = self.take_music(JUMP_FADE_S);
        let counts_in = false;
        self.enter(&leaving, position, counts_in);
    }

    /// The sound that would have come next.
    fn take_music(&mut self, duration_s: f64) -> Vec<Frame> {
        let len = frames_in(duration_s, self.rate_hz) as usize;
        let mut music = vec![SILENT; len.max(self.faded.len())];
        self.read_music(&mut music);
        music
    }

    /// Fades from `leaving` to the music at `position`, or to the silence of a count-in before it.
    fn enter(&mut self, leaving: &[Frame], position: f64, counts_in: bool) {
        let slack = LATE_CLICK_S * f64::from(self.rate_hz);
        self.count_in = counts_in
            .then(|| CountInBar::before(position, &self.ticks, slack))
            .flatten();
        self.position = self.count_in.as_ref().map_or(position, |count| count.start);
        self.next_tick = 0;
        self.find_next_tick(LATE_CLICK_S);
        self.restart_stretcher(leaving);
    }

    fn restart_stretcher(&mut self, leaving: &[Frame]) {
        let mut entering = vec![SILENT; leaving.len()];
        if self.count_in.is_none() {
            let processing = self.processing();
            self.stretcher
                .start(&mut self.splicer, self.position, processing);
            self.stretcher.read(&mut self.splicer, &mut entering);
        }
        crossfade(leaving, &mut entering);
        self.faded = entering.into();
    }

    /// Includes ticks that were due up to `late_s` ago. A count-in has its own ticks.
    fn find_next_tick(&mut self, late_s: f64) {
        if self.count_in.is_none() {
            let earliest = self.position - late_s * f64::from(self.rate_hz);
            self.next_tick = self.ticks.partition_point(|tick| tick.frame < earliest);
        }
    }

    fn read_music(&mut self, output: &mut [Frame]) {
        let (head, rest) = output.split_at_mut(self.faded.len().min(output.len()));
        let due = self.faded.drain(..head.len());
        for (frame, faded) in head.iter_mut().zip(due) {
            *frame = faded;
        }
        if self.count_in.is_some() {
            rest.fill(SILENT);
        } else if !rest.is_empty() {
            self.stretcher.read(&mut self.splicer, rest);
        }
    }

    fn add_clicks(&mut self, output: &mut [Frame], is_audible: bool) {
        let speed = self.processing().speed;
        // Squared so that a slider feels even.
        let gain = self.practice.click_volume.powi(2);
        let end = self.position + output.len() as f64 * speed;
        let end = end.min(self.next_event().unwrap_or(end));
        let ticks = self
            .count_in
            .as_ref()
            .map_or(&self.ticks, |count| &count.ticks);
        let mut done = 0;
        while let Some(&tick) = ticks.get(self.next_tick).filter(|tick| tick.frame < end) {
            self.next_tick += 1;
            let due = (((tick.frame - self.position) / speed) as usize).clamp(done, output.len());
            self.metronome.add_to(&mut output[done..due], gain);
            done = due;
            if is_audible {
                self.metronome.strike(tick);
            }
        }
        self.metronome.add_to(&mut output[done..], gain);
    }
}

/// Controls for use during playback. Each takes effect at the next frame.
impl Engine {
    /// Goes to a time of the plan after a pause, with the count-in if one is wanted.
    pub fn start(&mut self, plan_s: f64) {
        let counts_in = self.practice.count_in != CountIn::Never;
        self.faded.clear();
        let silence = vec![SILENT; frames_in(JUMP_FADE_S, self.rate_hz) as usize];
        self.enter(&silence, self.frame_at(plan_s), counts_in);
    }

    pub fn seek(&mut self, plan_s: f64) {
        self.go_to(self.frame_at(plan_s));
    }

    /// Moves by `by_s` of plan time relative to the next frame, which preserves the beat.
    pub fn jump(&mut self, by_s: f64) {
        self.seek(self.plan_time_s() + by_s);
    }

    /// Fades to a time of another plan of the same song. That ends the loop.
    pub fn set_plan(&mut self, plan: &Plan, grid: &BeatGrid, plan_s: f64) {
        let leaving = self.take_music(JUMP_FADE_S);
        self.splicer = Splicer::new(self.song_samples.clone(), plan);
        self.plan_speed = plan.speed;
        self.looped = None;
        self.round = 0;
        self.set_grid(grid);
        self.enter(&leaving, self.frame_at(plan_s), false);
    }

    /// In plan time. Another loop starts the trainer over.
    pub fn set_loop(&mut self, looped: Option<Span>) {
        let looped = looped
            .map(|span| self.frame_at(span.start_s)..self.frame_at(span.end_s))
            .filter(|looped| !looped.is_empty());
        if looped != self.looped {
            self.looped = looped;
            self.round = 0;
            self.follow_settings();
        }
    }

    /// Another trainer starts over.
    pub fn set_practice(&mut self, practice: Practice) {
        if practice.trainer != self.practice.trainer {
            self.round = 0;
        }
        self.practice = practice;
        self.follow_settings();
    }

    fn follow_settings(&mut self) {
        let processing = self.processing();
        if self.count_in.is_some() || self.stretcher.processing() == processing {
            return;
        }
        // If crossfaded frames are pending, the stretcher is ahead of `position`, and gliding would
        // leave it out of step.
        if self.faded.is_empty() && self.stretcher.processing().can_glide_to(processing) {
            self.stretcher.glide_to(processing);
        } else {
            let leaving = self.take_music(CHANGE_FADE_S);
            self.restart_stretcher(&leaving);
        }
    }

    fn frame_at(&self, plan_s: f64) -> f64 {
        frames_in(plan_s * self.plan_speed, self.rate_hz).max(0) as f64
    }
}
