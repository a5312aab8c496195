//! Draws rectangles, dots, lines and text into a PNG or SVG image.

use std::ops::Range;

use ab_glyph::{Font, point};
use image::RgbImage;

use super::encoding::png_bytes;
use super::fonts::Fonts;
use super::palette::{Rgb, WHITE, mix};
use super::shaping::{Glyph, glyphs, units_per_em};
use super::svg::{Align, Svg};

/// Bounds the search for the truncation point. No picture has room for more.
const MAX_LETTERS: usize = 200;
/// With fewer letters before the ellipsis, only the first letter is shown.
const MIN_BEFORE_ELLIPSIS: usize = 3;
/// The distance from the middle of a line to its baseline, as a fraction of the font size.
const BASELINE_DROP: f32 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub enum ImageKind {
    Pixels,
    Vectors,
}

enum Surface {
    Pixels(RgbImage),
    Vectors(Svg),
}

pub(super) struct Canvas {
    surface: Surface,
    fonts: Fonts,
}

impl Canvas {
    pub fn new(width_px: u32, height_px: u32, kind: ImageKind) -> Self {
        let surface = match kind {
            ImageKind::Pixels => {
                Surface::Pixels(RgbImage::from_pixel(width_px, height_px, image::Rgb(WHITE)))
            }
            ImageKind::Vectors => Surface::Vectors(Svg::new(width_px, height_px)),
        };
        Self {
            surface,
            fonts: Fonts::new(dejavu::sans::regular()),
        }
    }

    /// Returns the file's bytes, with `made_with` in its metadata.
    pub fn finish(self, made_with: &str) -> Vec<u8> {
        match self.surface {
            Surface::Pixels(image) => png_bytes(&image, image.width(), Some(made_with)),
            Surface::Vectors(svg) => svg.finish(made_with).into(),
        }
    }

    pub fn fill(&mut self, x_px: Range<f32>, y_px: Range<f32>, colour: Rgb) {
        let image = match &mut self.surface {
            Surface::Vectors(svg) => return svg.rectangle(x_px, y_px, colour),
            Surface::Pixels(image) => image,
        };
        for y in y_px.start.round() as u32..(y_px.end.round() as u32).min(image.height()) {
            for x in x_px.start.round() as u32..(x_px.end.round() as u32).min(image.width()) {
                image.put_pixel(x, y, image::Rgb(colour));
            }
        }
    }

    /// Draws a line with round caps, so a zero-length line is a dot.
    pub fn stroke(&mut self, from: [f32; 2], to: [f32; 2], width_px: f32, colour: Rgb) {
        let image = match &mut self.surface {
            Surface::Vectors(svg) => return svg.stroke(from, to, width_px, colour),
            Surface::Pixels(image) => image,
        };
        let covered = |axis: usize| {
            (from[axis].min(to[axis]) - width_px) as u32
                ..=(from[axis].max(to[axis]) + width_px) as u32
        };
        let along = [to[0] - from[0], to[1] - from[1]];
        let squared_length = (along[0] * along[0] + along[1] * along[1]).max(f32::EPSILON);
        for (x, y) in covered(0).flat_map(|x| covered(1).map(move |y| (x, y))) {
            let offset = [x as f32 + 0.5 - from[0], y as f32 + 0.5 - from[1]];
            let share =
                ((offset[0] * along[0] + offset[1] * along[1]) / squared_length).clamp(0.0, 1.0);
            let distance_px = (offset[0] - share * along[0]).hypot(offset[1] - share * along[1]);
            blend(image, x, y, colour, (width_px + 1.0) / 2.0 - distance_px);
        }
    }

    pub fn paste(&mut self, left_px: u32, top_px: u32, width_px: usize, pixels: &[Rgb]) {
        let image = match &mut self.surface {
            Surface::Vectors(svg) => return svg.image([left_px, top_px], width_px, pixels),
            Surface::Pixels(image) => image,
        };
        for (index, &colour) in pixels.iter().enumerate() {
            image.put_pixel(
                left_px + (index % width_px) as u32,
                top_px + (index / width_px) as u32,
                image::Rgb(colour),
            );
        }
    }

    pub fn width_px(&mut self, text: &str, size_px: f32) -> f32 {
        let glyphs = glyphs(&self.fonts, text);
        glyphs
            .iter()
            .map(|glyph| glyph.advance * em_px(glyph, size_px))
            .sum()
    }

    /// The text, or as much of it as fits with an ellipsis, or its first letter, or nothing.
    pub fn shortened(&mut self, text: &str, size_px: f32, room_px: f32) -> String {
        let letters: Vec<char> = text.chars().take(MAX_LETTERS).collect();
        let whole = String::from_iter(&letters);
        let cut = |len: usize| String::from_iter(&letters[..len]) + "…";
        let cuts = (MIN_BEFORE_ELLIPSIS..letters.len()).rev().map(cut);
        let mut choices = std::iter::once(whole)
            .chain(cuts)
            .chain(letters.first().map(char::to_string));
        choices
            .find(|choice| self.width_px(choice, size_px) <= room_px)
            .unwrap_or_default()
    }

    /// One line of text, centred on `y_px`.
    pub fn text(
        &mut self,
        text: &str,
        (x_px, y_px): (f32, f32),
        align: Align,
        size_px: f32,
        colour: Rgb,
    ) {
        let share_before = match align {
            Align::Left => 0.0,
            Align::Centre => 0.5,
            Align::Right => 1.0,
        };
        let mut pen_px = x_px - self.width_px(text, size_px) * share_before;
        let baseline_px = y_px + BASELINE_DROP * size_px;
        let image = match &mut self.surface {
            Surface::Pixels(image) => image,
            Surface::Vectors(svg) => {
                let font = self.fonts.built_in();
                let em_px = size_px * units_per_em(&font) / font.height_unscaled();
                return svg.text(text, [x_px, baseline_px], align, em_px, colour);
            }
        };
        for glyph in glyphs(&self.fonts, text) {
            let em_px = em_px(&glyph, size_px);
            let [right_px, up_px] = glyph.offset.map(|ems| ems * em_px);
            let origin = point(pen_px + right_px, baseline_px - up_px);
            pen_px += glyph.advance * em_px;
            let placed = glyph.id.with_scale_and_position(size_px, origin);
            let Some(outline) = glyph.face.font.outline_glyph(placed) else {
                continue;
            };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let x = corner.x as u32 + x;
                let y = corner.y as u32 + y;
                blend(image, x, y, colour, coverage);
            });
        }
    }
}

/// Converts a line height to the font's em size.
fn em_px(glyph: &Glyph, size_px: f32) -> f32 {
    let font = &glyph.face.font;
    size_px * units_per_em(font) / font.height_unscaled()
}

fn blend(image: &mut RgbImage, x: u32, y: u32, colour: Rgb, coverage: f32) {
    if let Some(image::Rgb(pixel)) = image.get_pixel_mut_checked(x, y) {
        *pixel = mix(*pixel, colour, coverage.clamp(0.0, 1.0));
    }
}
