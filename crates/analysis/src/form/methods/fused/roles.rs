//! Assigns roles such as verse and chorus, in music that has them.

use std::collections::BTreeSet;
use std::ops::Range;

use super::prediction::{NO_ROLE, Prediction, ROLES};
use super::sections::BarSegment;
use crate::numeric::{RowMatrix, arg_max, mean, quantile};
use crate::rhythm::{BeatColumns, BeatRange};

/// Without a singer, roles are assigned only if the tempo is steady to within this share, which
/// excludes rubato.
const STEADY_TEMPO: f32 = 0.025;
/// The tempo is compared between consecutive runs of this many beats.
const RUN_BEATS: usize = 8;
/// The weight of the mean over a section's repeats. It is small, since a solo may be played over
/// the verse, and larger values scored worse on the tuning songs.
const REPEATS_SHARE: f32 = 0.15;

pub(super) fn suggest(prediction: &Prediction, columns: &BeatColumns, sections: &mut [BarSegment]) {
    let bars = &prediction.bars;
    let beats = bars.columns[0].through(bars.columns[bars.len() - 1]);
    let by_bar = prediction.roles.iter();
    let no_role: Vec<f32> = by_bar.map(|probabilities| probabilities[NO_ROLE]).collect();
    let may_be_a_song = prediction.has_singer || has_steady_tempo(columns, beats);
    if mean(&no_role) > 0.5 || !may_be_a_song {
        return;
    }
    let roles = most_probable_roles(&prediction.roles, sections);
    if has_contrast_and_return(&roles) {
        for (section, role) in sections.iter_mut().zip(roles) {
            section.placed.role = ROLES[role];
        }
    }
}

/// For each section, a column of [`ROLES`].
fn most_probable_roles(by_bar: &RowMatrix, sections: &[BarSegment]) -> Vec<usize> {
    let ranges: Vec<Range<usize>> = sections
        .iter()
        .map(|section| section.bars.clone())
        .collect();
    let by_section = by_bar.means(&ranges, 0.0);
    let role_of = |(section, row): (&BarSegment, &[f32])| {
        let is_repeat = |&other: &usize| sections[other].cluster() == section.cluster();
        let repeats = by_section.select((0..sections.len()).filter(is_repeat));
        let of_cluster = repeats.pooled(repeats.len()).values;
        let probability = |role: usize| row[role] + REPEATS_SHARE * (of_cluster[role] - row[role]);
        arg_max((0..NO_ROLE).map(probability))
    };
    sections
        .iter()
        .zip(by_section.iter())
        .map(role_of)
        .collect()
}

/// Whether there are several roles, and one of them returns. Otherwise roles say nothing.
fn has_contrast_and_return(roles: &[usize]) -> bool {
    let distinct = BTreeSet::from_iter(roles).len();
    1 < distinct && distinct < roles.len()
}

fn has_steady_tempo(columns: &BeatColumns, beats: BeatRange) -> bool {
    let counted = beats.of(&columns.positions).iter().flatten().count();
    let runs = beats.of(&columns.sounding).windows(RUN_BEATS);
    let runs_s: Vec<f64> = runs
        .map(|run| run[RUN_BEATS - 1].end_s - run[0].start_s)
        .collect();
    let pairs = runs_s.iter().zip(runs_s.iter().skip(RUN_BEATS));
    let changes = pairs.map(|(first, second)| (first / second).ln().abs() as f32);
    2 * counted > beats.len() && quantile(changes.collect(), 0.5) < STEADY_TEMPO
}
