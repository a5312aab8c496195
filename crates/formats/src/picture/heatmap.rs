//! Renders a matrix as values and as pixels. Both axes are linear in time, even if the beats are
//! uneven.

use std::ops::Range;

use songmap_analysis::form::methods::{EvidenceMatrix, MatrixCells, Spectrum};
use songmap_analysis::form::{Hierarchy, Level};
use songmap_analysis::graph::Graph;
use songmap_analysis::numeric::{RowMatrix, dot};
use songmap_audio::support::Span;

use super::palette::Rgb;
use super::ramps::Background;
use super::sampling::{columns_by_pixel, rows_by_pixel, rows_in};

/// The colour range of eigenvectors, in multiples of the RMS of their entries. Covering the
/// outliers would make the rest pale.
const EIGENVECTOR_RANGE: f32 = 2.5;
/// In standard deviations: about the similarity of true repeats.
const SIMILARITY_RANGE: f32 = 2.5;
/// The few temporal links are far heavier, and would make the blocks dim if they set the range.
const WEIGHTS_RANGE: f32 = 1.25;

/// A matrix as displayed at one level.
pub struct Heatmap<'a> {
    pub matrix: &'a EvidenceMatrix,
    /// The levels that `MatrixCells::Depth` is computed from.
    pub levels: &'a [Level],
    /// The number of eigenvectors in use, for each block of the graph.
    pub ranks: Vec<usize>,
    /// The block that the eigenvalues and title refer to. `None` for a whole album.
    pub block: Option<usize>,
    pub background: Background,
    /// Whether the level divides the clusters of the eigenvectors further, into phrases.
    pub is_phrase_level: bool,
}

/// Maps a matrix's values to colours.
pub struct ColourScale {
    pub low: f32,
    pub high: f32,
    /// Whether values may be clipped at the low and the high end.
    clipped: [bool; 2],
    /// Whether weak values are boosted. Most links are far weaker than the strongest, and would be
    /// invisible on a linear scale.
    is_compressed: bool,
    background: Background,
}

impl ColourScale {
    #[inline]
    pub fn colour(&self, value: f32) -> Rgb {
        // A scale that starts above 0 starts at the background colour.
        let zero = self.low.max(0.0);
        let strength = (value.max(self.low) - zero) / (self.high - zero);
        let lifted = || 0.5 * (strength.sqrt() + strength.sqrt().sqrt());
        let ramp = self.background.ramp();
        ramp.colour(if self.is_compressed {
            lifted()
        } else {
            strength
        })
    }

    /// The value at a fraction of the scale.
    pub fn value_at(&self, share: f32) -> f32 {
        self.low + share * (self.high - self.low)
    }

    /// The labels of the low and the high end.
    pub fn ends(&self) -> [String; 2] {
        let [below, above] = self.clipped;
        [(below, "≤", self.low), (above, "≥", self.high)].map(|(is_clipped, sign, value)| {
            let sign = if is_clipped { sign } else { "" };
            let decimals = if value.abs() < 100.0 { 2 } else { 0 };
            let number = format!("{value:.decimals$}").replace('-', "−");
            format!("{sign}{}", number.trim_end_matches(".00"))
        })
    }
}

impl<'a> Heatmap<'a> {
    pub fn new(matrix: &'a EvidenceMatrix, hierarchy: &'a Hierarchy, level: usize) -> Self {
        let level = &hierarchy.levels[level];
        let mut heatmap = Self {
            matrix,
            levels: &hierarchy.levels,
            ranks: Vec::new(),
            block: None,
            background: Background::Light,
            is_phrase_level: level.parameter.is_phrases(),
        };
        let blocks = heatmap
            .spectrum()
            .map_or(0, |spectrum| spectrum.blocks.len());
        heatmap.ranks = (0..blocks)
            .map(|block| heatmap.rank_in(block, level))
            .collect();
        heatmap.block = (blocks == 1).then_some(0);
        heatmap
    }

    /// The number of a block's eigenvectors from which a level was clustered.
    pub fn rank_in(&self, block: usize, level: &Level) -> usize {
        let block = self.spectrum().map(|spectrum| &spectrum.blocks[block]);
        let Some(block) = block.filter(|block| !block.eigenvalues.is_empty()) else {
            return 0;
        };
        let clusters =
            || level.clusters_within(Span::around(&self.matrix.spans[block.nodes.clone()]));
        let wanted = level.parameter.count().unwrap_or_else(clusters);
        wanted.clamp(1, block.eigenvalues.len())
    }

    pub fn block_at(&self, time_s: f64) -> Option<usize> {
        let row = self.rows_in(Span::new(time_s, time_s)).start;
        Some(self.spectrum()?.block_of(row))
    }

    pub fn spectrum(&self) -> Option<&'a Spectrum> {
        match &self.matrix.cells {
            MatrixCells::Eigenvectors(spectrum) | MatrixCells::Products(spectrum) => Some(spectrum),
            _ => None,
        }
    }

    /// Whether the columns are eigenvectors rather than times.
    pub fn has_vectors(&self) -> bool {
        matches!(self.matrix.cells, MatrixCells::Eigenvectors(_))
    }

    pub fn eigenvalues(&self) -> &'a [f32] {
        let selected = self.spectrum().zip(self.block);
        selected.map_or(&[], |(spectrum, block)| &spectrum.blocks[block].eigenvalues)
    }

    /// The number of eigenvectors, m, of the level.
    pub fn rank(&self) -> Option<usize> {
        self.block.map(|block| self.ranks[block]).filter(|&m| m > 0)
    }

    pub fn title(&self) -> String {
        match self.rank().filter(|_| !self.has_vectors()) {
            Some(rank) => format!("{} at m = {rank}", self.matrix.title),
            None => self.matrix.title.into(),
        }
    }

    pub fn caption(&self) -> String {
        match self.rank() {
            _ if !self.matrix.is_used => "This method does not use it.".into(),
            Some(rank) if self.is_phrase_level => format!("Phrases divide these {rank} clusters."),
            Some(rank @ 2..) if self.has_vectors() => {
                format!("The first {rank} make the clusters.")
            }
            _ => self.matrix.caption.into(),
        }
    }

    pub fn row_count(&self) -> usize {
        self.matrix.spans.len()
    }

    pub fn column_count(&self) -> usize {
        match &self.matrix.cells {
            MatrixCells::Eigenvectors(spectrum) => spectrum.vectors.width,
            _ => self.row_count(),
        }
    }

    /// Whether two rows are only linked or not, so that no scale is needed.
    pub fn is_binary(&self) -> bool {
        matches!(&self.matrix.cells, MatrixCells::Links(graph) if graph.is_binary())
    }

    pub fn scale(&self) -> ColourScale {
        let cells = &self.matrix.cells;
        let high = match cells {
            MatrixCells::Links(graph) => graph.max_weight.max(1e-6),
            MatrixCells::Weights(graph) => graph.max_weight.clamp(1.0, WEIGHTS_RANGE),
            MatrixCells::Similarity(_) => SIMILARITY_RANGE,
            MatrixCells::Stretched { high, .. } => *high,
            MatrixCells::Eigenvectors(spectrum) => {
                let entries = self.matrix.spans.len() / spectrum.blocks.len();
                EIGENVECTOR_RANGE / (entries.max(1) as f32).sqrt()
            }
            MatrixCells::Products(_) | MatrixCells::Depth => 1.0,
        };
        ColourScale {
            low: match cells {
                MatrixCells::Stretched { low, .. } => *low,
                MatrixCells::Eigenvectors(_) | MatrixCells::Products(_) => -high,
                _ => 0.0,
            },
            high,
            clipped: match cells {
                MatrixCells::Weights(graph) => [false, graph.max_weight > high],
                MatrixCells::Similarity(_)
                | MatrixCells::Eigenvectors(_)
                | MatrixCells::Stretched { .. } => [true; 2],
                _ => [false; 2],
            },
            is_compressed: matches!(cells, MatrixCells::Links(_)),
            background: self.background,
        }
    }

    /// The values at some rows and columns.
    pub fn values(&self, rows: &[usize], columns: &[usize]) -> RowMatrix {
        let height = rows.len();
        let width = columns.len();
        match &self.matrix.cells {
            MatrixCells::Links(graph)
            | MatrixCells::Weights(graph)
            | MatrixCells::Similarity(graph)
            | MatrixCells::Stretched { graph, .. } => {
                RowMatrix::from_fn(height, width, |y, x| graph.weight(rows[y], columns[x]))
            }
            MatrixCells::Eigenvectors(spectrum) => RowMatrix::from_fn(height, width, |y, x| {
                spectrum.vectors.row(rows[y])[columns[x]]
            }),
            MatrixCells::Products(spectrum) => self.products(spectrum, rows, columns),
            MatrixCells::Depth => self.depths(rows, columns),
        }
    }

    /// The rows of Y, truncated to the eigenvectors in use and normalised to unit length.
    pub fn points(&self, spectrum: &Spectrum, nodes: &[usize]) -> RowMatrix {
        let width = self.ranks.iter().copied().max().unwrap_or(0);
        let points = RowMatrix::build(nodes.len(), width, |index, point| {
            let rank = self.ranks[spectrum.block_of(nodes[index])];
            point[..rank].copy_from_slice(&spectrum.vectors.row(nodes[index])[..rank]);
        });
        points.unit_rows()
    }

    /// Y Y^T. The eigenvectors of one block are zero in all others.
    fn products(&self, spectrum: &Spectrum, rows: &[usize], columns: &[usize]) -> RowMatrix {
        let [down, across] = [rows, columns].map(|nodes| self.points(spectrum, nodes));
        let mut products = if rows.len() == 1 {
            RowMatrix::from_fn(1, columns.len(), |_, x| dot(down.row(0), across.row(x)))
        } else {
            down.products(0..rows.len(), &across, 0..columns.len())
        };
        if spectrum.blocks.len() > 1 {
            for (line, &row) in products.iter_mut().zip(rows) {
                let block_nodes = &spectrum.blocks[spectrum.block_of(row)].nodes;
                for (cell, column) in line.iter_mut().zip(columns) {
                    *cell = if block_nodes.contains(column) {
                        *cell
                    } else {
                        0.0
                    };
                }
            }
        }
        products
    }

    /// The fraction of the levels, from the coarsest, at which two rows share a label.
    fn depths(&self, rows: &[usize], columns: &[usize]) -> RowMatrix {
        let levels = self.levels;
        let numbers: Vec<Vec<usize>> = levels.iter().map(Level::label_numbers).collect();
        let labels_of = |&node: &usize| -> Vec<usize> {
            let time_s = self.matrix.spans[node].middle_s();
            let by_level = levels.iter().zip(&numbers);
            by_level
                .map(|(level, numbers)| numbers[level.index_at(time_s)])
                .collect()
        };
        let down: Vec<_> = rows.iter().map(labels_of).collect();
        let across: Vec<_> = columns.iter().map(labels_of).collect();
        RowMatrix::from_fn(rows.len(), columns.len(), |y, x| {
            let shared = down[y].iter().zip(&across[x]).take_while(|(a, b)| a == b);
            shared.count() as f32 / levels.len() as f32
        })
    }

    /// The rows that overlap a span of time.
    pub fn rows_in(&self, span: Span) -> Range<usize> {
        rows_in(&self.matrix.spans, span)
    }

    /// Renders the image in row-major order. For eigenvectors, `across` is ignored and all are
    /// shown.
    pub fn pixels(&self, across: Span, down: Span, [width, height]: [usize; 2]) -> Vec<Rgb> {
        let rows = rows_by_pixel(&self.matrix.spans, down, height);
        let columns = if self.has_vectors() {
            columns_by_pixel(self.column_count(), width)
        } else {
            rows_by_pixel(&self.matrix.spans, across, width)
        };
        let no_data = self.background.no_data();
        if rows.iter().all(Range::is_empty) || columns.iter().all(Range::is_empty) {
            return vec![no_data; width * height];
        }
        let cells = match &self.matrix.cells {
            MatrixCells::Links(graph)
            | MatrixCells::Weights(graph)
            | MatrixCells::Similarity(graph)
            | MatrixCells::Stretched { graph, .. } => strongest_links(graph, &rows, &columns),
            _ => self.values(&middles(&rows), &middles(&columns)),
        };
        let scale = self.scale();
        let mut pixels: Vec<Rgb> = cells
            .values
            .iter()
            .map(|&value| scale.colour(value))
            .collect();

        let empty_columns: Vec<usize> = (0..width).filter(|&x| columns[x].is_empty()).collect();
        for (line, row) in pixels.chunks_mut(width).zip(&rows) {
            let used = self.used_columns(row.start);
            for pixel in &mut line[columns.partition_point(|range| range.start < used)..] {
                *pixel = self.background.unused(*pixel);
            }
            if row.is_empty() {
                line.fill(no_data);
            }
            for &x in &empty_columns {
                line[x] = no_data;
            }
        }
        pixels
    }

    /// How many of a row's columns the level was computed from.
    pub fn used_columns(&self, row: usize) -> usize {
        match &self.matrix.cells {
            _ if !self.matrix.is_used => 0,
            MatrixCells::Eigenvectors(spectrum) => self.ranks[spectrum.block_of(row)],
            _ => usize::MAX,
        }
    }
}

fn middles(ranges: &[Range<usize>]) -> Vec<usize> {
    let middle = |range: &Range<usize>| (range.start + range.end).saturating_sub(1) / 2;
    ranges.iter().map(middle).collect()
}

/// Downsamples by max pooling, so that a stripe one beat wide stays visible.
fn strongest_links(graph: &Graph, rows: &[Range<usize>], columns: &[Range<usize>]) -> RowMatrix {
    let mut pixels_of_node = vec![0..0; graph.len()];
    for (x, nodes) in columns.iter().enumerate() {
        for pixels in &mut pixels_of_node[nodes.clone()] {
            let is_first = pixels.end == 0;
            if is_first {
                pixels.start = x;
            }
            pixels.end = x + 1;
        }
    }
    RowMatrix::build(rows.len(), columns.len(), |y, line| {
        for (other, weight) in rows[y].clone().flat_map(|node| graph.row(node)) {
            for cell in &mut line[pixels_of_node[other].clone()] {
                *cell = cell.max(weight);
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use songmap_analysis::form::Section;

    use super::*;

    #[test]
    fn a_single_link_survives_shrinking_and_fills_its_cell_when_enlarged() {
        let spans: Vec<Span> = (0..1000)
            .map(|beat| Span::new(beat.into(), f64::from(beat + 1)))
            .collect();
        let cells = MatrixCells::Links(Graph::from_edges(1000, [(123, 877, 1.0)]).into());
        let matrix = EvidenceMatrix {
            title: "",
            caption: "",
            spans: spans.into(),
            cells,
            is_used: true,
        };
        let whole = Span::new(0.0, 1000.0);
        let hierarchy = Hierarchy::flat(Level::named(vec![Section::new(whole, "A")]));
        let heatmap = Heatmap::new(&matrix, &hierarchy, 0);
        let lit = |pixels: Vec<Rgb>| {
            (0..pixels.len())
                .filter(|&index| pixels[index] == heatmap.scale().colour(1.0))
                .collect::<Vec<_>>()
        };
        assert_eq!(lit(heatmap.pixels(whole, whole, [10, 10])), [18, 81]);
        assert_eq!(
            lit(heatmap.pixels(Span::new(876.0, 878.0), Span::new(123.0, 125.0), [4, 4])),
            [2, 3, 6, 7]
        );
    }
}
