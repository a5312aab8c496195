//! Explains in words what a section shares with a repeat, and what differs. A measure between its
//! two thresholds is not mentioned.

use std::ops::Range;
use std::sync::Arc;

use songmap_audio::support::{Span, clock};

use super::BarMeasures;
use super::transposed::{MIN_BARS, MIN_MATCH, correlations};
use crate::form::{Level, Section};
use crate::numeric::{arg_max, mean};

/// Thresholds on the correlation of two chord progressions. Repeats in real recordings mostly
/// exceed the first. A transposed match needs more, since there are eleven transpositions to choose
/// from.
const SAME_CHORDS: f32 = 0.55;
const OTHER_CHORDS: f32 = 0.2;
/// Thresholds on the similarity of the words. Choruses exceed the first, and verses on one tune
/// stay below the second.
const SAME_WORDS: f32 = 0.55;
const OTHER_WORDS: f32 = 0.32;
/// Thresholds on the share of a section that is sung.
const SURELY_SUNG: f32 = 0.4;
const NOT_SUNG: f32 = 0.08;
/// A smaller difference between two sections goes unnoticed.
const NOTICEABLE_DB: f32 = 2.0;
const NOTICEABLE_S: f64 = 2.0;
/// The tolerance on the log ratio of two durations: about 20%.
const ABOUT_AS_LONG: f64 = 0.2;

const INTERVALS: [&str; 6] = [
    "a semitone",
    "a tone",
    "a minor third",
    "a major third",
    "a fourth",
    "a tritone",
];

/// Compares a section with the first of its label that is about as long, or else the nearest in length.
/// `None` if nothing can be said.
pub fn explain_section(tracks: &[Arc<BarMeasures>], level: &Level, index: usize) -> Option<String> {
    let this = level
        .sections
        .get(index)
        .filter(|section| section.is_music())?;
    let covers_it = |track: &&Arc<BarMeasures>| !track.bars_in(this.span).is_empty();
    let measures = tracks.iter().find(covers_it)?;
    let is_repeat = |other: &&Section| other.label == this.label && other.span != this.span;
    let length_mismatch = |other: &&Section| {
        let ratio = other.span.duration_s() / this.span.duration_s();
        (ratio.ln().abs() / ABOUT_AS_LONG) as usize
    };
    let Some(other) = level
        .sections
        .iter()
        .filter(is_repeat)
        .min_by_key(length_mismatch)
    else {
        return Some("No other section is of this kind.".into());
    };
    let pair = SectionPair {
        measures,
        this: measures.bars_in(this.span),
        other: measures.bars_in(other.span),
    };
    (!pair.other.is_empty()).then(|| pair.sentences(&clock(other.start_s(), 0)))
}

impl BarMeasures {
    fn bars_in(&self, span: Span) -> Range<usize> {
        let index = |time_s: f64| self.spans.partition_point(|bar| bar.middle_s() < time_s);
        index(span.start_s)..index(span.end_s)
    }
}

struct SectionPair<'a> {
    measures: &'a BarMeasures,
    this: Range<usize>,
    other: Range<usize>,
}

#[derive(Default)]
struct Findings {
    same: Vec<&'static str>,
    different: Vec<String>,
}

impl SectionPair<'_> {
    fn sentences(&self, other_time: &str) -> String {
        let mut found = Findings::default();
        found.different.extend(self.length());
        found.different.extend(self.loudness());
        self.compare_chords(&mut found);
        self.compare_words(&mut found);
        let shared = match found.same.join(" and ") {
            same if same.is_empty() => format!("Of one kind with {other_time}."),
            same => format!("Same {same} as {other_time}."),
        };
        let differences = found.different.join(", ");
        match differences.split_at_checked(1) {
            Some((first, rest)) => format!("{shared} {}{rest}.", first.to_uppercase()),
            None => shared,
        }
    }

    /// Every alignment of the shorter section within the longer, as this section's bars and the
    /// other's.
    fn alignments(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let shared = self.this.len().min(self.other.len());
        let aligned = move |bars: &Range<usize>, shift: usize| {
            let start = (bars.start + shift).min(bars.end - shared);
            start..start + shared
        };
        let shifts = 0..=self.this.len().abs_diff(self.other.len());
        shifts.map(move |shift| [aligned(&self.this, shift), aligned(&self.other, shift)])
    }

    fn compare_chords(&self, found: &mut Findings) {
        let mut best = [f32::MIN; 12];
        for [range, other] in self.alignments() {
            for (best, match_score) in
                best.iter_mut()
                    .zip(correlations(&self.measures.chords, other, range))
            {
                *best = best.max(match_score);
            }
        }
        let interval = arg_max(best);
        let is_long = self.this.len().min(self.other.len()) >= MIN_BARS;
        if is_long && interval > 0 && best[interval] > MIN_MATCH {
            found.same.push("chords");
            let size = INTERVALS[interval.min(12 - interval) - 1];
            let way = if interval < 6 { "higher" } else { "lower" };
            found.different.push(format!("{size} {way}"));
        } else if best[0] > SAME_CHORDS {
            found.same.push("chords");
        } else if is_long && best[0] < OTHER_CHORDS {
            found.different.push("other chords".into());
        }
    }

    fn compare_words(&self, found: &mut Findings) {
        let BarMeasures { sung, words, .. } = self.measures;
        let [this_sung, other_sung] =
            [&self.this, &self.other].map(|bars| mean(&sung[bars.clone()]));
        if this_sung > SURELY_SUNG && other_sung < NOT_SUNG {
            found.different.push("with singing".into());
        } else if this_sung < NOT_SUNG && other_sung > SURELY_SUNG {
            found.different.push("no singing".into());
        } else if this_sung.min(other_sung) > SURELY_SUNG {
            let similarity = |[range, other]: [Range<usize>; 2]| {
                let pairs = || range.clone().zip(other.clone());
                let sum: f32 = pairs()
                    .map(|(a, b)| words.row(a)[b] * sung[a] * sung[b])
                    .sum();
                sum / pairs()
                    .map(|(a, b)| sung[a] * sung[b])
                    .sum::<f32>()
                    .max(1e-3)
            };
            match self.alignments().map(similarity).fold(f32::MIN, f32::max) {
                SAME_WORDS.. => found.same.push("words"),
                ..OTHER_WORDS => found.different.push("other words".into()),
                _ => {}
            }
        }
    }

    /// Describes the difference in length, in bars, or in seconds where there is no metre.
    fn length(&self) -> Option<String> {
        let way = |is_longer: bool| if is_longer { "longer" } else { "shorter" };
        let both = [&self.this, &self.other];
        let [this_s, other_s] =
            both.map(|bars| Span::around(&self.measures.spans[bars.clone()]).duration_s());
        let [this, other] = both.map(|bars| {
            let lines = &self.measures.is_on_bar_line[bars.clone()];
            lines.iter().filter(|&&is_line| is_line).count()
        });
        if this.min(other) == 0 {
            let more_s = this_s - other_s;
            let text = format!("{:.0} seconds {}", more_s.abs(), way(more_s > 0.0));
            return (more_s.abs() >= NOTICEABLE_S).then_some(text);
        }
        let amount = match this.abs_diff(other) {
            0 => return None,
            1 => "one bar".into(),
            2 => "two bars".into(),
            count => format!("{count} bars"),
        };
        Some(format!("{amount} {}", way(this > other)))
    }

    fn loudness(&self) -> Option<String> {
        let level_db = |bars: &Range<usize>| mean(&self.measures.loudness_db[bars.clone()]);
        let more_db = level_db(&self.this) - level_db(&self.other);
        let word = if more_db > 0.0 { "louder" } else { "quieter" };
        (more_db.abs() >= NOTICEABLE_DB).then(|| word.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::RowMatrix;
    use crate::testing::level;

    /// Bars of one second: eight, ten that repeat them a tone up and louder, and eight of others.
    fn measures(words_similarity: f32) -> Vec<Arc<BarMeasures>> {
        const ROOTS: [usize; 26] = [
            0, 5, 7, 9, 2, 5, 7, 0, 2, 7, 9, 11, 4, 7, 9, 2, 2, 2, 3, 3, 8, 1, 6, 6, 10, 3,
        ];
        let is_in_triad =
            |bar: usize, class: usize| [0, 4, 7].contains(&((class + 12 - ROOTS[bar]) % 12));
        vec![Arc::new(BarMeasures {
            spans: (0..26)
                .map(|bar| Span::new(bar.into(), f64::from(bar + 1)))
                .collect(),
            is_on_bar_line: vec![true; 26],
            chords: RowMatrix::from_fn(26, 48, |bar, column| {
                f32::from(is_in_triad(bar, column % 12))
            }),
            words: RowMatrix::from_fn(26, 26, |a, b| {
                words_similarity * f32::from(a.abs_diff(b) == 8)
            }),
            sung: (0..26).map(|bar| f32::from(bar < 18)).collect(),
            loudness_db: (0..26)
                .map(|bar| 4.0 * f32::from((8..18).contains(&bar)))
                .collect(),
        })]
    }

    #[test]
    fn a_repeat_is_told_by_what_it_shares_and_what_differs() {
        let sections = level(&[("A", 8.0), ("A", 18.0), ("B", 26.0)]);
        let said =
            |similarity, index| explain_section(&measures(similarity), &sections, index).unwrap();
        assert_eq!(
            said(0.8, 1),
            "Same chords and words as 0:00. Two bars longer, louder, a tone higher."
        );
        assert_eq!(
            said(0.0, 0),
            "Same chords as 0:08. Two bars shorter, quieter, a tone lower, other words."
        );
        assert!(!said(0.45, 1).contains("words"));
        assert_eq!(said(0.8, 2), "No other section is of this kind.");
    }

    #[test]
    fn one_label_on_other_music_claims_nothing_shared() {
        let sections = level(&[("A", 8.0), ("B", 18.0), ("A", 26.0)]);
        let said = explain_section(&measures(0.8), &sections, 2).unwrap();
        assert_eq!(said, "Of one kind with 0:00. Other chords, no singing.");
    }
}
