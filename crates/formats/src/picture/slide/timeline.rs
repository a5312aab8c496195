//! Renders the timeline as a standalone picture.

use std::ops::Range;

use songmap_analysis::chords::key_name;
use songmap_analysis::form::{Level, RoleSpan, Section, Tint, role_names, role_spans};
use songmap_audio::support::text::{counted, name_of, one_line};
use songmap_audio::support::{Span, clock};

use super::{
    BYLINE_PX, FAINT, MARGIN_PX, PROVENANCE_PX, SMALL_PX, SlideContent, TICK_LABEL_PX, extent,
    length, middle,
};
use crate::picture::bidi::isolated;
use crate::picture::canvas::Canvas;
use crate::picture::palette::{WHITE, mix};
use crate::picture::svg::Align;
use crate::picture::{INK, LevelScale, Rgb, TimeAxis, tint_colour, with_accidentals};

/// The roles, the sections, the loudness in their colours, and the boundaries of all levels.
pub fn timeline_slide(content: &SlideContent) -> Vec<u8> {
    let SlideContent {
        analysis, level, ..
    } = *content;
    // As wide as a full-HD slide, which leaves room for its own title.
    const WIDTH_PX: u32 = 1920;
    const HEIGHT_PX: u32 = 800;
    let axis = TimeAxis {
        view: level.span(),
        start_px: MARGIN_PX,
        length_px: WIDTH_PX as f32 - 2.0 * MARGIN_PX,
    };
    let mut slide = TimelineSlide {
        canvas: Canvas::new(WIDTH_PX, HEIGHT_PX, content.medium),
        axis,
    };
    slide.line(&content.title, 76.0, 58.0, INK);
    slide.line(&byline(content), 134.0, BYLINE_PX, FAINT);
    slide.ruler(200.0);
    let roles = role_spans(content.hierarchy.chosen());
    slide.roles(&roles, 236.0..274.0);
    let blocks_top_px = if roles.is_empty() { 236.0 } else { 278.0 };
    let bars_s = analysis.grid.bars_s();
    for section in &level.sections {
        // A boundary may be a little off its bar line.
        let bars = bars_s
            .windows(2)
            .filter(|bar| section.span.contains(bar[0].midpoint(bar[1])));
        let is_last = section.end_s() == level.span().end_s;
        let last_bar = bars_s
            .last()
            .filter(|&&start_s| is_last && section.span.contains(start_s));
        slide.block(
            section,
            bars.count() + last_bar.iter().count(),
            blocks_top_px..376.0,
        );
    }
    slide.notes(content, 396.0);
    slide.loudness(&analysis.outline, level, 416.0..606.0);
    if content.hierarchy.levels.len() > 1 {
        let scale = LevelScale::new(content.hierarchy, analysis.track_spans.len());
        slide.ticks(&scale, level, 618.0..708.0);
    }
    slide.line(&footer(content), 742.0, SMALL_PX, FAINT);
    slide.line(&analysis.provenance.describe(), 774.0, PROVENANCE_PX, FAINT);
    slide.canvas.finish(&analysis.provenance.describe())
}

fn byline(content: &SlideContent) -> String {
    let analysis = content.analysis;
    let mut parts = Vec::new();
    parts.extend(content.artist.map(isolated));
    parts.push(clock(analysis.info.duration_s, 0));
    parts.extend(analysis.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm")));
    parts.extend(content.key.map(|key| with_accidentals(&key_name(key, " "))));
    parts.join("  ·  ")
}

fn footer(content: &SlideContent) -> String {
    let sections = counted(content.level.sections.len(), "section");
    let method = name_of(&content.analysis.method);
    let source = if content.is_user_made {
        "edited in songmap".into()
    } else {
        format!("by the {method} method")
    };
    let ticks = match content.hierarchy.levels.len() {
        1 => "",
        _ => " The ticks are the boundaries of all levels: the coarser, the longer.",
    };
    format!("{sections}, {source}.{ticks}")
}

struct TimelineSlide {
    canvas: Canvas,
    axis: TimeAxis,
}

impl TimelineSlide {
    /// The gap between sections. It shrinks for narrow ones.
    const GAP_PX: f32 = 2.0;
    /// The sum of the margins beside a name.
    const PADDING_PX: f32 = 12.0;

    fn line(&mut self, text: &str, y_px: f32, size_px: f32, colour: Rgb) {
        let canvas = &mut self.canvas;
        let text = canvas.shortened(&one_line(text), size_px, self.axis.length_px);
        canvas.text(&text, (MARGIN_PX, y_px), Align::Left, size_px, colour);
    }

    /// Times, each with a tick beneath it.
    fn ruler(&mut self, y_px: f32) {
        const SPACING_PX: f32 = 130.0;
        let canvas = &mut self.canvas;
        for (time_s, text) in self.axis.ticks(SPACING_PX) {
            let x_px = self.axis.px(time_s);
            canvas.text(&text, (x_px, y_px), Align::Centre, TICK_LABEL_PX, FAINT);
            canvas.fill(x_px - 1.0..x_px + 1.0, y_px + 20.0..y_px + 30.0, FAINT);
        }
    }

    fn roles(&mut self, roles: &[RoleSpan], y_px: Range<f32>) {
        /// How far a role's hue is blended into the paper.
        const MUTING: f32 = 0.6;
        let canvas = &mut self.canvas;
        for &RoleSpan { span, role } in roles {
            let x_px = extent(self.axis, span);
            canvas.fill(
                Self::inside(&x_px),
                y_px.clone(),
                mix(tint_colour(Tint::of_role(role)), WHITE, MUTING),
            );
            let name = role_names(role)
                .find(|name| canvas.width_px(name, SMALL_PX) <= length(&x_px) - Self::PADDING_PX);
            canvas.text(
                name.unwrap_or_default(),
                (middle(&x_px), middle(&y_px)),
                Align::Centre,
                SMALL_PX,
                INK,
            );
        }
    }

    fn inside(x_px: &Range<f32>) -> Range<f32> {
        let gap_px = (0.15 * length(x_px)).min(Self::GAP_PX);
        x_px.start + gap_px..x_px.end - gap_px
    }

    /// A section with its label as large as fits, and its number of bars if that fits.
    fn block(&mut self, section: &Section, bars: usize, y_px: Range<f32>) {
        const BARS_PX: f32 = 19.0;
        let canvas = &mut self.canvas;
        let x_px = extent(self.axis, section.span);
        canvas.fill(Self::inside(&x_px), y_px.clone(), tint_colour(section.tint));

        let room_px = length(&x_px) - Self::PADDING_PX;
        let size_px = [44.0, 32.0]
            .into_iter()
            .find(|&size_px| canvas.width_px(&section.label, size_px) <= room_px)
            .unwrap_or(SMALL_PX);
        let label = canvas.shortened(&one_line(&section.label), size_px, room_px);
        let lengths = [counted(bars, "bar"), bars.to_string()]
            .into_iter()
            .filter(|_| bars > 0 && section.is_music());
        let mut fitting = lengths.filter(|text| canvas.width_px(text, BARS_PX) <= room_px);
        let length = fitting.next().unwrap_or_default();
        let mut write = |text: &str, below_middle_px: f32, size_px: f32| {
            let at = (middle(&x_px), middle(&y_px) + below_middle_px);
            canvas.text(text, at, Align::Centre, size_px, INK);
        };
        write(&label, -12.0, size_px);
        write(&length, 28.0, BARS_PX);
    }

    /// Draws the notes, each truncated at the start of the next.
    fn notes(&mut self, content: &SlideContent, y_px: f32) {
        let notes = content.notes.placed(content.level);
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
        const MIN_HALF_PX: f32 = 1.0;
        let swing_px = length(&y_px) / 2.0 - MIN_HALF_PX;
        for column in 0..self.axis.length_px as u16 {
            let x_px = self.axis.start_px + f32::from(column);
            let time_s = self.axis.time_s(x_px + 0.5);
            let step = (time_s / self.axis.view.end_s * outline.len() as f64) as usize;
            let half_px = MIN_HALF_PX + swing_px * outline[step.min(outline.len() - 1)];
            let bar_px = middle(&y_px) - half_px..middle(&y_px) + half_px;
            let colour = tint_colour(level.at(time_s).tint);
            self.canvas.fill(x_px..x_px + 1.0, bar_px, colour);
        }
    }

    /// The boundaries of the level that is shown above are strong.
    fn ticks(&mut self, scale: &LevelScale, shown: &Level, y_px: Range<f32>) {
        const SPACING_PX: f32 = 7.0;
        for tick in scale.ticks_on(self.axis, SPACING_PX) {
            let (half_px, colour) = if shown.has_boundary_at(tick.time_s) {
                (1.5, INK)
            } else {
                (1.0, mix(FAINT, WHITE, 0.4))
            };
            let x_px = self.axis.px(tick.time_s);
            self.canvas.fill(
                x_px - half_px..x_px + half_px,
                y_px.start..y_px.start + tick.length * length(&y_px),
                colour,
            );
        }
    }
}
