//! Generates a region's beat hypotheses: its pulse, and simple multiples of it.

use songmap_audio::support::Span;

use super::observations::Observations;
use super::regions::{TempoRegion, steady_regions};
use super::steady::SteadyGrid;
use super::tempo::{octaves_apart, tempo_of};
use crate::numeric::quantile;

/// The beat's period over the pulse's.
const RATIOS: [f64; 11] = [
    1.0,
    2.0,
    0.5,
    1.5,
    2.0 / 3.0,
    3.0,
    1.0 / 3.0,
    4.0 / 3.0,
    0.75,
    4.0,
    0.25,
];

/// Hypotheses whose salience is this far below the best are not evaluated.
const MAX_SALIENCE_GAP: f32 = 12.0;
/// The beat, its half and its double. More gain nothing.
const MAX_TEMPOS: usize = 3;
/// A tapped tempo is right to about 8%.
const HINT_OCTAVES: f64 = 0.11;
/// A beat this near the start of the sound is on its first onset.
const EDGE_S: f64 = 0.05;
const MIN_HALVES: usize = 7;

pub(super) struct Hypothesis {
    /// The times of the half-beats. Which of them are beats is decided later.
    pub halves_s: Vec<f64>,
    /// Exact on a steady grid, and else the median.
    pub period_s: f64,

    /// `None` where the tempo drifts.
    pub grid: Option<SteadyGrid>,
}

impl TempoRegion {
    fn period_s_at(&self, observations: &Observations, time_s: f64) -> f64 {
        match self.grid {
            Some(grid) => grid.period_s,
            None => observations.tempogram.period_s_at(time_s),
        }
    }

    fn usual_period_s(&self, observations: &Observations) -> f64 {
        let seconds = self.span.start_s as u32..=self.span.end_s as u32;
        let periods_s = seconds.map(|second| self.period_s_at(observations, second.into()) as f32);
        quantile(periods_s.collect(), 0.5).into()
    }

    fn salience(&self, observations: &Observations, ratio: f64) -> f32 {
        let period_s_at = |time_s| ratio * self.period_s_at(observations, time_s);
        observations.tempogram.salience_of(self.span, period_s_at)
    }

    pub fn likely_hypotheses(&self, observations: &Observations) -> Vec<Hypothesis> {
        self.salient_hypotheses(observations, MAX_TEMPOS, MAX_SALIENCE_GAP)
    }

    /// The hypotheses of the most salient tempos, down to `max_gap` below the best.
    pub fn salient_hypotheses(
        &self,
        observations: &Observations,
        max_tempos: usize,
        max_gap: f32,
    ) -> Vec<Hypothesis> {
        let usual_s = self.usual_period_s(observations);
        let mut ranked: Vec<(f64, f32)> = RATIOS
            .into_iter()
            .filter(|ratio| tempo_of(ratio * usual_s).is_some())
            .map(|ratio| (ratio, self.salience(observations, ratio)))
            .collect();
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let threshold = ranked.first().map_or(0.0, |(_, best)| best - max_gap);
        let likely = ranked.into_iter().take(max_tempos);
        likely
            .filter(|(_, salience)| *salience > threshold)
            .filter_map(|(ratio, _)| self.hypothesis_at(observations, ratio))
            .collect()
    }

    /// The hypothesis at about a period, if the region's pulse has such a multiple.
    pub fn hypothesis_near(
        &self,
        observations: &Observations,
        period_s: f64,
    ) -> Option<Hypothesis> {
        let wanted = period_s / self.usual_period_s(observations);
        let distance = |ratio: &f64| octaves_apart(*ratio, wanted);
        let nearest = RATIOS
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|nearest| distance(nearest) < HINT_OCTAVES)?;
        self.hypothesis_at(observations, nearest)
    }

    /// The hypothesis at about a period, whatever pulse was found.
    pub fn forced_hypothesis(
        &self,
        observations: &Observations,
        period_s: f64,
    ) -> Option<Hypothesis> {
        if let Some(held) = steady_regions(observations, self.span, period_s).first() {
            let span = self.span;
            return Self { span, ..*held }.hypothesis_at(observations, 1.0);
        }
        Hypothesis::drifting(observations.track_drifting(self.span, |_| period_s))
    }

    fn hypothesis_at(&self, observations: &Observations, ratio: f64) -> Option<Hypothesis> {
        let Some(pulse) = self.grid else {
            let period_s_at = |time_s| ratio * self.period_s_at(observations, time_s);
            return Hypothesis::drifting(observations.track_drifting(self.span, period_s_at));
        };
        let grid = SteadyGrid::on_beats(observations, self.span, ratio * pulse.period_s);
        let reach = Span::new(self.span.start_s - EDGE_S, self.span.end_s);
        let halves_s: Vec<f64> = grid.halves_s(reach).collect();
        (halves_s.len() >= MIN_HALVES).then_some(Hypothesis {
            halves_s,
            period_s: grid.period_s,
            grid: Some(grid),
        })
    }
}

impl Hypothesis {
    /// The span of each half-beat.
    pub fn spans(&self) -> Vec<Span> {
        let starts_s = &self.halves_s;
        let last_end_s = starts_s[starts_s.len() - 1] + 0.5 * self.period_s;
        let ends_s = starts_s[1..].iter().copied().chain([last_end_s]);
        let spans = starts_s.iter().zip(ends_s);
        spans
            .map(|(&start_s, end_s)| Span::new(start_s, end_s))
            .collect()
    }

    fn drifting(halves_s: Vec<f64>) -> Option<Self> {
        // A bar at a time, which evens out swing and loose playing.
        let halves = halves_s.len().min(9);
        if halves < MIN_HALVES {
            return None;
        }
        let period_s = |run: &[f64]| (run[halves - 1] - run[0]) as f32 / (halves - 1) as f32 * 2.0;
        let periods_s = halves_s.windows(halves).map(period_s).collect();
        Some(Self {
            period_s: quantile(periods_s, 0.5).into(),
            halves_s,
            grid: None,
        })
    }
}
