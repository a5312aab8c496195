//! Typesets a chart or a song sheet at any width.

use songmap_analysis::chords::Notation;

use super::engraving::Engraver;
use super::marks::{LayoutBlock, MeasureText};
use super::song_sheet::SheetEngraver;
use crate::chart::{Chart, SongSheet};

#[derive(Clone, Copy)]
pub enum ChartOrSheet<'a> {
    Chart(&'a Chart),
    Sheet(&'a SongSheet),
}

#[derive(Clone, Copy)]
pub struct Typesetter<'a> {
    pub content: ChartOrSheet<'a>,
    pub notation: Notation,
    pub measure: MeasureText<'a>,
}

impl Typesetter<'_> {
    /// The rows that run across all columns.
    pub(super) fn order(self, width: f32) -> Vec<LayoutBlock> {
        let Self {
            notation, measure, ..
        } = self;
        match self.content {
            ChartOrSheet::Chart(chart) => Engraver {
                chart,
                notation,
                width,
                measure,
            }
            .order(),
            ChartOrSheet::Sheet(_) => Vec::new(),
        }
    }

    /// The lines of each part or stanza.
    pub(super) fn parts(self, width: f32) -> Vec<Vec<LayoutBlock>> {
        let Self {
            notation, measure, ..
        } = self;
        match self.content {
            ChartOrSheet::Chart(chart) => {
                let engraver = Engraver {
                    chart,
                    notation,
                    width,
                    measure,
                };
                chart.parts.iter().map(|part| engraver.part(part)).collect()
            }
            ChartOrSheet::Sheet(sheet) => {
                let engraver = SheetEngraver {
                    notation,
                    width,
                    measure,
                };
                sheet
                    .stanzas
                    .iter()
                    .map(|stanza| engraver.stanza(stanza))
                    .collect()
            }
        }
    }
}
