//! A matrix as numbers and as pixels. Both axes are linear in time, however uneven the beats.

use std::ops::Range;
use std::sync::LazyLock;

use super::palette::Rgb;
use crate::form::methods::{Cells, Matrix};
use crate::form::{Hierarchy, Level};
use crate::graph::{Embedding, Graph};
use crate::support::Span;
use crate::support::numeric::{Rows, dot};

/// Silence, which has no row.
const NO_DATA: Rgb = [58, 60, 68];
/// The step of the colour table for the strongest link. It stops short of the palest colours.
const STRONGEST_LINK_STEP: f32 = 236.0;
/// The scale of eigenvectors ends at so many times the RMS of their entries. A wider one would be
/// pale for the sake of a few extremes.
const EIGENVECTOR_RANGE: f32 = 2.5;

type ColourTable = [Rgb; 256];

static SEQUENTIAL: LazyLock<ColourTable> = LazyLock::new(|| table(colorous::MAGMA));
/// Red is positive.
static DIVERGING: LazyLock<ColourTable> = LazyLock::new(|| {
    let mut colours = table(colorous::RED_BLUE);
    colours.reverse();
    colours
});

fn table(gradient: colorous::Gradient) -> ColourTable {
    std::array::from_fn(|step| gradient.eval_rational(step, 256).as_array())
}

/// A matrix as it stands at one level.
pub(crate) struct Heatmap<'a> {
    pub matrix: &'a Matrix,
    hierarchy: &'a Hierarchy,
    /// How many eigenvectors count.
    pub rank: usize,
}

impl<'a> Heatmap<'a> {
    pub fn new(matrix: &'a Matrix, hierarchy: &'a Hierarchy, level: usize) -> Self {
        let level = &hierarchy.levels[level];
        let rank = match &matrix.cells {
            Cells::Eigenvectors(embedding) | Cells::Products(embedding) => {
                let wanted = level.parameter.count().unwrap_or(level.kinds());
                wanted.max(1).min(embedding.vectors.width)
            }
            _ => 0,
        };
        Self {
            matrix,
            hierarchy,
            rank,
        }
    }

    /// One for each column, where the columns are eigenvectors rather than times.
    pub fn eigenvalues(&self) -> Option<&'a [f32]> {
        match &self.matrix.cells {
            Cells::Eigenvectors(embedding) => Some(&embedding.eigenvalues),
            _ => None,
        }
    }

    pub fn title(&self) -> String {
        match self.matrix.cells {
            Cells::Products(_) if self.rank > 0 => {
                format!("{}  m = {}", self.matrix.title, self.rank)
            }
            _ => self.matrix.title.into(),
        }
    }

    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        let rows = self.matrix.spans.len();
        (rows, self.eigenvalues().map_or(rows, <[f32]>::len))
    }

    /// The values at the two ends of the colour scale. They always differ.
    pub fn range(&self) -> (f32, f32) {
        match &self.matrix.cells {
            Cells::Links(graph) => (0.0, graph.heaviest.max(1e-6)),
            Cells::Eigenvectors(_) => {
                let entries = self.matrix.spans.len().max(1);
                let limit = EIGENVECTOR_RANGE / (entries as f32).sqrt();
                (-limit, limit)
            }
            Cells::Chances(_) | Cells::Products(_) | Cells::Depth => (0.0, 1.0),
        }
    }

    /// The colour a share of the way up the scale.
    #[inline]
    pub fn scale(&self) -> impl Fn(f32) -> Rgb + use<> {
        let table: &ColourTable = match self.matrix.cells {
            Cells::Eigenvectors(_) => &DIVERGING,
            _ => &SEQUENTIAL,
        };
        // Most links are far weaker than the strongest, and would vanish on a linear scale.
        let lifts = matches!(self.matrix.cells, Cells::Links(_));
        move |share| {
            let step = if lifts {
                (share.sqrt() + share.sqrt().sqrt()) * (STRONGEST_LINK_STEP / 2.0)
            } else {
                share * 255.0
            };
            table[usize::from(step as u8)]
        }
    }

    /// The values at some rows and columns.
    pub fn values(&self, rows: &[usize], columns: &[usize]) -> Rows {
        let height = rows.len();
        let width = columns.len();
        match &self.matrix.cells {
            Cells::Links(graph) | Cells::Chances(graph) => {
                Rows::from_fn(height, width, |y, x| graph.weight(rows[y], columns[x]))
            }
            Cells::Eigenvectors(embedding) => Rows::from_fn(height, width, |y, x| {
                embedding.vectors.row(rows[y])[columns[x]]
            }),
            Cells::Products(embedding) => self.products(embedding, rows, columns),
            Cells::Depth => self.depths(rows, columns),
        }
    }

    /// Y Y^T, with each row of Y scaled to length 1.
    fn products(&self, embedding: &Embedding, rows: &[usize], columns: &[usize]) -> Rows {
        let [down, across] = [rows, columns].map(|nodes| {
            let points = embedding.vectors.select(nodes.iter().copied());
            points.columns(0..self.rank).unit_rows()
        });
        if rows.len() == 1 {
            Rows::from_fn(1, columns.len(), |_, x| dot(down.row(0), across.row(x)))
        } else {
            down.products(0..rows.len(), &across, 0..columns.len())
        }
    }

    /// The share of the levels, from the top, through which two rows keep the same label.
    fn depths(&self, rows: &[usize], columns: &[usize]) -> Rows {
        let levels = &self.hierarchy.levels;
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
        Rows::from_fn(rows.len(), columns.len(), |y, x| {
            let shared = down[y].iter().zip(&across[x]).take_while(|(a, b)| a == b);
            shared.count() as f32 / levels.len() as f32
        })
    }

    /// The rows that overlap a span of time.
    pub fn rows_in(&self, span: Span) -> Range<usize> {
        let spans = &self.matrix.spans;
        let start = spans.partition_point(|row| row.end_s <= span.start_s);
        let end = spans.partition_point(|row| row.start_s <= span.end_s);
        start..end
    }

    /// Each row belongs to the pixel that holds its middle. A pixel that holds none shows the row
    /// that covers it, if there is one.
    fn rows_by_pixel(&self, view: Span, pixels: usize) -> Vec<Range<usize>> {
        let spans = &self.matrix.spans;
        let edge_s = |edge: usize| view.start_s + view.duration_s() * edge as f64 / pixels as f64;
        let rows_before = |time_s: f64| spans.partition_point(|row| row.middle_s() < time_s);
        let rows_of = |pixel: usize| {
            let own = Span::new(edge_s(pixel), edge_s(pixel + 1));
            let held = rows_before(own.start_s)..rows_before(own.end_s);
            if held.is_empty() {
                self.rows_in(Span::new(own.middle_s(), own.middle_s()))
            } else {
                held
            }
        };
        (0..pixels).map(rows_of).collect()
    }

    /// An image, row by row. For eigenvectors, `across` is ignored and all of them are shown.
    pub fn pixels(&self, across: Span, down: Span, [width, height]: [usize; 2]) -> Vec<Rgb> {
        let rows = self.rows_by_pixel(down, height);
        let columns = match self.eigenvalues() {
            Some(values) => columns_by_pixel(values.len(), width),
            None => self.rows_by_pixel(across, width),
        };
        if rows.iter().all(Range::is_empty) || columns.iter().all(Range::is_empty) {
            return vec![NO_DATA; width * height];
        }
        let cells = match &self.matrix.cells {
            Cells::Links(graph) | Cells::Chances(graph) => strongest_links(graph, &rows, &columns),
            _ => self.values(&middles(&rows), &middles(&columns)),
        };

        let scale = self.scale();
        let (low, high) = self.range();
        let colour = |value: &f32| scale(((value - low) * (high - low).recip()).max(0.0));
        let mut pixels: Vec<Rgb> = cells.values.iter().map(colour).collect();

        let empty_columns: Vec<usize> = (0..width).filter(|&x| columns[x].is_empty()).collect();
        for (line, row) in pixels.chunks_mut(width).zip(&rows) {
            if row.is_empty() {
                line.fill(NO_DATA);
            }
            for &x in &empty_columns {
                line[x] = NO_DATA;
            }
        }
        pixels
    }
}

/// For columns of equal width.
fn columns_by_pixel(columns: usize, pixels: usize) -> Vec<Range<usize>> {
    (0..pixels)
        .map(|x| x * columns / pixels)
        .map(|column| column..columns.min(column + 1))
        .collect()
}

fn middles(ranges: &[Range<usize>]) -> Vec<usize> {
    let middle = |range: &Range<usize>| (range.start + range.end).saturating_sub(1) / 2;
    ranges.iter().map(middle).collect()
}

/// Shrinks by maximum, so that a stripe one beat wide survives.
fn strongest_links(graph: &Graph, rows: &[Range<usize>], columns: &[Range<usize>]) -> Rows {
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
    Rows::build(rows.len(), columns.len(), |y, line| {
        for (other, weight) in rows[y].clone().flat_map(|node| graph.row(node)) {
            for cell in &mut line[pixels_of_node[other].clone()] {
                *cell = cell.max(weight);
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::form::Section;

    #[test]
    fn a_single_link_survives_shrinking_and_fills_its_cell_when_enlarged() {
        let spans: Vec<Span> = (0..1000)
            .map(|beat| Span::new(beat.into(), f64::from(beat + 1)))
            .collect();
        let cells = Cells::Links(Graph::from_edges(1000, [(123, 877, 1.0)]).into());
        let matrix = Matrix {
            title: "",
            caption: "",
            spans: spans.into(),
            cells,
        };
        let whole = Span::new(0.0, 1000.0);
        let hierarchy = Hierarchy::flat(Level::named(vec![Section::new(whole, "A")]));
        let heatmap = Heatmap::new(&matrix, &hierarchy, 0);
        let lit = |pixels: Vec<Rgb>| {
            (0..pixels.len())
                .filter(|&index| pixels[index] == heatmap.scale()(1.0))
                .collect::<Vec<_>>()
        };
        assert_eq!(lit(heatmap.pixels(whole, whole, [10, 10])), [18, 81]);
        assert_eq!(
            lit(heatmap.pixels(Span::new(876.0, 878.0), Span::new(123.0, 125.0), [4, 4])),
            [2, 3, 6, 7]
        );
    }
}
