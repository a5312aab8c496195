//! The chart on paper, as PDF.

mod document;
mod lettering;

use document::Document;
use lettering::Lettering;

use super::engraving::{Engraver, with_signs};
use super::marks::{Block, Face, Ink, Measure, Placed, shortened};
use crate::chart::{CAVEAT, Chart, Masthead, NO_CHORDS};
use crate::chords::Notation;
use crate::support::Result;

/// A4, in points.
const PAGE_WIDTH: f32 = 595.0;
const PAGE_HEIGHT: f32 = 842.0;
/// Wide enough that US Letter, which is 50 points shorter, loses nothing.
const MARGIN: f32 = 46.0;
const FOOTER_HEIGHT: f32 = 16.0;
const PART_GAP: f32 = 9.0;
const COLUMN_GAP: f32 = 14.0;

/// Tried in turn until the chart fits one page, since no hand is free to turn it. The last still
/// reads from a stand.
const LAYOUTS: [Layout; 7] = [
    Layout::new(1.15, 1),
    Layout::new(1.0, 1),
    Layout::new(0.9, 1),
    Layout::new(0.8, 1),
    Layout::new(0.72, 1),
    Layout::new(0.68, 2),
    Layout::new(0.6, 2),
];
/// For a chart that needs several pages anyway.
const LONG: Layout = Layout::new(0.68, 2);

#[derive(Clone, Copy)]
struct Layout {
    scale: f32,
    columns: usize,
}

pub(crate) fn chart_pdf(chart: &Chart, notation: Notation, masthead: &Masthead) -> Result<Vec<u8>> {
    let lettering = Lettering::new();
    let measure = |text: &str, face: Face| lettering.width(text, face);
    let paginate = |layout: Layout| layout.pages(chart, notation, masthead, &measure);
    let single = LAYOUTS
        .into_iter()
        .map(paginate)
        .find(|pages| pages.len() == 1);
    let mut pages = single.unwrap_or_else(|| paginate(LONG));
    let count = pages.len();
    let mut document = Document::new(Lettering::new());
    for (page, number) in pages.iter_mut().zip(1..) {
        let note = if chart.parts.is_empty() {
            NO_CHORDS
        } else {
            CAVEAT
        };
        page.push(footer(note, number, count, &measure));
        document.add_page(page);
    }
    document.finish(&masthead.title)
}

impl Layout {
    const fn new(scale: f32, columns: usize) -> Self {
        Self { scale, columns }
    }

    fn pages(
        self,
        chart: &Chart,
        notation: Notation,
        masthead: &Masthead,
        measure: Measure,
    ) -> Vec<Vec<Placed>> {
        let engraver = |width: f32| Engraver {
            chart,
            notation,
            width: width / self.scale,
            measure,
        };
        let mut flow = Flow::new();
        flow.add(heading(masthead, measure), 1.0);
        for row in engraver(flow.column_width()).order() {
            flow.add(row, self.scale);
        }
        flow.top += PART_GAP;
        flow.divide(self.columns);
        for part in &chart.parts {
            let blocks = engraver(flow.column_width()).part(part);
            let height: f32 = blocks.iter().map(|block| block.height).sum();
            flow.keep_together(height * self.scale);
            for block in blocks {
                flow.add(block, self.scale);
            }
            flow.top += PART_GAP * self.scale;
        }
        flow.pages
    }
}

/// Fills columns and pages from the top.
struct Flow {
    pages: Vec<Vec<Placed>>,
    columns: usize,
    column: usize,
    /// Where columns start on this page.
    column_top: f32,
    top: f32,
}

impl Flow {
    const BOTTOM: f32 = PAGE_HEIGHT - MARGIN - FOOTER_HEIGHT;

    fn new() -> Self {
        Self {
            pages: vec![Vec::new()],
            columns: 1,
            column: 0,
            column_top: MARGIN,
            top: MARGIN,
        }
    }

    fn column_width(&self) -> f32 {
        (PAGE_WIDTH - 2.0 * MARGIN + COLUMN_GAP) / self.columns as f32 - COLUMN_GAP
    }

    fn divide(&mut self, columns: usize) {
        self.columns = columns;
        self.column_top = self.top;
    }

    /// Goes on to the next column if so much would fit there and not here.
    fn keep_together(&mut self, height: f32) {
        if self.top + height <= Self::BOTTOM || self.column_top + height > Self::BOTTOM {
            return;
        }
        self.next_column();
    }

    fn next_column(&mut self) {
        self.column = (self.column + 1) % self.columns;
        if self.column == 0 {
            self.pages.push(Vec::new());
            self.column_top = MARGIN;
        }
        self.top = self.column_top;
    }

    fn add(&mut self, block: Block, scale: f32) {
        let height = block.height * scale;
        while self.top + height > Self::BOTTOM && self.top > MARGIN {
            self.next_column();
        }
        let placed = Placed {
            block,
            left: MARGIN + self.column as f32 * (self.column_width() + COLUMN_GAP),
            top: self.top,
            scale,
        };
        self.top += height;
        if let Some(page) = self.pages.last_mut() {
            page.push(placed);
        }
    }
}

fn heading(masthead: &Masthead, measure: Measure) -> Block {
    let width = PAGE_WIDTH - 2.0 * MARGIN;
    let directions = with_signs(&masthead.directions.join("  ·  "));
    let rows = [
        (Some(&masthead.title), Face::bold(22.0), Ink::Strong),
        (masthead.artist.as_ref(), Face::plain(12.0), Ink::Faint),
        (Some(&directions), Face::plain(11.0), Ink::Strong),
    ];
    let mut block = Block::default();
    for (text, face, ink) in rows {
        let Some(text) = text else { continue };
        let text = shortened(text, face, width, measure);
        block.text(&text, 0.0, block.height + face.size, face, ink);
        block.height += face.size + 8.0;
    }
    block.height += 6.0;
    block
}

fn footer(note: &str, page: usize, pages: usize, measure: Measure) -> Placed {
    const FACE: Face = Face::plain(8.0);
    let credit = match pages {
        1 => "songmap".into(),
        _ => format!("songmap  ·  page {page} of {pages}"),
    };
    let credit_left = PAGE_WIDTH - 2.0 * MARGIN - measure(&credit, FACE);
    let mut block = Block::default();
    block.text(note, 0.0, FOOTER_HEIGHT, FACE, Ink::Faint);
    block.text(&credit, credit_left, FOOTER_HEIGHT, FACE, Ink::Faint);
    Placed {
        block,
        left: MARGIN,
        top: Flow::BOTTOM,
        scale: 1.0,
    }
}
