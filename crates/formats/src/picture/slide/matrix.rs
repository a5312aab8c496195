//! Renders a matrix as a standalone picture.

use std::ops::Range;

use songmap_analysis::form::{Level, Section};
use songmap_audio::support::Span;
use songmap_audio::support::text::one_line;

use super::{
    BYLINE_PX, FAINT, MARGIN_PX, PROVENANCE_PX, SMALL_PX, SlideContent, TICK_LABEL_PX, extent,
    length, middle,
};
use crate::picture::canvas::Canvas;
use crate::picture::svg::Align;
use crate::picture::{Heatmap, INK, TimeAxis, tint_colour};

/// One matrix with its axes, the section colours along its edges, and its colour scale.
pub fn matrix_slide(content: &SlideContent, heatmap: &Heatmap) -> Vec<u8> {
    const SIZE_PX: u32 = 1440;
    let SlideContent {
        analysis, level, ..
    } = *content;
    let mut slide = MatrixSlide {
        canvas: Canvas::new(SIZE_PX, SIZE_PX, content.medium),
        view: Span::new(0.0, analysis.info.duration_s),
        heatmap,
    };
    slide.heading(&content.title);
    let provenance = analysis.provenance.describe();
    slide.canvas.text(
        &provenance,
        (MARGIN_PX, 1418.0),
        Align::Left,
        PROVENANCE_PX,
        FAINT,
    );
    slide.cells();
    slide.times_down(level);
    if heatmap.has_vectors() {
        slide.eigenvalues_across(heatmap.eigenvalues());
    } else {
        slide.times_across(level);
    }
    if !heatmap.is_binary() {
        slide.colour_scale();
    }
    slide.canvas.finish(&provenance)
}

struct MatrixSlide<'a> {
    canvas: Canvas,
    view: Span,
    heatmap: &'a Heatmap<'a>,
}

impl MatrixSlide<'_> {
    // The square of cells.
    const SIDE_PX: f32 = 1080.0;
    const LEFT_PX: f32 = 170.0;
    const TOP_PX: f32 = 230.0;
    const RIGHT_PX: f32 = Self::LEFT_PX + Self::SIDE_PX;
    const BOTTOM_PX: f32 = Self::TOP_PX + Self::SIDE_PX;
    /// Where the columns are named.
    const COLUMN_NAMES_PX: f32 = Self::BOTTOM_PX + 32.0;
    const MARK_SPACING_PX: f32 = 120.0;

    fn axis(&self, start_px: f32) -> TimeAxis {
        TimeAxis {
            view: self.view,
            start_px,
            length_px: Self::SIDE_PX,
        }
    }

    /// The ticks, which both axes share.
    fn ticks(&self) -> Vec<(f64, String)> {
        self.axis(Self::TOP_PX).ticks(Self::MARK_SPACING_PX)
    }

    /// A section's stripe along an axis, one pixel clear of the one before.
    fn stripe(axis: TimeAxis, section: &Section) -> Range<f32> {
        let px = extent(axis, section.span);
        px.start + 1.0..px.end
    }

    fn heading(&mut self, song: &str) {
        // The rest of the line is the caption's.
        const SONG_ROOM_PX: f32 = 640.0;
        let canvas = &mut self.canvas;
        let song = canvas.shortened(&one_line(song), BYLINE_PX, SONG_ROOM_PX);
        let byline = format!("{song}  ·  {}", self.heatmap.caption());
        canvas.text(
            &self.heatmap.title(),
            (MARGIN_PX, 70.0),
            Align::Left,
            54.0,
            INK,
        );
        canvas.text(&byline, (MARGIN_PX, 130.0), Align::Left, BYLINE_PX, FAINT);
    }

    fn cells(&mut self) {
        let side_px = Self::SIDE_PX as usize;
        let pixels = self.heatmap.pixels(self.view, self.view, [side_px; 2]);
        let canvas = &mut self.canvas;
        canvas.paste(Self::LEFT_PX as u32, Self::TOP_PX as u32, side_px, &pixels);
    }

    fn times_down(&mut self, level: &Level) {
        let axis = self.axis(Self::TOP_PX);
        for section in &level.sections {
            let x_px = Self::LEFT_PX - 26.0..Self::LEFT_PX - 6.0;
            let y_px = Self::stripe(axis, section);
            self.canvas.fill(x_px, y_px, tint_colour(section.tint));
        }
        for (time_s, text) in self.ticks() {
            let at = (Self::LEFT_PX - 38.0, axis.px(time_s));
            self.canvas
                .text(&text, at, Align::Right, TICK_LABEL_PX, FAINT);
        }
    }

    fn times_across(&mut self, level: &Level) {
        let axis = self.axis(Self::LEFT_PX);
        let canvas = &mut self.canvas;
        for section in &level.sections {
            let x_px = Self::stripe(axis, section);
            let y_px = Self::TOP_PX - 42.0..Self::TOP_PX - 6.0;
            let at = (middle(&x_px), middle(&y_px));
            let label = canvas.shortened(&one_line(&section.label), SMALL_PX, length(&x_px) - 2.0);
            canvas.fill(x_px, y_px, tint_colour(section.tint));
            canvas.text(&label, at, Align::Centre, SMALL_PX, INK);
        }
        for (time_s, text) in self.ticks() {
            let at = (axis.px(time_s), Self::COLUMN_NAMES_PX);
            self.canvas
                .text(&text, at, Align::Centre, TICK_LABEL_PX, FAINT);
        }
    }

    /// Each column's number, and its eigenvalue beneath.
    fn eigenvalues_across(&mut self, eigenvalues: &[f32]) {
        // No more fit side by side.
        const MAX_SHOWN: usize = 14;
        const VALUE_PX: f32 = 22.0;
        const VALUES_PX: f32 = MatrixSlide::BOTTOM_PX + 68.0;
        let canvas = &mut self.canvas;
        let count = eigenvalues.len();
        for index in (0..count).step_by(count / MAX_SHOWN + 1) {
            let x_px = Self::LEFT_PX + Self::SIDE_PX * (index as f32 + 0.5) / count as f32;
            let number = (index + 1).to_string();
            let value = format!("{:.4}", eigenvalues[index]);
            canvas.text(
                &number,
                (x_px, Self::COLUMN_NAMES_PX),
                Align::Centre,
                TICK_LABEL_PX,
                INK,
            );
            canvas.text(&value, (x_px, VALUES_PX), Align::Centre, VALUE_PX, FAINT);
        }
        if count > 0 {
            let at = (Self::LEFT_PX - 20.0, VALUES_PX);
            canvas.text("eigenvalue", at, Align::Right, VALUE_PX, FAINT);
        }
    }

    fn colour_scale(&mut self) {
        let scale = self.heatmap.scale();
        for up_px in (0..Self::SIDE_PX as u16).map(f32::from) {
            let x_px = Self::RIGHT_PX + 28.0..Self::RIGHT_PX + 56.0;
            let y_px = Self::BOTTOM_PX - up_px - 1.0..Self::BOTTOM_PX - up_px;
            let colour = scale.colour(scale.value_at(up_px / Self::SIDE_PX));
            self.canvas.fill(x_px, y_px, colour);
        }
        let [low, high] = scale.ends();
        let middle = format!("{:.2}", scale.value_at(0.5));
        for (share, value) in [(0.0, low), (0.5, middle), (1.0, high)] {
            let at = (
                Self::RIGHT_PX + 68.0,
                Self::BOTTOM_PX - Self::SIDE_PX * share,
            );
            self.canvas
                .text(&value, at, Align::Left, TICK_LABEL_PX, FAINT);
        }
    }
}
