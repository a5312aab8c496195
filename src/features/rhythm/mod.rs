//! Beats and bars.
//!
//! 1. `hearing`: onsets by band, a fine envelope of `attacks`, and the salience of each `tempo` through time.
//! 2. `stretches`: one `steady` grid as far as it explains the onsets, and a `drifting` tempo elsewhere.
//! 3. `readings`: the pulse of each stretch at its simple multiples.
//! 4. `counting`: a network judges each reading by its `cues`, and `metre` counts the bars of the best.

mod attacks;
mod counting;
mod cues;
mod drifting;
mod hearing;
mod metre;
mod onsets;
mod readings;
mod steady;
mod stretches;
mod tempo;
#[cfg(feature = "dev-tools")]
pub(crate) mod training;

use rayon::prelude::*;

use counting::Count;
use hearing::Hearing;
use stretches::{Stretch, stretches};

use super::Frames;
use crate::error::Result;
use crate::numeric::{arg_max, mean};
use crate::progress::Progress;
use crate::structure::{Beat, BeatGrid, GridCorrection, Span};

/// What stands in for the beat where there is no pulse.
const EVEN_GRID_S: f64 = 0.5;
/// Beats nearer than this, where two stretches meet, are on one onset.
const SHORTEST_BEAT_S: f64 = 0.12;
/// A break in a song is shorter than this. Longer talk or applause gets no bars.
const LONGEST_BREAK_S: f64 = 20.0;
/// There is no pulse where the salience is that of noise, and the network doubts the beats too.
const LEAST_FIRMNESS: f32 = 0.15;
const LEAST_RIGHTNESS: f32 = 0.15;

#[derive(Debug, Default)]
pub(crate) struct Rhythm {
    pub grid: BeatGrid,
    /// For each beat, how plainly there is a pulse, from 0 to 1.
    pub firmness: Vec<f32>,
}

/// Finds the beats within the stretches that sound.
pub(crate) fn track_beats(
    frames: &Frames,
    sounding: &[Span],
    correction: GridCorrection,
    progress: &Progress,
) -> Result<Rhythm> {
    progress.report("Finding the beat", 0.0)?;
    let hearing = Hearing::new(frames);
    progress.check()?;
    let stretches: Vec<Stretch> = sounding
        .par_iter()
        .flat_map_iter(|&span| stretches(&hearing, span))
        .collect();
    let longest = arg_max(stretches.iter().map(|stretch| stretch.span.duration_s()));
    let main = stretches
        .get(longest)
        .and_then(|&stretch| Count::of(&hearing, stretch, correction, None));
    let count_other = |(index, &stretch): (usize, &Stretch)| {
        progress.check()?;
        let count = || Count::of(&hearing, stretch, correction, main.as_ref());
        Ok((index != longest).then(count).flatten())
    };
    let others = stretches.par_iter().enumerate().map(count_other);
    let mut counts: Vec<Option<Count>> = others.collect::<Result<_>>()?;
    if let Some(slot) = counts.get_mut(longest) {
        *slot = main;
    }

    let mut rhythm = Rhythm::default();
    for (stretch, count) in stretches.iter().zip(&counts) {
        let beats = match count {
            Some(count) if correction != GridCorrection::default() => {
                count.beats().into_iter().map(|(beat, _)| beat).collect()
            }
            Some(count) => without_pulseless_runs(&hearing, count.beats()),
            None => even_grid(stretch.span),
        };
        rhythm.append(&hearing, beats, stretch.span);
    }
    let counted = stretches.iter().zip(&counts);
    let leading = counted
        .filter_map(|(stretch, count)| Some((stretch.span.duration_s(), count.as_ref()?)))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|_| rhythm.grid.beats.iter().any(|beat| beat.position.is_some()));
    if let Some((_, count)) = leading {
        rhythm.grid.tempo_bpm = Some(60.0 / count.reading.period_s);
        rhythm.grid.has_doubtful_metre = count.has_doubtful_metre;
    }
    Ok(rhythm)
}

impl Rhythm {
    fn append(&mut self, hearing: &Hearing, beats: Vec<Beat>, span: Span) {
        for beat in beats {
            // Whole milliseconds, so that every file format holds the time exactly.
            let time_s = (beat.time_s * 1000.0).round() / 1000.0;
            let last = self.grid.beats.last();
            if time_s < span.end_s && last.is_none_or(|last| time_s > last.time_s + SHORTEST_BEAT_S)
            {
                self.grid.beats.push(Beat { time_s, ..beat });
                let firmness = beat.position.map_or(0.0, |_| hearing.firmness_at(time_s));
                self.firmness.push(firmness);
            }
        }
    }
}

fn even_grid(span: Span) -> Vec<Beat> {
    let index = |time_s: f64| (time_s / EVEN_GRID_S).ceil() as u32;
    let beat = |index: u32| Beat {
        time_s: f64::from(index) * EVEN_GRID_S,
        position: None,
    };
    (index(span.start_s)..index(span.end_s)).map(beat).collect()
}

/// Puts the even grid in place of long runs of beats that nothing in the sound bears out.
fn without_pulseless_runs(hearing: &Hearing, beats: Vec<(Beat, f32)>) -> Vec<Beat> {
    let is_faint = |(beat, _): &(Beat, f32)| hearing.firmness_at(beat.time_s) < LEAST_FIRMNESS;
    let mut kept = Vec::new();
    for run in beats.chunk_by(|a, b| is_faint(a) == is_faint(b)) {
        let span = Span::new(run[0].0.time_s, run[run.len() - 1].0.time_s);
        let rightness: Vec<f32> = run.iter().map(|(_, rightness)| *rightness).collect();
        let is_pulseless = is_faint(&run[0]) && mean(&rightness) < LEAST_RIGHTNESS;
        if is_pulseless && span.duration_s() > LONGEST_BREAK_S {
            kept.extend(even_grid(span));
        } else {
            kept.extend(run.iter().map(|(beat, _)| *beat));
        }
    }
    kept
}
