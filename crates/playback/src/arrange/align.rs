//! Aligns a seam to the sample by cross-correlation: first of the onset strength, then of the
//! waveform.

use songmap_analysis::numeric::{arg_max, dot};

use crate::engine::{SILENT, SampleSource, frames_in};

/// About the error of two tracked beats together.
const LARGEST_SHIFT_S: f64 = 0.04;
/// The duration that is compared on each side of the seam.
const ONSET_CONTEXT_S: f64 = 1.5;
const STEP_S: f64 = 0.001;
/// Onset strength is the rise in level between two windows of this many steps.
const ONSET_STEPS: usize = 6;
/// Below this correlation, the tracked beats are more reliable than the onsets.
const MIN_CORRELATION: f32 = 0.25;
/// Half a period at 125 Hz, which is inaudible as a timing error.
const LARGEST_WAVE_SHIFT_S: f64 = 0.004;
/// Twice the crossfade's half-length.
const WAVEFORM_CONTEXT_S: f64 = 0.05;
/// The penalty at the maximum shift, so that the nearest of equal matches wins.
const SHIFT_PENALTY: f32 = 0.1;

/// Returns the time near `to_s` whose onsets best match those around `from_s`.
pub(super) fn by_onsets_s(song_samples: &dyn SampleSource, from_s: f64, to_s: f64) -> f64 {
    let frames = |time_s| frames_in(time_s, song_samples.rate_hz());
    let from = frames(from_s);
    let mut to = frames(to_s);

    let step = frames(STEP_S).max(1);
    let reach = frames(ONSET_CONTEXT_S) / step * step;
    let leeway = frames(LARGEST_SHIFT_S) / step * step;
    let (steps, correlation) = best_shift(
        &onset_strength(&around(song_samples, from, reach), step as usize),
        &onset_strength(&around(song_samples, to, reach + leeway), step as usize),
    );
    if correlation >= MIN_CORRELATION {
        to += steps * step;
    }
    to as f64 / f64::from(song_samples.rate_hz())
}

/// Like [`by_onsets_s`] for the waveform, within a few milliseconds.
pub(super) fn by_waveform_s(song_samples: &dyn SampleSource, from_s: f64, to_s: f64) -> f64 {
    let frames = |time_s| frames_in(time_s, song_samples.rate_hz());
    let from = frames(from_s);
    let to = frames(to_s);
    let reach = frames(WAVEFORM_CONTEXT_S);
    let (shift, _) = best_shift(
        &around(song_samples, from, reach),
        &around(song_samples, to, reach + frames(LARGEST_WAVE_SHIFT_S)),
    );
    (to + shift).max(0) as f64 / f64::from(song_samples.rate_hz())
}

/// Reads mono samples around `centre`.
fn around(song_samples: &dyn SampleSource, centre: i64, reach: i64) -> Vec<f32> {
    let mut frames = vec![SILENT; 2 * reach as usize];
    song_samples.read(centre - reach, &mut frames);
    frames.iter().map(|[left, right]| left + right).collect()
}

/// One zero-mean value per step. Differencing the samples emphasises the treble, where attacks are
/// sharpest.
fn onset_strength(samples: &[f32], step: usize) -> Vec<f32> {
    let energy = |run: &[f32]| run.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    let energies: Vec<f32> = samples.chunks_exact(step).map(energy).collect();
    let level = |energies: &[f32]| energies.iter().sum::<f32>().sqrt();
    let rise = |run: &[f32]| (level(&run[ONSET_STEPS..]) - level(&run[..ONSET_STEPS])).max(0.0);
    let rises: Vec<f32> = energies.windows(2 * ONSET_STEPS).map(rise).collect();
    let mean = songmap_analysis::numeric::mean(&rises);
    rises.iter().map(|rise| rise - mean).collect()
}

/// Returns the offset from the middle of `field` at which `pattern` matches best, and the
/// normalised correlation there.
fn best_shift(pattern: &[f32], field: &[f32]) -> (i64, f32) {
    let leeway = (field.len() - pattern.len()) as i64 / 2;
    let pattern_length = dot(pattern, pattern).sqrt();
    let correlation = |run: &[f32]| {
        dot(pattern, run) / (pattern_length * dot(run, run).sqrt()).max(f32::MIN_POSITIVE)
    };
    let correlations: Vec<f32> = field.windows(pattern.len()).map(correlation).collect();
    let scores = correlations
        .iter()
        .zip(-leeway..)
        .map(|(correlation, shift)| {
            correlation - SHIFT_PENALTY * (shift as f32 / leeway.max(1) as f32).powi(2)
        });
    let best = arg_max(scores);
    (best as i64 - leeway, correlations[best])
}
