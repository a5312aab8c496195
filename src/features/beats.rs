//! Beats by dynamic programming (Ellis 2007) along a tempo that may drift and jump, and their places in the bar.

use std::ops::Range;

use rayon::prelude::*;

use super::metre::{count_bars, metre_cues};
use super::onsets::{BANDS, LEAD_FRAMES, blend, onset_envelopes};
use super::tempo::{STEP_FRAMES, STEPS_PER_OCTAVE, TEMPOS, period_frames, salience, tempo_path};
use super::{FRAMES_PER_S, Frames, frame_time_s};
use crate::error::Result;
use crate::numeric::{Rows, arg_max};
use crate::progress::Progress;
use crate::structure::{Beat, BeatGrid, Span};
use crate::weights::Weights;

/// The cost of a beat interval is this times its squared log ratio to the period.
const TIGHTNESS: f32 = 400.0;
/// Other readings of a tempo, in steps: double, half, and three to two either way.
const READINGS: [isize; 5] = [0, STEPS_PER_OCTAVE, -STEPS_PER_OCTAVE, 28, -28];
/// Readings whose mean salience is this far below the path's are not tried.
const HOPELESS: f32 = 5.0;
/// How much a reading's bars count beside its salience.
const METRE_WEIGHT: f32 = 3.0;
/// A larger step in tempo starts a new stretch, with its own reading and metre.
const JUMP_STEPS: usize = 4;
/// Noise, speech and the freest playing stay under this merit.
const LEAST_MERIT: f32 = 4.2;
/// The saliences of no pulse at all, and of a band with a drummer.
const NO_PULSE: f32 = 1.5;
const FIRM_PULSE: f32 = 8.0;
/// Below this score the bar lines are guesses.
const LEAST_METRE: f32 = 0.12;
const EVEN_GRID_S: f64 = 0.5;

#[derive(Debug, Default)]
pub(crate) struct Rhythm {
    pub grid: BeatGrid,
    /// For each beat, how plainly there is a steady pulse, from 0 to 1.
    pub firmness: Vec<f32>,
}

/// One way to hear a stretch.
pub(super) struct Reading {
    /// Beats and the points between them, in frames.
    pub halves: Vec<f64>,
    pub cues: Rows,
    pub salience: f32,
}

impl Reading {
    fn merit(&self, metre: f32) -> f32 {
        self.salience + METRE_WEIGHT * metre
    }
}

/// Finds the beats within the stretches that sound.
pub(crate) fn track_beats(
    frames: &Frames,
    sounding: &[Span],
    weights: &Weights,
    progress: &Progress,
) -> Result<Rhythm> {
    let mut rhythm = Rhythm::default();
    for (span, readings) in readings(frames, sounding, weights, progress)? {
        let counted = readings
            .iter()
            .map(|reading| (reading, count_bars(&reading.cues, &weights.metre)));
        let best = counted.max_by(|(a, (_, a_metre)), (b, (_, b_metre))| {
            a.merit(*a_metre).total_cmp(&b.merit(*b_metre))
        });
        let (beats, firmness): (Vec<Beat>, f32) = match best {
            Some((reading, (places, metre))) if reading.merit(metre) >= LEAST_MERIT => {
                rhythm.grid.has_pulse = true;
                let beat = |(frame, place): (&f64, usize)| Beat {
                    time_s: frame_time_s(frame + LEAD_FRAMES),
                    position: (metre >= LEAST_METRE).then_some(place as u8 / 2 + 1),
                };
                let beats = reading
                    .halves
                    .iter()
                    .zip(places)
                    .filter(|(_, place)| place % 2 == 0)
                    .map(beat);
                (
                    beats.collect(),
                    ((reading.salience - NO_PULSE) / (FIRM_PULSE - NO_PULSE)).clamp(0.0, 1.0),
                )
            }
            _ => {
                let times_s = (0..).map(|beat| {
                    ((span.start_s / EVEN_GRID_S).ceil() + f64::from(beat)) * EVEN_GRID_S
                });
                (
                    times_s
                        .take_while(|&time_s| time_s < span.end_s)
                        .map(|time_s| Beat {
                            time_s,
                            position: None,
                        })
                        .collect(),
                    0.0,
                )
            }
        };
        for beat in beats {
            // Where two stretches meet, both may have put a beat on the same onset.
            if beat.time_s < span.end_s
                && rhythm
                    .grid
                    .beats
                    .last()
                    .is_none_or(|last| beat.time_s > last.time_s + 0.12)
            {
                rhythm.grid.beats.push(beat);
                rhythm.firmness.push(firmness);
            }
        }
    }
    Ok(rhythm)
}

/// Cuts the sound into stretches of steady tempo, and gives the likely readings of each.
pub(super) fn readings(
    frames: &Frames,
    sounding: &[Span],
    weights: &Weights,
    progress: &Progress,
) -> Result<Vec<(Span, Vec<Reading>)>> {
    progress.report("Finding the beat", 0.0)?;
    let onsets = onset_envelopes(frames);
    progress.check()?;
    let (salience, strength) = rayon::join(|| salience(&onsets, &weights.tempo), || blend(&onsets));
    let tracker = Tracker {
        path: tempo_path(&salience),
        frames,
        onsets,
        strength,
        salience,
    };

    let steps = 1..tracker.path.len();
    let jumps =
        steps.filter(|&step| tracker.path[step].abs_diff(tracker.path[step - 1]) > JUMP_STEPS);
    let jumps_s: Vec<f64> = jumps
        .map(|step| frame_time_s((step * STEP_FRAMES - STEP_FRAMES / 2) as f64))
        .collect();
    let stretches = sounding.iter().flat_map(|&span| {
        let inner = jumps_s
            .iter()
            .copied()
            .filter(|&jump_s| span.start_s + 4.0 < jump_s && jump_s < span.end_s - 4.0);
        let edges_s: Vec<f64> = [span.start_s]
            .into_iter()
            .chain(inner)
            .chain([span.end_s])
            .collect();
        edges_s
            .windows(2)
            .map(|pair| Span::new(pair[0], pair[1]))
            .collect::<Vec<_>>()
    });
    let read = |span: Span| progress.check().map(|()| (span, tracker.readings(span)));
    stretches
        .collect::<Vec<_>>()
        .into_par_iter()
        .map(read)
        .collect()
}

struct Tracker<'a> {
    frames: &'a Frames,
    onsets: [Vec<f32>; BANDS],
    strength: Vec<f32>,
    salience: Rows,
    path: Vec<usize>,
}

impl Tracker<'_> {
    fn step_at(&self, frame: usize) -> usize {
        ((frame + STEP_FRAMES / 2) / STEP_FRAMES).min(self.path.len() - 1)
    }

    fn readings(&self, span: Span) -> Vec<Reading> {
        let [start, end] =
            [span.start_s, span.end_s].map(|time_s| (time_s * FRAMES_PER_S - LEAD_FRAMES) as usize);
        let (frames, steps) = (
            start..end.min(self.strength.len()),
            self.step_at(start)..self.step_at(end) + 1,
        );
        let tempo = |step: usize, shift: isize| {
            self.path[step].saturating_add_signed(shift).min(TEMPOS - 1)
        };
        let salience = |shift| {
            steps
                .clone()
                .map(|step| self.salience.row(step)[tempo(step, shift)])
                .sum::<f32>()
                / steps.len() as f32
        };
        let typical = (self.path[steps.clone()].iter().sum::<usize>() / steps.len()) as isize;
        let is_likely = |&shift: &isize| {
            (0..TEMPOS as isize).contains(&(typical + shift))
                && salience(shift) > salience(0) - HOPELESS
        };
        let reading = |shift: isize| {
            let beats = self.follow(frames.clone(), |frame| tempo(self.step_at(frame), shift));
            let pairs = beats
                .windows(2)
                .flat_map(|pair| [pair[0] as f64, (pair[0] + pair[1]) as f64 / 2.0]);
            let halves: Vec<f64> = pairs.chain(beats.last().map(|&last| last as f64)).collect();
            (beats.len() >= 4).then(|| Reading {
                cues: metre_cues(self.frames, &self.onsets, &halves),
                halves,
                salience: salience(shift),
            })
        };
        READINGS
            .into_par_iter()
            .filter(is_likely)
            .filter_map(reading)
            .collect()
    }

    /// The frames that have the most onset strength at the steadiest intervals.
    fn follow(&self, frames: Range<usize>, tempo_at: impl Fn(usize) -> usize) -> Vec<usize> {
        let mut totals = self
            .strength
            .get(frames.clone())
            .unwrap_or_default()
            .to_vec();
        let mut earlier: Vec<Option<usize>> = vec![None; totals.len()];
        let (mut tempo, mut period, mut costs) = (usize::MAX, 0, Vec::new());
        for frame in 0..totals.len() {
            if tempo != tempo_at(frames.start + frame) {
                tempo = tempo_at(frames.start + frame);
                let exact = period_frames(tempo);
                period = exact as usize;
                let lags = period * 2 / 3..=period * 3 / 2 + 1;
                costs = lags
                    .map(|lag| (lag, TIGHTNESS * (lag as f32 / exact).ln().powi(2)))
                    .collect();
            }
            // Only the first beat may come from nowhere.
            let mut best = if frame <= period { 0.0 } else { f32::MIN };
            for &(lag, cost) in costs.iter().take_while(|(lag, _)| *lag <= frame) {
                if totals[frame - lag] - cost > best {
                    (best, earlier[frame]) = (totals[frame - lag] - cost, Some(frame - lag));
                }
            }
            totals[frame] += best;
        }
        let tail = totals.len().saturating_sub(period);
        let last = (!totals.is_empty()).then(|| tail + arg_max(&totals[tail..]));
        let mut beats: Vec<usize> = std::iter::successors(last, |&beat| earlier[beat])
            .map(|beat| frames.start + beat)
            .collect();
        beats.reverse();
        beats
    }
}
