//! Runs the pulse network, which gives each frame's odds of being a beat and a downbeat.
//!
//! It is a temporal convolutional network (Davies and Böck 2019) on the mel spectrogram, with chroma
//! as a second input. `training/pulse.py` trains it.

use std::ops::Range;

use rayon::prelude::*;
use songmap_audio::support::{Progress, Result};

use super::attacks::Attacks;
use super::onsets::BANDS;
use crate::features::{ChromaProfiles, FRAMES_PER_S, FrameFeatures};
use crate::models::network::{NetworkInput, PULSE};
use crate::numeric::{RowMatrix, blocks, lane_max};

/// The network's deepest layers, and its chroma, have one step for this many frames.
const FRAMES_PER_STEP: usize = 4;
const RANGE_DB: f32 = 70.0;
/// The network runs on blocks of this length, which fit the cache and spread over the cores.
const BLOCK_STEPS: usize = 660;
/// The network sees further, but gives next to no weight to what lies beyond this radius.
const MARGIN_STEPS: usize = 40;
/// The floor on a frame's log odds of being a beat. A beat that nobody plays costs no more.
const MIN_LOG_ODDS: f32 = -4.0;

/// The network's outputs, one for each frame.
#[derive(Default)]
pub(super) struct Activations {
    /// The log odds that the frame is a beat.
    pub beats: Vec<f32>,
    /// The log odds that a beat there is a downbeat.
    downbeats: Vec<f32>,
}

/// What the network's inputs are computed from.
#[derive(Clone, Copy)]
pub(super) struct PulseSources<'a> {
    pub frames: &'a FrameFeatures,
    pub onsets: &'a [Vec<f32>; BANDS],
    pub attacks: &'a Attacks,
}

impl PulseSources<'_> {
    pub fn step_count(self) -> usize {
        self.frames.mel.len() / FRAMES_PER_STEP
    }

    /// The network's inputs for a range of its steps.
    pub fn inputs(self, steps: Range<usize>) -> Vec<NetworkInput> {
        let within = steps.start * FRAMES_PER_STEP..steps.end * FRAMES_PER_STEP;
        let envelopes = RowMatrix::build(within.len(), BANDS + Attacks::PER_FRAME, |index, row| {
            let frame = within.start + index;
            for (value, envelope) in row.iter_mut().zip(self.onsets) {
                *value = envelope[frame];
            }
            row[BANDS..].copy_from_slice(self.attacks.of_frame(frame));
        });
        let step_frames: Vec<Range<usize>> = steps
            .map(|step| step * FRAMES_PER_STEP..(step + 1) * FRAMES_PER_STEP)
            .collect();
        let bands = 0..self.frames.mel.width;
        vec![
            NetworkInput::new(
                "levels",
                self.frames.relative_levels(within, bands, RANGE_DB),
            ),
            NetworkInput::new("onsets", envelopes),
            NetworkInput::new(
                "chroma",
                ChromaProfiles::new(self.frames, &step_frames).joined(),
            ),
        ]
    }
}

impl Activations {
    pub fn new(sources: PulseSources, progress: &Progress) -> Result<Self> {
        let steps = sources.step_count();
        let run_block = |block: Range<usize>| {
            progress.check()?;
            let start = block.start.saturating_sub(MARGIN_STEPS);
            let end = steps.min(block.end + MARGIN_STEPS);
            let [log_odds] = PULSE.run(&sources.inputs(start..end), ["log_odds"]);
            let first = (block.start - start) * FRAMES_PER_STEP;
            Ok(log_odds.select(first..first + block.len() * FRAMES_PER_STEP))
        };
        let by_block = blocks(steps, BLOCK_STEPS).into_par_iter().map(run_block);
        let by_block: Vec<RowMatrix> = by_block.collect::<Result<_>>()?;

        let mut activations = Self::default();
        for row in by_block.iter().flat_map(RowMatrix::iter) {
            activations.beats.push(row[0].max(MIN_LOG_ODDS));
            activations.downbeats.push(row[1]);
        }
        // The last frames may not fill a step.
        let len = sources.frames.mel.len();
        activations.beats.resize(len, MIN_LOG_ODDS);
        activations.downbeats.resize(len, 0.0);
        Ok(activations)
    }

    fn frame_at(&self, time_s: f64) -> usize {
        ((time_s * FRAMES_PER_S).round() as usize).min(self.beats.len() - 1)
    }

    /// The log odds of a beat at exactly this time.
    pub fn beat_at(&self, time_s: f64) -> f32 {
        let frame = time_s.max(0.0) * FRAMES_PER_S;
        match self.beats.get(frame as usize..frame as usize + 2) {
            Some(&[before, after]) => before + (after - before) * frame.fract() as f32,
            _ => MIN_LOG_ODDS,
        }
    }

    /// The highest log odds of a beat within a frame of this time.
    pub fn beat_near(&self, time_s: f64) -> f32 {
        let frame = self.frame_at(time_s);
        lane_max(&self.beats[frame.saturating_sub(1)..self.beats.len().min(frame + 2)])
    }

    /// The log odds that a beat at this time is a downbeat.
    pub fn downbeat_at(&self, time_s: f64) -> f32 {
        self.downbeats[self.frame_at(time_s)]
    }
}
