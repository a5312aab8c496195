//! The audio callback, which drains the ring buffer without locking or allocating.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rtrb::Consumer;

use super::clock::PlaybackClock;
use crate::engine::{Frame, SILENT};

pub(super) struct AudioCallback {
    pub ring: Consumer<Frame>,
    pub clock: Arc<PlaybackClock>,
    /// The size of the device's last request, in frames. The feeder buffers more than this.
    pub request_frames: Arc<AtomicUsize>,
    pub device_rate_hz: u32,
    pub frames_taken: u32,
    /// Whether the ring has underrun, or has not been filled yet.
    pub is_starved: bool,
}

impl AudioCallback {
    /// Fills interleaved frames, the first of which is audible after `latency`.
    pub fn fill<T: cpal::Sample + cpal::FromSample<f32>>(
        &mut self,
        output: &mut [T],
        channels: usize,
        latency: Duration,
    ) {
        let wanted = output.len() / channels;
        self.request_frames.store(wanted, Relaxed);
        let mut available = self.ring.slots().min(wanted);
        // Starting on less than was asked for would only stutter.
        if self.is_starved && available < wanted {
            available = 0;
        }
        self.is_starved = available < wanted;
        for (index, samples) in output.chunks_mut(channels).enumerate() {
            let frame = (index < available).then(|| self.ring.pop().ok());
            let [left, right] = frame.flatten().unwrap_or(SILENT);
            let sound = match channels {
                1 => [0.5 * (left + right), 0.0],
                _ => [left, right],
            };
            for (channel, sample) in samples.iter_mut().enumerate() {
                *sample = T::from_sample(sound.get(channel).unwrap_or(&0.0).clamp(-1.0, 1.0));
            }
        }
        if available > 0 {
            self.frames_taken = self.frames_taken.wrapping_add(available as u32);
            let taken = Duration::from_secs_f64(available as f64 / f64::from(self.device_rate_hz));
            self.clock.publish(self.frames_taken, latency + taken);
        }
    }
}
