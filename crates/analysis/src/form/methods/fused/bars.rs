//! Groups beats into bars, which are the rows of the form network's matrices.

use std::ops::Range;

use songmap_audio::support::Span;

use crate::rhythm::{BeatColumns, BeatRange};

/// Without a metre, a bar is four beats of the even grid: two seconds.
const BEATS_WITHOUT_METRE: usize = 4;
/// A slower bar is halved, since a section may then start in its middle.
const LONGEST_BAR_S: f64 = 3.6;
/// The network's time and memory are quadratic in the number of bars. This is 16 minutes at 120
/// bpm.
const MAX_BARS: usize = 480;

#[derive(Debug, Default)]
pub(super) struct TrackBars {
    /// The beats of each bar. Together they cover the track.
    pub columns: Vec<BeatRange>,
    /// Each bar's span without any silence.
    pub sounding: Vec<Span>,
    /// Each bar's span on the timeline.
    pub spans: Vec<Span>,
}

/// The beat ranges that the network processes separately: each track, or equal windows of a very
/// long one.
pub(super) fn windows(columns: &BeatColumns) -> Vec<BeatRange> {
    let mut windows = Vec::new();
    for &track in &columns.tracks {
        let bars = TrackBars::new(columns, track).columns;
        let count = bars.len().div_ceil(MAX_BARS);
        for window in bars.chunks(bars.len().div_ceil(count)) {
            windows.push(window[0].through(window[window.len() - 1]));
        }
    }
    windows
}

impl TrackBars {
    pub fn new(columns: &BeatColumns, track: BeatRange) -> Self {
        let runs = columns.runs_within(track).into_iter();
        let bars: Vec<BeatRange> = runs.flat_map(|run| bars_of_run(columns, run)).collect();
        debug_assert!(
            bars.iter()
                .flat_map(|bar| bar.indices())
                .eq(track.indices())
        );
        Self {
            sounding: bars.iter().map(|&bar| columns.sounding_of(bar)).collect(),
            spans: bars.iter().map(|&bar| columns.span_of(bar)).collect(),
            columns: bars,
        }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn span_of(&self, bars: &Range<usize>) -> Span {
        Span::new(
            self.spans[bars.start].start_s,
            self.spans[bars.end - 1].end_s,
        )
    }

    /// Whether a bar is the first, or the first after a silence.
    pub fn opens(&self, bar: usize) -> bool {
        bar == 0 || self.spans[bar - 1].end_s != self.spans[bar].start_s
    }

    /// The bars whose middle lies in a span, or else the one that the span lies in.
    pub fn within(&self, span: Span) -> Option<Range<usize>> {
        let index = |time_s: f64| self.sounding.partition_point(|bar| bar.middle_s() < time_s);
        let inside = index(span.start_s)..index(span.end_s);
        if !inside.is_empty() {
            return Some(inside);
        }
        let around = self
            .spans
            .iter()
            .position(|bar| bar.contains(span.middle_s()))?;
        Some(around..around + 1)
    }
}

fn bars_of_run(columns: &BeatColumns, run: BeatRange) -> Vec<BeatRange> {
    let mut starts = vec![run.start];
    for column in run.indices().skip(1) {
        let beats = column - starts[starts.len() - 1];
        let is_bar_line = match columns.positions[column] {
            Some(position) => position == 1,
            None => beats >= BEATS_WITHOUT_METRE,
        };
        if is_bar_line {
            starts.push(column);
        }
    }
    starts.push(run.end);

    let mut bars = Vec::new();
    for pair in starts.windows(2) {
        let bar = BeatRange::new(pair[0], pair[1]);
        let duration_s: f64 = bar
            .of(&columns.sounding)
            .iter()
            .map(|beat| beat.duration_s())
            .sum();
        if duration_s > LONGEST_BAR_S && bar.len() >= 4 {
            let middle = bar.start + bar.len().div_ceil(2);
            bars.extend([
                BeatRange::new(bar.start, middle),
                BeatRange::new(middle, bar.end),
            ]);
        } else {
            bars.push(bar);
        }
    }
    bars
}
