//! Streaming resampling, with no delay and an input rate that may change.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};

use super::AudioBlock;

/// At rates up to 48 kHz. The filter is as long as a chunk, so more is steeper and slower.
const CHUNK_FRAMES: usize = 1024;

pub struct Resampler {
    output_rate_hz: u32,
    run: Option<ConstantRateInput>,
}

/// The resampler state for a run of input at one rate.
struct ConstantRateInput {
    input_rate_hz: u32,
    filter: Fft<f32>,
    waiting: Vec<f32>,
    delay_left: usize,
    frames_in: u64,
    frames_out: u64,
}

impl Resampler {
    pub fn new(output_rate_hz: u32) -> Self {
        Self {
            output_rate_hz,
            run: None,
        }
    }

    /// Appends to `output` as much as the input so far allows.
    pub fn push(&mut self, rate_hz: u32, input: &[f32], output: &mut Vec<f32>) {
        if self
            .run
            .as_ref()
            .is_some_and(|run| run.input_rate_hz != rate_hz)
        {
            self.flush(output);
        }
        if rate_hz == self.output_rate_hz {
            return output.extend_from_slice(input);
        }
        let run = self
            .run
            .get_or_insert_with(|| ConstantRateInput::new(rate_hz, self.output_rate_hz));
        run.frames_in += input.len() as u64;
        run.waiting.extend_from_slice(input);
        run.drain(output);
    }

    /// Appends the rest, so that the output lasts as long as the input did.
    pub fn flush(&mut self, output: &mut Vec<f32>) {
        let Some(mut run) = self.run.take() else {
            return;
        };
        let wanted =
            (run.frames_in * u64::from(self.output_rate_hz)).div_ceil(run.input_rate_hz.into());
        while run.frames_out < wanted {
            run.waiting.resize(run.filter.input_frames_next(), 0.0);
            run.drain(output);
        }
        let surplus = (run.frames_out - wanted) as usize;
        output.truncate(output.len().saturating_sub(surplus));
    }
}

impl ConstantRateInput {
    fn new(input_rate_hz: u32, output_rate_hz: u32) -> Self {
        let from_hz = input_rate_hz as usize;
        // High rates need more frames for the same steepness.
        let chunk_frames = CHUNK_FRAMES * from_hz.div_ceil(48_000);
        let sub_chunks = 1;
        let channels = 1;
        let filter = Fft::new_custom(
            from_hz,
            output_rate_hz as usize,
            chunk_frames,
            sub_chunks,
            channels,
            WindowFunction::BlackmanHarris2,
            FixedSync::Both,
        )
        .expect("rates were checked to be positive");
        Self {
            input_rate_hz,
            delay_left: filter.output_delay(),
            filter,
            waiting: Vec::new(),
            frames_in: 0,
            frames_out: 0,
        }
    }

    fn drain(&mut self, output: &mut Vec<f32>) {
        const SIZED: &str = "buffers have the sizes that the filter asked for";
        let frames_in = self.filter.input_frames_next();
        let frames_out = self.filter.output_frames_next();
        for chunk in self.waiting.chunks_exact(frames_in) {
            let start = output.len();
            output.resize(start + frames_out, 0.0);
            let from = InterleavedSlice::new(chunk, 1, frames_in).expect(SIZED);
            let mut to =
                InterleavedSlice::new_mut(&mut output[start..], 1, frames_out).expect(SIZED);
            self.filter
                .process_into_buffer(&from, &mut to, None)
                .expect(SIZED);
            let delayed = self.delay_left.min(frames_out);
            output.drain(start..start + delayed);
            self.delay_left -= delayed;
            self.frames_out += (frames_out - delayed) as u64;
        }
        let used = self.waiting.len() / frames_in * frames_in;
        self.waiting.drain(..used);
    }
}

/// Resamples stereo blocks to one rate: a fixed one, or that of the first block up to a maximum.
pub struct StereoResampler {
    pub rate_hz: u32,
    sides: Option<[Resampler; 2]>,
}

impl StereoResampler {
    pub fn at_most(rate_hz: u32) -> Self {
        Self {
            rate_hz,
            sides: None,
        }
    }

    pub fn exactly(rate_hz: u32) -> Self {
        Self {
            rate_hz,
            sides: Some([Resampler::new(rate_hz), Resampler::new(rate_hz)]),
        }
    }

    /// Takes the next block, or `None` at the end, and gives the frames that are ready.
    pub fn convert(
        &mut self,
        block: Option<&AudioBlock>,
    ) -> impl Iterator<Item = [f32; 2]> + use<> {
        let [left_side, right_side] = self.sides.get_or_insert_with(|| {
            self.rate_hz = block.map_or(self.rate_hz, |block| block.rate_hz.min(self.rate_hz));
            [Resampler::new(self.rate_hz), Resampler::new(self.rate_hz)]
        });
        let mut left = Vec::new();
        let mut right = Vec::new();
        if let Some(block) = block {
            left_side.push(block.rate_hz, &block.left, &mut left);
            right_side.push(block.rate_hz, &block.right, &mut right);
        } else {
            left_side.flush(&mut left);
            right_side.flush(&mut right);
        }
        left.into_iter().zip(right).map(<[f32; 2]>::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_keeps_its_length_pitch_and_timing_through_any_rates() {
        let tone = |rate: u32| {
            (0..rate).map(move |i| {
                (std::f64::consts::TAU * 100.0 * f64::from(i) / f64::from(rate)).sin() as f32
            })
        };
        let mut resampler = Resampler::new(22_050);
        let mut output = Vec::new();
        let rates = [44_100, 48_000, 22_050, 8_000, 96_000];
        for rate in rates {
            for chunk in tone(rate).collect::<Vec<_>>().chunks(777) {
                resampler.push(rate, chunk, &mut output);
            }
        }
        resampler.flush(&mut output);
        assert_eq!(output.len(), rates.len() * 22_050);
        for second in output.chunks(22_050) {
            let worst = second
                .iter()
                .zip(tone(22_050))
                .skip(2000)
                .take(18_000)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f32::max);
            assert!(worst < 0.03, "{worst}");
        }
    }
}
