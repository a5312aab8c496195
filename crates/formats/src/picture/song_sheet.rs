//! Typesets a song sheet: each stanza as a heading and lyric lines with chords above.

use std::ops::Range;

use songmap_analysis::chords::{Notation, engraved};

use super::engraving::{CHIP_GAP, CHIP_HEIGHT, chip};
use super::marks::{Area, Ink, LayoutBlock, MeasureText, TextStyle, shortened};
use crate::chart::{SheetLine, SheetStanza};
use crate::picture::bidi::visual_runs;

const WORDS: TextStyle = TextStyle::plain(15.0);
const CHORD: TextStyle = TextStyle::bold(12.5);
const NOT_SUNG: TextStyle = TextStyle::plain(12.0);
const NOT_SUNG_LABEL: &str = "not sung";
const NOT_SUNG_HEIGHT: f32 = 17.0;
const WORDS_HEIGHT: f32 = 20.0;
const CHORDS_HEIGHT: f32 = 14.0;
/// From the bottom of a row of words up to its baseline.
const DESCENT: f32 = 5.0;
/// Keeps the text clear of the edge of a highlighted line.
const INDENT: f32 = 6.0;
const CHORD_GAP: f32 = 7.0;
/// Between chords that have no words under them.
const WIDE_GAP: f32 = 18.0;
/// No row holds more, and measuring a text of any length would take long.
const MAX_LETTERS: usize = 120;

pub(super) struct SheetEngraver<'a> {
    pub notation: Notation,
    pub width: f32,
    pub measure: MeasureText<'a>,
}

impl SheetEngraver<'_> {
    /// A block for each line. The first has the heading too.
    pub fn stanza(&self, stanza: &SheetStanza) -> Vec<LayoutBlock> {
        let mut blocks = vec![LayoutBlock::default(); stanza.lines.len()];
        if let Some(first) = blocks.first_mut().filter(|_| !stanza.name.is_empty()) {
            chip(first, &stanza.name, stanza.tint, 0.0, self.measure);
            first.height = CHIP_HEIGHT + CHIP_GAP;
        }
        for (block, line) in blocks.iter_mut().zip(&stanza.lines) {
            let top = block.height;
            if line.is_not_sung {
                self.not_sung_row(block, &line.text);
            } else {
                for row in self.rows(&line.text) {
                    self.row(block, line, row, stanza);
                }
            }
            block
                .hit_areas
                .push(Area::new(0.0, top, self.width, block.height - top));
        }
        blocks
    }

    /// One small grey row, however long the text is.
    fn not_sung_row(&self, block: &mut LayoutBlock, text: &str) {
        block.height += NOT_SUNG_HEIGHT;
        let baseline = block.height - DESCENT;
        let text_left = INDENT + (self.measure)(NOT_SUNG_LABEL, NOT_SUNG) + 2.0 * CHORD_GAP;
        let text = shortened(text, NOT_SUNG, self.width - text_left, self.measure);
        block.text(NOT_SUNG_LABEL, INDENT, baseline, NOT_SUNG, Ink::Pale);
        block.text(&text, text_left, baseline, NOT_SUNG, Ink::Faint);
    }

    /// Wraps text at spaces, or anywhere in a script without spaces.
    fn rows(&self, text: &str) -> Vec<Range<usize>> {
        let mut rows = Vec::new();
        let mut start = 0;
        loop {
            let rest = &text[start..];
            let ends = rest
                .char_indices()
                .map(|(at, letter)| at + letter.len_utf8());
            let ends: Vec<usize> = ends.take(MAX_LETTERS).collect();
            let fitting = ends
                .partition_point(|&end| (self.measure)(&rest[..end], WORDS) <= self.width - INDENT);
            let end = ends.get(fitting.max(1) - 1).copied().unwrap_or(0);
            if end == rest.len() {
                rows.push(start..text.len());
                return rows;
            }
            let end = rest[..end].rfind(' ').map_or(end, |space| space + 1);
            rows.push(start..start + end);
            start += end;
        }
    }

    fn row(
        &self,
        block: &mut LayoutBlock,
        line: &SheetLine,
        row: Range<usize>,
        stanza: &SheetStanza,
    ) {
        let text = &line.text[row.clone()];
        let is_last = row.end == line.text.len();
        let chords = line
            .chords
            .iter()
            .filter(|(offset, _)| row.contains(offset) || (is_last && *offset == row.end));
        let is_mirrored = visual_runs(text).iter().any(|run| run.is_right_to_left);
        let left_of = |start: f32, width: f32| {
            if is_mirrored {
                self.width - start - width
            } else {
                start
            }
        };
        let gap = if text.is_empty() { WIDE_GAP } else { CHORD_GAP };
        let mut pen = f32::INFINITY;
        for &(offset, chord) in chords {
            let name = engraved(&self.notation.symbol(Some(chord), stanza.key).typed());
            let width = (self.measure)(&name, CHORD);
            let over_syllable = INDENT + (self.measure)(&text[..offset - row.start], WORDS);
            if pen + width > self.width {
                block.height += CHORDS_HEIGHT;
                pen = INDENT;
            }
            pen = pen.max(over_syllable.min(self.width - width));
            block.text(
                &name,
                left_of(pen, width),
                block.height - 1.0,
                CHORD,
                Ink::Accent,
            );
            pen += width + gap;
        }
        if text.is_empty() {
            block.height += DESCENT;
            return;
        }
        block.height += WORDS_HEIGHT;
        let left = left_of(INDENT, (self.measure)(text, WORDS));
        block.text(text, left, block.height - DESCENT, WORDS, Ink::Strong);
    }
}
