//! Measures between hierarchies whose levels start at 0 and end together.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{FRAME_S, Score, pairwise, share};
use crate::structure::Level;

/// The mean pairwise recall of each level's pairs in the level above (de Berardinis et al. 2020, section 4.2.1).
pub(super) fn monotonicity(levels: &[Level]) -> f64 {
    // A level with no two frames alike contradicts nothing.
    let recall = |pair: &[Level]| {
        if pairwise(&pair[1], &pair[1]).f == 0.0 {
            1.0
        } else {
            pairwise(&pair[1], &pair[0]).recall
        }
    };
    if levels.len() < 2 {
        1.0
    } else {
        levels.windows(2).map(recall).sum::<f64>() / (levels.len() - 1) as f64
    }
}

/// Adds a level above, where A' is A, and one below, where each occurrence stands alone (section 4.1.2 there).
pub(super) fn expanded(levels: &[Level]) -> Vec<Level> {
    let relabelled = |level: &Level, label: &dyn Fn(usize, &str) -> String| {
        let mut level = level.clone();
        level
            .sections
            .iter_mut()
            .enumerate()
            .for_each(|(index, section)| section.label = label(index, &section.label));
        level
    };
    let contracted = relabelled(&levels[0], &|_, label| {
        label.trim_end_matches(['\'', '′', '’']).into()
    });
    let refined = relabelled(&levels[levels.len() - 1], &|index, _| index.to_string());
    [&[contracted], levels, &[refined]].concat()
}

/// For each frame t: of the pairs (u, v) where t meets u deeper than v in one hierarchy, the share for which the other
/// agrees. Frames that have the same label on every level are counted together.
pub(super) fn l_measure(reference: &[Level], estimate: &[Level]) -> Score {
    let frames: Vec<Vec<u32>> = reference.iter().chain(estimate).map(frame_labels).collect();
    let mut classes: BTreeMap<Vec<u32>, f64> = BTreeMap::new();
    for frame in 0..frames[0].len() {
        *classes
            .entry(frames.iter().map(|labels| labels[frame]).collect())
            .or_default() += 1.0;
    }
    let classes: Vec<(Vec<u32>, f64)> = classes.into_iter().collect();
    let depth = |a: &[u32], b: &[u32]| {
        a.iter()
            .zip(b)
            .rposition(|(a, b)| a == b)
            .map_or(0, |level| level + 1)
    };
    let split = reference.len();

    let agreement = |(labels, count): &(Vec<u32>, f64)| {
        let mut table = vec![vec![0.0; estimate.len() + 1]; split + 1];
        for (others, frames) in &classes {
            table[depth(&labels[..split], &others[..split])]
                [depth(&labels[split..], &others[split..])] += frames;
        }
        table[split][estimate.len()] -= 1.0;
        let (concordant, ordered) = count_pairs(&table);
        ordered.map(|ordered| {
            if ordered > 0.0 {
                (count * concordant / ordered, *count)
            } else {
                (0.0, 0.0)
            }
        })
    };
    let agreements: Vec<[(f64, f64); 2]> = classes.par_iter().map(agreement).collect();
    let [recall, precision] = [0, 1].map(|side| {
        share(
            agreements.iter().map(|both| both[side].0).sum(),
            agreements.iter().map(|both| both[side].1).sum(),
        )
    });
    Score::new(precision, recall)
}

/// The pairs that rows and columns put in the same strict order, and those that each orders at all.
fn count_pairs(table: &[Vec<f64>]) -> (f64, [f64; 2]) {
    let (mut above, mut concordant) = (vec![0.0; table[0].len()], 0.0);
    for row in table {
        let mut above_left = 0.0;
        for (count, above) in row.iter().zip(&mut above) {
            concordant += count * above_left;
            above_left += *above;
            *above += count;
        }
    }
    let ordered = |sums: &[f64]| {
        (sums.iter().sum::<f64>().powi(2) - sums.iter().map(|sum| sum * sum).sum::<f64>()) / 2.0
    };
    (
        concordant,
        [
            ordered(&table.iter().map(|row| row.iter().sum()).collect::<Vec<_>>()),
            ordered(&above),
        ],
    )
}

fn frame_labels(level: &Level) -> Vec<u32> {
    let frame = |time_s: f64| ((time_s - time_s % FRAME_S) / FRAME_S) as usize;
    let mut labels = Vec::new();
    for (section, label) in level.sections.iter().zip(level.label_numbers()) {
        labels.resize(frame(section.span.end_s), label as u32);
    }
    labels
}
