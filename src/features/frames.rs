//! Frame-by-frame descriptors, computed block by block while decoding goes on.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::HOP;
use super::constant_q::{self, BLOCK, ConstantQ, MARGIN_FRAMES, SEMITONE_Q};
use super::mel::{self, MEL_BANDS, MelSpectrum, WINDOW};
use crate::numeric::{Rows, fast_log2, lane_max};

const C1_HZ: f32 = 32.703;
const CONSTANT_Q_BINS: usize = 72;
const PITCH_BINS: usize = 60;
/// A peak is the level that so many frames reach.
const PEAK_FRAMES: usize = 20;
const FRAMES_PER_BLOCK: usize = BLOCK / HOP - 2 * MARGIN_FRAMES;

/// Levels in decibels, one row a frame. Frame t is centred on sample t * HOP.
#[derive(Debug, Default)]
pub(crate) struct Frames {
    pub mel: Rows,
    /// Six octaves from 32.7 Hz.
    pub constant_q: Rows,
    /// Five octaves from 65.4 Hz at twice the Q, so that semitones stand apart.
    pub pitch: Rows,
    pub loudness_db: Vec<f32>,
    /// Floors are set against these, so that gain changes nothing.
    pub mel_peak_db: f32,
    pub constant_q_peak_db: f32,
    pub pitch_peak_db: f32,
}

pub(crate) struct FrameExtractor {
    frames: Frames,
    /// Starts one margin before the next frame.
    waiting: Vec<f32>,
    mel: MelSpectrum,
    constant_q: ConstantQ,
    pitch: ConstantQ,
    fft: Arc<dyn RealToComplex<f32>>,
    block: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl FrameExtractor {
    pub fn new() -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(BLOCK);
        Self {
            frames: Frames {
                mel: Rows::new(MEL_BANDS),
                constant_q: Rows::new(CONSTANT_Q_BINS),
                pitch: Rows::new(PITCH_BINS),
                ..Frames::default()
            },
            waiting: vec![0.0; MARGIN_FRAMES * HOP],
            mel: MelSpectrum::new(),
            constant_q: ConstantQ::new(C1_HZ, CONSTANT_Q_BINS, SEMITONE_Q),
            pitch: ConstantQ::new(2.0 * C1_HZ, PITCH_BINS, 2.0 * SEMITONE_Q),
            block: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// Takes mono samples at [`super::RATE_HZ`].
    pub fn push(&mut self, samples: &[f32]) {
        self.waiting.extend_from_slice(samples);
        while self.waiting.len() >= BLOCK {
            self.extract(FRAMES_PER_BLOCK);
        }
    }

    pub fn finish(mut self) -> Frames {
        let mut frames_left = (self.waiting.len() - MARGIN_FRAMES * HOP) / HOP + 1;
        while frames_left > 0 {
            self.waiting.resize(BLOCK, 0.0);
            self.extract(frames_left.min(FRAMES_PER_BLOCK));
            frames_left = frames_left.saturating_sub(FRAMES_PER_BLOCK);
        }
        // Not the very highest level, which a single click could set.
        let peak_db = |rows: &Rows| {
            let mut tops: Vec<f32> = rows.iter().map(lane_max).collect();
            let rank = tops.len().saturating_sub(PEAK_FRAMES);
            *tops.select_nth_unstable_by(rank, f32::total_cmp).1
        };
        let frames = self.frames;
        Frames {
            mel_peak_db: peak_db(&frames.mel),
            constant_q_peak_db: peak_db(&frames.constant_q),
            pitch_peak_db: peak_db(&frames.pitch),
            ..frames
        }
    }

    fn extract(&mut self, count: usize) {
        let Frames {
            mel,
            constant_q,
            pitch,
            loudness_db,
            ..
        } = &mut self.frames;
        let done = loudness_db.len();
        for frame in 0..count {
            let start = (MARGIN_FRAMES + frame) * HOP - WINDOW / 2;
            loudness_db.push(mel::push_frame(
                &mut self.mel,
                &self.waiting[start..start + WINDOW],
                &mut mel.values,
            ));
        }
        self.block.copy_from_slice(&self.waiting[..BLOCK]);
        self.fft
            .process_with_scratch(&mut self.block, &mut self.spectrum, &mut self.scratch)
            .expect("buffers come from the plan");
        constant_q::push_frames(
            &mut self.constant_q,
            &self.spectrum,
            count,
            &mut constant_q.values,
        );
        constant_q::push_frames(&mut self.pitch, &self.spectrum, count, &mut pitch.values);

        to_decibels(&mut loudness_db[done..]);
        for rows in [mel, constant_q, pitch] {
            to_decibels(&mut rows.values[done * rows.width..]);
        }
        self.waiting.drain(..FRAMES_PER_BLOCK * HOP);
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn to_decibels(powers: &mut [f32]) {
    // Far below any floor that is later set against the song's own peak, so gain changes nothing.
    const LEAST_POWER: f32 = 1e-25;
    for power in powers {
        *power = 10.0 * std::f32::consts::LOG10_2 * fast_log2(*power + LEAST_POWER);
    }
}
