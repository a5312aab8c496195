//! The levels above the sections. Kinds merge when they are alike or when one always leads into the other, as a
//! verse does into its pre-chorus, so that the parts are long and unbroken.

use std::collections::BTreeMap;

use super::Sections;
use super::boundaries::Boundaries;
use super::grouping::Grouping;
use super::linkage::Linkage;
use crate::error::Result;
use crate::progress::Progress;

/// A level must recolour this share of the song, or remove this share of the boundaries.
const VISIBLE_SHARE: f32 = 0.08;
const FEWER_BOUNDARIES: f32 = 0.15;
/// How much a sure boundary between two kinds holds them apart.
const BOUNDARY_WEIGHT: f32 = 0.6;

/// Each section's kind on every coarser level, the coarsest first.
pub(super) fn coarser_kinds(
    sections: &Sections,
    grouping: &Grouping,
    boundaries: &Boundaries,
    progress: &Progress,
) -> Result<Vec<Vec<usize>>> {
    let durations_s: Vec<f32> = sections
        .spans
        .iter()
        .map(|span| span.duration_s() as f32)
        .collect();
    let total_s: f32 = durations_s.iter().sum();
    let mut linkage = Linkage::new(grouping.chances.clone(), durations_s);
    grouping
        .kinds
        .iter()
        .enumerate()
        .filter(|(section, kind)| section != *kind)
        .for_each(|(section, &kind)| linkage.merge(kind, section));
    let count_parts = |kinds: &[usize]| kinds.chunk_by(|a, b| a == b).count() as f32;

    let (mut levels, mut changed_s, mut last_parts) =
        (Vec::new(), 0.0, count_parts(&linkage.groups));
    let mut kinds_left = (0..sections.len())
        .filter(|&section| linkage.groups[section] == section)
        .count();
    // Two kinds in a rich song are one exception and all the rest, which says little.
    let fewest = if kinds_left > 4 { 3 } else { 2 };
    while kinds_left > fewest {
        progress.check()?;
        let Some((a, b)) = next_merge(&linkage, sections, boundaries, total_s) else {
            break;
        };
        changed_s += linkage.weight(a).min(linkage.weight(b));
        linkage.merge(a, b);
        kinds_left -= 1;
        let parts = count_parts(&linkage.groups);
        let is_visible =
            changed_s >= VISIBLE_SHARE * total_s || parts <= (1.0 - FEWER_BOUNDARIES) * last_parts;
        // A long recording has hundreds of kinds, and only every so many merges make a level.
        if kinds_left == fewest || (is_visible && (kinds_left < 12 || parts <= 0.7 * last_parts)) {
            levels.push(linkage.groups.clone());
            (changed_s, last_parts) = (0.0, parts);
        }
    }
    levels.reverse();
    Ok(levels)
}

fn next_merge(
    linkage: &Linkage,
    sections: &Sections,
    boundaries: &Boundaries,
    total_s: f32,
) -> Option<(usize, usize)> {
    let groups = &linkage.groups;
    let (mut runs, mut leads) = (
        vec![0.0_f32; groups.len()],
        BTreeMap::<(usize, usize), f32>::new(),
    );
    for (section, &group) in groups.iter().enumerate() {
        let before = section.checked_sub(1).map(|before| groups[before]);
        runs[group] += f32::from(before != Some(group));
        if let Some(before) = before.filter(|&before| before != group) {
            let is_joined = sections.spans[section - 1].end_s == sections.spans[section].start_s;
            let sureness = if is_joined {
                boundaries.chances[sections.columns[section].start]
            } else {
                1.0 / BOUNDARY_WEIGHT
            };
            *leads.entry((before, group)).or_default() += 1.0 - BOUNDARY_WEIGHT * sureness;
        }
    }
    let alike = linkage.closest().map(|(a, b, _)| (a, b));
    let appeal = |&(a, b): &(usize, usize)| {
        let lead = [(a, b), (b, a)]
            .iter()
            .filter_map(|pair| leads.get(pair))
            .fold(0.0_f32, |most, &lead| most.max(lead));
        // Small kinds go first, which leaves parts of similar weight.
        let size = (linkage.weight(a).min(linkage.weight(b)) / total_s).sqrt();
        linkage.affinity(a, b) + lead / runs[a].max(runs[b]) - 2.0 * size
    };
    leads
        .keys()
        .copied()
        .chain(alike)
        .max_by(|x, y| appeal(x).total_cmp(&appeal(y)))
}
