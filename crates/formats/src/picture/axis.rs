//! Converts between times and pixels, and places axis ticks.

use songmap_audio::support::{Span, clock};

/// Tick intervals that are round numbers on a clock.
const STEPS_S: [f64; 15] = [
    0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0,
];
/// The fallback interval: half of the maximum duration.
const WIDEST_STEP_S: f64 = 7200.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TimeAxis {
    pub view: Span,
    pub start_px: f32,
    pub length_px: f32,
}

impl TimeAxis {
    pub fn px(&self, time_s: f64) -> f32 {
        let share = (time_s - self.view.start_s) / self.view.duration_s();
        self.start_px + share as f32 * self.length_px
    }

    pub fn time_s(&self, px: f32) -> f64 {
        let share = (px - self.start_px) / self.length_px;
        self.view.start_s + f64::from(share) * self.view.duration_s()
    }

    /// Round times at least `spacing_px` apart, with their text.
    pub fn ticks(&self, spacing_px: f32) -> Vec<(f64, String)> {
        let min_s = self.time_s(self.start_px + spacing_px) - self.view.start_s;
        let step_s = STEPS_S
            .into_iter()
            .find(|&step_s| step_s >= min_s)
            .unwrap_or(WIDEST_STEP_S);
        let decimals = if step_s < 1.0 { 1 } else { 0 };
        let first = (self.view.start_s / step_s).ceil() as usize;
        let last = (self.view.end_s / step_s) as usize;
        (first..=last)
            .map(|step| step as f64 * step_s)
            .map(|time_s| (time_s, clock(time_s, decimals)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_and_times_agree_and_marks_are_round() {
        let axis = TimeAxis {
            view: Span::new(50.0, 150.0),
            start_px: 20.0,
            length_px: 400.0,
        };
        assert_eq!((axis.px(75.0), axis.time_s(320.0)), (120.0, 125.0));
        assert_eq!(
            axis.ticks(100.0)
                .into_iter()
                .map(|(_, text)| text)
                .collect::<Vec<_>>(),
            ["1:00", "1:30", "2:00", "2:30"]
        );
    }
}
