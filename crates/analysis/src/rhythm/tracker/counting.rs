//! Chooses the best beat hypothesis of a region, and decodes its bar positions.

use rayon::prelude::*;

use super::downbeats::{count_around, count_onward};
use super::hypotheses::Hypothesis;
use super::metre::{BarPosition, BeatPrediction, RivalPhase};
use super::observations::Observations;
use super::regions::TempoRegion;
use super::repeats::shared_among_repeats;
use super::tempo::octaves_apart;
use crate::numeric::{logistic, mean};

use crate::rhythm::{Alternative, Beat, BeatGrid, GridCorrection};

/// The weight of the pulse network's activation, relative to the beat network's log odds.
const ACTIVATION_WEIGHT: f32 = 1.5;
/// In log odds. A region most probably has the tempo of the song's longest region.
const SAME_TEMPO_BONUS: f32 = 2.0;
const SAME_TEMPO_OCTAVES: f64 = 0.1;
/// Speech scores below this, and a violin in free tempo just above. A region with a steady grid
/// always has a pulse.
const MIN_PULSE_SCORE: f32 = -2.0;
/// Below this probability, the metre is reported as uncertain.
const CONFIDENT_METRE: f32 = 0.6;
/// So it is if even the worst beat to start the bar on loses less than this in each bar.
const MIN_DOWNBEAT_CONTRAST: f32 = 1.0;
/// Another tempo is a close call if its score is within this of the best.
const CLOSE_TEMPO_MARGIN: f32 = 2.0;
/// Another bar phase is a close call if it loses less than this in each bar.
const CLOSE_PHASE_MARGIN: f32 = 1.0;
/// A time must be this near an off-beat, in beats, to mean the off-beat rather than the nearest beat.
const OFF_BEAT_REACH: f64 = 0.125;

/// A region with its beats and bars.
pub(super) struct CountedBeats {
    pub hypothesis: Hypothesis,
    places: Vec<BarPosition>,
    /// For each half-beat, the probability that the hypothesis is correct there.
    validity: Vec<f32>,
    pub has_doubtful_metre: bool,
    /// Another level or bar phase, if it is a close call.
    pub alternative: Option<Alternative>,
}

/// A hypothesis with the networks' opinion of it.
struct Candidate {
    hypothesis: Hypothesis,
    prediction: BeatPrediction,
    /// In log odds.
    score: f32,
}

impl Candidate {
    fn new(
        observations: &Observations,
        hypothesis: Hypothesis,
        main: Option<&CountedBeats>,
    ) -> Self {
        let prediction = BeatPrediction::on(observations, &hypothesis);
        let is_as_main = main.is_some_and(|main| {
            octaves_apart(main.hypothesis.period_s, hypothesis.period_s) < SAME_TEMPO_OCTAVES
        });
        let score = mean(&prediction.validity)
            + ACTIVATION_WEIGHT * activation_per_s(observations, &hypothesis)
            + SAME_TEMPO_BONUS * f32::from(is_as_main);
        Self {
            hypothesis,
            prediction,
            score,
        }
    }
}

/// The pulse network's log odds of a hypothesis's beats, summed over a second. Every second
/// half-beat is a beat, starting with the first or the second.
fn activation_per_s(observations: &Observations, hypothesis: &Hypothesis) -> f32 {
    let mean_from = |first: usize| {
        let beats_s = hypothesis.halves_s[first..].iter().step_by(2);
        let log_odds: Vec<f32> = beats_s
            .map(|&time_s| observations.activations.beat_near(time_s))
            .collect();
        mean(&log_odds)
    };
    mean_from(0).max(mean_from(1)) / hypothesis.period_s as f32
}

/// The rival bar phase, if it is a close call.
fn other_phase(
    hypothesis: &Hypothesis,
    places: &[BarPosition],
    rival: RivalPhase,
) -> Option<Alternative> {
    let RivalPhase {
        halves_later,
        margin,
    } = rival;
    // The middle has the metre that the rival was found in.
    let bar = (places.len() / 2..places.len()).find(|&half| places[half].half == 0)?;
    let time_s = *hypothesis.halves_s.get(bar + usize::from(halves_later))?;
    (margin < CLOSE_PHASE_MARGIN).then_some(Alternative::Downbeat {
        time_s,
        halves_later,
    })
}

impl CountedBeats {
    /// Counts a region. `main` is the result for the song's longest region, unless this is it.
    /// Returns `None` if there is no pulse.
    pub fn of(
        observations: &Observations,
        region: TempoRegion,
        correction: &GridCorrection,
        main: Option<&Self>,
    ) -> Option<Self> {
        let hinted = correction.tempo_bpm.and_then(|bpm| {
            let near = region.hypothesis_near(observations, 60.0 / bpm);
            // A tempo correction applies to the main tempo. A region in another tempo keeps its
            // own.
            match (near, main) {
                (None, None) => region.forced_hypothesis(observations, 60.0 / bpm),
                (near, _) => near,
            }
        });
        let has_downbeat = correction
            .downbeats_s()
            .any(|at_s| region.span.contains(at_s));
        let has_hint = correction.tempo_bpm.is_some() || correction.metre.is_some();
        let is_forced = has_downbeat || (has_hint && main.is_none());
        let hypotheses = match hinted {
            Some(hypothesis) => vec![hypothesis],
            None => region.likely_hypotheses(observations),
        };
        let mut candidates: Vec<Candidate> = hypotheses
            .into_par_iter()
            .map(|hypothesis| Candidate::new(observations, hypothesis, main))
            .collect();
        candidates.sort_by(|a, b| a.score.total_cmp(&b.score));
        let Candidate {
            hypothesis,
            mut prediction,
            score,
        } = candidates.pop()?;
        if !is_forced && region.grid.is_none() && score < MIN_PULSE_SCORE {
            return None;
        }

        let chroma = observations.frames.chroma(&hypothesis.spans());
        prediction.places = shared_among_repeats(&prediction.places, chroma);
        let places = match correction.metre {
            Some(metre) => prediction.count(&[metre]),
            None => prediction.count(&GridCorrection::METRES),
        };
        let rival_phase = prediction.rival_phase(&places);
        let is_sure = prediction.metre_probability(&places) >= CONFIDENT_METRE
            && prediction.downbeat_contrast(&places) >= MIN_DOWNBEAT_CONTRAST;
        let other_tempo = candidates
            .last()
            .filter(|rival| score - rival.score < CLOSE_TEMPO_MARGIN)
            .map(|rival| Alternative::Tempo {
                bpm: 60.0 / rival.hypothesis.period_s,
            });
        let mut count = Self {
            alternative: other_tempo.or_else(|| other_phase(&hypothesis, &places, rival_phase)),
            hypothesis,
            places,
            validity: prediction.validity.into_iter().map(logistic).collect(),
            has_doubtful_metre: correction.metre.is_none() && !is_sure,
        };
        if let Some(half) = correction.downbeat_s.and_then(|at_s| count.half_at(at_s)) {
            count_around(&mut count.places, half);
        }
        for &time_s in &correction.onward_downbeats_s {
            if let Some(half) = count.half_at(time_s) {
                count_onward(&mut count.places, half);
            }
        }
        Some(count)
    }

    /// The beat nearest to a time, or an off-beat right on it. `None` outside the region.
    fn half_at(&self, time_s: f64) -> Option<usize> {
        let halves_s = &self.hypothesis.halves_s;
        let distance = |half: usize| (halves_s[half] - time_s).abs() / self.hypothesis.period_s;
        let may_be_meant =
            |&half: &usize| self.places[half].is_beat() || distance(half) < OFF_BEAT_REACH;
        let nearest = BeatGrid::nearest(halves_s, time_s)?;
        (nearest.saturating_sub(1)..halves_s.len().min(nearest + 2))
            .filter(may_be_meant)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|&half| distance(half) <= 1.0)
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
