//! Converts unordered rows with gaps and overlaps into levels that tile the song. Every repair adds
//! a note.

use std::collections::HashSet;

use songmap_analysis::form::{Hierarchy, Level, Section, UNLABELLED};
use songmap_audio::MAX_DURATION_S;
use songmap_audio::support::text::{counted, one_line};
use songmap_audio::support::{Error, Result, Span, clock};
use unicode_normalization::UnicodeNormalization;

use super::{AnnotationRow, LoadedAnnotation, ParsedAnnotation, parse_error};

/// Smaller gaps and overlaps come from rounding, and are closed silently.
const ROUNDING_S: f64 = 0.02;
/// Decoders differ by this much about where a song ends.
const END_TOLERANCE_S: f64 = 0.25;
/// A section that starts less than this before the song's end has no length.
const MIN_SECTION_S: f64 = 1e-3;
/// Bounds the work of scoring and drawing a file that is not what it seems.
const MAX_LEVELS: usize = 2000;

pub(super) fn hierarchy(
    parsed: ParsedAnnotation,
    duration_s: Option<f64>,
) -> Result<LoadedAnnotation> {
    let ParsedAnnotation {
        main,
        levels,
        mut notes,
        annotators,
    } = parsed;
    if levels.len() > MAX_LEVELS {
        return Err(Error::Limit(format!(
            "it has {} levels; the limit is {MAX_LEVELS}",
            levels.len()
        )));
    }
    let mut is_open_ended = false;
    let mut tile = |rows: Vec<AnnotationRow>| {
        let rows = usable(rows, &mut notes)?;
        is_open_ended |= duration_s.is_none() && open_end(&rows).is_some();
        level(&rows, duration_s, &mut notes)
    };
    let main = (!main.is_empty()).then(|| tile(main)).transpose()?;
    let levels = levels.into_iter().filter(|rows| !rows.is_empty());
    let mut levels: Vec<Level> = levels.map(tile).collect::<Result<_>>()?;
    let chosen = match main {
        Some(main) => find_or_insert(&mut levels, main),
        None if levels.is_empty() => {
            return Err(Error::Annotation("no sections were found".into()));
        }
        None => levels
            .iter()
            .position(|level| level.sections.len() > 1)
            .unwrap_or(0),
    };
    let mut seen = HashSet::new();
    notes.retain(|note| seen.insert(note.clone()));
    Ok(LoadedAnnotation {
        hierarchy: Hierarchy { levels, chosen },
        notes,
        annotators: annotators.names,
        annotator: annotators.chosen,
        is_open_ended,
    })
}

/// A level that is not among them yet goes before the first that has more sections.
fn find_or_insert(levels: &mut Vec<Level>, main: Level) -> usize {
    if let Some(index) = levels.iter().position(|level| *level == main) {
        return index;
    }
    let is_finer = |level: &Level| level.sections.len() > main.sections.len();
    let index = levels.iter().position(is_finer).unwrap_or(levels.len());
    levels.insert(index, main);
    index
}

fn check_times(row: &AnnotationRow) -> Result<()> {
    let start_s = row.start_s;
    let end_s = row.end_s.unwrap_or(start_s);
    let cause = if end_s < start_s - END_TOLERANCE_S {
        format!("the section ends at {end_s} s, before it starts at {start_s} s")
    } else if end_s > MAX_DURATION_S + 1.0 {
        "the time is past the limit of 4 hours; times must be in seconds".into()
    } else {
        return Ok(());
    };
    Err(parse_error(&row.location, cause))
}

/// Checks the rows, leaves out those that cannot be sections, and sorts the rest.
fn usable(mut rows: Vec<AnnotationRow>, notes: &mut Vec<String>) -> Result<Vec<AnnotationRow>> {
    for row in &rows {
        check_times(row)?;
    }
    // Data sets end with a silence up to the end of the file, which may be slightly earlier in
    // another edition.
    let is_backwards = |row: &AnnotationRow| row.end_s.is_some_and(|end_s| end_s < row.start_s);
    if let Some(row) = rows.iter().find(|row| is_backwards(row)) {
        notes.push(format!(
            "{}: a section that ends just before it starts was left out",
            row.location
        ));
    }
    rows.retain(|row| !is_backwards(row));

    // Point labels start sections only where there is nothing else; among sections they are marks.
    let is_point = |row: &AnnotationRow| row.end_s.is_none_or(|end_s| end_s == row.start_s);
    if rows.iter().all(is_point) {
        for row in &mut rows {
            row.end_s = None;
        }
    }
    let count = rows.len();
    rows.retain(|row| row.end_s != Some(row.start_s));
    if rows.len() < count {
        notes.push(format!(
            "{} of no length left out",
            counted(count - rows.len(), "label")
        ));
    }
    // Of two that start together the shorter comes last, and so wins while it lasts.
    rows.sort_by(|a, b| {
        a.start_s
            .total_cmp(&b.start_s)
            .then(b.end_s.unwrap_or(0.0).total_cmp(&a.end_s.unwrap_or(0.0)))
    });
    // Some of SALAMI's files go on after their end, with a silence that never ends.
    if let [.., end, last] = &rows[..]
        && is_mark(end, "end")
        && is_mark(last, "silence")
    {
        rows.pop();
    }
    Ok(rows)
}

fn is_mark(row: &AnnotationRow, word: &str) -> bool {
    row.end_s.is_none() && row.label.trim().eq_ignore_ascii_case(word)
}

/// The last row, if nothing says how long it lasts.
fn open_end(rows: &[AnnotationRow]) -> Option<&AnnotationRow> {
    rows.last()
        .filter(|row| row.end_s.is_none() && !is_mark(row, "end"))
}

fn level(
    rows: &[AnnotationRow],
    duration_s: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<Level> {
    let mut spans = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let next_s = rows.get(index + 1).map(|next| next.start_s);
        if let Some(end_s) = row.end_s.or(next_s) {
            spans.push(LabelledSpan::new(row, end_s));
        }
    }
    match (open_end(rows), duration_s) {
        // A label where the song ends marks that end, whatever it is called.
        (Some(row), Some(end_s)) if (end_s - row.start_s).abs() <= END_TOLERANCE_S => {}
        (Some(row), Some(end_s)) => spans.push(LabelledSpan::new(row, end_s)),
        (Some(row), None) => notes.push(format!(
            "{}: the last label has no end, and was taken as the end",
            row.location
        )),
        (None, _) => {}
    }
    let mut sections = resolve_overlaps(&spans, notes);
    if let Some(duration_s) = duration_s {
        cut_off(&mut sections, duration_s, notes);
    }
    if sections.is_empty() {
        return Err(Error::Annotation(
            "no section has any length within the song".into(),
        ));
    }
    Ok(Level::named(sections))
}

fn cut_off(sections: &mut Vec<Section>, duration_s: f64, notes: &mut Vec<String>) {
    let runs_over = |last: &Section| last.span.end_s > duration_s + END_TOLERANCE_S;
    if sections.last().is_some_and(runs_over) {
        let end = clock(duration_s, 1);
        notes.push(format!(
            "times past the end of the song ({end}) were cut off"
        ));
    }
    sections.retain(|section| section.span.start_s < duration_s - MIN_SECTION_S);
    for section in sections {
        section.span.end_s = section.span.end_s.min(duration_s);
    }
}

/// A row whose end is known, with its times in whole microseconds.
#[derive(Clone, Copy)]
struct LabelledSpan<'a> {
    span: Span,
    row: &'a AnnotationRow,
}

impl<'a> LabelledSpan<'a> {
    fn new(row: &'a AnnotationRow, end_s: f64) -> Self {
        let rounded = |time_s: f64| (time_s * 1e6).round() / 1e6;
        let span = Span::new(rounded(row.start_s), rounded(end_s));
        Self { span, row }
    }

    fn label(&self) -> String {
        // Normalises to NFC, since macOS often stores accents decomposed.
        let label: String = one_line(&self.row.label).nfc().collect();
        if label.is_empty() { "?".into() } else { label }
    }
}

/// Flattens overlapping spans: the one that starts later wins, and an interrupted span resumes
/// afterwards.
fn resolve_overlaps(spans: &[LabelledSpan], notes: &mut Vec<String>) -> Vec<Section> {
    let mut resolver = OverlapResolver {
        sections: Vec::new(),
        open: Vec::new(),
        now_s: spans.first().map_or(0.0, |first| first.span.start_s),
    };
    let mut after_gap = None;
    let mut overlapping = None;
    for labelled_span in spans {
        resolver.advance_to(labelled_span.span.start_s);
        if !resolver.open.is_empty() {
            overlapping.get_or_insert(&labelled_span.row.location);
        }
        if resolver.fill_until(labelled_span.span.start_s) {
            after_gap.get_or_insert(&labelled_span.row.location);
        }
        resolver.open.push(*labelled_span);
    }
    resolver.advance_to(f64::INFINITY);

    if let Some(location) = after_gap {
        notes.push(format!(
            "{location}: a gap comes before it; gaps are labelled {UNLABELLED}"
        ));
    }
    if let Some(location) = overlapping {
        notes.push(format!(
            "{location}: sections overlap; the one that starts later wins"
        ));
    }
    resolver.sections
}

struct OverlapResolver<'a> {
    sections: Vec<Section>,
    /// A stack of the spans that have started and not ended.
    open: Vec<LabelledSpan<'a>>,
    /// The end of the last section.
    now_s: f64,
}

impl OverlapResolver<'_> {
    /// Emits sections up to `until_s` from the top of the stack downwards. A span that continues
    /// stays on the stack.
    fn advance_to(&mut self, until_s: f64) {
        let mut min_s = 0.0;
        while let Some(labelled_span) = self.open.last() {
            let end_s = labelled_span.span.end_s;
            let reaches = end_s > until_s - ROUNDING_S;
            let stop_s = if reaches { until_s } else { end_s };
            if stop_s > self.now_s + min_s && end_s > self.now_s {
                let span = Span::new(self.now_s, stop_s);
                self.sections
                    .push(Section::new(span, labelled_span.label()));
                self.now_s = stop_s;
            }
            if end_s > until_s + ROUNDING_S {
                return;
            }
            self.open.pop();
            // The remainder of a covered span may be only rounding error.
            min_s = ROUNDING_S;
        }
    }

    /// Fills a gap up to `until_s`. Returns whether it was larger than rounding error.
    fn fill_until(&mut self, until_s: f64) -> bool {
        let gap = Span::new(self.now_s, until_s);
        self.now_s = until_s;
        let Some(last) = self.sections.last_mut() else {
            return false;
        };
        let is_gap = gap.duration_s() > ROUNDING_S;
        if is_gap {
            self.sections.push(Section::new(gap, UNLABELLED));
        } else {
            last.span.end_s = until_s;
        }
        is_gap
    }
}
