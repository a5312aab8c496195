//! Lays out a chart or song sheet on screen: at the largest scale that fits, in columns of similar
//! height.

use super::marks::{Area, LayoutBlock, PlacedBlock};
use super::{ChartOrSheet, Typesetter};

/// Tried in order. If the last does not fit, scrolling is better than smaller text.
const CHART_SCALES: [f32; 10] = [1.6, 1.45, 1.3, 1.2, 1.1, 1.0, 0.92, 0.85, 0.78, 0.7];
const SHEET_SCALES: [f32; 4] = [1.3, 1.15, 1.0, 0.92];
/// Before scaling. This fits four bars of two chords each.
const NARROWEST_COLUMN: f32 = 400.0;
/// Wider columns are hard to read.
const WIDEST_COLUMN: f32 = 560.0;
const COLUMN_GAP: f32 = 18.0;
const PART_GAP: f32 = 8.0;
const BELOW_ORDER: f32 = 6.0;
/// The increment by which the column height grows until everything fits.
const STEP: f32 = 8.0;

/// All lengths are in screen coordinates.
#[derive(Default)]
pub struct ScreenLayout {
    pub blocks: Vec<PlacedBlock>,
    pub height: f32,
    /// One for each step of the chart's order.
    pub steps: Vec<Area>,
    /// One for each of the chart's bars, or of the sheet's lines.
    pub hit_areas: Vec<Area>,
}

impl ScreenLayout {
    pub fn new(typesetter: Typesetter, room: [f32; 2]) -> Self {
        let scales: &[f32] = match typesetter.content {
            ChartOrSheet::Chart(_) => &CHART_SCALES,
            ChartOrSheet::Sheet(_) => &SHEET_SCALES,
        };
        let mut layout = Self::default();
        for &scale in scales {
            layout = Self::at_scale(typesetter, room.map(|length| length / scale), scale);
            if layout.height <= room[1] {
                break;
            }
        }
        layout
    }

    fn at_scale(typesetter: Typesetter, [width, height]: [f32; 2], scale: f32) -> Self {
        let mut layout = Self::default();
        let mut top = 0.0;
        for row in typesetter.order(width) {
            let row_height = row.height;
            let places = layout.add(row, [0.0, top], scale);
            layout.steps.extend(places);
            top += row_height;
        }
        top += BELOW_ORDER;

        let room = width + COLUMN_GAP;
        let count = (room / (NARROWEST_COLUMN + COLUMN_GAP)).floor().max(1.0);
        let width = (room / count - COLUMN_GAP).min(WIDEST_COLUMN);
        let parts = typesetter.parts(width);
        let corners = balanced(&parts, count as usize, height - top);
        for (block, (column, below)) in parts.into_iter().flatten().zip(corners) {
            let left = column as f32 * (width + COLUMN_GAP);
            let places = layout.add(block, [left, top + below], scale);
            layout.hit_areas.extend(places);
        }
        layout
    }

    /// Places a block, and returns its hit areas in screen coordinates.
    fn add(&mut self, block: LayoutBlock, corner: [f32; 2], scale: f32) -> Vec<Area> {
        let [left, top] = corner.map(|length| length * scale);
        self.height = self.height.max(top + block.height * scale);
        let placed = PlacedBlock {
            block,
            left,
            top,
            scale,
        };
        let places = placed
            .block
            .hit_areas
            .iter()
            .map(|&area| placed.area(area))
            .collect();
        self.blocks.push(placed);
        places
    }
}

fn height_of(part: &[LayoutBlock]) -> f32 {
    part.iter().map(|block| block.height).sum()
}

/// Returns each block's column and top, using the shortest columns that fit. A part is split only
/// if it is taller than `room`.
fn balanced(parts: &[Vec<LayoutBlock>], columns: usize, room: f32) -> Vec<(usize, f32)> {
    let heights = || parts.iter().map(|part| height_of(part));
    let tallest = heights().fold(0.0, f32::max);
    let mut limit = (heights().sum::<f32>() / columns as f32).max(tallest.min(room));
    loop {
        let corners = filled(parts, limit);
        if corners.last().is_none_or(|&(column, _)| column < columns) {
            return corners;
        }
        limit += STEP.max(limit / 100.0);
    }
}

fn filled(parts: &[Vec<LayoutBlock>], limit: f32) -> Vec<(usize, f32)> {
    let mut corners = Vec::new();
    let mut column = 0;
    let mut top = 0.0;
    for part in parts {
        let height = height_of(part);
        let stays_whole = height <= limit;
        for (index, block) in part.iter().enumerate() {
            let needed = match index {
                _ if !stays_whole => block.height,
                0 => height,
                _ => 0.0,
            };
            if top > 0.0 && top + needed > limit {
                column += 1;
                top = 0.0;
            }
            corners.push((column, top));
            top += block.height;
        }
        top += PART_GAP;
    }
    corners
}
