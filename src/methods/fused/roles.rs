//! Suggested roles, for songs that have verses and choruses.

use super::Sections;
use super::grouping::Grouping;
use super::views::Views;
use crate::methods::Material;
use crate::numeric::{Rows, dot, logistic, mean, quantile, standardised};
use crate::structure::{BeatGrid, Role};

/// Longer than this is an album or a set, not a song.
const LONGEST_SONG_S: f64 = 12.0 * 60.0;
/// Verse-and-chorus music keeps its tempo to within this share. Rubato does not.
const STEADY_TEMPO: f32 = 0.025;
const CHORUS_CHANCE: f32 = 0.42;
/// A shorter section is a turnaround, not what a kind leads into.
const SHORTEST_SEQUEL_S: f64 = 8.0;
/// Shares of the song that pass before a bridge or an outro may come.
const BRIDGE_FROM: f64 = 0.45;
const OUTRO_FROM: f64 = 0.75;

/// One row for each section, mostly describing its kind: a chorus is loud and bright, comes often and in several
/// places, and comes late.
pub(super) fn chorus_cues(views: &Views, sections: &Sections, grouping: &Grouping) -> Rows {
    let (len, kinds) = (sections.len(), &grouping.kinds);
    let end_s = sections.spans.last().map_or(1.0, |last| last.end_s);
    let per_section = |beats: Vec<f32>| {
        let beats = standardised(beats);
        sections
            .columns
            .iter()
            .map(|range| mean(&beats[range.clone()]))
            .collect::<Vec<_>>()
    };
    // The median, so that a fade at the end does not make everything else loud.
    let typical_db = quantile(views.loudness_db.clone(), 0.5);
    let loudness = per_section(
        views
            .loudness_db
            .iter()
            .map(|level_db| level_db.max(typical_db - 8.0))
            .collect(),
    );
    let fullness = per_section(
        views
            .timbre
            .iter()
            .map(|mfcc| mfcc[0].max(-400.0))
            .collect(),
    );
    let height = per_section(
        views
            .melody
            .iter()
            .map(|notes| {
                notes
                    .iter()
                    .enumerate()
                    .map(|(bin, level)| (bin % (notes.len() / 2)) as f32 * level * level)
                    .sum()
            })
            .collect(),
    );
    let place = |section: usize| (sections.spans[section].middle_s() / end_s) as f32;

    let cues = (0..len).flat_map(|section| {
        let repeats: Vec<usize> = (0..len)
            .filter(|&other| kinds[other] == kinds[section])
            .collect();
        let over_kind = |values: &[f32]| {
            mean(
                &repeats
                    .iter()
                    .map(|&other| values[other])
                    .collect::<Vec<_>>(),
            )
        };
        let share = repeats
            .iter()
            .map(|&other| sections.spans[other].duration_s() / end_s)
            .sum::<f64>() as f32;
        let (first, last) = (repeats[0], repeats[repeats.len() - 1]);
        let likeness = |other: usize| grouping.chances.row(section)[other];
        let late_likeness = (0..len)
            .filter(|&other| place(other) > 0.7 && other != section)
            .map(likeness)
            .fold(0.0, f32::max);
        [
            over_kind(&loudness),
            loudness[section.saturating_sub(1)],
            leads_on(sections, kinds, &repeats),
            over_kind(&fullness),
            over_kind(&height),
            share.sqrt(),
            (repeats.len() as f32).ln(),
            place(first).min(0.3),
            place(last),
            late_likeness,
            f32::from(section == 0 || section + 1 == len),
            1.0,
        ]
    });
    Rows {
        width: 12,
        values: cues.collect(),
    }
}

/// From 0 to 1, how surely these repeats lead into one and the same other kind, as a verse does and a chorus does not.
fn leads_on(sections: &Sections, kinds: &[usize], repeats: &[usize]) -> f32 {
    let after: Vec<usize> = repeats
        .iter()
        .map(|section| section + 1)
        .filter(|next| !repeats.contains(next))
        .collect();
    let sequels = || {
        let lasts = |next: &&usize| {
            sections
                .spans
                .get(**next)
                .is_some_and(|span| span.duration_s() > SHORTEST_SEQUEL_S)
        };
        after.iter().filter(lasts).map(|&next| kinds[next])
    };
    let most = sequels()
        .map(|kind| sequels().filter(|&other| other == kind).count())
        .max()
        .unwrap_or(1);
    (most - 1) as f32 / (after.len().max(2) - 1) as f32
}

fn is_steady(grid: &BeatGrid) -> bool {
    let spans_s: Vec<f32> = grid
        .beats
        .windows(9)
        .map(|run| (run[8].time_s - run[0].time_s) as f32)
        .collect();
    grid.has_pulse()
        && quantile(
            spans_s
                .iter()
                .zip(spans_s.iter().skip(8))
                .map(|(a, b)| (a / b).ln().abs())
                .collect(),
            0.5,
        ) < STEADY_TEMPO
}

pub(super) fn suggest(
    material: &Material,
    views: &Views,
    sections: &Sections,
    grouping: &Grouping,
) -> Vec<Option<Role>> {
    let (len, kinds) = (sections.len(), &grouping.kinds);
    let repeats = |section: usize| (0..len).filter(move |&other| kinds[other] == kinds[section]);
    // A kind returns if something else comes between two of its sections.
    let returns = |section: usize| {
        repeats(section)
            .zip(repeats(section).skip(1))
            .any(|(a, b)| b > a + 1)
    };
    let none = vec![None; len];
    if material.columns.duration_s > LONGEST_SONG_S || !is_steady(&material.grid) {
        return none;
    }

    let own: Vec<f32> = chorus_cues(views, sections, grouping)
        .iter()
        .map(|cues| logistic(dot(cues, &crate::weights::Weights::fitted().chorus)))
        .collect();
    let chances: Vec<f32> = (0..len)
        .map(|section| mean(&repeats(section).map(|other| own[other]).collect::<Vec<_>>()))
        .collect();
    let best = (0..len)
        .filter(|&section| returns(section))
        .map(|section| chances[section])
        .fold(f32::NAN, f32::max);
    let is_chorus = |section: usize| chances[section] >= CHORUS_CHANCE.max(best - 0.3).min(best);
    let (Some(first), Some(last)) = (
        (0..len).find(|&section| is_chorus(section)),
        (0..len).rfind(|&section| is_chorus(section)),
    ) else {
        return none;
    };
    let between = || (first..last).filter(|&section| !is_chorus(section));
    if best.is_nan() || between().next().is_none() {
        return none;
    }

    // Verses lead up to the first chorus that has anything before it, and come back after it.
    let led_up_to = (2..len)
        .find(|&section| is_chorus(section) && !is_chorus(section - 1))
        .unwrap_or(first);
    let mut verses: Vec<usize> = (0..led_up_to)
        .filter(|&section| !is_chorus(section) && repeats(section).any(|other| other > led_up_to))
        .map(|section| kinds[section])
        .collect();
    // An opening that comes back is a riff, if there is another verse.
    if verses.iter().any(|&kind| kind != kinds[0])
        && sections.spans[0].duration_s()
            < 0.8
                * verses
                    .iter()
                    .map(|&kind| sections.spans[kind].duration_s())
                    .fold(0.0, f64::max)
    {
        verses.retain(|&kind| kind != kinds[0]);
    }
    let body_start = (0..len)
        .find(|&section| is_chorus(section) || verses.contains(&kinds[section]))
        .unwrap_or(0);
    let comes_after = |section: usize, share: f64| {
        sections.spans[section].middle_s() > share * material.columns.duration_s
    };
    let role = |section: usize| match section {
        _ if is_chorus(section) => Some(Role::Chorus),
        _ if section < body_start => Some(Role::Intro),
        _ if section > last
            && comes_after(section, OUTRO_FROM)
            && (section + 1 == len || !verses.contains(&kinds[section])) =>
        {
            Some(Role::Outro)
        }
        _ if verses.contains(&kinds[section]) => Some(Role::Verse),
        _ if section > led_up_to && !returns(section) && comes_after(section, BRIDGE_FROM) => {
            Some(Role::Bridge)
        }
        _ => None,
    };
    (0..len).map(role).collect()
}
