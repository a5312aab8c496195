//! Runs the engine on a worker thread, and keeps the ring buffer just full enough.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rtrb::{Producer, RingBuffer};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::Recording;
use songmap_audio::support::Span;

use super::clock::{PlaybackClock, StampEntry};
use super::speaker::AudioCallback;
use crate::engine::{Engine, Frame, Plan, Practice, SILENT, SincResampler, frames_in};

/// The buffer size requested from the device. It holds two buffers, which together with the ring
/// determine the seek latency.
pub(super) const PERIOD_S: f64 = 0.021;
/// The ring holds one device request plus this margin. It is how late this thread may wake without
/// a dropout, and it adds to the latency.
const MARGIN_S: f64 = 0.023;
/// Room for a device that asks for very much at once.
const CAPACITY_S: f64 = 2.0;
const BLOCK_S: f64 = 0.003;
/// For pausing and for the volume.
const GAIN_FADE_S: f32 = 0.006;

pub(super) enum PlayerMessage {
    Load(Arc<Recording>),
    /// With its serial number.
    Reposition(u32, Reposition),
    Pause,
    Loop(Option<Span>),
    Practice(Practice),
    Grid(BeatGrid),
    Gain(f32),
    RetryDevice,
}

/// In plan time.
pub(super) enum Reposition {
    Start(f64),
    /// Carries the new loop, because if that were sent separately the old loop could capture the
    /// seek.
    Seek(f64, Option<Span>),
    /// A relative move, also with the new loop.
    Jump(f64, Option<Span>),
    /// `None` for the song itself.
    ToPlan(Option<Arc<Plan>>, f64),
}

pub(super) struct Feeder {
    clock: Arc<PlaybackClock>,
    song: Option<PlayingSong>,
    link: Option<StreamLink>,
    is_playing: bool,
    serial: u32,
    volume_gain: f32,
    /// It follows the volume, and goes to 0 for a pause.
    gain: f32,
    block: Vec<Frame>,
}

struct PlayingSong {
    rate_hz: u32,
    whole: Plan,
    grid: BeatGrid,
    engine: Engine,
}

/// The connection to one output stream.
struct StreamLink {
    ring: Producer<Frame>,
    request_frames: Arc<AtomicUsize>,
    device_rate_hz: u32,
    /// Made for a song when it first plays.
    converter: Option<SincResampler>,
    frames_sent: u32,
}

impl Feeder {
    pub fn new(clock: Arc<PlaybackClock>) -> Self {
        Self {
            clock,
            song: None,
            link: None,
            is_playing: false,
            serial: 0,
            volume_gain: 1.0,
            gain: 0.0,
            block: Vec::new(),
        }
    }

    /// Whether audio is playing, or a pause is still fading out.
    pub fn is_sounding(&self) -> bool {
        self.is_playing || self.gain > 0.0
    }

    /// Connects to a new stream, and returns the callback's end of the ring buffer.
    pub fn connect(&mut self, device_rate_hz: u32) -> AudioCallback {
        let (producer, consumer) = RingBuffer::new(frames_in(CAPACITY_S, device_rate_hz) as usize);
        let request_frames = Arc::new(AtomicUsize::new(
            frames_in(PERIOD_S, device_rate_hz) as usize
        ));
        self.clock.restart(device_rate_hz);
        self.link = Some(StreamLink {
            ring: producer,
            request_frames: request_frames.clone(),
            device_rate_hz,
            converter: None,
            frames_sent: 0,
        });
        AudioCallback {
            ring: consumer,
            clock: self.clock.clone(),
            request_frames,
            device_rate_hz,
            frames_taken: 0,
            is_starved: true,
        }
    }

    pub fn disconnect(&mut self) {
        self.link = None;
        self.gain = 0.0;
    }

    pub fn handle(&mut self, message: PlayerMessage) {
        match (message, &mut self.song) {
            (PlayerMessage::Load(recording), _) => self.load(recording),
            (PlayerMessage::Pause, _) => self.is_playing = false,
            (PlayerMessage::Gain(gain), _) => self.volume_gain = gain,
            (PlayerMessage::RetryDevice, _) | (_, None) => {}
            (PlayerMessage::Loop(looped), Some(song)) => song.engine.set_loop(looped),
            (PlayerMessage::Practice(practice), Some(song)) => song.engine.set_practice(practice),
            (PlayerMessage::Grid(grid), Some(song)) => {
                song.engine.set_grid(&grid);
                song.grid = grid;
            }
            (PlayerMessage::Reposition(serial, movement), Some(song)) => {
                self.serial = serial;
                self.is_playing |= matches!(movement, Reposition::Start(_));
                song.reposition(movement);
            }
        }
    }

    fn load(&mut self, recording: Arc<Recording>) {
        // The last song fades out first.
        self.feed_while(|feeder| feeder.gain > 0.0 && !feeder.is_playing);
        if let Some(link) = &mut self.link {
            link.converter = None;
        }
        let whole = Plan::of(Span::new(0.0, recording.duration_s()));
        let grid = BeatGrid::default();
        self.song = Some(PlayingSong {
            rate_hz: recording.rate_hz,
            engine: Engine::new(recording, &whole, &grid, Practice::default()),
            whole,
            grid,
        });
    }

    /// Tops the ring up.
    pub fn feed(&mut self) {
        self.feed_while(|feeder| {
            feeder.is_sounding() && feeder.link.as_ref().is_some_and(StreamLink::is_low)
        });
    }

    fn feed_while(&mut self, is_wanted: impl Fn(&Self) -> bool) {
        while is_wanted(self) {
            let (Some(song), Some(link)) = (&mut self.song, &mut self.link) else {
                return;
            };
            self.block
                .resize(frames_in(BLOCK_S, song.rate_hz) as usize, SILENT);
            let (len, stamp) = song.engine.render(&mut self.block);
            self.clock.record(StampEntry {
                first_frame: link.frames_sent,
                serial: self.serial,
                stamp,
            });

            let wanted_gain = if self.is_playing {
                self.volume_gain
            } else {
                0.0
            };
            let largest_step = (GAIN_FADE_S * song.rate_hz as f32).recip();
            for frame in &mut self.block[..len] {
                self.gain += (wanted_gain - self.gain).clamp(-largest_step, largest_step);
                *frame = frame.map(|sample| sample * self.gain);
            }
            link.send(&self.block[..len], song.rate_hz);
        }
    }
}

impl PlayingSong {
    fn reposition(&mut self, movement: Reposition) {
        match movement {
            Reposition::Start(plan_s) => self.engine.start(plan_s),
            Reposition::Seek(plan_s, looped) => {
                self.engine.set_loop(looped);
                self.engine.seek(plan_s);
            }
            Reposition::Jump(by_s, looped) => {
                self.engine.jump(by_s);
                self.engine.set_loop(looped);
            }
            Reposition::ToPlan(plan, plan_s) => {
                let plan = plan.as_deref().unwrap_or(&self.whole);
                self.engine.set_plan(plan, &self.grid, plan_s);
            }
        }
    }
}

impl StreamLink {
    fn is_low(&self) -> bool {
        let capacity = self.ring.buffer().capacity();
        let margin = frames_in(MARGIN_S, self.device_rate_hz) as usize;
        let wanted = (self.request_frames.load(Relaxed) + margin).min(capacity / 2);
        capacity - self.ring.slots() < wanted
    }

    fn send(&mut self, frames: &[Frame], song_rate_hz: u32) {
        let step = f64::from(song_rate_hz) / f64::from(self.device_rate_hz);
        let converter = self
            .converter
            .get_or_insert_with(|| SincResampler::new(step));
        converter.push(frames);
        while let Some(frame) = converter.pop() {
            // The ring is never filled beyond half.
            if self.ring.push(frame).is_ok() {
                self.frames_sent = self.frames_sent.wrapping_add(1);
            }
        }
    }
}
