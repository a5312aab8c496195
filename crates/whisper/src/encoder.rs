//! Whisper's audio encoder: maps 30 s of audio to one vector per 20 ms (Radford et al. 2022,
//! section 2.2).

use songmap_analysis::features::PowerSpectrum;
use songmap_analysis::numeric::{RowMatrix, add_to, dot, lane_max};
use songmap_audio::support::{Progress, Result};

use super::checkpoint::Checkpoint;
use super::error::model_error;
use super::layers::{Attention, FeedForward, HEAD_WIDTH, LayerNorm, Linear, Mask, attend, gelu};

pub(super) const RATE_HZ: u32 = 16_000;
pub(super) const POSITIONS_PER_S: f64 = 50.0;
const POSITIONS: usize = 1500;
/// 25 ms, every 10 ms.
const FRAME_SAMPLES: usize = 400;
const HOP_SAMPLES: usize = 160;
/// The kernel size of both convolutions.
const TAPS: usize = 3;

pub(super) struct Encoder {
    mel_filters: RowMatrix,
    convolutions: [Linear; 2],
    positions: RowMatrix,
    layers: Vec<(Attention, FeedForward)>,
    norm: LayerNorm,
}

impl Encoder {
    pub fn read(checkpoint: &Checkpoint) -> Result<Self> {
        let width = checkpoint.size("encoder.conv1.weight", 0)?;
        let bands = checkpoint.size("encoder.conv1.weight", 1)?;
        if !width.is_multiple_of(HEAD_WIDTH) {
            return Err(model_error("its layers have an odd width"));
        }
        let layer = |name: &String| {
            let attention = checkpoint.attention(&format!("{name}.self_attn"), width)?;
            Ok((attention, checkpoint.feed_forward(name, width)?))
        };
        Ok(Self {
            convolutions: [
                checkpoint.linear("encoder.conv1", TAPS * bands, width)?,
                checkpoint.linear("encoder.conv2", TAPS * width, width)?,
            ],
            mel_filters: mel_filters(bands),
            positions: checkpoint.rows("encoder.embed_positions.weight", POSITIONS, width)?,
            layers: checkpoint
                .layers("encoder")
                .iter()
                .map(layer)
                .collect::<Result<_>>()?,
            norm: checkpoint.norm("encoder.layer_norm", width)?,
        })
    }

    pub fn width(&self) -> usize {
        self.positions.width
    }

    /// Pads the samples with silence to 30 s.
    pub fn encode(&self, samples: &[f32], progress: &Progress) -> Result<RowMatrix> {
        let [first, second] = &self.convolutions;
        let state = gelu(first.apply(&neighbourhoods(&self.log_mel(samples), 1)));
        let mut state = gelu(second.apply(&neighbourhoods(&state, 2)));
        add_to(&mut state.values, &self.positions.values);
        for (attention, feed_forward) in &self.layers {
            progress.check()?;
            let normal = attention.norm.apply(&state);
            let mut heads = Vec::new();
            attention.extend_cache(&normal, &mut heads);
            let found = attend(&attention.query.apply(&normal), &heads, Mask::None);
            add_to(&mut state.values, &attention.output.apply(&found).values);
            let change = feed_forward.apply(&state);
            add_to(&mut state.values, &change.values);
        }
        Ok(self.norm.apply(&state))
    }

    /// The log-mel spectrogram with a range of 80 dB, scaled to about [-1, 1].
    fn log_mel(&self, samples: &[f32]) -> RowMatrix {
        let mut spectrum = PowerSpectrum::new(FRAME_SAMPLES);
        let mut power = [0.0; FRAME_SAMPLES / 2 + 1];
        let logs = RowMatrix::build(2 * POSITIONS, self.mel_filters.len(), |index, bands| {
            let frame: [f32; FRAME_SAMPLES] = std::array::from_fn(|offset| {
                // Reflection padding before the first sample.
                let at = (index * HOP_SAMPLES + offset).abs_diff(FRAME_SAMPLES / 2);
                samples.get(at).copied().unwrap_or(0.0)
            });
            spectrum.measure(&frame, &mut power);
            for (band, filter) in bands.iter_mut().zip(self.mel_filters.iter()) {
                *band = dot(filter, &power).max(1e-10).log10();
            }
        });
        let floor = lane_max(&logs.values) - 8.0;
        logs.map(|log| (log.max(floor) + 4.0) / 4.0)
    }
}

/// Slaney's mel filter bank, with triangles of equal area up to the Nyquist frequency.
fn mel_filters(bands: usize) -> RowMatrix {
    /// The scale is linear up to 1 kHz, which is this many mels.
    const KNEE: f32 = 15.0;
    let step = 6.4_f32.ln() / 27.0;
    let top = KNEE + (RATE_HZ as f32 / 2000.0).ln() / step;
    let corner_hz = |corner: usize| match top * corner as f32 / (bands + 1) as f32 {
        mel @ ..KNEE => 1000.0 * mel / KNEE,
        mel => 1000.0 * (step * (mel - KNEE)).exp(),
    };
    RowMatrix::from_fn(bands, FRAME_SAMPLES / 2 + 1, |band, bin| {
        let [low, middle, high] = [band, band + 1, band + 2].map(corner_hz);
        let hz = bin as f32 * RATE_HZ as f32 / FRAME_SAMPLES as f32;
        let height = ((hz - low) / (middle - low)).min((high - hz) / (high - middle));
        height.max(0.0) * 2.0 / (high - low)
    })
}

/// Gathers every `stride`th row with its two neighbours (im2col), which turns the convolution into
/// a matrix product.
fn neighbourhoods(rows: &RowMatrix, stride: usize) -> RowMatrix {
    RowMatrix::build(rows.len() / stride, TAPS * rows.width, |index, gathered| {
        for tap in 0..TAPS {
            let source = (index * stride + tap)
                .checked_sub(1)
                .filter(|&source| source < rows.len());
            for (channel, &value) in source
                .map_or(&[][..], |source| rows.row(source))
                .iter()
                .enumerate()
            {
                gathered[channel * TAPS + tap] = value;
            }
        }
    })
}
