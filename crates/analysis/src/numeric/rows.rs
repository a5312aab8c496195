//! A dense row-major matrix, usually with one row of features per frame or beat.

use std::ops::Range;

use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};

use super::{dot, squared_distance, standardised};

/// A row with a smaller norm counts as zero. Its square is still a normal `f32`.
const MIN_LENGTH: f32 = 1e-18;
/// Where a side is no longer than this, nalgebra multiplies by a path of its own, which needs
/// contiguous columns.
const THIN_MATRIX: usize = 5;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct RowMatrix {
    pub width: usize,
    /// In row-major order.
    pub values: Vec<f32>,
}

impl RowMatrix {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            values: Vec::new(),
        }
    }

    pub fn zeros(len: usize, width: usize) -> Self {
        Self {
            width,
            values: vec![0.0; len * width],
        }
    }

    /// Builds each row in place, from zeros.
    pub fn build(len: usize, width: usize, mut fill: impl FnMut(usize, &mut [f32])) -> Self {
        let mut rows = Self::zeros(len, width);
        for (index, row) in rows.iter_mut().enumerate() {
            fill(index, row);
        }
        rows
    }

    /// Builds each value from its row and its column.
    pub fn from_fn(len: usize, width: usize, mut value: impl FnMut(usize, usize) -> f32) -> Self {
        Self::build(len, width, |index, row| {
            for (column, cell) in row.iter_mut().enumerate() {
                *cell = value(index, column);
            }
        })
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    pub fn row(&self, index: usize) -> &[f32] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.values[index * self.width..][..self.width]
    }

    pub fn iter(&self) -> std::slice::ChunksExact<'_, f32> {
        self.values.chunks_exact(self.width.max(1))
    }

    pub fn iter_mut(&mut self) -> std::slice::ChunksExactMut<'_, f32> {
        self.values.chunks_exact_mut(self.width.max(1))
    }

    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut selected = Self::new(self.width);
        for index in indices {
            selected.values.extend_from_slice(self.row(index));
        }
        selected
    }

    pub fn columns(&self, columns: Range<usize>) -> Self {
        Self::build(self.len(), columns.len(), |index, row| {
            row.copy_from_slice(&self.row(index)[columns.clone()])
        })
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.width, self.len(), |column, row| self.row(row)[column])
    }

    /// The mean of each range of rows, with values below `floor` raised to it.
    pub fn means(&self, ranges: &[Range<usize>], floor: f32) -> Self {
        Self::build(ranges.len(), self.width, |index, mean| {
            for row in ranges[index].clone() {
                for (sum, &value) in mean.iter_mut().zip(self.row(row)) {
                    // One vector instruction, which `f32::max` is not.
                    *sum += if value > floor { value } else { floor };
                }
            }
            let count = ranges[index].len().max(1) as f32;
            for sum in mean {
                *sum /= count;
            }
        })
    }

    /// Average pooling over groups of `group` rows.
    pub fn pooled(&self, group: usize) -> Self {
        let starts = (0..self.len()).step_by(group);
        let ranges: Vec<_> = starts.map(|start| start..start + group).collect();
        self.means(&ranges, f32::MIN)
    }

    /// Each column shifted and scaled to mean 0 and deviation 1.
    pub fn standardised_columns(&self) -> Self {
        let column = |index: usize| standardised(self.iter().map(|row| row[index]).collect());
        Self::from_columns(&(0..self.width).map(column).collect::<Vec<_>>())
    }

    /// A novelty curve: for each row, the distance between the means of the `reach` rows before it
    /// and from it on. `normalise` is applied to both means first.
    pub fn novelty(&self, reach: usize, normalise: fn(Self) -> Self) -> Vec<f32> {
        let len = self.len();
        let means = |range: &dyn Fn(usize) -> Range<usize>| {
            normalise(self.means(&(0..len).map(range).collect::<Vec<_>>(), f32::MIN))
        };
        let before = means(&|row| row.saturating_sub(reach)..row.max(1));
        let after = means(&|row| row..len.min(row + reach));
        before
            .iter()
            .zip(after.iter())
            .map(|(before, after)| squared_distance(before, after).sqrt())
            .collect()
    }

    pub fn map(mut self, change: impl Fn(f32) -> f32) -> Self {
        for value in &mut self.values {
            *value = change(*value);
        }
        self
    }

    /// The same values in rows of another width: twice the width joins each pair of rows.
    pub fn reshaped(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Builds a matrix from equally long columns.
    pub fn from_columns(columns: &[Vec<f32>]) -> Self {
        let len = columns.first().map_or(0, Vec::len);
        debug_assert!(columns.iter().all(|column| column.len() == len));
        Self::from_fn(len, columns.len(), |row, column| columns[column][row])
    }

    /// Subtracts each column's mean. Distances stay the same, and lose less precision when they
    /// are taken from products.
    pub fn centred(mut self) -> Self {
        let mean = self.means(std::slice::from_ref(&(0..self.len())), f32::MIN);
        for row in self.iter_mut() {
            for (value, mean) in row.iter_mut().zip(&mean.values) {
                *value -= mean;
            }
        }
        self
    }

    /// Scales each row to length 1. A zero row stays zero.
    pub fn unit_rows(mut self) -> Self {
        for row in self.iter_mut() {
            let length = dot(row, row).sqrt().max(MIN_LENGTH);
            for value in row {
                *value /= length;
            }
        }
        self
    }

    /// Dot products of some of these rows (down) with some of `other`'s (across), as one matrix
    /// product.
    pub fn products(&self, rows: Range<usize>, other: &Self, columns: Range<usize>) -> Self {
        let mut products = Self::zeros(rows.len(), columns.len());
        if products.values.is_empty() || self.width == 0 {
            return products;
        }
        // nalgebra is column-major, so a row-major table is its own transpose to it.
        let down = DMatrixView::from_slice(
            &self.values[rows.start * self.width..],
            self.width,
            rows.len(),
        );
        let across = &other.values[columns.start * self.width..];
        let across = DMatrixView::<f32, Dyn, Dyn>::from_slice_with_strides(
            across,
            columns.len(),
            self.width,
            self.width,
            1,
        );
        let mut result =
            DMatrixViewMut::from_slice(&mut products.values, columns.len(), rows.len());
        if rows.len().min(columns.len()).min(self.width) <= THIN_MATRIX {
            result.gemm(1.0, &across.clone_owned(), &down, 0.0);
        } else {
            result.gemm(1.0, &across, &down, 0.0);
        }
        products
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_dot_products_at_every_shape() {
        let mut random = fastrand::Rng::with_seed(1);
        for (len, width) in [(3, 2), (40, 3), (4, 30), (40, 30)] {
            let rows = RowMatrix::build(len, width, |_, row| row.fill_with(|| random.f32()));
            let products = rows.products(1..len, &rows, 2..len);
            for (i, j) in (1..len).flat_map(|i| (2..len).map(move |j| (i, j))) {
                assert!((products.row(i - 1)[j - 2] - dot(rows.row(i), rows.row(j))).abs() < 1e-4);
            }
        }
    }
}
