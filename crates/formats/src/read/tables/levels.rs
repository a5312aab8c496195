//! Orders a table's levels, chooses the main one, and fills the gaps of partial levels.

use songmap_audio::support::Span;

use super::{AnnotationRow, ParsedAnnotation};

/// A level covers the song if it spans this fraction of the widest level. Annotators often omit a
/// lead-in or a fade.
const COVERING_SHARE: f64 = 0.9;
/// Completing copies rows from level to level. Nobody draws more levels than this by hand.
const MAX_COMPLETED_LEVELS: usize = 16;
/// Shorter gaps come from rounding.
const MIN_HOLE_S: f64 = 0.02;

/// Gives markers zero length, so that they are dropped. A row with no end is a marker if it lies
/// inside a region or, for REAPER, if the list has any region.
pub(super) fn mark_markers(rows: &mut [AnnotationRow], is_reaper: bool) {
    let covered = covered(rows);
    for row in rows.iter_mut().filter(|row| row.end_s.is_none()) {
        let next = covered.get(covered.partition_point(|span| span.end_s <= row.start_s));
        let is_inside = next.is_some_and(|span| span.start_s <= row.start_s);
        if is_inside || (is_reaper && !covered.is_empty()) {
            row.end_s = Some(row.start_s);
        }
    }
}

/// Orders levels from coarse to fine. The main one is the coarsest that covers the song and divides
/// it.
pub(super) fn arrange(mut levels: Vec<Vec<AnnotationRow>>) -> ParsedAnnotation {
    // Programs number their levels up or down, so the sections themselves must tell.
    levels.sort_by_key(Vec::len);
    let has_ends = levels.iter().flatten().all(|row| row.end_s.is_some());
    if !has_ends || !(2..=MAX_COMPLETED_LEVELS).contains(&levels.len()) {
        return ParsedAnnotation {
            levels,
            ..ParsedAnnotation::default()
        };
    }
    let mean_length_s = |rows: &Vec<AnnotationRow>| covered_s(rows) / rows.len() as f64;
    levels.sort_by(|a, b| mean_length_s(b).total_cmp(&mean_length_s(a)));

    let widest_s = levels
        .iter()
        .map(|rows| covered_s(rows))
        .fold(0.0, f64::max);
    let covers = |rows: &Vec<AnnotationRow>| covered_s(rows) >= COVERING_SHARE * widest_s;
    let divides = |rows: &Vec<AnnotationRow>| covers(rows) && rows.len() > 1;
    let main = levels.iter().position(divides);
    let main = main.or(levels.iter().position(covers)).unwrap_or(0);

    // In TiLiA a level may group or divide only some sections. Its gaps are filled from the next
    // level towards the main one.
    for finer in main + 1..levels.len() {
        let filling = filling(&levels[finer], &levels[finer - 1]);
        levels[finer].extend(filling);
    }
    for coarser in (0..main).rev() {
        let filling = filling(&levels[coarser], &levels[coarser + 1]);
        levels[coarser].extend(filling);
    }
    ParsedAnnotation {
        main: levels[main].clone(),
        levels,
        ..ParsedAnnotation::default()
    }
}

/// The union of the rows' spans, sorted and disjoint.
fn covered(rows: &[AnnotationRow]) -> Vec<Span> {
    let mut covered: Vec<Span> = Vec::new();
    for (span, _) in in_order(rows) {
        match covered.last_mut() {
            Some(last) if span.start_s <= last.end_s => last.end_s = last.end_s.max(span.end_s),
            _ => covered.push(span),
        }
    }
    covered
}

fn covered_s(rows: &[AnnotationRow]) -> f64 {
    covered(rows).iter().map(|span| span.duration_s()).sum()
}

/// The rows that have a length.
fn in_order(rows: &[AnnotationRow]) -> Vec<(Span, &AnnotationRow)> {
    let mut spans: Vec<(Span, &AnnotationRow)> = rows
        .iter()
        .filter_map(|row| Some((Span::new(row.start_s, row.end_s?), row)))
        .filter(|(span, _)| span.duration_s() > 0.0)
        .collect();
    spans.sort_by(|(a, ..), (b, ..)| a.start_s.total_cmp(&b.start_s));
    spans
}

/// The parts of the rows of `whole` that `partial` does not cover.
fn filling(partial: &[AnnotationRow], whole: &[AnnotationRow]) -> Vec<AnnotationRow> {
    let mut covered = covered(partial).into_iter().peekable();
    let mut filling = Vec::new();
    let mut now_s = 0.0_f64;
    for (span, row) in in_order(whole) {
        now_s = now_s.max(span.start_s);
        while now_s < span.end_s {
            let next = covered.next_if(|next| next.start_s < span.end_s);
            let hole_end_s = next.map_or(span.end_s, |next| next.start_s);
            if hole_end_s - now_s > MIN_HOLE_S {
                filling.push(AnnotationRow {
                    start_s: now_s,
                    end_s: Some(hole_end_s),
                    ..row.clone()
                });
            }
            now_s = now_s.max(next.map_or(span.end_s, |next| next.end_s));
        }
    }
    filling
}
