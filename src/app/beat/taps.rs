//! Estimates a tempo from taps.

use songmap_analysis::rhythm::GridCorrection;

/// Four taps give three intervals, whose median rejects one outlier.
pub(super) const MIN_TAPS: usize = 4;
/// The tapping is over after a pause of this many beats. One missed tap does not end it.
const PAUSE_BEATS: f64 = 2.5;
/// An interval that differs from the median by more than this share is a missed or a double tap.
const OUTLIER_SHARE: f64 = 0.3;

pub(crate) struct Taps {
    /// In egui's input time.
    times_s: Vec<f64>,
    /// The playback speed during the taps.
    speed: f64,
}

impl Default for Taps {
    fn default() -> Self {
        Self {
            times_s: Vec::new(),
            speed: 1.0,
        }
    }
}

impl Taps {
    pub(super) fn push(&mut self, time_s: f64, speed: f64) {
        self.speed = speed;
        if self.times_s.last().is_none_or(|&last_s| last_s < time_s) {
            self.times_s.push(time_s);
        }
    }

    pub fn count(&self) -> usize {
        self.times_s.len()
    }

    /// The tempo of the recording, corrected for the playback speed.
    pub fn tempo_bpm(&self) -> Option<f64> {
        let period_s = self.period_s().filter(|_| self.count() >= MIN_TAPS)?;
        Some(60.0 / period_s / self.speed)
    }

    /// The time at which the tapping ends, unless another tap comes.
    pub(super) fn end_s(&self) -> Option<f64> {
        let slowest_s = 60.0 / GridCorrection::TEMPO_BPM.start();
        let pause_s = match self.tempo_bpm() {
            Some(bpm) => PAUSE_BEATS * 60.0 / bpm,
            None => slowest_s,
        };
        Some(self.times_s.last()? + pause_s / self.speed)
    }

    fn period_s(&self) -> Option<f64> {
        let mut intervals_s: Vec<f64> = self
            .times_s
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .collect();
        intervals_s.sort_by(f64::total_cmp);
        let median_s = *intervals_s.get(intervals_s.len() / 2)?;
        intervals_s.retain(|interval_s| (interval_s / median_s - 1.0).abs() <= OUTLIER_SHARE);
        Some(intervals_s.iter().sum::<f64>() / intervals_s.len() as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_tap_and_a_double_one_leave_the_tempo_as_it_is() {
        let tapped = |times_s| Taps {
            times_s,
            speed: 1.0,
        };
        let taps = tapped(vec![0.0, 0.52, 1.0, 2.0, 2.49, 2.53, 3.02, 3.5, 4.0]);
        assert!((taps.tempo_bpm().unwrap() - 120.0).abs() < 2.0);
        assert_eq!(tapped(vec![0.0, 0.5, 1.0]).tempo_bpm(), None);
    }
}
