//! How alike two runs of beats are, in constant time, from running sums along a similarity matrix's diagonals.

use crate::numeric::Rows;

pub(super) struct Diagonals(Rows);

impl Diagonals {
    pub fn new(similarity: &Rows) -> Self {
        let len = similarity.len();
        let mut sums = Rows::zeros(len + 1, len + 1);
        for (i, row) in similarity.iter().enumerate() {
            let (above, below) = sums.values[i * (len + 1)..].split_at_mut(len + 1);
            below[1..=len]
                .iter_mut()
                .zip(above.iter().zip(row))
                .for_each(|(sum, (above, value))| *sum = above + value);
        }
        Self(sums)
    }

    /// Of the runs that start at beats `i` and `j`; 0 if either passes the end.
    pub fn mean(&self, i: usize, j: usize, beats: usize) -> f32 {
        if i.max(j) + beats >= self.0.width {
            0.0
        } else {
            (self.0.row(i + beats)[j + beats] - self.0.row(i)[j]) / beats.max(1) as f32
        }
    }
}
