//! Draws text in a PDF. A subset of the built-in font is embedded, and glyphs from other fonts are
//! drawn as outlines.

use std::collections::BTreeMap;

use ab_glyph::{Font, FontArc, GlyphId, OutlineCurve, Point};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use songmap_audio::support::Result;
use subsetter::GlyphRemapper;

use crate::picture::fonts::Fonts;
use crate::picture::marks::TextStyle;
use crate::picture::shaping::{Glyph, glyphs, units_per_em};

/// A PDF measures glyphs in thousandths of the font's size.
const PDF_UNITS: f32 = 1000.0;
/// Declares that character codes are glyph ids.
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

pub(super) struct PdfFonts {
    /// Plain, then bold.
    weights: [EmbeddedFont; 2],
}

struct EmbeddedFont {
    /// The six capitals mark it as a subset.
    name: Name<'static>,
    bytes: &'static [u8],
    fonts: Fonts,
    glyphs: GlyphRemapper,
    /// What each code stands for, so that the text can be searched and copied.
    letters: BTreeMap<u16, char>,
}

impl PdfFonts {
    pub fn new() -> Self {
        let weight = |name: &'static [u8], bytes: &'static [u8]| EmbeddedFont {
            name: Name(name),
            bytes,
            fonts: Fonts::new(bytes),
            glyphs: GlyphRemapper::new(),
            letters: BTreeMap::new(),
        };
        Self {
            weights: [
                weight(b"SGMAPA+DejaVuSans", dejavu::sans::regular()),
                weight(b"SGMAPB+DejaVuSans-Bold", dejavu::sans::bold()),
            ],
        }
    }

    pub fn width(&self, text: &str, style: TextStyle) -> f32 {
        let fonts = &self.weights[usize::from(style.is_bold)].fonts;
        style.size
            * glyphs(fonts, text)
                .iter()
                .map(|glyph| glyph.advance)
                .sum::<f32>()
    }

    /// Draws text from the left end of its baseline, with y pointing down.
    pub fn write(&mut self, content: &mut Content, text: &str, start: [f32; 2], style: TextStyle) {
        let [mut left, baseline] = start;
        let weight = &mut self.weights[usize::from(style.is_bold)];
        // The PDF reader can position a run of such glyphs from their advances.
        let is_usual = |glyph: &Glyph| {
            let has_own_advance = glyph.advance == advance_em(&glyph.face.font, glyph.id);
            glyph.face.number == 0 && glyph.offset == [0.0; 2] && has_own_advance
        };
        for run in glyphs(&weight.fonts, text).chunk_by(|a, b| is_usual(a) && is_usual(b)) {
            let [right, up] = run[0].offset.map(|ems| ems * style.size);
            let matrix = [
                style.size,
                0.0,
                0.0,
                -style.size,
                left + right,
                baseline - up,
            ];
            if run[0].face.number == 0 {
                let codes = run
                    .iter()
                    .flat_map(|glyph| weight.code(glyph).to_be_bytes());
                let codes: Vec<u8> = codes.collect();
                content.begin_text().set_font(weight.name, 1.0);
                content.set_text_matrix(matrix).show(Str(&codes)).end_text();
            } else {
                content.save_state().transform(matrix);
                trace(content, &run[0].face.font, run[0].id);
                content.restore_state();
            }
            left += style.size * run.iter().map(|glyph| glyph.advance).sum::<f32>();
        }
    }

    /// Returns each font's name and place in the file.
    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Vec<(Name<'static>, Ref)>> {
        let embed = |weight: &EmbeddedFont| Ok((weight.name, weight.embed(pdf, next)?));
        self.weights.iter().map(embed).collect()
    }
}

impl EmbeddedFont {
    fn code(&mut self, glyph: &Glyph) -> u16 {
        let code = self.glyphs.remap(glyph.id.0);
        self.letters.insert(code, glyph.letter);
        code
    }

    fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref> {
        let [id, glyphs, descriptor, file, letters] = [(); 5].map(|()| next.bump());
        let font = self.fonts.built_in();
        pdf.type0_font(id)
            .base_font(self.name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(letters);

        let width = |glyph: u16| PDF_UNITS * advance_em(&font, GlyphId(glyph));
        let mut cid_font = pdf.cid_font(glyphs);
        cid_font
            .subtype(CidFontType::Type2)
            .base_font(self.name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"));
        cid_font
            .widths()
            .consecutive(0, self.glyphs.remapped_gids().map(width));
        cid_font.finish();

        // Approximate metrics of DejaVu Sans. Readers use them only to substitute a missing font.
        pdf.font_descriptor(descriptor)
            .name(self.name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(-1070.0, -465.0, 1975.0, 1235.0))
            .italic_angle(0.0)
            .ascent(928.0)
            .descent(-236.0)
            .cap_height(729.0)
            .stem_v(90.0)
            .font_file2(file);
        let subset =
            subsetter::subset(self.bytes, 0, &self.glyphs).map_err(std::io::Error::other)?;
        pdf.stream(file, &subset)
            .pair(Name(b"Length1"), subset.len() as i32);

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (&code, &letter) in &self.letters {
            map.pair(code, letter);
        }
        pdf.cmap(letters, &map.finish());
        Ok(id)
    }
}

fn advance_em(font: &FontArc, glyph: GlyphId) -> f32 {
    font.h_advance_unscaled(glyph) / units_per_em(font)
}

/// Fills a letter's outline at a size of 1.
fn trace(content: &mut Content, font: &FontArc, glyph: GlyphId) {
    let Some(outline) = font.outline(glyph) else {
        return;
    };
    let scale = units_per_em(font).recip();
    content.transform([scale, 0.0, 0.0, scale, 0.0, 0.0]);
    let two_thirds = |from: Point, to: Point| Point {
        x: (from.x + 2.0 * to.x) / 3.0,
        y: (from.y + 2.0 * to.y) / 3.0,
    };
    let mut pen = None;
    for curve in outline.curves {
        let [start, first, second, end] = match curve {
            OutlineCurve::Line(start, end) => [start, start, end, end],
            OutlineCurve::Quad(start, handle, end) => [
                start,
                two_thirds(start, handle),
                two_thirds(end, handle),
                end,
            ],
            OutlineCurve::Cubic(start, first, second, end) => [start, first, second, end],
        };
        if pen != Some(start) {
            content.move_to(start.x, start.y);
        }
        content.cubic_to(first.x, first.y, second.x, second.y, end.x, end.y);
        pen = Some(end);
    }
    content.fill_nonzero();
}
