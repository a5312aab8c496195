//! Flat segmentation measures: boundary detection and pairwise clustering. Both levels must cover
//! the same span from 0.

use std::collections::HashMap;
use std::hash::Hash;

use super::{FRAME_S, Score};
use crate::form::Level;
use crate::numeric::share;

/// mir_eval rounds boundaries to five decimals.
const TICKS_PER_S: f64 = 1e5;

/// The boundary hit rate (Turnbull et al. 2007): boundaries are matched one to one within
/// `window_s`. `trims` excludes the start and the end.
pub fn boundaries(reference: &Level, estimate: &Level, window_s: f64, trims: bool) -> Score {
    let truth_s = boundaries_s(reference, trims);
    let found_s = boundaries_s(estimate, trims);
    let hits = count_matches(&truth_s, &found_s, window_s) as f64;
    let precision = share(hits, found_s.len() as f64);
    let recall = share(hits, truth_s.len() as f64);
    Score::new(precision, recall)
}

fn boundaries_s(level: &Level, trims: bool) -> Vec<f64> {
    let starts_s = level.sections.iter().map(|section| section.span.start_s);
    let mut edges_s: Vec<f64> = starts_s
        .chain([level.span().end_s])
        .map(|edge_s| (edge_s * TICKS_PER_S).round_ties_even() / TICKS_PER_S)
        .collect();
    edges_s.dedup();
    if trims {
        edges_s.remove(0);
        edges_s.pop();
    }
    edges_s
}

/// The size of a maximum matching. In one dimension, greedy matching to the earliest free partner
/// is optimal.
fn count_matches(truth_s: &[f64], found_s: &[f64], window_s: f64) -> usize {
    let mut free_s = truth_s;
    let mut hits = 0;
    for time_s in found_s {
        let too_early = free_s.partition_point(|&true_s| true_s < time_s - window_s);
        free_s = &free_s[too_early..];
        if let [earliest_s, later_s @ ..] = free_s
            && *earliest_s <= time_s + window_s
        {
            hits += 1;
            free_s = later_s;
        }
    }
    hits
}

/// Pairwise frame clustering (Levy and Sandler 2008), counted from the contingency table.
pub fn pairwise(reference: &Level, estimate: &Level) -> Score {
    let truth = frame_labels(reference);
    let found = frame_labels(estimate);
    let agreed = equal_pairs(truth.iter().zip(&found));
    let precision = share(agreed, equal_pairs(found.iter()));
    let recall = share(agreed, equal_pairs(truth.iter()));
    Score::new(precision, recall)
}

fn frame_labels(level: &Level) -> Vec<usize> {
    let labels = level.label_numbers();
    // mir_eval's frame times are single precision, which decides on which side of a boundary some
    // frames fall.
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
    let pairs: u64 = counts.values().map(|count| count * (count - 1) / 2).sum();
    pairs as f64
}
