//! Extracts frame features (mel, constant-Q, pitch, loudness, onsets) block by block while the song
//! is decoded.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::HOP;
use super::attacks::{self, AttackMeter};
use super::constant_q::{self, BLOCK, ConstantQ, MARGIN_FRAMES, SEMITONE_Q};
use super::mel::{self, MEL_BANDS, MelSpectrum, WINDOW};
use super::tuning::Tuner;
use crate::numeric::{RowMatrix, fast_log2, lane_max};

const C1_HZ: f32 = 32.703;
/// Six octaves, as in McFee and Ellis 2014.
const CONSTANT_Q_BINS: usize = 72;
/// The upper five. At twice the Q, the lowest octave's windows would not fit the margins.
const PITCH_BINS: usize = 60;
/// The peak level is the one that this many frames reach. That is half a second, so a single click
/// cannot set it.
const PEAK_FRAMES: usize = 20;
/// The pitch filters are rebuilt when the tuning estimate moves this far. They are about 70 cents
/// wide.
const RETUNE_CENTS: f32 = 8.0;
const FRAMES_PER_BLOCK: usize = BLOCK / HOP - 2 * MARGIN_FRAMES;

/// Levels in decibels, one row per frame. Frame t is centred on sample t * HOP.
#[derive(Debug, Default)]
pub struct FrameFeatures {
    pub mel: RowMatrix,
    /// Six octaves from 32.7 Hz.
    pub constant_q: RowMatrix,
    /// Five octaves from 65.4 Hz, in the recording's tuning, and at twice the Q so that semitones
    /// are resolved.
    pub pitch: RowMatrix,
    pub loudness_db: Vec<f32>,
    /// Onset strength, several values per frame: see [`attacks`].
    pub attacks: Vec<f32>,
    /// Floors are relative to these peaks, so that the features do not depend on gain.
    pub mel_peak_db: f32,
    pub constant_q_peak_db: f32,
    pub pitch_peak_db: f32,
}

pub struct FrameExtractor {
    frames: FrameFeatures,
    /// Unprocessed samples, starting one margin before the next frame.
    pending: Vec<f32>,
    mel: MelSpectrum,
    constant_q: ConstantQ,
    pitch: ConstantQ,
    attacks: AttackMeter,
    tuner: Tuner,
    /// The tuning of the pitch filters in each block.
    tunings_cents: Vec<f32>,
    fft: Arc<dyn RealToComplex<f32>>,
    block: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Default for FrameExtractor {
    fn default() -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(BLOCK);
        Self {
            frames: FrameFeatures {
                mel: RowMatrix::new(MEL_BANDS),
                constant_q: RowMatrix::new(CONSTANT_Q_BINS),
                pitch: RowMatrix::new(PITCH_BINS),
                ..FrameFeatures::default()
            },
            pending: vec![0.0; MARGIN_FRAMES * HOP],
            mel: MelSpectrum::new(),
            constant_q: ConstantQ::new(C1_HZ, CONSTANT_Q_BINS, SEMITONE_Q),
            pitch: pitch_filters(0.0),
            attacks: AttackMeter::new(),
            tuner: Tuner::new(),
            tunings_cents: Vec::new(),
            block: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }
}

impl FrameExtractor {
    /// Takes mono samples at `RATE_HZ`.
    pub fn push(&mut self, samples: &[f32]) {
        self.pending.extend_from_slice(samples);
        while self.pending.len() >= BLOCK {
            self.extract(FRAMES_PER_BLOCK);
        }
    }

    pub fn finish(mut self) -> FrameFeatures {
        let mut frames_left = (self.pending.len() - MARGIN_FRAMES * HOP) / HOP + 1;
        while frames_left > 0 {
            self.pending.resize(BLOCK, 0.0);
            self.extract(frames_left.min(FRAMES_PER_BLOCK));
            frames_left = frames_left.saturating_sub(FRAMES_PER_BLOCK);
        }
        self.align_pitch_bins();

        let frames = self.frames;
        FrameFeatures {
            mel_peak_db: peak_db(&frames.mel),
            constant_q_peak_db: peak_db(&frames.constant_q),
            pitch_peak_db: peak_db(&frames.pitch),
            ..frames
        }
    }

    /// The tuning estimate of a recording a quarter tone off flips between sharp and flat. This
    /// shifts the blocks so that a note stays in one bin.
    fn align_pitch_bins(&mut self) {
        let overall_cents = self.tuner.overall_cents();
        let pitch_db = &mut self.frames.pitch.values;
        let blocks = pitch_db.chunks_mut(FRAMES_PER_BLOCK * PITCH_BINS);
        for (block, cents) in blocks.zip(&self.tunings_cents) {
            let semitones_sharp = ((cents - overall_cents) / 100.0).round();
            for levels_db in block.chunks_mut(PITCH_BINS) {
                match semitones_sharp {
                    1.0 => levels_db.copy_within(..PITCH_BINS - 1, 1),
                    -1.0 => levels_db.copy_within(1.., 0),
                    _ => {}
                }
            }
        }
    }

    fn retune(&mut self) {
        let estimated_cents = self.tuner.update(&self.spectrum);
        let mut cents = self.tunings_cents.last().copied().unwrap_or(0.0);
        if (estimated_cents - cents).abs() > RETUNE_CENTS {
            cents = estimated_cents;
            self.pitch = pitch_filters(cents);
        }
        self.tunings_cents.push(cents);
    }

    /// Extracts `count` frames from the first pending block.
    fn extract(&mut self, count: usize) {
        self.block.copy_from_slice(&self.pending[..BLOCK]);
        self.fft
            .process_with_scratch(&mut self.block, &mut self.spectrum, &mut self.scratch)
            .expect("buffers come from the plan");
        self.retune();

        let frames = &mut self.frames;
        let done = frames.loudness_db.len();
        let centres = MARGIN_FRAMES * HOP..(MARGIN_FRAMES + count) * HOP;
        let around = |centre: usize, len: usize| &self.pending[centre - len / 2..][..len];
        for centre in centres.clone().step_by(HOP) {
            let samples = around(centre, WINDOW);
            let power = mel::push_frame(&mut self.mel, samples, &mut frames.mel.values);
            frames.loudness_db.push(power);
        }
        for centre in centres.step_by(attacks::STEP) {
            let samples = around(centre, attacks::WINDOW);
            let rise = attacks::measure(&mut self.attacks, samples);
            frames.attacks.push(rise);
        }
        for (filters, rows) in [
            (&mut self.constant_q, &mut frames.constant_q),
            (&mut self.pitch, &mut frames.pitch),
        ] {
            constant_q::push_frames(filters, &self.spectrum, count, &mut rows.values);
        }

        to_decibels(&mut frames.loudness_db[done..]);
        for rows in [&mut frames.mel, &mut frames.constant_q, &mut frames.pitch] {
            to_decibels(&mut rows.values[done * rows.width..]);
        }
        self.pending.drain(..FRAMES_PER_BLOCK * HOP);
    }
}

fn peak_db(levels_db: &RowMatrix) -> f32 {
    let mut tops_db: Vec<f32> = levels_db.iter().map(lane_max).collect();
    let rank = tops_db.len().saturating_sub(PEAK_FRAMES);
    let (_, peak_db, _) = tops_db.select_nth_unstable_by(rank, f32::total_cmp);
    *peak_db
}

fn pitch_filters(tuning_cents: f32) -> ConstantQ {
    let lowest_hz = 2.0 * C1_HZ * (tuning_cents / 1200.0).exp2();
    ConstantQ::new(lowest_hz, PITCH_BINS, 2.0 * SEMITONE_Q)
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn to_decibels(powers: &mut [f32]) {
    // Far below any floor that is later set relative to the song's peak.
    const MIN_POWER: f32 = 1e-25;
    for power in powers {
        *power = 10.0 * std::f32::consts::LOG10_2 * fast_log2(*power + MIN_POWER);
    }
}
