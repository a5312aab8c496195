//! The decoded audio that the window plays, and its envelope for drawing the waveform.

use super::frame_store::{CHUNK_FRAMES, FrameStore};
use super::{AudioBlock, StereoResampler};

/// Higher rates add memory and nothing that can be heard.
const MAX_RATE_HZ: u32 = 48_000;
/// The envelope has two resolutions, so that drawing costs the same at any zoom.
const FINE_BIN_FRAMES: usize = 256;
const COARSE_BIN_FRAMES: usize = 16_384;
/// The peak level is averaged over this many fine bins (about 45 ms), so that a click cannot set
/// the scale.
const MOMENT_BINS: usize = 8;

/// The mean square of each bin of frames.
#[derive(Debug)]
struct PowerEnvelope {
    bin_frames: usize,
    mean_squares: Vec<f32>,
}

impl PowerEnvelope {
    fn new(bin_frames: usize) -> Self {
        Self {
            bin_frames,
            mean_squares: Vec::new(),
        }
    }

    /// Every call but the last must pass whole bins.
    fn extend(&mut self, frames: &[[i16; 2]]) {
        let bin_frames = self.bin_frames;
        let mean_square = |bin: &[[i16; 2]]| {
            let samples = bin.as_flattened().iter();
            let energy: i64 = samples.map(|&x| i64::from(x).pow(2)).sum();
            energy as f32 / bin_frames as f32
        };
        self.mean_squares
            .extend(frames.chunks(bin_frames).map(mean_square));
    }

    /// The mean square between two frames; 0 past the end.
    fn mean_square(&self, first_frame: usize, last_frame: usize) -> f32 {
        let start = first_frame / self.bin_frames;
        let end = (last_frame / self.bin_frames + 1).min(self.mean_squares.len());
        let bins = self.mean_squares.get(start..end).unwrap_or_default();
        bins.iter().sum::<f32>() / bins.len().max(1) as f32
    }
}

/// A whole song in 16-bit stereo at one rate.
#[derive(Debug)]
pub struct Recording {
    pub rate_hz: u32,
    pub frames: FrameStore,
    fine: PowerEnvelope,
    coarse: PowerEnvelope,
    /// The mean square of the loudest moment.
    loudest: f32,
}

impl Recording {
    fn empty() -> Self {
        Self {
            rate_hz: MAX_RATE_HZ,
            frames: FrameStore::default(),
            fine: PowerEnvelope::new(FINE_BIN_FRAMES),
            coarse: PowerEnvelope::new(COARSE_BIN_FRAMES),
            loudest: 1.0,
        }
    }

    #[cfg(any(test, feature = "testing"))]
    pub fn new(rate_hz: u32, frames: Vec<[i16; 2]>) -> Self {
        let mut recording = Self {
            rate_hz,
            ..Self::empty()
        };
        for chunk in frames.chunks(CHUNK_FRAMES) {
            recording.push(chunk.into());
        }
        recording
    }

    fn push(&mut self, chunk: Vec<[i16; 2]>) {
        let known = self.fine.mean_squares.len();
        self.fine.extend(&chunk);
        self.coarse.extend(&chunk);
        let moments = self.fine.mean_squares[known..].chunks(MOMENT_BINS);
        let levels = moments.map(|bins| bins.iter().sum::<f32>() / MOMENT_BINS as f32);
        self.loudest = levels.fold(self.loudest, f32::max);
        self.frames.push(chunk);
    }

    pub fn duration_s(&self) -> f64 {
        self.frames.count as f64 / f64::from(self.rate_hz)
    }

    /// The RMS level between two times, with 1 for the loudest moment of the song.
    pub fn level(&self, start_s: f64, end_s: f64) -> f32 {
        let [start, end] =
            [start_s, end_s].map(|time_s| (time_s * f64::from(self.rate_hz)) as usize);
        let is_long = end.saturating_sub(start) > 2 * COARSE_BIN_FRAMES;
        let outline = if is_long { &self.coarse } else { &self.fine };
        (outline.mean_square(start, end) / self.loudest)
            .sqrt()
            .min(1.0)
    }
}

/// Collects decoded blocks into a [`Recording`].
pub struct Recorder {
    steady: StereoResampler,
    recording: Recording,
    /// The frames that do not yet fill a chunk.
    frames: Vec<[i16; 2]>,
}

impl Default for Recorder {
    fn default() -> Self {
        Self {
            steady: StereoResampler::at_most(MAX_RATE_HZ),
            recording: Recording::empty(),
            frames: Vec::new(),
        }
    }
}

impl Recorder {
    /// Takes the next block, or `None` at the end.
    pub fn push(&mut self, block: Option<&AudioBlock>) {
        // Rounds half away from zero, and saturates.
        let quantise = |sample: f32| (sample * 32_768.0 + 0.5_f32.copysign(sample)) as i16;
        self.frames
            .extend(self.steady.convert(block).map(|frame| frame.map(quantise)));
        while self.frames.len() >= CHUNK_FRAMES {
            self.recording
                .push(self.frames.drain(..CHUNK_FRAMES).collect());
        }
    }

    pub fn finish(mut self) -> Recording {
        self.push(None);
        self.recording.push(self.frames);
        Recording {
            rate_hz: self.steady.rate_hz,
            ..self.recording
        }
    }
}
