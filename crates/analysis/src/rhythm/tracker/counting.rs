//! Chooses the best beat hypothesis of a region, and decodes its bar positions.

use rayon::prelude::*;

use super::hypotheses::Hypothesis;
use super::metre::{BarPosition, BeatPrediction, force_downbeat};
use super::observations::Observations;
use super::regions::TempoRegion;
use super::tempo::octaves_apart;
use crate::numeric::{logistic, mean};
use crate::rhythm::{Beat, BeatGrid, GridCorrection};

/// The weight of tempo salience, relative to the network's log odds.
const SALIENCE_WEIGHT: f32 = 0.3;
/// In log odds. A region most probably has the tempo of the song's longest region.
const SAME_TEMPO_BONUS: f32 = 2.0;
const SAME_TEMPO_OCTAVES: f64 = 0.1;
/// Noise, speech and the freest playing score below this. A region with a steady grid always has a
/// pulse.
const MIN_PULSE_SCORE: f32 = -1.0;
/// Below this metre probability, or this downbeat contrast, the metre is reported as uncertain.
const CONFIDENT_METRE: f32 = 0.6;
const CONFIDENT_DOWNBEAT: f32 = 0.25;
/// A time must be this near an off-beat, in beats, to mean the off-beat rather than the nearest beat.
const OFF_BEAT_REACH: f64 = 0.125;

/// A region with its beats and bars.
pub(super) struct CountedBeats {
    pub hypothesis: Hypothesis,
    places: Vec<BarPosition>,
    /// For each half-beat, the probability that the hypothesis is correct there.
    validity: Vec<f32>,
    pub has_doubtful_metre: bool,
}

impl CountedBeats {
    /// Counts a region. `main` is the result for the song's longest region, unless this is it.
    /// Returns `None` if there is no pulse.
    pub fn of(
        observations: &Observations,
        region: TempoRegion,
        correction: GridCorrection,
        main: Option<&Self>,
    ) -> Option<Self> {
        let hinted = correction.tempo_bpm.and_then(|bpm| {
            let near = region.hypotheses_near(observations, 60.0 / bpm);
            // A tempo correction applies to the main tempo. A region in another tempo keeps its
            // own.
            near.or_else(|| {
                main.is_none()
                    .then(|| region.forced_hypotheses(observations, 60.0 / bpm))
            })
        });
        let has_downbeat = correction
            .downbeat_s
            .is_some_and(|at_s| region.span.contains(at_s));
        let has_hint = correction.tempo_bpm.is_some() || correction.metre.is_some();
        let is_forced = has_downbeat || (has_hint && main.is_none());
        let hypotheses = hinted.unwrap_or_else(|| region.likely_hypotheses(observations));
        let scored: Vec<(Hypothesis, BeatPrediction)> = hypotheses
            .into_par_iter()
            .map(|hypothesis| {
                let prediction = BeatPrediction::on(observations, &hypothesis);
                (hypothesis, prediction)
            })
            .collect();
        let score = |(hypothesis, prediction): &(Hypothesis, BeatPrediction)| {
            let is_as_main = main.is_some_and(|main| {
                octaves_apart(main.hypothesis.period_s, hypothesis.period_s) < SAME_TEMPO_OCTAVES
            });
            mean(&prediction.validity)
                + SALIENCE_WEIGHT * hypothesis.salience
                + SAME_TEMPO_BONUS * f32::from(is_as_main)
        };
        let is_convincing = |pair| score(pair) >= MIN_PULSE_SCORE;
        let has_pulse = is_forced || region.grid.is_some() || scored.iter().any(is_convincing);
        let (hypothesis, prediction) = scored
            .into_iter()
            .max_by(|a, b| score(a).total_cmp(&score(b)))
            .filter(|_| has_pulse)?;

        let places = match correction.metre {
            Some(metre) => prediction.count(&[metre]),
            None => prediction.count(&GridCorrection::METRES),
        };
        let is_sure = prediction.metre_probability(&places) >= CONFIDENT_METRE
            && prediction.downbeat_contrast(&places) >= CONFIDENT_DOWNBEAT;
        let mut count = Self {
            hypothesis,
            places,
            validity: prediction.validity.into_iter().map(logistic).collect(),
            has_doubtful_metre: correction.metre.is_none() && !is_sure,
        };
        if let Some(time_s) = correction.downbeat_s {
            count.start_bar_at(time_s);
        }
        Some(count)
    }

    /// Makes the beat nearest to `time_s` a downbeat. A time outside the region changes nothing.
    fn start_bar_at(&mut self, time_s: f64) {
        let halves_s = &self.hypothesis.halves_s;
        let distance = |half: usize| (halves_s[half] - time_s).abs() / self.hypothesis.period_s;
        let may_be_meant =
            |&half: &usize| self.places[half].is_beat() || distance(half) < OFF_BEAT_REACH;
        let Some(nearest) = BeatGrid::nearest(halves_s, time_s) else {
            return;
        };
        let meant = (nearest.saturating_sub(1)..halves_s.len().min(nearest + 2))
            .filter(may_be_meant)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|&half| distance(half) <= 1.0);
        if let Some(half) = meant {
            force_downbeat(&mut self.places, half);
        }
    }

    /// The beats, each with the probability that the hypothesis is correct there.
    pub fn beats(&self) -> Vec<(Beat, f32)> {
        let mut beats = Vec::new();
        let mut position = None;
        for (half, place) in self.places.iter().enumerate() {
            if !place.is_beat() {
                continue;
            }
            // Counted on from the bar line, so that a slip makes an odd bar and not a gap in the numbers.
            position = Some(match position {
                Some(last) if place.half > 0 => u8::saturating_add(last, 1),
                _ => place.half / 2 + 1,
            });
            let time_s = self.hypothesis.halves_s[half].max(0.0);
            beats.push((Beat { time_s, position }, self.validity[half]));
        }
        beats
    }
}
