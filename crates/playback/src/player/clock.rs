//! Tracks which position is audible now. The feeder logs the timestamp of each block, and the audio
//! callback publishes when its frames reach the output.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use songmap_audio::support::lock;

use crate::engine::PlaybackStamp;

/// Longer than the latency of the slowest wireless speaker.
const LOG_DURATION_S: f64 = 3.0;

pub(super) struct PlaybackClock {
    epoch: Instant,
    /// The number of frames that the device has consumed, and the millisecond at which the next is
    /// audible. They share one atomic word so that the callback needs no lock. Both wrap around.
    taken: AtomicU64,
    log: Mutex<StampLog>,
}

#[derive(Default)]
struct StampLog {
    device_rate_hz: u32,
    entries: VecDeque<StampEntry>,
}

/// A run of frames, up to the next entry.
#[derive(Clone, Copy)]
pub(super) struct StampEntry {
    /// In the device's frame count.
    pub first_frame: u32,
    /// The serial number of the last reposition before it.
    pub serial: u32,
    pub stamp: PlaybackStamp,
}

impl PlaybackClock {
    pub fn new() -> Self {
        Self {
            epoch: Instant::now(),
            taken: AtomicU64::new(0),
            log: Mutex::default(),
        }
    }

    /// Restarts the frame count for a new stream. The reported time holds until that stream is
    /// audible.
    pub fn restart(&self, device_rate_hz: u32) {
        let mut log = self.log();
        let last = self.audible_entry(&log).map(|entry| StampEntry {
            first_frame: 0,
            ..entry
        });
        log.entries = last.into_iter().collect();
        log.device_rate_hz = device_rate_hz;
        self.publish(0, Duration::ZERO);
    }

    pub fn record(&self, entry: StampEntry) {
        let mut log = self.log();
        let remembered_frames = (LOG_DURATION_S * f64::from(log.device_rate_hz)) as u32;
        let is_old =
            |old: &StampEntry| entry.first_frame.wrapping_sub(old.first_frame) > remembered_frames;
        while log.entries.front().is_some_and(is_old) {
            log.entries.pop_front();
        }
        log.entries.push_back(entry);
    }

    /// For the callback: it neither locks nor allocates.
    pub fn publish(&self, frames_taken: u32, next_heard_in: Duration) {
        let word = u64::from(frames_taken) << 32 | u64::from(self.millisecond(next_heard_in));
        self.taken.store(word, SeqCst);
    }

    /// `None` until the reposition with this serial is audible. The time never passes what the
    /// device has consumed, so it stops if the device does.
    pub fn audible_stamp(&self, serial: u32) -> Option<PlaybackStamp> {
        let entry = self.audible_entry(&self.log())?;
        (entry.serial == serial).then_some(entry.stamp)
    }

    fn audible_entry(&self, log: &StampLog) -> Option<StampEntry> {
        let word = self.taken.load(SeqCst);
        let frames_taken = (word >> 32) as u32;
        let ahead_ms = (word as u32).wrapping_sub(self.millisecond(Duration::ZERO)) as i32;
        let on_its_way_s = f64::from(ahead_ms.max(0)) / 1000.0;
        let since_s = |entry: &StampEntry| {
            let frames = frames_taken.wrapping_sub(entry.first_frame) as i32;
            f64::from(frames) / f64::from(log.device_rate_hz) - on_its_way_s
        };
        let begun = log.entries.iter().rfind(|entry| since_s(entry) >= 0.0);
        let mut entry = *begun.or(log.entries.front())?;
        if !entry.stamp.is_counting_in {
            entry.stamp.plan_s += since_s(&entry).max(0.0) * entry.stamp.speed;
        }
        Some(entry)
    }

    fn millisecond(&self, from_now: Duration) -> u32 {
        (self.epoch.elapsed() + from_now).as_millis() as u32
    }

    fn log(&self) -> MutexGuard<'_, StampLog> {
        lock(&self.log)
    }
}
