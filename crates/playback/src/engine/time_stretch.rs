//! Time stretching and pitch shifting, with the Signalsmith Stretch phase vocoder.
//!
//! The library only changes the duration. Pitch is shifted by stretching further and resampling,
//! which is exact: the library's own shift detunes bass notes by up to 30 cents.

use signalsmith_stretch::Stretch;

use super::splicer::Splicer;
use super::{Frame, SILENT, SincResampler};

/// Below this speed the library randomises its phases, and notes waver. It is never told of a
/// lower speed, although its input does advance more slowly.
const MIN_REPORTED_SPEED: f64 = 0.5;

pub(super) struct TimeStretcher {
    stretch: Stretch,
    /// The input of one step: a window, and the step before it.
    input: Vec<Frame>,
    /// The output of one step.
    output: Vec<Frame>,
    converter: SincResampler,
}

impl TimeStretcher {
    pub fn new(window_frames: usize, step_frames: usize) -> Self {
        Self {
            stretch: Stretch::new(2, window_frames, step_frames),
            input: vec![SILENT; window_frames + step_frames],
            output: vec![SILENT; step_frames],
            converter: SincResampler::new(1.0),
        }
    }

    pub fn reset(&mut self) {
        self.stretch.reset();
        self.converter.reset();
    }

    pub fn set_pitch_ratio(&mut self, ratio: f64) {
        self.converter.set_step(ratio);
    }

    /// Returns the output frame that corresponds to `position` in the spliced audio.
    /// `stretch_speed` is the playback speed divided by the pitch ratio.
    pub fn next_frame(
        &mut self,
        splicer: &mut Splicer,
        position: f64,
        stretch_speed: f64,
    ) -> Frame {
        loop {
            if let Some(frame) = self.converter.pop() {
                return frame;
            }
            self.take_step(splicer, position, stretch_speed);
        }
    }

    /// Each step is placed from `position`, so that changes of speed cannot accumulate a drift.
    fn take_step(&mut self, splicer: &mut Splicer, position: f64, speed: f64) {
        // The latency has an output half, which scales with the speed, and an input half, which
        // does not.
        let output_ahead = self.converter.frames_ahead() + self.stretch.output_latency() as f64;
        let centre = (position + output_ahead * speed).round() as i64;
        let end = centre + self.stretch.input_latency() as i64;
        splicer.read(end - self.input.len() as i64, &mut self.input);
        self.stretch
            .seek(self.input.as_flattened(), speed.max(MIN_REPORTED_SPEED));
        self.stretch.process([], self.output.as_flattened_mut());
        self.converter.push(&self.output);
    }
}
