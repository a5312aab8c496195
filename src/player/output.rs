//! The sound device, minded by a thread of its own: opening one can take long, and it can go away.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, SampleFormat, StreamConfig};

use super::deck::Deck;
use super::voice::Voice;

/// About 40 ms: quick enough for a click, and safe while the analysis fills every core.
const BUFFER_FRAMES: u32 = 2048;
const CHECK_EVERY: Duration = Duration::from_millis(400);
/// Most errors of a stream pass. One that asks for no sound for this long has not.
const LONGEST_STALL: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Device {
    Opening,
    Ready,
    Missing(String),
}

pub(super) struct Output {
    /// A new song, or `None` to try the device again.
    requests: Sender<Option<Arc<Deck>>>,
    device: Arc<Mutex<Device>>,
}

impl Output {
    pub fn start(on_change: impl Fn() + Send + 'static) -> Self {
        let ((requests, inbox), device) = (mpsc::channel(), Arc::new(Mutex::new(Device::Opening)));
        let shown = device.clone();
        thread::spawn(move || {
            mind(&inbox, |state| {
                if std::mem::replace(
                    &mut *shown.lock().unwrap_or_else(PoisonError::into_inner),
                    state.clone(),
                ) != state
                {
                    on_change();
                }
            })
        });
        Self { requests, device }
    }

    pub fn play_from(&self, deck: Arc<Deck>) {
        // Sending fails only if the thread has died, and then there is no one to tell.
        let _ = self.requests.send(Some(deck));
    }

    pub fn retry(&self) {
        let _ = self.requests.send(None);
    }

    pub fn device(&self) -> Device {
        self.device
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

#[derive(Default)]
struct Health {
    callbacks: AtomicU32,
    is_lost: AtomicBool,
}

struct Connection {
    _stream: cpal::Stream,
    health: Arc<Health>,
    last_seen: (u32, Instant),
}

impl Connection {
    fn is_alive(&mut self) -> bool {
        let callbacks = self.health.callbacks.load(Ordering::Relaxed);
        if callbacks != self.last_seen.0 {
            self.last_seen = (callbacks, Instant::now());
        }
        !self.health.is_lost.load(Ordering::Relaxed) && self.last_seen.1.elapsed() < LONGEST_STALL
    }
}

/// Keeps a stream open. A missing device is looked for on request, and for as long as someone wants to hear.
fn mind(inbox: &Receiver<Option<Arc<Deck>>>, show: impl Fn(Device)) {
    let (mut deck, mut connection) = (None::<Arc<Deck>>, None::<Connection>);
    loop {
        let mut should_open = match inbox.recv_timeout(CHECK_EVERY) {
            Ok(request) => {
                deck = request.or(deck);
                true
            }
            Err(RecvTimeoutError::Timeout) => false,
            Err(RecvTimeoutError::Disconnected) => return,
        };
        let Some(deck) = &deck else { continue };
        should_open |= connection
            .as_mut()
            .map_or(deck.is_playing(), |connection| !connection.is_alive());
        if should_open {
            drop(connection.take());
            connection = connect(deck)
                .inspect(|_| show(Device::Ready))
                .map_err(|cause| show(Device::Missing(cause)))
                .ok();
        }
    }
}

/// Only ever the default device: another may be one that discards all sound.
fn connect(deck: &Arc<Deck>) -> Result<Connection, String> {
    let device = cpal::default_host()
        .default_output_device()
        .ok_or("the system has none")?;
    let supported = device
        .default_output_config()
        .map_err(|error| error.to_string())?;
    let health = Arc::new(Health::default());
    let build = match supported.sample_format() {
        SampleFormat::I16 => build::<i16>,
        SampleFormat::I24 => build::<cpal::I24>,
        SampleFormat::I32 => build::<i32>,
        SampleFormat::U8 => build::<u8>,
        SampleFormat::U16 => build::<u16>,
        SampleFormat::F64 => build::<f64>,
        _ => build::<f32>,
    };
    let open = |buffer_size| {
        build(
            &device,
            StreamConfig {
                buffer_size,
                ..supported.config()
            },
            deck,
            &health,
        )
    };
    let stream = open(BufferSize::Fixed(BUFFER_FRAMES))
        .or_else(|_| open(BufferSize::Default))
        .map_err(|error| error.to_string())?;
    stream.play().map_err(|error| error.to_string())?;
    Ok(Connection {
        _stream: stream,
        health,
        last_seen: (0, Instant::now()),
    })
}

fn build<T>(
    device: &cpal::Device,
    config: StreamConfig,
    deck: &Arc<Deck>,
    health: &Arc<Health>,
) -> Result<cpal::Stream, cpal::Error>
where
    T: cpal::SizedSample + cpal::FromSample<f32>,
{
    let (mut voice, channels) = (
        Voice::new(deck.clone(), config.sample_rate),
        usize::from(config.channels).max(1),
    );
    let (beating, failing) = (health.clone(), health.clone());
    let fill = move |output: &mut [T], info: &cpal::OutputCallbackInfo| {
        voice.fill(
            output,
            channels,
            info.timestamp()
                .playback
                .saturating_duration_since(info.timestamp().callback),
        );
        beating.callbacks.fetch_add(1, Ordering::Relaxed);
    };
    let on_error = move |error: cpal::Error| {
        failing.is_lost.fetch_or(
            matches!(
                error.kind(),
                ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated
            ),
            Ordering::Relaxed,
        );
    };
    device.build_output_stream(config, fill, on_error, Some(LONGEST_STALL))
}
