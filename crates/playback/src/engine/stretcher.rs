//! Reads the spliced audio at a given speed and pitch, and applies the mix filter.

use super::mix::MixFilter;
use super::splicer::Splicer;
#[cfg(feature = "stretch")]
use super::time_stretch::TimeStretcher;
use super::{Frame, Mix, SILENT};

/// The window and step of Signalsmith Stretch's default preset.
const WINDOW_S: f64 = 0.12;
const STEPS_PER_WINDOW: usize = 4;
/// Smaller changes, such as the steps of a drag, are applied to the running stretcher. That takes
/// half a window to be audible, so larger changes restart it.
const LARGEST_SPEED_GLIDE: f64 = 0.031;
const LARGEST_SHIFT_GLIDE: f64 = 0.26;

/// A whole number of steps.
fn window_frames(rate_hz: u32) -> usize {
    (WINDOW_S * f64::from(rate_hz)) as usize / STEPS_PER_WINDOW * STEPS_PER_WINDOW
}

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

    pub fn pitch_ratio(self) -> f64 {
        (self.shift / 12.0).exp2()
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
    /// The position in the spliced audio of the next output frame.
    position: f64,
    #[cfg(feature = "stretch")]
    time_stretcher: TimeStretcher,
    mixer: MixFilter,
}

impl Stretcher {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            rate_hz,
            processing: Processing::PLAIN,
            position: 0.0,
            #[cfg(feature = "stretch")]
            time_stretcher: TimeStretcher::new(
                window_frames(rate_hz),
                window_frames(rate_hz) / STEPS_PER_WINDOW,
            ),
            mixer: MixFilter::new(Mix::Whole, rate_hz),
        }
    }

    pub fn processing(&self) -> Processing {
        self.processing
    }

    /// Restarts at `position`. One window of discarded pre-roll makes the output valid immediately.
    pub fn start(&mut self, splicer: &mut Splicer, position: f64, processing: Processing) {
        self.glide_to(processing);
        #[cfg(feature = "stretch")]
        self.time_stretcher.reset();
        self.mixer = MixFilter::new(processing.mix, self.rate_hz);
        let window_frames = window_frames(self.rate_hz);
        let mut run_up = vec![SILENT; (window_frames as f64 / processing.pitch_ratio()) as usize];
        self.position = position - run_up.len() as f64 * processing.speed;
        self.read(splicer, &mut run_up);
    }

    pub fn glide_to(&mut self, processing: Processing) {
        self.processing = processing;
        #[cfg(feature = "stretch")]
        self.time_stretcher
            .set_pitch_ratio(processing.pitch_ratio());
    }

    pub fn read(&mut self, splicer: &mut Splicer, output: &mut [Frame]) {
        #[cfg(feature = "stretch")]
        if self.processing.is_stretched() {
            let stretch_speed = self.processing.speed / self.processing.pitch_ratio();
            for frame in output.iter_mut() {
                *frame = self
                    .time_stretcher
                    .next_frame(splicer, self.position, stretch_speed);
                self.position += self.processing.speed;
            }
            return self.mixer.apply(output);
        }
        splicer.read(self.position.round() as i64, output);
        self.position += output.len() as f64;
        self.mixer.apply(output);
    }
}
