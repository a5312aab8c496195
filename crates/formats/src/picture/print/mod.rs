//! Charts, song sheets and set lists on paper, as PDF.

mod document;
mod flow;
mod front_page;
mod lettering;

use document::PdfDocument;
use flow::PageFlow;
use lettering::PdfFonts;
use songmap_analysis::chords::Notation;
use songmap_audio::support::Result;

use super::marks::{Ink, LayoutBlock, MeasureText, PlacedBlock, TextStyle, shortened};
use super::{ChartOrSheet, Typesetter, with_accidentals};
use crate::chart::{Chart, ChartHeader, SongSheet};

/// A4, in points.
const PAGE_WIDTH: f32 = 595.0;
const PAGE_HEIGHT: f32 = 842.0;
/// Wide enough that US Letter, which is 50 points shorter, loses nothing.
const MARGIN: f32 = 46.0;
const TEXT_WIDTH: f32 = PAGE_WIDTH - 2.0 * MARGIN;
const FOOTER_HEIGHT: f32 = 16.0;
const PART_GAP: f32 = 9.0;
/// Tried in order until the song fits one page, since a player cannot turn it. The last is still
/// legible on a music stand.
const CHART_LAYOUTS: [PageLayout; 8] = [
    PageLayout::new(1.15, 1),
    PageLayout::new(1.0, 1),
    PageLayout::new(0.9, 1),
    PageLayout::new(0.8, 1),
    PageLayout::new(0.72, 1),
    PageLayout::new(0.66, 1),
    PageLayout::new(0.68, 2),
    PageLayout::new(0.6, 2),
];
const SHEET_LAYOUTS: [PageLayout; 6] = [
    PageLayout::new(1.0, 1),
    PageLayout::new(0.85, 1),
    PageLayout::new(0.8, 2),
    PageLayout::new(0.72, 2),
    PageLayout::new(0.66, 2),
    PageLayout::new(0.6, 2),
];
/// For a song that needs several pages anyway.
const MULTI_PAGE_LAYOUT: PageLayout = PageLayout::new(0.68, 2);

#[derive(Clone, Copy)]
struct PageLayout {
    scale: f32,
    columns: usize,
}

/// A song as it is to be printed.
pub struct PrintedSong {
    pub header: ChartHeader,
    pub notation: Notation,
    pub chart: Chart,
    /// If present, it is printed instead of the chart.
    pub sheet: Option<SongSheet>,
}

/// With the name of a set list, a front page comes first.
pub fn songs_pdf(songs: &[PrintedSong], set_name: Option<&str>) -> Result<Vec<u8>> {
    let fonts = PdfFonts::new();
    let measure = |text: &str, style: TextStyle| fonts.width(text, style);
    let front = set_name.map(|name| (front_page::pages(name, songs, &measure), ""));
    let song_pages = songs.iter().map(|song| {
        (
            song.pages(&measure),
            song.chart.caveat().unwrap_or_default(),
        )
    });
    let mut document = PdfDocument::new(PdfFonts::new());
    for (pages, note) in front.into_iter().chain(song_pages) {
        let count = pages.len();
        for (mut page, number) in pages.into_iter().zip(1..) {
            page.push(footer(note, number, count, &measure));
            document.add_page(&page);
        }
    }
    let first_title = songs.first().map(|song| song.header.title.as_str());
    document.finish(set_name.or(first_title).unwrap_or_default())
}

impl PrintedSong {
    fn pages(&self, measure: MeasureText) -> Vec<Vec<PlacedBlock>> {
        let (score, layouts) = match &self.sheet {
            Some(sheet) => (ChartOrSheet::Sheet(sheet), &SHEET_LAYOUTS[..]),
            None => (ChartOrSheet::Chart(&self.chart), &CHART_LAYOUTS[..]),
        };
        let typesetter = Typesetter {
            content: score,
            notation: self.notation,
            measure,
        };
        let mut flows = layouts
            .iter()
            .map(|layout| layout.flow(typesetter, &self.header));
        let single = flows.find(|flow| flow.pages.len() == 1 && !flow.is_lopsided());
        single
            .unwrap_or_else(|| MULTI_PAGE_LAYOUT.flow(typesetter, &self.header))
            .pages
    }
}

impl PageLayout {
    const fn new(scale: f32, columns: usize) -> Self {
        Self { scale, columns }
    }

    fn flow(self, typesetter: Typesetter, header: &ChartHeader) -> PageFlow {
        let mut flow = PageFlow::new();
        flow.add(heading(header, typesetter.measure), 1.0);
        for row in typesetter.order(flow.column_width() / self.scale) {
            flow.add(row, self.scale);
        }
        flow.top += PART_GAP;
        flow.divide(self.columns);
        let parts = typesetter.parts(flow.column_width() / self.scale);
        let height = |part: &Vec<LayoutBlock>| {
            self.scale * part.iter().map(|block| block.height).sum::<f32>()
        };
        let total_height = parts
            .iter()
            .map(|part| height(part) + self.scale * PART_GAP)
            .sum();
        for part in parts {
            flow.make_room(height(&part), total_height);
            for block in part {
                flow.add(block, self.scale);
            }
            flow.top += PART_GAP * self.scale;
        }
        flow
    }
}

fn heading(header: &ChartHeader, measure: MeasureText) -> LayoutBlock {
    let directions = with_accidentals(&header.directions.join("  ·  "));
    let rows = [
        (Some(&header.title), TextStyle::bold(22.0), Ink::Strong),
        (header.artist.as_ref(), TextStyle::plain(12.0), Ink::Faint),
        (Some(&directions), TextStyle::plain(11.0), Ink::Strong),
    ];
    let mut block = LayoutBlock::default();
    for (text, style, ink) in rows {
        let Some(text) = text else { continue };
        let text = shortened(text, style, TEXT_WIDTH, measure);
        block.text(&text, 0.0, block.height + style.size, style, ink);
        block.height += style.size + 8.0;
    }
    block.height += 6.0;
    block
}

fn footer(note: &str, page: usize, pages: usize, measure: MeasureText) -> PlacedBlock {
    const FACE: TextStyle = TextStyle::plain(8.0);
    let credit = match pages {
        1 => "songmap".into(),
        _ => format!("songmap  ·  page {page} of {pages}"),
    };
    let credit_left = TEXT_WIDTH - measure(&credit, FACE);
    let mut block = LayoutBlock::default();
    block.text(note, 0.0, FOOTER_HEIGHT, FACE, Ink::Faint);
    block.text(&credit, credit_left, FOOTER_HEIGHT, FACE, Ink::Faint);
    PlacedBlock {
        block,
        left: MARGIN,
        top: PageFlow::BOTTOM,
        scale: 1.0,
    }
}
