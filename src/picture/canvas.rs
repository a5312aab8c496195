//! Rectangles and text on an image.

use std::ops::Range;

use ab_glyph::{Font, ScaleFont, point};
use image::RgbImage;

use super::fonts::Fonts;
use super::palette::{Rgb, mix};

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
            image: RgbImage::from_pixel(width_px, height_px, image::Rgb([255; 3])),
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
        text.chars()
            .map(|letter| (self.fonts.for_letter(letter), letter))
            .map(|(font, letter)| font.as_scaled(size_px).h_advance(font.glyph_id(letter)))
            .sum()
    }

    /// The text, or as much of it as fits with an ellipsis, or its first letter, or nothing.
    pub fn shortened(&mut self, text: &str, size_px: f32, room_px: f32) -> String {
        let letters: Vec<char> = text.chars().take(200).collect();
        let cuts = (3..letters.len())
            .rev()
            .map(|len| letters[..len].iter().chain(&['…']).collect::<String>());
        let mut choices = [letters.iter().collect()]
            .into_iter()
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
        let mut pen_px = x_px - self.width_px(text, size_px) * f32::from(align as u8) / 2.0;
        for letter in text.chars() {
            let font = self.fonts.for_letter(letter);
            let glyph = font
                .glyph_id(letter)
                .with_scale_and_position(size_px, point(pen_px, y_px + 0.3 * size_px));
            pen_px += font.as_scaled(size_px).h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else {
                continue;
            };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                if let Some(pixel) = self
                    .image
                    .get_pixel_mut_checked(corner.x as u32 + x, corner.y as u32 + y)
                {
                    pixel.0 = mix(pixel.0, colour, coverage.clamp(0.0, 1.0));
                }
            });
        }
    }
}
