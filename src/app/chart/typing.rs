//! Types, copies and pastes chords in the chart's bars.

use std::ops::RangeInclusive;

use songmap_audio::support::Span;
use songmap_document::DraftField;
use songmap_formats::chart::{Chart, ChartBar, typed_changes};

use crate::app::command::{BarCommand, Direction};
use crate::app::panel::PanelContext;
use crate::app::shell::Tab;

#[derive(Default)]
pub(crate) struct Typing {
    /// A time in the bar that has the text field.
    pub field_s: Option<f64>,
    /// False for a bar that was reached by Tab, where another Tab would submit a forgotten draft.
    pub resumes_draft: bool,
    /// Times in the first and the last selected bar.
    selection_s: Option<[f64; 2]>,
}

fn index_at(chart: &Chart, time_s: f64) -> Option<usize> {
    chart
        .bars()
        .position(|bar| bar.occurrence_at(time_s).is_some())
}

fn time_in(bar: &ChartBar) -> f64 {
    Span::around(&bar.occurrences[0]).middle_s()
}

impl Typing {
    /// The selected bars, as indices in written order.
    pub fn selected(&self, chart: &Chart) -> Option<RangeInclusive<usize>> {
        let [one, other] = self.selection_s?.map(|time_s| index_at(chart, time_s));
        Some(one?.min(other?)..=one?.max(other?))
    }

    /// The time in which the selected bars are played, if there are several. Of their repeats, it
    /// is the one nearest to where the selection began.
    pub(super) fn selected_span(&self, chart: &Chart) -> Option<Span> {
        let range = self
            .selected(chart)
            .filter(|range| range.start() != range.end())?;
        let [anchor_s, _] = self.selection_s?;
        let plays_of = |index: usize| {
            chart
                .bars()
                .nth(index)
                .into_iter()
                .flat_map(|bar| &bar.occurrences)
                .map(|beats| Span::around(beats))
        };
        // The shortest stretches that run from the first bar to the last.
        let ending_at = |last: Span| {
            let starts_s = plays_of(*range.start()).map(|first| first.start_s);
            let start_s = starts_s
                .filter(|&start_s| start_s < last.start_s)
                .reduce(f64::max)?;
            Some(Span::new(start_s, last.end_s))
        };
        let distance_s = |span: &Span| (anchor_s - anchor_s.clamp(span.start_s, span.end_s)).abs();
        let by_nearness = |a: &Span, b: &Span| {
            distance_s(a)
                .total_cmp(&distance_s(b))
                .then(a.duration_s().total_cmp(&b.duration_s()))
        };
        plays_of(*range.end())
            .filter_map(ending_at)
            .min_by(by_nearness)
    }

    pub(super) fn apply(&mut self, command: BarCommand, chart: &Chart, context: &mut PanelContext) {
        let playing = index_at(chart, context.player.section_position_s());
        match command {
            BarCommand::Type(time_s) => {
                self.field_s = Some(time_s);
                self.resumes_draft = true;
            }
            BarCommand::TypeHere => {
                context.shell.show_tab(Tab::Chart);
                self.resumes_draft = true;
                self.field_s = chart.bars().nth(playing.unwrap_or(0)).map(time_in);
            }
            BarCommand::Enter(text, direction) => {
                let Some(index) = self.field_s.and_then(|time_s| index_at(chart, time_s)) else {
                    return;
                };
                if submit(&text, index, chart, context) {
                    self.resumes_draft = false;
                    let step = if direction > 0 {
                        text.trim_matches(['|', ' ']).split('|').count() as Direction
                    } else {
                        direction
                    };
                    let next = index.checked_add_signed(step).filter(|_| direction != 0);
                    self.field_s = next.and_then(|next| chart.bars().nth(next)).map(time_in);
                }
            }
            BarCommand::Stop => self.field_s = None,
            BarCommand::Select(time_s) => self.selection_s = Some([time_s; 2]),
            BarCommand::SelectUpTo(time_s) => {
                let from_s = self
                    .selection_s
                    .map_or(context.player.section_position_s(), |[from_s, _]| from_s);
                self.selection_s = Some([from_s, time_s]);
            }
            BarCommand::Copy => {
                let Some(range) = self.selected(chart).or(playing.map(|index| index..=index))
                else {
                    return;
                };
                let notation = context.song.edits().notation().with_names();
                let all = chart
                    .parts
                    .iter()
                    .flat_map(|part| part.bars().map(|bar| part.typed(&bar.chords, notation)));
                let text = all
                    .take(range.end() + 1)
                    .skip(*range.start())
                    .collect::<Vec<_>>()
                    .join(" | ");
                context.shell.hint(format!("Copied: {text}"));
                context.shell.egui.copy_text(text);
            }
            BarCommand::Paste(text) => {
                match self.selected(chart).map(|range| *range.start()).or(playing) {
                    Some(index) => _ = write(&text, index, chart, context),
                    None => context.shell.hint("Click the bar to paste into."),
                }
            }
        }
    }
}

/// Applies the text of a bar's field and removes its draft. Returns whether the text was valid.
fn submit(text: &str, bar: usize, chart: &Chart, context: &mut PanelContext) -> bool {
    let typing_start = context.song.typing_start();
    let is_understood = write(text, bar, chart, context);
    let span = chart
        .bars()
        .nth(bar)
        .map(|bar| Span::around(&bar.occurrences[0]));
    let field = span.map(|span| {
        context
            .song
            .edits()
            .drafts
            .field_in(span, DraftField::BarChordsAt)
    });
    if let Some(field) =
        field.filter(|&field| is_understood && context.song.draft(field) == Some(text))
    {
        context.song.finish_typing(&[field], typing_start);
    }
    is_understood
}

/// Applies typed chords as one undo step. Returns whether the text was valid.
fn write(text: &str, bar: usize, chart: &Chart, context: &mut PanelContext) -> bool {
    match typed_changes(
        chart,
        bar,
        text,
        context.song.edits().notation().with_names(),
    ) {
        Ok(changes) => {
            context.song.edit(|edits| {
                for change in changes {
                    edits.harmony.chords.set(change.span, change.chord);
                }
            });
            true
        }
        Err(cause) => {
            context.shell.hint(cause);
            false
        }
    }
}
