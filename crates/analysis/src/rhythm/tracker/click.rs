//! Detects a constant tempo that is too faint for short windows, as with only a voice and a soft
//! backing.
//!
//! In music played to a click, syllables and chords fall on one grid for minutes. That produces
//! sharp peaks in the spectrum of the whole onset envelope, which speech and rubato lack.

use realfft::RealFftPlanner;
use songmap_audio::support::Span;

use super::onsets::{MEL_RANGE_DB, normalised, rises};
use crate::features::{FRAMES_PER_S, FrameFeatures};
use crate::numeric::{add_to, arg_max, moving_mean};

/// Each group of this many mel bands has its own envelope, so a voice need not be in phase with a bass.
const GROUP_BANDS: usize = 4;
/// In frames. A soft note takes about 90 ms to swell.
const RISE_REACH: usize = 2;
/// The zero-padding factor, so that a peak is several bins wide.
const PADDING: usize = 4;
/// A peak is measured against the mean spectrum this far to each side.
const SURROUNDINGS_HZ: f64 = 0.25;
/// From 66 to 192 beats a minute. Other tempos have a multiple there.
const SLOWEST_HZ: f64 = 1.1;
const FASTEST_HZ: f64 = 3.2;
/// The harmonics of a pulse with duple subdivision, and with triple subdivision.
const COMBS: [[f64; 4]; 2] = [[0.5, 1.0, 2.0, 4.0], [0.5, 1.0, 2.0, 3.0]];
/// The threshold on the sum of a comb's log heights. The best tempo reaches 4.2 in speech, 5.6 in a
/// lied at a walking pace, and 6 to 12 in recordings with their drums removed.
const MIN_EVIDENCE: f32 = 5.8;
/// The threshold for a tempo that is already known. It is lower, since there is no search over
/// tempos.
const KNOWN_TEMPO_THRESHOLD: f32 = 2.0;
/// A shorter span has too little frequency resolution.
const SHORTEST_S: f64 = 30.0;

/// The whitened log spectrum of a span's onset envelopes.
pub(super) struct OnsetSpectrum {
    heights: Vec<f32>,
    bin_hz: f64,
}

impl OnsetSpectrum {
    pub fn new(frames: &FrameFeatures, span: Span) -> Self {
        let within = frames.ranges(&[span], 1).remove(0);
        let mel_db = frames.mel.select(within);
        let size = (PADDING * mel_db.len()).next_power_of_two();
        let bin_hz = FRAMES_PER_S / size as f64;
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let mut spectrum = fft.make_output_vec();
        let mut sums = vec![0.0; spectrum.len()];
        let floor_db = frames.mel_peak_db - MEL_RANGE_DB;
        let groups = mel_db.width / GROUP_BANDS;
        for group in 0..groups {
            let bands = group * GROUP_BANDS..(group + 1) * GROUP_BANDS;
            let mut envelope = normalised(rises(&mel_db, bands, floor_db, RISE_REACH), 1);
            envelope.resize(size, 0.0);
            fft.process(&mut envelope, &mut spectrum)
                .expect("buffers come from the plan");
            let powers: Vec<f32> = spectrum.iter().map(|bin| bin.norm_sqr()).collect();
            add_to(
                &mut sums,
                &whitened(&powers, (SURROUNDINGS_HZ / bin_hz) as usize),
            );
        }
        Self {
            heights: sums.iter().map(|sum| (sum / groups as f32).ln()).collect(),
            bin_hz,
        }
    }

    /// Whether the spectrum supports a period that was found by other means.
    pub fn supports(&self, period_s: f64) -> bool {
        self.comb_score(period_s.recip()) >= KNOWN_TEMPO_THRESHOLD
    }

    fn comb_score(&self, pulse_hz: f64) -> f32 {
        let height = |harmonic: f64| {
            let bin = (harmonic * pulse_hz / self.bin_hz).round() as usize;
            self.heights.get(bin).copied().unwrap_or(0.0)
        };
        let sums = COMBS.map(|comb| comb.map(height).iter().sum::<f32>());
        sums[arg_max(sums)]
    }
}

/// Divides a power spectrum by its local mean. An empty band becomes 1 everywhere.
fn whitened(powers: &[f32], reach: usize) -> Vec<f32> {
    const MIN_POWER: f32 = 1e-3;
    let pairs = powers.iter().zip(moving_mean(powers, reach));
    let ratio = |(power, usual): (&f32, f32)| (power + MIN_POWER) / (usual.abs() + MIN_POWER);
    pairs.map(ratio).collect()
}

/// The exact period of a span's click, or of a simple multiple of it.
pub(super) fn period_s(frames: &FrameFeatures, span: Span) -> Option<f64> {
    if span.duration_s() < SHORTEST_S {
        return None;
    }
    let lines = OnsetSpectrum::new(frames, span);
    // Fine enough to step through every bin of the highest harmonic.
    let step_hz = lines.bin_hz / 4.0;
    let pulse_hz = |index: usize| SLOWEST_HZ + index as f64 * step_hz;
    let count = ((FASTEST_HZ - SLOWEST_HZ) / step_hz) as usize;
    let best_hz = pulse_hz(arg_max(
        (0..count).map(|index| lines.comb_score(pulse_hz(index))),
    ));
    (lines.comb_score(best_hz) >= MIN_EVIDENCE).then(|| best_hz.recip())
}
