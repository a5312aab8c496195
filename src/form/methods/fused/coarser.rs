//! The levels above the sections. Kinds merge when they are alike or when one always leads into the
//! other, as a verse does into its pre-chorus, so that the parts are long and unbroken.

use std::collections::BTreeMap;

use super::linkage::Linkage;
use super::sections::BarSegment;
use crate::support::numeric::Rows;
use crate::support::{Progress, Result};

/// A level must recolour this share of the song, or remove this share of the boundaries.
const VISIBLE_SHARE: f32 = 0.08;
const FEWER_BOUNDARIES: f32 = 0.15;
/// With this many kinds or more, only a level that removes twice that share is worth a step of the
/// slider.
const MANY_KINDS: usize = 12;
/// How much a sure boundary between two kinds holds them apart.
const BOUNDARY_WEIGHT: f32 = 0.6;
/// Small kinds go first, which leaves parts of similar weight.
const SIZE_WEIGHT: f32 = 2.0;

/// The sections with their kinds on every coarser level, the coarsest first.
pub(super) fn levels(
    sections: &[BarSegment],
    sameness: Rows,
    progress: &Progress,
) -> Result<Vec<Vec<BarSegment>>> {
    let total_s: f32 = sections.iter().map(BarSegment::duration_s).sum();
    let mut linkage = Linkage::new(
        sameness,
        sections.iter().map(BarSegment::duration_s).collect(),
    );
    let mut kinds_left = sections.len();
    for (index, section) in sections.iter().enumerate() {
        if section.kind() != index {
            linkage.merge(section.kind(), index);
            kinds_left -= 1;
        }
    }
    // Two kinds in a rich song are one exception and all the rest, which says little.
    let fewest = if kinds_left > 4 { 3 } else { 2 };
    let count_runs = |kinds: &[usize]| kinds.chunk_by(|a, b| a == b).count() as f32;

    let mut levels = Vec::new();
    let mut changed_s = 0.0;
    let mut last_runs = count_runs(&linkage.groups);
    while kinds_left > fewest {
        progress.check()?;
        let Some((a, b)) = next_merge(&linkage, sections, total_s) else {
            break;
        };
        changed_s += linkage.weight(a).min(linkage.weight(b));
        linkage.merge(a, b);
        kinds_left -= 1;
        let runs = count_runs(&linkage.groups);
        let removed = 1.0 - runs / last_runs;
        let is_visible = if kinds_left < MANY_KINDS {
            changed_s >= VISIBLE_SHARE * total_s || removed >= FEWER_BOUNDARIES
        } else {
            removed >= 2.0 * FEWER_BOUNDARIES
        };
        if kinds_left == fewest || is_visible {
            levels.push(with_kinds(sections, &linkage.groups));
            changed_s = 0.0;
            last_runs = runs;
        }
    }
    levels.reverse();
    Ok(levels)
}

fn with_kinds(sections: &[BarSegment], kinds: &[usize]) -> Vec<BarSegment> {
    let mut level = sections.to_vec();
    for (section, &kind) in level.iter_mut().zip(kinds) {
        section.placed.kind = Some(kind);
    }
    level
}

fn next_merge(linkage: &Linkage, sections: &[BarSegment], total_s: f32) -> Option<(usize, usize)> {
    let groups = &linkage.groups;
    let mut runs = vec![0.0_f32; groups.len()];
    let mut leads = BTreeMap::<(usize, usize), f32>::new();
    for (section, &group) in groups.iter().enumerate() {
        let before = section.checked_sub(1).map(|before| groups[before]);
        runs[group] += f32::from(before != Some(group));
        if let Some(before) = before.filter(|&before| before != group) {
            let placed = sections[section].placed;
            let is_joined = sections[section - 1].placed.span.end_s == placed.span.start_s;
            let sureness = 1.0 - 0.5 * placed.doubt;
            let lead = f32::from(is_joined) * (1.0 - BOUNDARY_WEIGHT * sureness);
            *leads.entry((before, group)).or_default() += lead;
        }
    }
    let appeal = |&(a, b): &(usize, usize)| {
        let lead = |pair| leads.get(&pair).copied().unwrap_or(0.0);
        let leading = lead((a, b)).max(lead((b, a))) / runs[a].max(runs[b]);
        let size = (linkage.weight(a).min(linkage.weight(b)) / total_s).sqrt();
        linkage.affinity(a, b) + leading - SIZE_WEIGHT * size
    };
    let most_alike = linkage.closest().map(|(a, b, _)| (a, b));
    let pairs = leads.keys().copied().chain(most_alike);
    pairs.max_by(|x, y| appeal(x).total_cmp(&appeal(y)))
}
