//! The audio thread. It runs the feeder and manages the device, which can be slow to open and can
//! disappear.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, SampleFormat, StreamConfig};
use songmap_audio::support::lock;

use super::clock::PlaybackClock;
use super::feeder::{Feeder, PERIOD_S, PlayerMessage};
use super::speaker::AudioCallback;
use crate::engine::frames_in;

const FEED_INTERVAL: Duration = Duration::from_millis(3);
const CHECK_INTERVAL: Duration = Duration::from_millis(400);
/// Most stream errors are transient. A stream that makes no callback for this long is dead.
const STALL_TIMEOUT: Duration = Duration::from_secs(3);
/// An open stream keeps the computer awake, but reopening is slow, so the stream survives short
/// pauses.
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq)]
pub enum DeviceStatus {
    Opening,
    Ready,
    Missing(String),
}

pub(super) struct AudioThread {
    messages: Sender<PlayerMessage>,
    device: Arc<Mutex<DeviceStatus>>,
}

impl AudioThread {
    pub fn start(clock: Arc<PlaybackClock>, on_change: impl Fn() + Send + 'static) -> Self {
        let (output, inbox) = Self::without_thread();
        let device = output.device.clone();
        let show = move |state: DeviceStatus| {
            let mut shown = lock(&device);
            if *shown != state {
                *shown = state;
                drop(shown);
                on_change();
            }
        };
        thread::spawn(move || run(&inbox, Feeder::new(clock), show));
        output
    }

    /// Creates the handle and its inbox without starting a thread.
    pub fn without_thread() -> (Self, Receiver<PlayerMessage>) {
        let (messages, inbox) = mpsc::channel();
        let device = Arc::new(Mutex::new(DeviceStatus::Opening));
        (Self { messages, device }, inbox)
    }

    pub fn send(&self, message: PlayerMessage) {
        // Sending fails only if the thread has died, and nothing can be done about that here.
        let _ = self.messages.send(message);
    }

    pub fn device(&self) -> DeviceStatus {
        lock(&self.device).clone()
    }
}

#[derive(Default)]
struct StreamHealth {
    callbacks: AtomicU32,
    is_lost: AtomicBool,
}

struct Connection {
    _stream: cpal::Stream,
    health: Arc<StreamHealth>,
    /// The number of callbacks when it last changed, and the time of that.
    callback_count: u32,
    counted_at: Instant,
}

impl Connection {
    fn is_alive(&mut self) -> bool {
        let callbacks = self.health.callbacks.load(Ordering::Relaxed);
        if callbacks != self.callback_count {
            self.callback_count = callbacks;
            self.counted_at = Instant::now();
        }
        !self.health.is_lost.load(Ordering::Relaxed) && self.counted_at.elapsed() < STALL_TIMEOUT
    }
}

/// Opens the device for a new song, on request, and whenever audio is playing.
fn run(inbox: &Receiver<PlayerMessage>, mut feeder: Feeder, show: impl Fn(DeviceStatus)) {
    let mut connection: Option<Connection> = None;
    let mut last_needed = Instant::now();
    let mut next_try = Instant::now();
    loop {
        let timeout = match (&connection, feeder.is_sounding()) {
            (Some(_), true) => FEED_INTERVAL,
            (None, false) => Duration::MAX,
            _ => CHECK_INTERVAL,
        };
        let first = match inbox.recv_timeout(timeout) {
            Err(RecvTimeoutError::Disconnected) => return,
            received => received.ok(),
        };
        let mut is_asked_for = false;
        for message in first.into_iter().chain(inbox.try_iter()) {
            is_asked_for |= matches!(message, PlayerMessage::Load(_) | PlayerMessage::RetryDevice);
            feeder.handle(message);
        }

        if is_asked_for || feeder.is_sounding() {
            last_needed = Instant::now();
        }
        let is_lost = connection.as_mut().is_some_and(|open| !open.is_alive());
        if is_lost || last_needed.elapsed() > IDLE_TIMEOUT {
            connection = None;
            feeder.disconnect();
        }
        let is_due = (is_lost || feeder.is_sounding()) && Instant::now() >= next_try;
        if connection.is_none() && (is_asked_for || is_due) {
            silence_alsa();
            match connect(&mut feeder) {
                Ok(open) => {
                    connection = Some(open);
                    show(DeviceStatus::Ready);
                }
                Err(cause) => {
                    feeder.disconnect();
                    show(DeviceStatus::Missing(cause));
                }
            }
            next_try = Instant::now() + CHECK_INTERVAL;
        }
        feeder.feed();
    }
}

/// Redirects this thread's ALSA errors to a buffer. ALSA prints a dozen lines for each failed
/// attempt, and the window already reports the cause.
fn silence_alsa() {
    // If that fails they are printed, and no harm is done.
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

/// Only ever the default device: another may be one that discards all sound.
fn connect(feeder: &mut Feeder) -> Result<Connection, String> {
    let device = cpal::default_host()
        .default_output_device()
        .ok_or("the system has none")?;
    let supported = device
        .default_output_config()
        .map_err(|error| error.to_string())?;
    let health = Arc::new(StreamHealth::default());
    let build = match supported.sample_format() {
        SampleFormat::I16 => build::<i16>,
        SampleFormat::I24 => build::<cpal::I24>,
        SampleFormat::I32 => build::<i32>,
        SampleFormat::U8 => build::<u8>,
        SampleFormat::U16 => build::<u16>,
        SampleFormat::F64 => build::<f64>,
        _ => build::<f32>,
    };
    let rate_hz = supported.config().sample_rate;
    let mut open = |buffer_size| {
        let config = StreamConfig {
            buffer_size,
            ..supported.config()
        };
        build(&device, config, feeder.connect(rate_hz), &health)
    };
    let stream = open(BufferSize::Fixed(frames_in(PERIOD_S, rate_hz) as u32))
        .or_else(|_| open(BufferSize::Default))
        .map_err(|error| error.to_string())?;
    stream.play().map_err(|error| error.to_string())?;
    Ok(Connection {
        _stream: stream,
        health,
        callback_count: 0,
        counted_at: Instant::now(),
    })
}

fn build<T>(
    device: &cpal::Device,
    config: StreamConfig,
    mut callback: AudioCallback,
    health: &Arc<StreamHealth>,
) -> Result<cpal::Stream, cpal::Error>
where
    T: cpal::SizedSample + cpal::FromSample<f32>,
{
    let channels = usize::from(config.channels).max(1);
    let beating = health.clone();
    let fill = move |output: &mut [T], info: &cpal::OutputCallbackInfo| {
        let times = info.timestamp();
        let latency = times.playback.saturating_duration_since(times.callback);
        callback.fill(output, channels, latency);
        beating.callbacks.fetch_add(1, Ordering::Relaxed);
    };
    let failing = health.clone();
    let on_error = move |error: cpal::Error| {
        let is_lost = matches!(
            error.kind(),
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated
        );
        failing.is_lost.fetch_or(is_lost, Ordering::Relaxed);
    };
    device.build_output_stream(config, fill, on_error, Some(STALL_TIMEOUT))
}
