//! The timeline and the matrices as pictures that stand by themselves.
//!
//! Positions and sizes are in pixels. Text is centred on its y.

use std::ops::Range;

use image::RgbImage;

use super::axis::TimeAxis;
use super::canvas::{Align, Canvas};
use super::palette::{INK, Rgb};
use super::{Heatmap, role_names, tint_colour};
use crate::analysis::Analysis;
use crate::form::{Level, Notes, Section};
use crate::support::bidi::apart;
use crate::support::text::{counted, name_of, one_line};
use crate::support::{Span, clock};

/// For text of the second rank.
const FAINT: Rgb = [96, 101, 114];
const MARGIN_PX: f32 = 70.0;
/// Sizes of text: under a heading, along an axis, and the smallest that carries a name.
const BYLINE_PX: f32 = 30.0;
const MARK_PX: f32 = 26.0;
const SMALL_PX: f32 = 24.0;
/// The longest list of parameters fits one line.
const RECIPE_PX: f32 = 16.0;

/// What a picture shows.
pub(crate) struct Subject<'a> {
    pub analysis: &'a Analysis,
    pub title: String,
    pub artist: Option<&'a str>,
    pub level: &'a Level,
    /// Those that it is one of.
    pub levels: &'a [Level],
    /// They are the user's, and not the method's.
    pub is_own: bool,
    pub notes: &'a Notes,
}

/// The sections, the loudness in their colours, and every level beneath.
pub(crate) fn timeline_slide(subject: &Subject) -> RgbImage {
    let Subject {
        analysis, level, ..
    } = *subject;
    // As wide as a full-HD slide, which leaves room for its own title.
    const WIDTH_PX: u32 = 1920;
    const HEIGHT_PX: u32 = 800;
    let axis = TimeAxis {
        view: level.span(),
        start_px: MARGIN_PX,
        length_px: WIDTH_PX as f32 - 2.0 * MARGIN_PX,
    };
    let mut slide = Timeline {
        canvas: Canvas::new(WIDTH_PX, HEIGHT_PX),
        axis,
    };
    slide.line(&subject.title, 76.0, 58.0, INK);
    slide.line(&byline(subject), 134.0, BYLINE_PX, FAINT);
    slide.ruler(200.0);
    for section in &level.sections {
        slide.block(section, 236.0..346.0);
    }
    slide.notes(subject, 364.0);
    slide.loudness(&analysis.outline, level, 384.0..534.0);
    if subject.levels.len() > 1 {
        slide.levels(subject.levels, level, 550.0..716.0);
    }
    slide.line(&footer(subject), 742.0, SMALL_PX, FAINT);
    slide.line(&analysis.recipe.in_words(), 774.0, RECIPE_PX, FAINT);
    slide.canvas.image
}

fn byline(subject: &Subject) -> String {
    let analysis = subject.analysis;
    let mut parts = Vec::new();
    parts.extend(subject.artist.map(apart));
    parts.push(clock(analysis.details.duration_s, 0));
    parts.extend(analysis.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm")));
    parts.join("  ·  ")
}

fn footer(subject: &Subject) -> String {
    let sections = counted(subject.level.sections.len(), "section");
    let method = name_of(&subject.analysis.method);
    match (subject.is_own, subject.levels.len()) {
        (true, 1) => format!("{sections}, edited in songmap."),
        (true, _) => format!(
            "{sections}, edited in songmap. The thin rows are their levels, from coarse to fine."
        ),
        (false, 1) => format!("{sections}, by the {method} method."),
        (false, _) => format!(
            "{sections}. The thin rows are the levels of the {method} method, from coarse to fine."
        ),
    }
}

fn middle(px: &Range<f32>) -> f32 {
    0.5 * (px.start + px.end)
}

fn length(px: &Range<f32>) -> f32 {
    px.end - px.start
}

fn extent(axis: TimeAxis, span: Span) -> Range<f32> {
    axis.px(span.start_s)..axis.px(span.end_s)
}

struct Timeline {
    canvas: Canvas,
    axis: TimeAxis,
}

impl Timeline {
    /// Between sections. Narrow ones give up only a share of their width.
    const GAP_PX: f32 = 2.0;

    fn line(&mut self, text: &str, y_px: f32, size_px: f32, colour: Rgb) {
        let canvas = &mut self.canvas;
        let text = canvas.shortened(&one_line(text), size_px, self.axis.length_px);
        canvas.text(&text, (MARGIN_PX, y_px), Align::Left, size_px, colour);
    }

    /// Times, each with a tick beneath it.
    fn ruler(&mut self, y_px: f32) {
        const SPACING_PX: f32 = 130.0;
        let canvas = &mut self.canvas;
        for (time_s, text) in self.axis.marks(SPACING_PX) {
            let x_px = self.axis.px(time_s);
            canvas.text(&text, (x_px, y_px), Align::Centre, MARK_PX, FAINT);
            canvas.fill(x_px - 1.0..x_px + 1.0, y_px + 20.0..y_px + 30.0, FAINT);
        }
    }

    /// A section with its label as large as fits, and its role if that fits.
    fn block(&mut self, section: &Section, y_px: Range<f32>) {
        const PADDING_PX: f32 = 12.0;
        let canvas = &mut self.canvas;
        let x_px = extent(self.axis, section.span);
        let gap_px = (0.15 * length(&x_px)).min(Self::GAP_PX);
        let inside_px = x_px.start + gap_px..x_px.end - gap_px;
        canvas.fill(inside_px, y_px.clone(), tint_colour(section.tint));

        let room_px = length(&x_px) - PADDING_PX;
        let mut names = section.role.into_iter().flat_map(role_names);
        let role = names.find(|name| canvas.width_px(name, SMALL_PX) <= room_px);
        let size_px = [44.0, 32.0]
            .into_iter()
            .find(|&size_px| canvas.width_px(&section.label, size_px) <= room_px)
            .unwrap_or(SMALL_PX);
        let label = canvas.shortened(&one_line(&section.label), size_px, room_px);
        let mut write = |text: &str, below_middle_px: f32, size_px: f32| {
            let at = (middle(&x_px), middle(&y_px) + below_middle_px);
            canvas.text(text, at, Align::Centre, size_px, INK);
        };
        if let Some(role) = role {
            write(&label, -15.0, size_px);
            write(role, 29.0, SMALL_PX);
        } else {
            write(&label, 0.0, size_px);
        }
    }

    /// Each has the room up to the next.
    fn notes(&mut self, subject: &Subject, y_px: f32) {
        let notes = subject.notes.placed(subject.level);
        for (index, (span, note)) in notes.iter().enumerate() {
            let until_s = notes
                .get(index + 1)
                .map_or(self.axis.view.end_s, |next| next.0.start_s);
            let x_px = extent(self.axis, Span::new(span.start_s, until_s));
            let canvas = &mut self.canvas;
            canvas.fill(x_px.start..x_px.start + 2.0, y_px - 16.0..y_px + 12.0, INK);
            let text = canvas.shortened(&one_line(&note.text), SMALL_PX, length(&x_px) - 12.0);
            canvas.text(&text, (x_px.start + 8.0, y_px), Align::Left, SMALL_PX, INK);
        }
    }

    fn loudness(&mut self, outline: &[f32], level: &Level, y_px: Range<f32>) {
        // Silence is still a line.
        const LEAST_HALF_PX: f32 = 1.0;
        let swing_px = length(&y_px) / 2.0 - LEAST_HALF_PX;
        for column in 0..self.axis.length_px as u16 {
            let x_px = self.axis.start_px + f32::from(column);
            let time_s = self.axis.time_s(x_px + 0.5);
            let step = (time_s / self.axis.view.end_s * outline.len() as f64) as usize;
            let half_px = LEAST_HALF_PX + swing_px * outline[step.min(outline.len() - 1)];
            let bar_px = middle(&y_px) - half_px..middle(&y_px) + half_px;
            let colour = tint_colour(level.at(time_s).tint);
            self.canvas.fill(x_px..x_px + 1.0, bar_px, colour);
        }
    }

    /// A row for each level. All but the one that is shown above are thin.
    fn levels(&mut self, levels: &[Level], shown: &Level, y_px: Range<f32>) {
        const MAX_ROW_PX: f32 = 22.0;
        let row_px = (length(&y_px) / levels.len() as f32).min(MAX_ROW_PX);
        for (row, level) in levels.iter().enumerate() {
            let top_px = y_px.start + row as f32 * row_px;
            let filled_share = if level == shown { 0.85 } else { 0.4 };
            let top_px = top_px + 0.5 * row_px * (1.0 - filled_share);
            let bottom_px = top_px + row_px * filled_share;
            for section in &level.sections {
                let mut x_px = extent(self.axis, section.span);
                x_px.start += (0.2 * length(&x_px)).min(Self::GAP_PX);
                let colour = tint_colour(section.tint);
                self.canvas.fill(x_px, top_px..bottom_px, colour);
            }
        }
    }
}

/// One matrix with its axes, the section colours along its edges, and its colour scale.
pub(crate) fn matrix_slide(subject: &Subject, heatmap: &Heatmap) -> RgbImage {
    const SIZE_PX: u32 = 1440;
    let Subject {
        analysis, level, ..
    } = *subject;
    let mut slide = Plot {
        canvas: Canvas::new(SIZE_PX, SIZE_PX),
        view: Span::new(0.0, analysis.details.duration_s),
        heatmap,
    };
    slide.heading(&subject.title);
    let recipe = analysis.recipe.in_words();
    slide
        .canvas
        .text(&recipe, (MARGIN_PX, 1418.0), Align::Left, RECIPE_PX, FAINT);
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
    slide.canvas.image
}

struct Plot<'a> {
    canvas: Canvas,
    view: Span,
    heatmap: &'a Heatmap<'a>,
}

impl Plot<'_> {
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

    /// The marks of both axes, so that they agree.
    fn marks(&self) -> Vec<(f64, String)> {
        self.axis(Self::TOP_PX).marks(Self::MARK_SPACING_PX)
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
        for (time_s, text) in self.marks() {
            let at = (Self::LEFT_PX - 38.0, axis.px(time_s));
            self.canvas.text(&text, at, Align::Right, MARK_PX, FAINT);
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
        for (time_s, text) in self.marks() {
            let at = (axis.px(time_s), Self::COLUMN_NAMES_PX);
            self.canvas.text(&text, at, Align::Centre, MARK_PX, FAINT);
        }
    }

    /// Each column's number, and its eigenvalue beneath.
    fn eigenvalues_across(&mut self, eigenvalues: &[f32]) {
        // No more fit side by side.
        const MAX_SHOWN: usize = 14;
        const VALUE_PX: f32 = 22.0;
        const VALUES_PX: f32 = Plot::BOTTOM_PX + 68.0;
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
                MARK_PX,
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
            self.canvas.text(&value, at, Align::Left, MARK_PX, FAINT);
        }
    }
}
