//! A variable-rate windowed-sinc resampler, for pitch shifting and for devices at another sample
//! rate.
//!
//! Its ratio can change while it runs. Its latency is 0.3 ms, where the analysis's FFT resampler
//! has more than 20 ms.

use std::f64::consts::PI;

use super::{Frame, SILENT};

const TAPS: usize = 32;
/// The taps before the one that a position falls on.
const TAPS_BEFORE: usize = TAPS / 2 - 1;
const PHASES: usize = 1024;
/// When downsampling, the pass band as a fraction of the new Nyquist frequency.
const PASS_BAND: f64 = 0.92;
/// The kernels are rebuilt only when the cutoff changes by more than this, so that a glide stays
/// cheap.
const CUTOFF_TOLERANCE: f64 = 0.02;

pub struct SincResampler {
    /// Input frames to one output frame.
    step: f64,
    /// As a share of the input's band.
    cutoff: f64,
    kernels: Vec<[f32; TAPS]>,
    waiting: Vec<Frame>,
    /// Where in `waiting` the next frame's first tap lies.
    position: f64,
}

impl SincResampler {
    pub fn new(step: f64) -> Self {
        let mut converter = Self {
            step,
            cutoff: 0.0,
            kernels: Vec::new(),
            waiting: vec![SILENT; TAPS_BEFORE],
            position: 0.0,
        };
        converter.set_step(step);
        converter
    }

    /// Forgets the input so far.
    pub(super) fn reset(&mut self) {
        self.waiting = vec![SILENT; TAPS_BEFORE];
        self.position = 0.0;
    }

    pub(super) fn set_step(&mut self, step: f64) {
        self.step = step;
        let cutoff = if step > 1.0 { PASS_BAND / step } else { 1.0 };
        if (cutoff - self.cutoff).abs() > CUTOFF_TOLERANCE {
            let kernel = |phase: usize| {
                let centre = TAPS_BEFORE as f64 + phase as f64 / PHASES as f64;
                std::array::from_fn(|tap| windowed_sinc(tap as f64 - centre, cutoff))
            };
            self.kernels = (0..PHASES).map(kernel).collect();
            self.cutoff = cutoff;
        }
    }

    /// The buffered input after the position of the next output frame.
    pub(super) fn frames_ahead(&self) -> f64 {
        self.waiting.len() as f64 - TAPS_BEFORE as f64 - self.position
    }

    pub fn push(&mut self, input: &[Frame]) {
        let passed = (self.position as usize).min(self.waiting.len());
        self.waiting.drain(..passed);
        self.position -= passed as f64;
        self.waiting.extend_from_slice(input);
    }

    /// `None` when it needs more input.
    pub fn pop(&mut self) -> Option<Frame> {
        let first = self.position as usize;
        let frames = self.waiting.get(first..first + TAPS)?;
        let phase = ((self.position - first as f64) * PHASES as f64) as usize;
        self.position += self.step;
        if self.step == 1.0 && phase == 0 {
            return Some(frames[TAPS_BEFORE]);
        }
        let mut sum = SILENT;
        for (weight, frame) in self.kernels[phase].iter().zip(frames) {
            sum[0] += weight * frame[0];
            sum[1] += weight * frame[1];
        }
        Some(sum)
    }
}

fn windowed_sinc(distance: f64, cutoff: f64) -> f32 {
    let turn = 2.0 * PI * distance / TAPS as f64;
    let blackman = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
    let sinc = if distance == 0.0 {
        cutoff
    } else {
        (PI * cutoff * distance).sin() / (PI * distance)
    };
    (sinc * blackman) as f32
}
