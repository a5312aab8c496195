//! Fills columns and pages with blocks, from the top.

use super::{FOOTER_HEIGHT, MARGIN, PAGE_HEIGHT, TEXT_WIDTH};
use crate::picture::marks::{LayoutBlock, PlacedBlock};

const COLUMN_GAP: f32 = 14.0;

pub(super) struct PageFlow {
    pub pages: Vec<Vec<PlacedBlock>>,
    columns: usize,
    column: usize,
    /// Where columns start on this page.
    column_top: f32,
    pub top: f32,
}

impl PageFlow {
    pub const BOTTOM: f32 = PAGE_HEIGHT - MARGIN - FOOTER_HEIGHT;

    pub fn new() -> Self {
        Self {
            pages: vec![Vec::new()],
            columns: 1,
            column: 0,
            column_top: MARGIN,
            top: MARGIN,
        }
    }

    pub fn column_width(&self) -> f32 {
        (TEXT_WIDTH + COLUMN_GAP) / self.columns as f32 - COLUMN_GAP
    }

    pub fn divide(&mut self, columns: usize) {
        self.columns = columns;
        self.column_top = self.top;
    }

    /// Starts the next column if a part of `height` would otherwise be split, or if that balances
    /// two columns.
    pub fn make_room(&mut self, height: f32, total_height: f32) {
        let is_past_half = self.top + height / 2.0 > self.column_top + total_height / 2.0;
        let is_balancing = self.column + 1 < self.columns && self.pages.len() == 1 && is_past_half;
        let is_cut = self.top + height > Self::BOTTOM && self.column_top + height <= Self::BOTTOM;
        if is_cut || (is_balancing && self.top > self.column_top) {
            self.next_column();
        }
    }

    fn next_column(&mut self) {
        self.column = (self.column + 1) % self.columns;
        if self.column == 0 {
            self.pages.push(Vec::new());
            self.column_top = MARGIN;
        }
        self.top = self.column_top;
    }

    pub fn add(&mut self, block: LayoutBlock, scale: f32) {
        let height = block.height * scale;
        while self.top + height > Self::BOTTOM && self.top > MARGIN {
            self.next_column();
        }
        let left = MARGIN + self.column as f32 * (self.column_width() + COLUMN_GAP);
        let placed = PlacedBlock {
            block,
            left,
            top: self.top,
            scale,
        };
        self.top += height;
        if let Some(page) = self.pages.last_mut() {
            page.push(placed);
        }
    }

    /// Whether a page that has two columns uses only its left half.
    pub fn is_lopsided(&self) -> bool {
        self.pages.len() == 1 && self.column + 1 < self.columns
    }
}
