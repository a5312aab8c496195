//! The samples that the window keeps for playing, and their outline for drawing.

use super::{Block, SteadyRate};

/// Higher rates add memory and nothing that can be heard.
const MAX_RATE_HZ: u32 = 48_000;
/// The outline has two scales, so that drawing costs the same at any zoom.
const FINE_BIN_FRAMES: usize = 256;
const COARSE_BIN_FRAMES: usize = 16_384;
/// The loudest moment lasts so many fine bins, some 45 ms, so that no single click sets the scale.
const MOMENT_BINS: usize = 8;

/// The mean square of each bin of frames.
#[derive(Debug)]
struct Outline {
    bin_frames: usize,
    mean_squares: Vec<f32>,
}

impl Outline {
    fn new(frames: &[[i16; 2]], bin_frames: usize) -> Self {
        let mean_square = |bin: &[[i16; 2]]| {
            let samples = bin.as_flattened().iter();
            let energy: i64 = samples.map(|&x| i64::from(x).pow(2)).sum();
            energy as f32 / bin_frames as f32
        };
        Self {
            bin_frames,
            mean_squares: frames.chunks(bin_frames).map(mean_square).collect(),
        }
    }

    /// Of the bins from one frame's to another's; 0 past the end.
    fn mean_square(&self, first_frame: usize, last_frame: usize) -> f32 {
        let start = first_frame / self.bin_frames;
        let end = (last_frame / self.bin_frames + 1).min(self.mean_squares.len());
        let bins = self.mean_squares.get(start..end).unwrap_or_default();
        bins.iter().sum::<f32>() / bins.len().max(1) as f32
    }
}

/// A whole song in 16-bit stereo at one rate.
#[derive(Debug)]
pub(crate) struct Recording {
    pub rate_hz: u32,
    pub frames: Vec<[i16; 2]>,
    fine: Outline,
    coarse: Outline,
    /// The mean square of the loudest moment.
    loudest: f32,
}

impl Recording {
    pub fn new(rate_hz: u32, frames: Vec<[i16; 2]>) -> Self {
        let fine = Outline::new(&frames, FINE_BIN_FRAMES);
        let coarse = Outline::new(&frames, COARSE_BIN_FRAMES);
        let loudest = fine
            .mean_squares
            .chunks(MOMENT_BINS)
            .map(|bins| bins.iter().sum::<f32>() / MOMENT_BINS as f32)
            .fold(1.0, f32::max);
        Self {
            rate_hz,
            frames,
            fine,
            coarse,
            loudest,
        }
    }

    pub fn duration_s(&self) -> f64 {
        self.frames.len() as f64 / f64::from(self.rate_hz)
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
pub(crate) struct Recorder {
    steady: SteadyRate,
    frames: Vec<[i16; 2]>,
}

impl Recorder {
    pub fn new() -> Self {
        Self {
            steady: SteadyRate::at_most(MAX_RATE_HZ),
            frames: Vec::new(),
        }
    }

    /// Takes the next block, or `None` at the end.
    pub fn push(&mut self, block: Option<&Block>) {
        // Rounds half away from zero, and saturates.
        let quantise = |sample: f32| (sample * 32_768.0 + 0.5_f32.copysign(sample)) as i16;
        self.frames
            .extend(self.steady.convert(block).map(|frame| frame.map(quantise)));
    }

    pub fn finish(mut self) -> Recording {
        self.push(None);
        self.frames.shrink_to_fit();
        Recording::new(self.steady.rate_hz, self.frames)
    }
}
