//! Scores how audible a jump between two beats would be, from the distance between beat-synchronous
//! chroma, MFCC and loudness features around them.

use std::ops::Range;
use std::sync::Arc;

use songmap_analysis::features::FrameFeatures;
use songmap_analysis::form::Level;
use songmap_analysis::numeric::{RowMatrix, dot, mean, squared_distance};
use songmap_analysis::rhythm::BeatGrid;
use songmap_analysis::voice::VocalFeatures;
use songmap_audio::support::Span;

use super::SeamQuality;
use super::seam::Jump;
use super::singer::VocalContinuity;

/// The weights of the beats on one side of a seam, from the nearest outwards: two bars, of which
/// the first counts most.
const CONTEXT: [f32; 8] = [4.0, 3.0, 2.0, 2.0, 1.0, 1.0, 1.0, 1.0];
/// The weight of the better-matching side. If the music before the two beats matches, the
/// transition occurs in the song itself; if the music after them matches, the listener hears the
/// expected continuation. Either one hides a seam.
const BETTER_SIDE_SHARE: f32 = 0.65;

/// A feature's weight in the distance, and a floor on its standard deviation. The floor keeps
/// inaudible differences from being amplified in a song that hardly changes.
struct FeatureWeight {
    share: f32,
    min_spread: f32,
}

const CHROMA: FeatureWeight = FeatureWeight {
    share: 0.4,
    min_spread: 0.3,
};
const TIMBRE: FeatureWeight = FeatureWeight {
    share: 0.45,
    min_spread: 20.0,
};
const LOUDNESS: FeatureWeight = FeatureWeight {
    share: 0.15,
    min_spread: 3.0,
};
const CEPSTRAL_COEFFICIENTS: usize = 20;
/// Timbre is computed per half beat, which distinguishes rhythms.
const PARTS_PER_BEAT: usize = 2;
const RANGE_DB: f32 = 60.0;

/// What any seam costs, so that one fair seam and two good ones come out about even.
const SEAM_COST: f32 = 0.3;
const MISMATCH_COST: f32 = 2.0;
/// Added for a poor seam, so that two fair seams are preferred.
const POOR_COST: f32 = 1.5;
/// Chords and phrases change on bar lines, so a change there is expected. On the backbeat it also
/// falls on the snare.
const MID_BAR_COST: f32 = 0.25;
/// For each end of a seam that lies inside a section, and so only a tie-breaker between good ones.
const MID_SECTION_COST: f32 = 0.06;
/// For a seam that certainly cuts a sung line. Two seams that avoid the singing cost less.
const CUT_LINE_COST: f32 = 1.2;
const HELD_NOTE_COST: f32 = 0.15;
/// A section's edge this near a beat is on it.
const EDGE_TOLERANCE_S: f64 = 0.1;
/// G3 to A♭5, in semitones above 65.4 Hz: where a voice is strongest.
const VOICE_PITCHES: Range<usize> = 19..45;
/// How far to each side of a beat a note must sound to be held across it.
const HELD_S: f64 = 0.09;

#[derive(Default)]
pub(super) struct SeamScorer {
    /// Empty without a pulse.
    pub beats_s: Vec<f64>,
    /// 1 for a downbeat.
    pub bar_positions: Vec<u8>,
    /// Scaled so that two beats picked at random are about 1 apart.
    descriptors: RowMatrix,
    is_section_edge: Vec<bool>,
    /// How strongly a note in a voice's range is held across each beat, with 1 for the song's mean.
    held_notes: Vec<f32>,
    singer: VocalContinuity,
}

impl SeamScorer {
    pub fn new(
        frames: &FrameFeatures,
        voice: &Arc<VocalFeatures>,
        grid: &BeatGrid,
        sections: &Level,
        music: Span,
    ) -> Self {
        let mut spans = Vec::new();
        let mut bar_positions = Vec::new();
        for (index, pair) in grid.beats.windows(2).enumerate() {
            let span = Span::new(pair[0].time_s, pair[1].time_s);
            if grid.has_pulse() && music.contains(span.middle_s()) {
                spans.push(span);
                // Without a metre, fours keep at least the commonest bars whole.
                bar_positions.push(pair[0].position.unwrap_or((index % 4) as u8 + 1));
            }
        }
        if spans.is_empty() {
            return Self::default();
        }
        let beats_s: Vec<f64> = spans.iter().map(|span| span.start_s).collect();
        let is_section_edge = |&time_s: &f64| {
            let section = sections.at(time_s + EDGE_TOLERANCE_S);
            section.span.start_s > time_s - EDGE_TOLERANCE_S
        };
        Self {
            descriptors: describe(frames, &spans),
            is_section_edge: beats_s.iter().map(is_section_edge).collect(),
            held_notes: held_notes(frames, &beats_s),
            singer: VocalContinuity::new(voice, &beats_s),
            bar_positions,
            beats_s,
        }
    }

    pub fn distance(&self, a: usize, b: usize) -> f32 {
        squared_distance(self.descriptors.row(a), self.descriptors.row(b)).sqrt()
    }

    /// The mismatch of a seam between two beats, in either direction. `distance_at(i)` is that
    /// between beat i and beat i + `later` − `earlier`.
    pub fn mismatch(
        &self,
        earlier: usize,
        later: usize,
        distance_at: impl Fn(usize) -> f32,
    ) -> f32 {
        /// The distance beyond the ends of the song: that of two random beats.
        const UNKNOWN: f32 = 1.0;
        let total_weight: f32 = CONTEXT.iter().sum();
        let mut before = 0.0;
        let mut after = 0.0;
        for (steps, weight) in CONTEXT.iter().enumerate() {
            let back = earlier.checked_sub(steps + 1);
            let ahead = (later + steps < self.beats_s.len()).then_some(earlier + steps);
            before += weight * back.map_or(UNKNOWN, &distance_at);
            after += weight * ahead.map_or(UNKNOWN, &distance_at);
        }
        let better = f32::min(before, after);
        let worse = f32::max(before, after);
        (BETTER_SIDE_SHARE * better + (1.0 - BETTER_SIDE_SHARE) * worse) / total_weight
    }

    /// Whether the beats from before one to after the other are evenly spaced, as in music made to
    /// a click.
    pub fn share_one_grid(&self, (a, b): (usize, usize)) -> bool {
        /// Beats are rounded to milliseconds.
        const ROUNDING_S: f64 = 0.0025;
        let first = a.min(b).saturating_sub(CONTEXT.len());
        let end = (a.max(b) + CONTEXT.len()).min(self.beats_s.len());
        let periods_s = self.beats_s[first..end]
            .windows(2)
            .map(|pair| pair[1] - pair[0]);
        let longest_s = periods_s.clone().fold(0.0, f64::max);
        longest_s - periods_s.fold(f64::MAX, f64::min) < ROUNDING_S
    }

    pub fn score(&self, from: usize, to: usize) -> Jump {
        let lag = from.abs_diff(to);
        let distance_at = |beat| self.distance(beat, beat + lag);
        self.jump(
            from,
            to,
            self.mismatch(from.min(to), from.max(to), distance_at),
        )
    }

    /// Moves a jump's target by a few beats if the music clearly matches better there, which
    /// happens when the bars in between were miscounted.
    pub fn refined(&self, jump: Jump) -> Jump {
        /// The beats on each side that are compared, and how far a landing may move.
        const CONTEXT_BEATS: isize = 16;
        const MAX_SHIFT_BEATS: isize = 3;
        /// The new target's distance must be below this fraction of the old one's.
        const MAX_DISTANCE_RATIO: f32 = 0.8;
        let (from, to) = jump.beats;
        let beat = |near: usize, by: isize| {
            near.checked_add_signed(by)
                .filter(|&index| index < self.beats_s.len())
        };
        let mean_distance = |landing: usize| {
            let distance = |by| Some(self.distance(beat(from, by)?, beat(landing, by)?));
            mean(&Vec::from_iter(
                (-CONTEXT_BEATS..CONTEXT_BEATS).filter_map(distance),
            ))
        };
        // Searches one beat further, to reject a minimum that lies on the edge of the range.
        let landings =
            (-MAX_SHIFT_BEATS - 1..=MAX_SHIFT_BEATS + 1).filter_map(|shift| beat(to, shift));
        let is_near = |landing: usize| landing.abs_diff(to) <= MAX_SHIFT_BEATS as usize;
        // Beats near the source are trivially similar.
        let landings = landings.filter(|landing| landing.abs_diff(from) > CONTEXT.len());
        let distances = landings.map(|landing| (landing, mean_distance(landing)));
        match distances.min_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((landing, distance))
                if is_near(landing) && distance < MAX_DISTANCE_RATIO * mean_distance(to) =>
            {
                self.score(from, landing)
            }
            _ => jump,
        }
    }

    /// The mismatch from a tempo change at the seam. It is 0 if the song itself has that change at
    /// either end.
    fn tempo_mismatch(&self, from: usize, to: usize) -> f32 {
        /// Most listeners notice a tempo change of this fraction, so such a seam is at best fair.
        const AUDIBLE_CHANGE: f64 = 0.04;
        let last = self.beats_s.len() - 1;
        let period_s = |first: usize, end: usize| {
            (end > first).then(|| (self.beats_s[end] - self.beats_s[first]) / (end - first) as f64)
        };
        let before_s = |beat: usize| period_s(beat.saturating_sub(CONTEXT.len()), beat);
        let after_s = |beat: usize| period_s(beat, last.min(beat + CONTEXT.len()));
        let change = |one_s: Option<f64>, other_s: Option<f64>| {
            Some(one_s?.max(other_s?) / one_s?.min(other_s?) - 1.0)
        };
        let changes = [
            change(before_s(from), before_s(to)),
            change(after_s(from), after_s(to)),
        ];
        let minimum = changes
            .into_iter()
            .flatten()
            .reduce(f64::min)
            .unwrap_or(0.0);
        (SeamQuality::GOOD_BELOW
            * (minimum / AUDIBLE_CHANGE).sqrt() as f32
            * f32::from(minimum > AUDIBLE_CHANGE / 2.0))
        .min(1.0)
    }

    pub fn jump(&self, from: usize, to: usize, mismatch: f32) -> Jump {
        let mismatch = mismatch.max(self.tempo_mismatch(from, to));
        let place_cost = |beat: usize| {
            let mid_section = f32::from(!self.is_section_edge[beat]);
            // Between exact repeats even a held note goes on unharmed.
            MID_SECTION_COST * mid_section + HELD_NOTE_COST * self.held_notes[beat] * mismatch
        };
        let is_poor = SeamQuality::of(mismatch) == SeamQuality::Poor;
        let audibility = MISMATCH_COST * mismatch.powi(2) + POOR_COST * f32::from(is_poor);
        let mid_bar = MID_BAR_COST * f32::from(self.bar_positions[from] != 1);
        let cut_line = self.singer.probability_of_cutting(from, to, !is_poor);
        let min_mismatch = SeamQuality::GOOD_BELOW * f32::from(cut_line > 0.5);
        let place_costs = mid_bar + place_cost(from) + place_cost(to);
        Jump {
            beats: (from, to),
            from_s: self.beats_s[from],
            to_s: self.beats_s[to],
            mismatch: mismatch.max(min_mismatch),
            cost: SEAM_COST + audibility + CUT_LINE_COST * cut_line + place_costs,
        }
    }
}

fn describe(frames: &FrameFeatures, beats: &[Span]) -> RowMatrix {
    let sound = frames
        .mfcc(beats, PARTS_PER_BEAT, CEPSTRAL_COEFFICIENTS, RANGE_DB)
        .columns(1..CEPSTRAL_COEFFICIENTS)
        .reshaped(PARTS_PER_BEAT * (CEPSTRAL_COEFFICIENTS - 1));
    let level = RowMatrix::from_columns(&[frames.loudness_db(beats, RANGE_DB)]);
    let aspects = [
        CHROMA.weigh(frames.chroma(beats)),
        TIMBRE.weigh(sound),
        LOUDNESS.weigh(level),
    ];
    let mut joined = RowMatrix::new(aspects.iter().map(|rows| rows.width).sum());
    for beat in 0..beats.len() {
        for rows in &aspects {
            joined.values.extend_from_slice(rows.row(beat));
        }
    }
    joined
}

impl FeatureWeight {
    /// The mean squared distance between two rows is twice that from their centre.
    fn weigh(&self, rows: RowMatrix) -> RowMatrix {
        let rows = rows.centred();
        let spread = (dot(&rows.values, &rows.values) / rows.len() as f32).sqrt();
        let scale = (self.share / 2.0).sqrt() / spread.max(self.min_spread);
        rows.map(|value| value * scale)
    }
}

fn held_notes(frames: &FrameFeatures, beats_s: &[f64]) -> Vec<f32> {
    let around = |&time_s: &f64| Span::new((time_s - HELD_S).max(0.0), time_s + HELD_S);
    let sides_db = frames.notes_db(&beats_s.iter().map(around).collect::<Vec<_>>(), 2);
    let strongest_db = |beat: usize| {
        let before_db = sides_db.row(2 * beat);
        let after_db = sides_db.row(2 * beat + 1);
        let held_db = VOICE_PITCHES.map(|pitch| before_db[pitch].min(after_db[pitch]));
        held_db.fold(0.0, f32::max)
    };
    let held_db: Vec<f32> = (0..beats_s.len()).map(strongest_db).collect();
    let usual_db = mean(&held_db).max(1.0);
    held_db.iter().map(|level_db| level_db / usual_db).collect()
}
