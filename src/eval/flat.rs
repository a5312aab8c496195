//! Measures between two single levels that start at 0 and end together.

use std::collections::HashMap;
use std::hash::Hash;

use super::{FRAME_S, Score, share};
use crate::structure::Level;

/// Boundaries matched one to one within a window.
pub(crate) fn boundaries(reference: &Level, estimate: &Level, window_s: f64, trims: bool) -> Score {
    let [truth_s, found_s] = [reference, estimate].map(|level| {
        let edges_s = level
            .sections
            .iter()
            .map(|section| section.span.start_s)
            .chain([level.span().end_s]);
        let mut edges_s: Vec<f64> = edges_s
            .map(|edge_s| (edge_s * 1e5).round_ties_even() / 1e5)
            .collect();
        edges_s.dedup();
        if trims {
            edges_s
                .get(1..edges_s.len() - 1)
                .unwrap_or_default()
                .to_vec()
        } else {
            edges_s
        }
    });
    // On a line, always taking the earliest free partner gives a largest matching.
    let mut free_s = truth_s.iter().peekable();
    let is_matched = |found_s: &&f64| {
        while free_s
            .next_if(|&&true_s| true_s < *found_s - window_s)
            .is_some()
        {}
        free_s
            .next_if(|&&true_s| true_s <= *found_s + window_s)
            .is_some()
    };
    let hits = found_s.iter().filter(is_matched).count() as f64;
    Score::new(
        share(hits, found_s.len() as f64),
        share(hits, truth_s.len() as f64),
    )
}

/// Pairs of frames with one label (Levy and Sandler 2008), counted from the contingency table.
pub(crate) fn pairwise(reference: &Level, estimate: &Level) -> Score {
    let [truth, found] = [reference, estimate].map(frame_labels);
    let agreed = equal_pairs(truth.iter().zip(&found));
    Score::new(
        share(agreed, equal_pairs(found.iter())),
        share(agreed, equal_pairs(truth.iter())),
    )
}

fn frame_labels(level: &Level) -> Vec<usize> {
    let labels = level.label_numbers();
    // mir_eval's frame times are single precision, which decides on which side of a boundary some frames fall.
    let time_s = |frame: usize| f64::from(frame as f32 * FRAME_S as f32);
    (0..(level.span().end_s / FRAME_S) as usize)
        .map(|frame| labels[level.index_at(time_s(frame))])
        .collect()
}

fn equal_pairs<T: Hash + Eq>(items: impl Iterator<Item = T>) -> f64 {
    let mut counts: HashMap<T, u64> = HashMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
        .values()
        .map(|count| count * (count - 1) / 2)
        .sum::<u64>() as f64
}
