//! Maps the pixels along an axis to the rows or columns of a matrix.

use std::ops::Range;

use songmap_audio::support::Span;

/// The rows that overlap a span of time. `spans` has the time of each row.
pub(super) fn rows_in(spans: &[Span], span: Span) -> Range<usize> {
    let start = spans.partition_point(|row| row.end_s <= span.start_s);
    let end = spans.partition_point(|row| row.start_s <= span.end_s);
    start..end
}

/// Maps each pixel to the rows whose middles it contains or, if there are none, to the row that
/// covers it.
pub(super) fn rows_by_pixel(spans: &[Span], view: Span, pixels: usize) -> Vec<Range<usize>> {
    let edge_s = |edge: usize| view.start_s + view.duration_s() * edge as f64 / pixels as f64;
    let rows_before = |time_s: f64| spans.partition_point(|row| row.middle_s() < time_s);
    let rows_of = |pixel: usize| {
        let pixel_span = Span::new(edge_s(pixel), edge_s(pixel + 1));
        let held = rows_before(pixel_span.start_s)..rows_before(pixel_span.end_s);
        if held.is_empty() {
            rows_in(
                spans,
                Span::new(pixel_span.middle_s(), pixel_span.middle_s()),
            )
        } else {
            held
        }
    };
    (0..pixels).map(rows_of).collect()
}

/// For columns of equal width.
pub(super) fn columns_by_pixel(columns: usize, pixels: usize) -> Vec<Range<usize>> {
    (0..pixels)
        .map(|x| x * columns / pixels)
        .map(|column| column..columns.min(column + 1))
        .collect()
}
