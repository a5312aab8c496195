//! The samples that the window keeps for playing, and their outline for drawing.

use super::{Block, SteadyRate};

/// Higher rates add memory and nothing that can be heard.
const MAX_RATE_HZ: u32 = 48_000;
/// The outline has two scales, so that drawing costs the same at any zoom.
const FRAMES_PER_BIN: [usize; 2] = [256, 16_384];

/// A whole song in 16-bit stereo at one rate.
#[derive(Debug)]
pub(crate) struct Recording {
    pub rate_hz: u32,
    pub frames: Vec<[i16; 2]>,
    mean_squares: [Vec<f32>; 2],
    loudest: f32,
}

impl Recording {
    pub fn new(rate_hz: u32, frames: Vec<[i16; 2]>) -> Self {
        let energy = |frame: &[i16; 2]| frame.iter().map(|&x| i64::from(x).pow(2)).sum::<i64>();
        let bins = |size| {
            frames
                .chunks(size)
                .map(|bin| bin.iter().map(energy).sum::<i64>() as f32 / size as f32)
                .collect()
        };
        let mean_squares: [Vec<f32>; 2] = FRAMES_PER_BIN.map(bins);
        let loudest = mean_squares[0]
            .chunks(8)
            .map(|bins| bins.iter().sum::<f32>() / 8.0)
            .fold(1.0, f32::max);
        Self {
            rate_hz,
            frames,
            mean_squares,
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
        let scale = usize::from(end.saturating_sub(start) > 2 * FRAMES_PER_BIN[1]);
        let (bins, size) = (&self.mean_squares[scale], FRAMES_PER_BIN[scale]);
        let bins = bins
            .get(start / size..(end / size + 1).min(bins.len()))
            .unwrap_or_default();
        (bins.iter().sum::<f32>() / bins.len().max(1) as f32 / self.loudest)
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
