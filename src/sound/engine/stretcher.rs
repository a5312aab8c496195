//! Reads the spliced sound at a speed and a pitch, and through a mix.
//!
//! The stretcher only ever changes the length. Pitch is shifted by stretching further and reading
//! the result faster or slower, which is exact: the stretcher's own shift puts bass notes off by up
//! to 30 cents.

use signalsmith_stretch::Stretch;

use super::mix::Mixer;
use super::splicer::Splicer;
use super::{Converter, Frame, Mix, SILENT};

/// The stretcher's window and step, as its author sets them.
const WINDOW_S: f64 = 0.12;
const STEPS_PER_WINDOW: usize = 4;
/// Told of a slower speed, the stretcher scatters its phases at random, and notes waver. So it is
/// told no less, though its steps do move more slowly.
const SLOWEST_STEADY_SPEED: f64 = 0.5;
/// Changes up to these, such as the steps of a drag, are made in the running stretcher, where they
/// glide. That takes half a window to be heard, so a larger change starts it afresh.
const LARGEST_SPEED_GLIDE: f64 = 0.031;
const LARGEST_SHIFT_GLIDE: f64 = 0.26;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Processing {
    pub speed: f64,
    /// In semitones.
    pub shift: f64,
    pub mix: Mix,
}

impl Processing {
    pub const PLAIN: Self = Self {
        speed: 1.0,
        shift: 0.0,
        mix: Mix::Whole,
    };

    pub fn is_stretched(self) -> bool {
        self.speed != 1.0 || self.shift != 0.0
    }

    fn pitch_ratio(self) -> f64 {
        (self.shift / 12.0).exp2()
    }

    /// Frames of the spliced sound to one that leaves the stretcher.
    fn stretch_speed(self) -> f64 {
        self.speed / self.pitch_ratio()
    }

    pub fn can_glide_to(self, next: Self) -> bool {
        self.is_stretched() == next.is_stretched()
            && self.mix == next.mix
            && (self.speed - next.speed).abs() <= LARGEST_SPEED_GLIDE
            && (self.shift - next.shift).abs() <= LARGEST_SHIFT_GLIDE
    }
}

pub(super) struct Stretcher {
    rate_hz: u32,
    processing: Processing,
    /// The frame of the spliced sound that the next output stands for.
    position: f64,
    stretch: Stretch,
    /// What the stretcher sees for one step: a window, and the step before it.
    view: Vec<Frame>,
    /// What it gives for one step.
    stretched: Vec<Frame>,
    converter: Converter,
    mixer: Mixer,
}

impl Stretcher {
    pub fn new(rate_hz: u32) -> Self {
        let step_frames = (WINDOW_S * f64::from(rate_hz)) as usize / STEPS_PER_WINDOW;
        let window_frames = step_frames * STEPS_PER_WINDOW;
        Self {
            rate_hz,
            processing: Processing::PLAIN,
            position: 0.0,
            stretch: Stretch::new(2, window_frames, step_frames),
            view: vec![SILENT; window_frames + step_frames],
            stretched: vec![SILENT; step_frames],
            converter: Converter::new(1.0),
            mixer: Mixer::new(Mix::Whole, rate_hz),
        }
    }

    pub fn processing(&self) -> Processing {
        self.processing
    }

    /// Gets ready to sound from `position` at once, by running up to it unheard for one window.
    pub fn start(&mut self, splicer: &mut Splicer, position: f64, processing: Processing) {
        self.glide_to(processing);
        self.stretch.reset();
        self.converter.reset();
        self.mixer = Mixer::new(processing.mix, self.rate_hz);
        let window_frames = self.stretched.len() * STEPS_PER_WINDOW;
        let mut run_up = vec![SILENT; (window_frames as f64 / processing.pitch_ratio()) as usize];
        self.position = position - run_up.len() as f64 * processing.speed;
        self.read(splicer, &mut run_up);
    }

    pub fn glide_to(&mut self, processing: Processing) {
        self.processing = processing;
        self.converter.set_step(processing.pitch_ratio());
    }

    pub fn read(&mut self, splicer: &mut Splicer, output: &mut [Frame]) {
        if self.processing.is_stretched() {
            output.fill_with(|| self.next_stretched(splicer));
        } else {
            splicer.read(self.position.round() as i64, output);
            self.position += output.len() as f64;
        }
        self.mixer.apply(output);
    }

    fn next_stretched(&mut self, splicer: &mut Splicer) -> Frame {
        loop {
            if let Some(frame) = self.converter.pop() {
                self.position += self.processing.speed;
                return frame;
            }
            self.take_step(splicer);
        }
    }

    /// Each step is placed afresh from `position`, so no change of speed can leave the sound out of
    /// time.
    fn take_step(&mut self, splicer: &mut Splicer) {
        let speed = self.processing.stretch_speed();
        // The latency has an output half, which scales with the speed, and an input half, which
        // does not.
        let output_ahead = self.converter.frames_ahead() + self.stretch.output_latency() as f64;
        let centre = (self.position + output_ahead * speed).round() as i64;
        let end = centre + self.stretch.input_latency() as i64;
        splicer.read(end - self.view.len() as i64, &mut self.view);
        self.stretch
            .seek(self.view.as_flattened(), speed.max(SLOWEST_STEADY_SPEED));
        self.stretch.process([], self.stretched.as_flattened_mut());
        self.converter.push(&self.stretched);
    }
}
