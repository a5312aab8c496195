//! A horizontal lane of the timeline, with its time axis.

use eframe::egui::{Align2, Rangef, Rect, Stroke, Ui, pos2};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_formats::picture::TimeAxis;

use super::Scene;
use crate::app::song::OpenSong;
use crate::app::widgets::theme::{CARD_MARGIN, small};
use crate::app::widgets::{click_modifiers, text_width};

#[derive(Clone, Copy)]
pub(crate) struct Lane<'a> {
    pub song: &'a OpenSong,
    pub axis: TimeAxis,
    pub rect: Rect,
    pub gutter: Rect,
}

impl Lane<'_> {
    pub fn x_range(&self, span: Span) -> Rangef {
        // A little past the edges, so that a cut section shows no rounded corner there.
        let clamp = |time_s: f64| {
            self.axis
                .px(time_s)
                .clamp(self.rect.left() - 12.0, self.rect.right() + 12.0)
        };
        Rangef::new(clamp(span.start_s), clamp(span.end_s))
    }

    pub fn time_s(&self, x: f32) -> f64 {
        self.axis.time_s(x).clamp(0.0, self.song.whole().end_s)
    }

    /// The time under the pointer, on the nearest of `lines_s` unless Shift is held.
    pub fn snapped_s(&self, ui: &Ui, x: f32, lines_s: &[f64]) -> f64 {
        /// Where there are no beats, as in a silence, there is nothing to snap to.
        const REACH_S: f64 = 3.0;
        let time_s = self.time_s(x);
        BeatGrid::nearest(lines_s, time_s)
            .map(|line| lines_s[line])
            .filter(|line_s| (line_s - time_s).abs() < REACH_S && !click_modifiers(ui).shift)
            .unwrap_or(time_s)
    }
}

/// The widths left of the time axis: for a short label or a button, for the rows' names, and for
/// their scores.
const LABEL_GUTTER: f32 = 40.0;
const NAME_GUTTER: f32 = 132.0;
const SCORE_GUTTER: f32 = 176.0;

/// The time axis of a card with this horizontal range.
pub(crate) fn axis_within(card: Rangef, scene: &Scene, song: &OpenSong) -> TimeAxis {
    let gutter = if song.reference.is_some() {
        SCORE_GUTTER
    } else if !song.other_rows().is_empty() {
        NAME_GUTTER
    } else if song.is_arranging() || scene.shell.enlarged.is_some_and(|card| !card.is_square()) {
        LABEL_GUTTER
    } else {
        0.0
    };
    TimeAxis {
        view: song.view,
        start_px: card.min + CARD_MARGIN.x + gutter,
        length_px: card.span() - 2.0 * CARD_MARGIN.x - gutter,
    }
}

pub(crate) const MARK_SPACING: f32 = 80.0;

pub(crate) fn paint_marks(ui: &Ui, scene: &Scene, lane: Lane, marks: Vec<(f64, String)>) {
    let painter = ui.painter();
    let faint = scene.colours.faint;
    for (time_s, text) in marks {
        let x = lane.axis.px(time_s);
        painter.vline(
            x,
            lane.rect.top() + 3.0..=lane.rect.bottom(),
            Stroke::new(1.0, scene.colours.muted(faint, 0.55)),
        );
        if x + 4.0 + text_width(painter, &text, small()) < lane.rect.right() {
            painter.text(
                pos2(x + 4.0, lane.rect.top()),
                Align2::LEFT_TOP,
                text,
                small(),
                faint,
            );
        }
    }
}
