//! A matrix as numbers and as pixels. Both axes are linear in time, however uneven the beats.

use std::ops::Range;
use std::sync::LazyLock;

use super::palette::Rgb;
use crate::methods::{Cells, Matrix};
use crate::numeric::{Rows, dot};
use crate::structure::{Hierarchy, Span};

/// Silence, which has no row.
const NO_DATA: Rgb = [58, 60, 68];

fn table(gradient: colorous::Gradient, flips: bool) -> [Rgb; 256] {
    std::array::from_fn(|step| {
        gradient
            .eval_rational(if flips { 255 - step } else { step }, 256)
            .as_array()
    })
}

static SEQUENTIAL: LazyLock<[Rgb; 256]> = LazyLock::new(|| table(colorous::MAGMA, false));
static DIVERGING: LazyLock<[Rgb; 256]> = LazyLock::new(|| table(colorous::RED_BLUE, true));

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
            Cells::Eigenvectors(embedding) | Cells::Products(embedding) => level
                .parameter
                .count()
                .unwrap_or(level.kinds())
                .max(1)
                .min(embedding.vectors.width),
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
        if let Cells::Eigenvectors(embedding) = &self.matrix.cells {
            Some(&embedding.eigenvalues)
        } else {
            None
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
        (
            self.matrix.spans.len(),
            self.eigenvalues()
                .map_or(self.matrix.spans.len(), <[f32]>::len),
        )
    }

    /// The values at the two ends of the colour scale.
    pub fn range(&self) -> (f32, f32) {
        match &self.matrix.cells {
            Cells::Links(graph) => (0.0, graph.heaviest.max(1e-6)),
            Cells::Eigenvectors(_) => {
                // A vector of length 1 has entries of about this size.
                let limit = 2.5 / (self.shape().0.max(1) as f32).sqrt();
                (-limit, limit)
            }
            Cells::Chances(_) | Cells::Products(_) | Cells::Depth => (0.0, 1.0),
        }
    }

    /// The colour a share of the way up the scale.
    #[inline]
    pub fn scale(&self) -> impl Fn(f32) -> Rgb + use<> {
        let table: &[Rgb; 256] = if self.eigenvalues().is_some() {
            &DIVERGING
        } else {
            &SEQUENTIAL
        };
        // Most links are far weaker than the strongest, and would vanish on a linear scale.
        let lifts = matches!(self.matrix.cells, Cells::Links(_));
        move |share| {
            table[usize::from(
                (if lifts {
                    (share.sqrt() + share.sqrt().sqrt()) * 118.0
                } else {
                    share * 255.0
                }) as u8,
            )]
        }
    }

    /// The values at some rows and columns.
    pub fn values(&self, rows: &[usize], columns: &[usize]) -> Rows {
        let each = |value: &dyn Fn(usize, usize) -> f32| {
            Rows::build(rows.len(), columns.len(), |i, row| {
                row.iter_mut()
                    .enumerate()
                    .for_each(|(j, cell)| *cell = value(i, j))
            })
        };
        match &self.matrix.cells {
            Cells::Links(graph) | Cells::Chances(graph) => {
                each(&|i, j| graph.weight(rows[i], columns[j]))
            }
            Cells::Eigenvectors(embedding) => {
                each(&|i, j| embedding.vectors.row(rows[i])[columns[j]])
            }
            Cells::Products(embedding) => {
                let [down, across] = [rows, columns].map(|nodes| {
                    embedding
                        .vectors
                        .select(nodes.iter().copied())
                        .columns(0..self.rank)
                        .unit_rows()
                });
                if rows.len() == 1 {
                    each(&|_, j| dot(down.row(0), across.row(j)))
                } else {
                    down.products(0..rows.len(), &across, 0..columns.len())
                }
            }
            Cells::Depth => {
                let levels = &self.hierarchy.levels;
                let numbers: Vec<Vec<usize>> =
                    levels.iter().map(|level| level.label_numbers()).collect();
                let path = |&node: &usize| -> Vec<usize> {
                    levels
                        .iter()
                        .zip(&numbers)
                        .map(|(level, numbers)| {
                            numbers[level.index_at(self.matrix.spans[node].middle_s())]
                        })
                        .collect()
                };
                let [down, across] =
                    [rows, columns].map(|nodes| nodes.iter().map(path).collect::<Vec<_>>());
                each(&|i, j| {
                    down[i]
                        .iter()
                        .zip(&across[j])
                        .take_while(|(a, b)| a == b)
                        .count() as f32
                        / levels.len() as f32
                })
            }
        }
    }

    /// The rows that overlap a span of time.
    pub fn rows_in(&self, span: Span) -> Range<usize> {
        let spans = &self.matrix.spans;
        spans.partition_point(|row| row.end_s <= span.start_s)
            ..spans.partition_point(|row| row.start_s <= span.end_s)
    }

    /// An image, row by row. For eigenvectors, `across` is ignored and all of them are shown.
    pub fn pixels(&self, across: Span, down: Span, [width, height]: [usize; 2]) -> Vec<Rgb> {
        let cut = |view: Span, count: usize| -> Vec<Range<usize>> {
            let edge_s =
                |edge: usize| view.start_s + view.duration_s() * edge as f64 / count as f64;
            let rows = |pixel: usize| {
                // Each row belongs to the pixel that holds its middle, or to all that it covers.
                let spans = &self.matrix.spans;
                let [start, end] = [pixel, pixel + 1]
                    .map(|edge| spans.partition_point(|row| row.middle_s() < edge_s(edge)));
                let centre_s = 0.5 * (edge_s(pixel) + edge_s(pixel + 1));
                if start < end {
                    start..end
                } else {
                    self.rows_in(Span::new(centre_s, centre_s))
                }
            };
            (0..count).map(rows).collect()
        };
        let rows = cut(down, height);
        let columns = match self.eigenvalues() {
            Some(values) => (0..width)
                .map(|x| x * values.len() / width)
                .map(|column| column..values.len().min(column + 1))
                .collect(),
            None => cut(across, width),
        };
        if rows.iter().all(Range::is_empty) || columns.iter().all(Range::is_empty) {
            return vec![NO_DATA; width * height];
        }
        let values = match &self.matrix.cells {
            Cells::Links(graph) | Cells::Chances(graph) => strongest_links(graph, &rows, &columns),
            _ => {
                let middles = |ranges: &[Range<usize>]| {
                    ranges
                        .iter()
                        .map(|range| (range.start + range.end).saturating_sub(1) / 2)
                        .collect::<Vec<_>>()
                };
                self.values(&middles(&rows), &middles(&columns))
            }
        };

        let (scale, (low, high)) = (self.scale(), self.range());
        let mut pixels: Vec<Rgb> = values
            .values
            .iter()
            .map(|value| scale(((value - low) * (high - low).recip()).max(0.0)))
            .collect();
        let empty_columns: Vec<usize> = (0..width).filter(|&x| columns[x].is_empty()).collect();
        for (line, row) in pixels.chunks_mut(width).zip(&rows) {
            if row.is_empty() {
                line.fill(NO_DATA)
            } else {
                empty_columns.iter().for_each(|&x| line[x] = NO_DATA)
            }
        }
        pixels
    }
}

/// Shrinks by maximum, so that a stripe one beat wide survives.
fn strongest_links(
    graph: &crate::graph::Graph,
    rows: &[Range<usize>],
    columns: &[Range<usize>],
) -> Rows {
    let mut pixels_of = vec![0..0; graph.len()];
    for (x, nodes) in columns.iter().enumerate() {
        for pixels in &mut pixels_of[nodes.clone()] {
            *pixels = if pixels.end == 0 {
                x..x + 1
            } else {
                pixels.start..x + 1
            };
        }
    }
    Rows::build(rows.len(), columns.len(), |y, line| {
        for (other, weight) in rows[y].clone().flat_map(|node| graph.row(node)) {
            line[pixels_of[other].clone()]
                .iter_mut()
                .for_each(|cell| *cell = cell.max(weight));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::structure::{Level, Section};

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
