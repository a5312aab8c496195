//! Suggested roles, for music that has verses and choruses.

use std::ops::Range;

use super::judgement::Judgement;
use super::sections::Segment;
use crate::features::Columns;
use crate::numeric::{Rows, arg_max, mean, quantile};
use crate::structure::Role;

/// The columns of the network's `roles`. The last is for music with no such form.
pub(super) const ROLES: [Option<Role>; 8] = [
    Some(Role::Intro),
    Some(Role::Verse),
    Some(Role::PreChorus),
    Some(Role::Chorus),
    Some(Role::Bridge),
    Some(Role::Instrumental),
    Some(Role::Outro),
    None,
];
const NO_ROLE: usize = ROLES.len() - 1;
/// Verse-and-chorus music keeps its tempo to within this share. Rubato does not.
const STEADY_TEMPO: f32 = 0.025;
/// The tempo is compared from one run of so many beats to the next.
const RUN_BEATS: usize = 8;
/// How much a section's repeats count beside itself. Not all: a solo may be played over the verse.
const REPEATS_SHARE: f32 = 0.5;

pub(super) fn suggest(judgement: &Judgement, columns: &Columns, sections: &mut [Segment]) {
    let bars = &judgement.bars;
    let beats = bars.columns[0].start..bars.columns[bars.len() - 1].end;
    let no_role: Vec<f32> = judgement
        .roles
        .iter()
        .map(|chances| chances[NO_ROLE])
        .collect();
    if mean(&no_role) > 0.5 || !has_contrast_and_return(sections) || !keeps_time(columns, beats) {
        return;
    }
    let ranges: Vec<Range<usize>> = sections
        .iter()
        .map(|section| section.bars.clone())
        .collect();
    let own: Rows = judgement.roles.means(&ranges, 0.0);
    let kinds: Vec<usize> = sections.iter().map(Segment::kind).collect();
    for (index, section) in sections.iter_mut().enumerate() {
        let repeats = own.select((0..kinds.len()).filter(|&other| kinds[other] == kinds[index]));
        let of_kind = repeats.pooled(repeats.len());
        let chance = |role: usize| {
            (1.0 - REPEATS_SHARE) * own.row(index)[role] + REPEATS_SHARE * of_kind.values[role]
        };
        section.piece.role = ROLES[arg_max((0..NO_ROLE).map(chance))];
    }
}

/// Music that only repeats, or only goes on, has nothing for a chorus to stand against.
fn has_contrast_and_return(sections: &[Segment]) -> bool {
    let first_of_kind = |section: &Segment| {
        sections
            .iter()
            .position(|other| other.kind() == section.kind())
    };
    let firsts: Vec<Option<usize>> = sections.iter().map(first_of_kind).collect();
    let has_return = firsts
        .iter()
        .enumerate()
        .any(|(index, &first)| first != Some(index));
    let has_contrast = firsts.iter().any(|&first| first != Some(0));
    has_return && has_contrast
}

fn keeps_time(columns: &Columns, beats: Range<usize>) -> bool {
    let counted = columns.positions[beats.clone()].iter().flatten().count();
    let runs = columns.sounding[beats.clone()].windows(RUN_BEATS);
    let runs_s: Vec<f64> = runs
        .map(|run| run[RUN_BEATS - 1].end_s - run[0].start_s)
        .collect();
    let pairs = runs_s.iter().zip(runs_s.iter().skip(RUN_BEATS));
    let changes = pairs.map(|(first, second)| (first / second).ln().abs() as f32);
    2 * counted > beats.len() && quantile(changes.collect(), 0.5) < STEADY_TEMPO
}
