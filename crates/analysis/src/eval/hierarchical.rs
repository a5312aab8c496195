//! Hierarchical measures: the L-measure (McFee et al. 2017) and monotonicity. All levels must cover
//! the same span from 0. Section numbers refer to de Berardinis et al. 2020.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{FRAME_S, Score, pairwise};
use crate::form::Level;
use crate::numeric::share;

/// Section 4.2.1: the mean pairwise recall of each level's pairs in the level above.
pub(super) fn monotonicity(levels: &[Level]) -> f64 {
    if levels.len() < 2 {
        return 1.0;
    }
    let recall = |(coarser, finer): (&Level, &Level)| {
        // A level in which no two frames share a label is trivially nested.
        if pairwise(finer, finer).f == 0.0 {
            1.0
        } else {
            pairwise(finer, coarser).recall
        }
    };
    let total: f64 = levels.iter().zip(&levels[1..]).map(recall).sum();
    total / (levels.len() - 1) as f64
}

/// Section 4.1.2: adds a level above, where A' is A, and one below, where each occurrence stands
/// alone.
pub(super) fn expanded(levels: &[Level]) -> Vec<Level> {
    let mut contracted = levels[0].clone();
    for section in &mut contracted.sections {
        section.label = section.label.trim_end_matches(['\'', '′', '’']).into();
    }
    let mut refined = levels[levels.len() - 1].clone();
    for (index, section) in refined.sections.iter_mut().enumerate() {
        section.label = index.to_string();
    }
    [&[contracted], levels, &[refined]].concat()
}

/// The L-measure, section 4.2.2. For a query frame t, a hierarchy ranks u above v if t shares a
/// label with u at a deeper level than with v. Recall is the share of the reference's ranked pairs
/// that the estimate ranks the same way, averaged over t. Precision swaps the two hierarchies.
pub(super) fn l_measure(reference: &[Level], estimate: &[Level]) -> Score {
    let classes = classes(reference, estimate);
    let counts: Vec<PairCounts> = classes
        .par_iter()
        .map(|class| count_pairs(&meetings(class, &classes)))
        .collect();
    let mean_agreement = |ordered: fn(&PairCounts) -> f64| {
        let mut total = 0.0;
        let mut frames = 0.0;
        for (class, pairs) in classes.iter().zip(&counts) {
            // Query frames with no ranked pair are skipped.
            if ordered(pairs) > 0.0 {
                total += class.frames * pairs.by_both_alike / ordered(pairs);
                frames += class.frames;
            }
        }
        share(total, frames)
    };
    let precision = mean_agreement(|pairs| pairs.by_estimate);
    let recall = mean_agreement(|pairs| pairs.by_reference);
    Score::new(precision, recall)
}

/// The frames that have the same label on every level. They rank all pairs alike, and are counted
/// together.
struct FrameClass {
    /// A label for each level.
    in_reference: Vec<u32>,
    in_estimate: Vec<u32>,
    frames: f64,
}

fn classes(reference: &[Level], estimate: &[Level]) -> Vec<FrameClass> {
    let by_level: Vec<Vec<u32>> = reference.iter().chain(estimate).map(frame_labels).collect();
    let mut counts: BTreeMap<Vec<u32>, f64> = BTreeMap::new();
    for frame in 0..by_level[0].len() {
        let labels = by_level.iter().map(|labels| labels[frame]).collect();
        *counts.entry(labels).or_default() += 1.0;
    }
    let class = |(labels, frames): (Vec<u32>, f64)| FrameClass {
        in_reference: labels[..reference.len()].to_vec(),
        in_estimate: labels[reference.len()..].to_vec(),
        frames,
    };
    counts.into_iter().map(class).collect()
}

/// A contingency table of the other frames, by their meet depth with `class` in the reference
/// (rows) and in the estimate (columns).
fn meetings(class: &FrameClass, classes: &[FrameClass]) -> Vec<Vec<f64>> {
    let reference_depth = class.in_reference.len();
    let estimate_depth = class.in_estimate.len();
    let mut table = vec![vec![0.0; estimate_depth + 1]; reference_depth + 1];
    for other in classes {
        let row = meeting_depth(&class.in_reference, &other.in_reference);
        let column = meeting_depth(&class.in_estimate, &other.in_estimate);
        table[row][column] += other.frames;
    }
    // Exclude the query frame.
    table[reference_depth][estimate_depth] -= 1.0;
    table
}

/// The deepest level, counted from 1, on which two frames have one label; 0 if there is none.
fn meeting_depth(a: &[u32], b: &[u32]) -> usize {
    let deepest = a.iter().zip(b).rposition(|(a, b)| a == b);
    deepest.map_or(0, |level| level + 1)
}

/// The numbers of strictly ranked pairs.
struct PairCounts {
    by_reference: f64,
    by_estimate: f64,
    by_both_alike: f64,
}

fn count_pairs(meetings: &[Vec<f64>]) -> PairCounts {
    let mut by_both_alike = 0.0;
    // The column sums of the rows so far.
    let mut column_sums = vec![0.0; meetings[0].len()];
    for row in meetings {
        let mut above_left = 0.0;
        for (count, above) in row.iter().zip(&mut column_sums) {
            by_both_alike += count * above_left;
            above_left += *above;
            *above += count;
        }
    }
    let row_sums: Vec<f64> = meetings.iter().map(|row| row.iter().sum()).collect();
    PairCounts {
        by_reference: pairs_across(&row_sums),
        by_estimate: pairs_across(&column_sums),
        by_both_alike,
    }
}

/// The pairs whose members lie in different groups of these sizes.
fn pairs_across(sizes: &[f64]) -> f64 {
    let total: f64 = sizes.iter().sum();
    let within: f64 = sizes.iter().map(|size| size * size).sum();
    (total.powi(2) - within) / 2.0
}

/// mir_eval's hierarchy measures round times down to frames, unlike its flat ones.
fn frame_labels(level: &Level) -> Vec<u32> {
    let frame = |time_s: f64| ((time_s - time_s % FRAME_S) / FRAME_S) as usize;
    let mut labels = Vec::new();
    for (section, label) in level.sections.iter().zip(level.label_numbers()) {
        labels.resize(frame(section.span.end_s), label as u32);
    }
    labels
}
