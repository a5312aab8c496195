//! Transformer layers, built on rten's kernels. Every matrix has one row per position.

use rayon::prelude::*;
use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_simd::{SimdOp, SimdUnaryOp};
use rten_tensor::{Matrix, MatrixLayout};
use rten_vecmath::{Gelu, Softmax};
use songmap_analysis::numeric::{RowMatrix, dot, lane_sum, mean};

/// In every size of Whisper.
pub(super) const HEAD_WIDTH: usize = 64;
/// Up to this many rows, the time is dominated by reading the weights, which packing for a matrix
/// product would do twice.
const SMALL_BATCH_ROWS: usize = 8;
/// The share of a layer's outputs that one thread takes at a time.
const OUTPUTS_PER_TASK: usize = 128;
/// PyTorch's, for layer normalisation.
const EPSILON: f32 = 1e-5;

pub(super) struct Linear {
    /// One row for each output.
    pub weights: RowMatrix,
    pub bias: Vec<f32>,
}

impl Linear {
    pub fn apply(&self, input: &RowMatrix) -> RowMatrix {
        if input.len() <= SMALL_BATCH_ROWS {
            return self.apply_to_few(input);
        }
        let weights = view(&self.weights, 0, self.weights.width);
        product(
            view(input, 0, input.width),
            weights.transposed(),
            Some(&self.bias),
        )
    }

    fn apply_to_few(&self, input: &RowMatrix) -> RowMatrix {
        let mut by_output = RowMatrix::zeros(self.weights.len(), input.len());
        let outputs = by_output
            .values
            .par_chunks_mut(OUTPUTS_PER_TASK * input.len());
        let weights = self
            .weights
            .values
            .par_chunks(OUTPUTS_PER_TASK * input.width);
        outputs
            .zip(weights)
            .for_each(|(outputs, weights)| dot_each(weights, input, outputs));
        RowMatrix::from_fn(input.len(), self.bias.len(), |row, output| {
            by_output.row(output)[row] + self.bias[output]
        })
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn dot_each(weights: &[f32], input: &RowMatrix, outputs: &mut [f32]) {
    let by_output = outputs.chunks_mut(input.len());
    for (weights, outputs) in weights.chunks(input.width).zip(by_output) {
        for (row, output) in input.iter().zip(outputs) {
            *output = wide_dot(weights, row);
        }
    }
}

/// A dot product with four independent vector accumulators, which hides the latency of addition.
#[inline(always)]
fn wide_dot(a: &[f32], b: &[f32]) -> f32 {
    const WIDE: usize = 32;
    let mut sums = [0.0; WIDE];
    for (a, b) in a.as_chunks::<WIDE>().0.iter().zip(b.as_chunks::<WIDE>().0) {
        for lane in 0..WIDE {
            sums[lane] += a[lane] * b[lane];
        }
    }
    lane_sum(&sums, &sums, |sum, _| sum)
}

/// A view of a range of columns.
fn view(rows: &RowMatrix, first: usize, width: usize) -> Matrix<'_> {
    Matrix::from_slice_with_strides([rows.len(), width], &rows.values[first..], [rows.width, 1])
        .expect("the columns lie within the table")
}

fn product(left: Matrix, right: Matrix, bias: Option<&[f32]>) -> RowMatrix {
    let mut result = RowMatrix::zeros(left.rows(), right.cols());
    let options = GemmOptions {
        bias: bias.map(BiasVector::Row),
        ..GemmOptions::default()
    };
    GemmExecutor::<f32>::new()
        .gemm(
            &mut result.values,
            GemmInputA::Unpacked(left),
            GemmInputB::Unpacked(right),
            options,
        )
        .expect("the shapes were checked when the weights were read");
    result
}

pub(super) struct LayerNorm {
    pub scale: Vec<f32>,
    pub bias: Vec<f32>,
}

impl LayerNorm {
    pub fn apply(&self, input: &RowMatrix) -> RowMatrix {
        let mut output = input.clone();
        for row in output.iter_mut() {
            let centre = mean(row);
            let squares = lane_sum(row, row, |value, _| (value - centre).powi(2));
            let gain = (squares / row.len() as f32 + EPSILON).sqrt().recip();
            for ((value, scale), bias) in row.iter_mut().zip(&self.scale).zip(&self.bias) {
                *value = (*value - centre) * gain * scale + bias;
            }
        }
        output
    }
}

pub(super) fn gelu(mut rows: RowMatrix) -> RowMatrix {
    Gelu {}.map_mut(&mut rows.values);
    rows
}

pub(super) struct FeedForward {
    pub norm: LayerNorm,
    pub up: Linear,
    pub down: Linear,
}

impl FeedForward {
    pub fn apply(&self, input: &RowMatrix) -> RowMatrix {
        self.down
            .apply(&gelu(self.up.apply(&self.norm.apply(input))))
    }
}

pub(super) struct Attention {
    pub norm: LayerNorm,
    pub query: Linear,
    pub key: Linear,
    pub value: Linear,
    pub output: Linear,
}

/// One attention head's keys and values.
#[derive(Clone)]
pub(super) struct HeadCache {
    keys: RowMatrix,
    values: RowMatrix,
}

impl Attention {
    /// Appends the keys and values of `source` to each head's cache.
    pub fn extend_cache(&self, source: &RowMatrix, heads: &mut Vec<HeadCache>) {
        append(heads, &self.key.apply(source), &self.value.apply(source));
    }
}

pub(super) fn append(heads: &mut Vec<HeadCache>, keys: &RowMatrix, values: &RowMatrix) {
    let empty = HeadCache {
        keys: RowMatrix::new(HEAD_WIDTH),
        values: RowMatrix::new(HEAD_WIDTH),
    };
    heads.resize(keys.width / HEAD_WIDTH, empty);
    for (head, cache) in heads.iter_mut().enumerate() {
        let columns = head * HEAD_WIDTH..(head + 1) * HEAD_WIDTH;
        cache
            .keys
            .values
            .extend(keys.columns(columns.clone()).values);
        cache.values.values.extend(values.columns(columns).values);
    }
}

/// Which positions of the cache a query may attend to.
#[derive(Clone, Copy)]
pub(super) enum Mask {
    None,
    /// The queries belong to the last positions of the cache, and cannot attend to later ones.
    Causal,
}

/// softmax(Q Kᵀ / √d) for one head.
pub(super) fn weights(
    queries: &RowMatrix,
    head: usize,
    cache: &HeadCache,
    mask: Mask,
) -> RowMatrix {
    let scale = (HEAD_WIDTH as f32).sqrt().recip();
    let scaled = queries
        .columns(head * HEAD_WIDTH..(head + 1) * HEAD_WIDTH)
        .map(|value| value * scale);
    let mut scores = if scaled.len() <= SMALL_BATCH_ROWS {
        few_scores(&scaled, &cache.keys)
    } else {
        product(
            view(&scaled, 0, HEAD_WIDTH),
            view(&cache.keys, 0, HEAD_WIDTH).transposed(),
            None,
        )
    };
    let last = scaled.len() - 1;
    for (query, row) in scores.iter_mut().enumerate() {
        let hidden = match mask {
            Mask::None => 0,
            Mask::Causal => last - query,
        };
        let (seen, later) = row.split_at_mut(row.len() - hidden);
        Softmax::new_mut(seen).dispatch();
        later.fill(0.0);
    }
    scores
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn few_scores(queries: &RowMatrix, keys: &RowMatrix) -> RowMatrix {
    let mut scores = RowMatrix::zeros(queries.len(), keys.len());
    for (query, row) in queries.iter().zip(scores.iter_mut()) {
        for (score, key) in row.iter_mut().zip(keys.iter()) {
            *score = dot(query, key);
        }
    }
    scores
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn few_means(weights: &RowMatrix, values: &RowMatrix) -> RowMatrix {
    let mut means = RowMatrix::new(HEAD_WIDTH);
    for weights in weights.iter() {
        let mut sums = [0.0; HEAD_WIDTH];
        for (weight, value) in weights
            .iter()
            .zip(values.values.as_chunks::<HEAD_WIDTH>().0)
        {
            for lane in 0..HEAD_WIDTH {
                sums[lane] += weight * value[lane];
            }
        }
        means.values.extend(sums);
    }
    means
}

/// Multi-head attention, with the heads' outputs concatenated.
pub(super) fn attend(queries: &RowMatrix, heads: &[HeadCache], mask: Mask) -> RowMatrix {
    let of_head = |(head, cache): (usize, &HeadCache)| {
        let weights = weights(queries, head, cache, mask);
        if queries.len() <= SMALL_BATCH_ROWS {
            return few_means(&weights, &cache.values);
        }
        product(
            view(&weights, 0, weights.width),
            view(&cache.values, 0, HEAD_WIDTH),
            None,
        )
    };
    let by_head: Vec<RowMatrix> = heads.par_iter().enumerate().map(of_head).collect();
    RowMatrix::build(queries.len(), queries.width, |query, row| {
        for (columns, found) in row.chunks_mut(HEAD_WIDTH).zip(&by_head) {
            columns.copy_from_slice(found.row(query));
        }
    })
}
