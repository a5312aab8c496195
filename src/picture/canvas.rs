//! Rectangles and text on an image.

use std::ops::Range;

use ab_glyph::{Font, point};
use image::RgbImage;

use super::fonts::Fonts;
use super::palette::{Rgb, WHITE, mix};
use super::shaping::{Glyph, glyphs, units_per_em};

/// More letters fit no picture, and each is tried as the place to cut.
const MAX_LETTERS: usize = 200;
/// Fewer letters before an ellipsis say no more than the first alone.
const LEAST_BEFORE_ELLIPSIS: usize = 3;
/// From the middle of a line down to its baseline, as a share of the size.
const BASELINE_DROP: f32 = 0.3;

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

pub(super) struct Canvas {
    pub image: RgbImage,
    fonts: Fonts,
}

impl Canvas {
    pub fn new(width_px: u32, height_px: u32) -> Self {
        Self {
            image: RgbImage::from_pixel(width_px, height_px, image::Rgb(WHITE)),
            fonts: Fonts::new(dejavu::sans::regular()),
        }
    }

    pub fn fill(&mut self, x_px: Range<f32>, y_px: Range<f32>, colour: Rgb) {
        for y in y_px.start.round() as u32..(y_px.end.round() as u32).min(self.image.height()) {
            for x in x_px.start.round() as u32..(x_px.end.round() as u32).min(self.image.width()) {
                self.image.put_pixel(x, y, image::Rgb(colour));
            }
        }
    }

    pub fn paste(&mut self, left_px: u32, top_px: u32, width_px: usize, pixels: &[Rgb]) {
        for (index, &colour) in pixels.iter().enumerate() {
            self.image.put_pixel(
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
        let cuts = (LEAST_BEFORE_ELLIPSIS..letters.len()).rev().map(cut);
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
                if let Some(image::Rgb(pixel)) = self.image.get_pixel_mut_checked(x, y) {
                    *pixel = mix(*pixel, colour, coverage.clamp(0.0, 1.0));
                }
            });
        }
    }
}

/// A size is the height of the font's line, which is more than its em.
fn em_px(glyph: &Glyph, size_px: f32) -> f32 {
    let font = &glyph.face.font;
    size_px * units_per_em(font) / font.height_unscaled()
}
