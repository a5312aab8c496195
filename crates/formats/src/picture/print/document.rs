//! Writes drawing primitives as the pages of a PDF file.

use pdf_writer::{Content, Finish, Pdf, Rect, Ref, TextStr};
use songmap_audio::support::Result;

use super::lettering::PdfFonts;
use super::{PAGE_HEIGHT, PAGE_WIDTH};
use crate::picture::marks::{Area, Ink, PlacedBlock, Primitive};
use crate::picture::palette::{INK, Rgb, mix, tint_colour};

const PAPER: Rgb = [255; 3];
/// Nearly black on a printer with no colour.
const DARK_BLUE: Rgb = [12, 70, 130];
/// The distance of a Bézier control point from the corner, as a fraction of the radius, that
/// approximates a quarter circle.
const HANDLE: f32 = 0.448;

pub(super) struct PdfDocument {
    lettering: PdfFonts,
    pages: Vec<Vec<u8>>,
}

impl PdfDocument {
    pub fn new(lettering: PdfFonts) -> Self {
        Self {
            lettering,
            pages: Vec::new(),
        }
    }

    pub fn add_page(&mut self, blocks: &[PlacedBlock]) {
        let mut content = Content::new();
        for placed in blocks {
            // In a PDF, y runs up.
            let scale = placed.scale;
            content.save_state();
            content.transform([
                scale,
                0.0,
                0.0,
                -scale,
                placed.left,
                PAGE_HEIGHT - placed.top,
            ]);
            for mark in &placed.block.primitives {
                self.draw(&mut content, mark);
            }
            content.restore_state();
        }
        self.pages.push(content.finish().to_vec());
    }

    fn draw(&mut self, content: &mut Content, mark: &Primitive) {
        let (Primitive::Text { ink, .. } | Primitive::Box { ink, .. }) = mark;
        let [red, green, blue] = colour(*ink).map(|channel| f32::from(channel) / 255.0);
        content.set_fill_rgb(red, green, blue);
        match mark {
            Primitive::Text {
                text,
                left,
                baseline,
                face,
                ..
            } => self
                .lettering
                .write(content, text, [*left, *baseline], *face),
            Primitive::Box { area, radius, .. } => rounded_box(content, *area, *radius),
        }
    }

    pub fn finish(self, title: &str) -> Result<Vec<u8>> {
        let mut pdf = Pdf::new();
        let mut next = Ref::new(1);
        let [catalog, tree, info] = [(); 3].map(|()| next.bump());
        let fonts = self.lettering.embed(&mut pdf, &mut next)?;
        let mut pages = Vec::new();
        for content in &self.pages {
            let [id, stream] = [(); 2].map(|()| next.bump());
            pdf.stream(stream, content);
            let mut page = pdf.page(id);
            page.parent(tree).contents(stream);
            page.media_box(Rect::new(0.0, 0.0, PAGE_WIDTH, PAGE_HEIGHT));
            page.resources().fonts().pairs(fonts.iter().copied());
            page.finish();
            pages.push(id);
        }
        pdf.pages(tree).count(pages.len() as i32).kids(pages);
        pdf.catalog(catalog).pages(tree);
        pdf.document_info(info)
            .title(TextStr(title))
            .creator(TextStr("songmap"));
        Ok(pdf.finish())
    }
}

/// Section colours are lightened, so that their letters survive a black and white printer.
fn colour(ink: Ink) -> Rgb {
    match ink {
        Ink::Strong | Ink::OnSection => INK,
        Ink::Faint => mix(INK, PAPER, 0.3),
        Ink::Pale => mix(INK, PAPER, 0.62),
        Ink::Accent => DARK_BLUE,
        Ink::Section(tint) => mix(tint_colour(tint), PAPER, 0.4),
    }
}

fn rounded_box(content: &mut Content, area: Area, radius: f32) {
    let Area { left, top, .. } = area;
    let right = area.right();
    let bottom = area.bottom();
    if radius == 0.0 {
        content
            .rect(left, top, area.width, area.height)
            .fill_nonzero();
        return;
    }
    let handle = HANDLE * radius;
    content.move_to(left + radius, top);
    content.line_to(right - radius, top);
    content.cubic_to(
        right - handle,
        top,
        right,
        top + handle,
        right,
        top + radius,
    );
    content.line_to(right, bottom - radius);
    content.cubic_to(
        right,
        bottom - handle,
        right - handle,
        bottom,
        right - radius,
        bottom,
    );
    content.line_to(left + radius, bottom);
    content.cubic_to(
        left + handle,
        bottom,
        left,
        bottom - handle,
        left,
        bottom - radius,
    );
    content.line_to(left, top + radius);
    content.cubic_to(left, top + handle, left + handle, top, left + radius, top);
    content.fill_nonzero();
}
