//! Builds an SVG file, in which text remains selectable.

use std::ops::Range;

use quick_xml::escape::escape;

use super::Rgb;
use super::encoding::{png_data_url, web_colour};

/// The horizontal anchor of a text.
#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

pub(super) struct Svg {
    size_px: [u32; 2],
    elements: Vec<String>,
}

impl Svg {
    pub fn new(width_px: u32, height_px: u32) -> Self {
        let paper = r#"<rect width="100%" height="100%" fill="white"/>"#;
        Self {
            size_px: [width_px, height_px],
            elements: vec![paper.into()],
        }
    }

    pub fn finish(self, made_with: &str) -> String {
        let [width, height] = self.size_px;
        let spaces =
            r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let font = r#"font-family="DejaVu Sans, Verdana, sans-serif""#;
        format!(
            "<svg {spaces} {size} {font}>\n<desc>{}</desc>\n{}\n</svg>\n",
            escape(made_with),
            self.elements.join("\n")
        )
    }

    /// Crisp edges keep neighbours from showing a seam.
    pub fn rectangle(&mut self, x: Range<f32>, y: Range<f32>, colour: Rgb) {
        let place = format!(r#"x="{:.1}" y="{:.1}""#, x.start, y.start);
        let [width, height] = [x, y].map(|px| (px.end - px.start).max(0.0));
        let fill = web_colour(colour);
        self.elements.push(format!(r#"<rect {place} width="{width:.1}" height="{height:.1}" fill="{fill}" shape-rendering="crispEdges"/>"#));
    }

    pub fn stroke(&mut self, [x1, y1]: [f32; 2], [x2, y2]: [f32; 2], width_px: f32, colour: Rgb) {
        let colour = web_colour(colour);
        self.elements.push(match [x1, y1] == [x2, y2] {
            true => format!(r#"<circle cx="{x1:.1}" cy="{y1:.1}" r="{}" fill="{colour}"/>"#, width_px / 2.0),
            false => format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width_px}" stroke-linecap="round"/>"#),
        });
    }

    /// A matrix has too many cells for a rectangle each.
    pub fn image(&mut self, [x, y]: [u32; 2], width_px: usize, pixels: &[Rgb]) {
        let size = format!(r#"width="{width_px}" height="{}""#, pixels.len() / width_px);
        let address = png_data_url(pixels, width_px);
        self.elements.push(format!(r#"<image x="{x}" y="{y}" {size} style="image-rendering:pixelated" xlink:href="{address}"/>"#));
    }

    pub fn text(&mut self, text: &str, [x, y]: [f32; 2], align: Align, em_px: f32, colour: Rgb) {
        let anchor = match align {
            Align::Left => "start",
            Align::Centre => "middle",
            Align::Right => "end",
        };
        let look = format!(
            r#"font-size="{em_px:.1}" text-anchor="{anchor}" fill="{}""#,
            web_colour(colour)
        );
        let text = text.replace(['\u{FFFE}', '\u{FFFF}'], "");
        if !text.is_empty() {
            self.elements.push(format!(
                r#"<text x="{x:.1}" y="{y:.1}" {look}>{}</text>"#,
                escape(&text)
            ));
        }
    }
}
