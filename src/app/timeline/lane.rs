//! A band of the timeline, and the times under its points.

use eframe::egui::{Rangef, Rect, Ui};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_formats::picture::TimeAxis;

use crate::app::keys::click_modifiers;
use crate::app::song::OpenSong;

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

    /// The time under the pointer, on the nearest bar line or beat unless Shift is held.
    pub fn snapped_s(&self, ui: &Ui, x: f32, to_beats: bool) -> f64 {
        let lines_s = if click_modifiers(ui).shift {
            Vec::new()
        } else {
            self.song.snap_times_s(to_beats)
        };
        // Where there are no beats, as in a silence, there is nothing to snap to.
        BeatGrid::nearest(&lines_s, self.time_s(x))
            .map(|line| lines_s[line])
            .filter(|line_s| (line_s - self.time_s(x)).abs() < 3.0)
            .unwrap_or(self.time_s(x))
    }
}
