//! What the window and the audio callback share. Each message is one atomic word, so the callback never locks.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::{Duration, Instant};

use crate::audio::Recording;
use crate::structure::Span;

/// Four hours at 48 kHz are fewer than 2^31 frames, so two values fit a word.
fn pack(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn unpack(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

pub(super) struct Deck {
    pub recording: Arc<Recording>,
    epoch: Instant,
    is_playing: AtomicBool,
    gain: AtomicU32,
    /// A serial number times two, plus one if the seek is relative; and the frame.
    seek: AtomicU64,
    /// The serial of the last seek that the clock reflects.
    seek_done: AtomicU32,
    /// The first frame and the end; both 0 for no loop.
    looped: AtomicU64,
    /// The next frame to be written, times two, plus one if the loop has come round; and the millisecond at which
    /// that frame will be heard.
    clock: AtomicU64,
}

#[derive(Clone, Copy)]
pub(super) struct Seek {
    pub serial: u32,
    pub frames: i32,
    pub is_relative: bool,
}

pub(super) struct Heard {
    pub time_s: f64,
    pub has_wrapped: bool,
}

impl Deck {
    pub fn new(recording: Arc<Recording>) -> Self {
        let (seek, looped, clock) = Default::default();
        Self {
            recording,
            epoch: Instant::now(),
            is_playing: false.into(),
            gain: 0.into(),
            seek,
            seek_done: 0.into(),
            looped,
            clock,
        }
    }

    fn frames(&self, time_s: f64) -> i32 {
        (time_s * f64::from(self.recording.rate_hz)).round() as i32
    }

    fn millisecond(&self, from_now: Duration) -> u32 {
        (self.epoch.elapsed() + from_now).as_millis() as u32
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing.load(SeqCst)
    }

    pub fn set_playing(&self, is_playing: bool) {
        self.is_playing.store(is_playing, SeqCst);
    }

    pub fn gain(&self) -> f32 {
        f32::from_bits(self.gain.load(SeqCst))
    }

    pub fn set_gain(&self, gain: f32) {
        self.gain.store(gain.to_bits(), SeqCst);
    }

    pub fn last_seek(&self) -> Seek {
        let (head, frames) = unpack(self.seek.load(SeqCst));
        Seek {
            serial: head >> 1,
            frames: frames as i32,
            is_relative: head & 1 == 1,
        }
    }

    pub fn seek(&self, time_s: f64, is_relative: bool) {
        self.seek.store(
            pack(
                (self.last_seek().serial + 1) << 1 | u32::from(is_relative),
                self.frames(time_s) as u32,
            ),
            SeqCst,
        );
    }

    pub fn looped(&self) -> (u32, u32) {
        unpack(self.looped.load(SeqCst))
    }

    pub fn set_loop(&self, looped: Option<Span>) {
        let Span { start_s, end_s } = looped.unwrap_or_default();
        self.looped.store(
            pack(self.frames(start_s) as u32, self.frames(end_s) as u32),
            SeqCst,
        );
    }

    /// Where the last callback left off, and the last seek that it had taken.
    pub fn written(&self) -> (u32, u32) {
        (
            unpack(self.clock.load(SeqCst)).0 >> 1,
            self.seek_done.load(SeqCst),
        )
    }

    pub fn publish(&self, frame: u32, has_wrapped: bool, heard_in: Duration, serial: u32) {
        self.clock.store(
            pack(
                frame << 1 | u32::from(has_wrapped),
                self.millisecond(heard_in),
            ),
            SeqCst,
        );
        self.seek_done.store(serial, SeqCst);
    }

    /// `None` until the callback has taken the last seek. The clock never runs past what was written, so it stops
    /// when the device does.
    pub fn heard(&self) -> Option<Heard> {
        (self.seek_done.load(SeqCst) == self.last_seek().serial).then(|| {
            let (head, heard_at_ms) = unpack(self.clock.load(SeqCst));
            let ahead_ms =
                (heard_at_ms.wrapping_sub(self.millisecond(Duration::ZERO)) as i32).max(0);
            Heard {
                time_s: f64::from(head >> 1) / f64::from(self.recording.rate_hz)
                    - f64::from(ahead_ms) / 1000.0,
                has_wrapped: head & 1 == 1,
            }
        })
    }
}
