//! Receives a decoder's samples, enforces the limits, and passes the audio on in blocks of constant
//! duration.

use std::cell::Cell;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::{io, mem};

use symphonia::core::audio::Channels;

use super::downmix::stereo_gains;
use super::{AudioBlock, AudioInfo, DecodeWarning, Fingerprint};
use crate::support::{Error, Progress, Result};

pub const MAX_DURATION_S: f64 = 4.0 * 3600.0;
/// 7.1, the widest layout that the downmix knows.
const MAX_CHANNELS: usize = 8;
const MAX_RATE_HZ: u32 = 384_000;
const MIN_RATE_HZ: u32 = 1_000;
/// Float files are sometimes scaled like 32-bit integers. Beyond that, squares and sums would
/// overflow.
const MAX_AMPLITUDE: f32 = 1e10;
/// A constant block duration makes per-block processing independent of sample rate and container.
const BLOCKS_PER_S: u32 = 4;

/// Why a decoder stopped.
pub(super) enum DecodeFailure {
    /// This decoder cannot continue, but another might.
    Refused(String),
    Fatal(Error),
}

impl From<Error> for DecodeFailure {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<io::Error> for DecodeFailure {
    fn from(error: io::Error) -> Self {
        Self::Fatal(error.into())
    }
}

/// Receives the samples from symphonia or ffmpeg.
pub(super) struct DecodeSink<'a> {
    pub info: AudioInfo,
    pub hasher: Option<blake3::Hasher>,
    pub stated_s: Option<f64>,
    pub measures_peak: bool,
    pub progress: &'a Progress,
    block: AudioBlock,
    not_finite: usize,
    sink: &'a mut dyn FnMut(AudioBlock) -> Result<()>,
}

impl<'a> DecodeSink<'a> {
    pub fn new(
        fingerprint: Fingerprint,
        progress: &'a Progress,
        sink: &'a mut dyn FnMut(AudioBlock) -> Result<()>,
    ) -> Self {
        Self {
            info: AudioInfo::default(),
            hasher: (fingerprint == Fingerprint::Compute).then(blake3::Hasher::new),
            stated_s: None,
            measures_peak: false,
            progress,
            block: AudioBlock::default(),
            not_finite: 0,
            sink,
        }
    }

    /// Runs a decoder. Returns the cause of failure if it produced no audio. A failure after some
    /// audio becomes a warning.
    pub fn attempt(
        &mut self,
        decoder: impl FnOnce(&mut Self) -> Result<(), DecodeFailure>,
    ) -> Result<Option<String>> {
        self.info.warnings.clear();
        if let Some(hasher) = &mut self.hasher {
            hasher.reset();
        }
        let failure = match catch_decoder_panic(|| decoder(self)) {
            Some(Ok(())) => None,
            Some(Err(DecodeFailure::Fatal(error))) => return Err(error),
            Some(Err(DecodeFailure::Refused(cause))) => Some(cause),
            None => Some("the decoder failed on malformed data".into()),
        };
        let read_s = self.info.duration_s;
        if read_s == 0.0 {
            return Ok(Some(failure.unwrap_or("it holds no samples".into())));
        }
        if let Some(cause) = failure {
            let warning = DecodeWarning::StoppedEarly { read_s, cause };
            self.info.warnings.push(warning);
        }
        Ok(None)
    }

    /// Takes one plane of samples for each channel.
    pub fn push(&mut self, rate_hz: u32, channels: &Channels, planes: &[&[f32]]) -> Result<()> {
        check_format(rate_hz, planes.len())?;
        if rate_hz != self.block.rate_hz {
            self.flush()?;
            self.block.rate_hz = rate_hz;
        }
        let frames = planes[0].len();
        self.info.duration_s += frames as f64 / f64::from(rate_hz);
        check_duration(self.info.duration_s)?;

        let block_frames = (rate_hz / BLOCKS_PER_S) as usize;
        let mut start = 0;
        while start < frames {
            let filled = self.block.left.len();
            let end = frames.min(start + block_frames - filled);
            let sides = [&mut self.block.left, &mut self.block.right];
            for (side, samples) in sides.into_iter().enumerate() {
                samples.reserve(block_frames - filled);
                append_channel(samples, side, channels, planes, start..end);
            }
            if self.block.left.len() == block_frames {
                self.flush()?;
            }
            start = end;
        }
        Ok(())
    }

    /// Inserts silence for lost audio. Some audio must have been pushed first, to set the rate.
    pub fn push_silence(&mut self, duration_s: f64) -> Result<()> {
        let rate_hz = self.block.rate_hz;
        let zeros = [0.0; 4096];
        let mut frames_left = (duration_s * f64::from(rate_hz)).round() as usize;
        while frames_left > 0 {
            let frames = frames_left.min(zeros.len());
            self.push(rate_hz, &Channels::Discrete(1), &[&zeros[..frames]])?;
            frames_left -= frames;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if self.block.left.is_empty() {
            return Ok(());
        }
        let next = AudioBlock {
            rate_hz: self.block.rate_hz,
            ..AudioBlock::default()
        };
        let mut block = mem::replace(&mut self.block, next);
        self.not_finite += silence_non_finite(&mut block.left);
        self.not_finite += silence_non_finite(&mut block.right);
        if self.measures_peak {
            let sizes = block
                .left
                .iter()
                .chain(&block.right)
                .map(|sample| sample.abs().to_bits());
            // Positive floats sort like their bits, and that loop vectorises.
            self.info.peak = f32::from_bits(sizes.fold(self.info.peak.to_bits(), u32::max));
        }
        let read_s = self.info.duration_s;
        let share_done = self.stated_s.map_or(0.0, |stated_s| read_s / stated_s);
        self.progress.report("Reading", share_done as f32)?;
        (self.sink)(block)
    }

    pub fn finish(mut self) -> Result<AudioInfo> {
        self.flush()?;
        if self.not_finite > 0 {
            self.info
                .warnings
                .push(DecodeWarning::NotFinite(self.not_finite));
        }
        self.info.fingerprint = self.hasher.as_ref().map(fingerprint_of);
        // Rounds to microseconds, because the summation error depends on the packet size.
        self.info.duration_s = (self.info.duration_s * 1e6).round() / 1e6;
        Ok(self.info)
    }
}

/// Appends frames of the left (0) or right (1) channel, downmixing surround audio.
fn append_channel(
    samples: &mut Vec<f32>,
    side: usize,
    channels: &Channels,
    planes: &[&[f32]],
    frames: Range<usize>,
) {
    if planes.len() <= 2 {
        samples.extend_from_slice(&planes[side % planes.len()][frames]);
        return;
    }
    let filled = samples.len();
    samples.resize(filled + frames.len(), 0.0);
    for (plane, gains) in planes.iter().zip(stereo_gains(channels)) {
        for (sum, x) in samples[filled..].iter_mut().zip(&plane[frames.clone()]) {
            *sum += gains[side] * x;
        }
    }
}

pub(super) fn fingerprint_of(hasher: &blake3::Hasher) -> String {
    hasher.finalize().to_hex()[..32].to_owned()
}

/// Zeroes NaN, infinite and huge samples, and returns their number. Counting first is several times
/// faster than always writing.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn silence_non_finite(samples: &mut [f32]) -> usize {
    let is_sane = |sample: f32| sample.abs() <= MAX_AMPLITUDE;
    let marks = samples.iter().map(|&sample| u32::from(!is_sane(sample)));
    let bad: u32 = marks.sum();
    if bad > 0 {
        for sample in samples.iter_mut().filter(|sample| !is_sane(**sample)) {
            *sample = 0.0;
        }
    }
    bad as usize
}

pub(super) fn check_format(rate_hz: u32, channels: usize) -> Result<()> {
    if !(1..=MAX_CHANNELS).contains(&channels) {
        Err(Error::Limit(format!(
            "it has {channels} channels; the limit is 1 to {MAX_CHANNELS}"
        )))
    } else if !(MIN_RATE_HZ..=MAX_RATE_HZ).contains(&rate_hz) {
        Err(Error::Limit(format!(
            "its sample rate is {rate_hz} Hz; the limit is 1 to 384 kHz"
        )))
    } else {
        Ok(())
    }
}

pub(super) fn check_duration(duration_s: f64) -> Result<()> {
    // The margin lets a file of exactly four hours through, with its codec's padding.
    if duration_s > MAX_DURATION_S + 1.0 {
        return Err(Error::Limit(
            "it is longer than the limit of 4 hours; split it first".into(),
        ));
    }
    Ok(())
}

thread_local! {
    static IN_DECODER: Cell<bool> = const { Cell::new(false) };
}

/// `None` if the decoder panics, as some do on malformed data.
pub(super) fn catch_decoder_panic<T>(decode: impl FnOnce() -> T) -> Option<T> {
    IN_DECODER.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IN_DECODER.set(false);
    outcome.ok()
}

/// Installs a panic hook that does not print decoder panics, since they are reported as errors.
pub fn silence_decoder_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IN_DECODER.get() {
            report(info);
        }
    }));
}
