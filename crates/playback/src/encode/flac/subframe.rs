//! One channel of a frame: a constant, a linear predictor with its Rice-coded residual, or the
//! samples as they are (RFC 9639, section 9.2).

use super::BLOCK_FRAMES;
use super::bit_writer::BitWriter;
use super::prediction::{COEFFICIENT_BITS, ORDER, Predictor};

const TYPE_CONSTANT: u32 = 0;
const TYPE_VERBATIM: u32 = 1;
/// The predictor's order less one is added to it.
const TYPE_LINEAR_PREDICTOR: u32 = 32;
const CODING_WITH_5_BIT_PARAMETERS: u32 = 1;
/// A Rice parameter for every 256 samples of a full block costs 0.1% of the file.
const PARTITION_ORDER: u32 = 4;
/// 31 is an escape code.
const MAX_RICE_PARAMETER: u32 = 30;

pub(super) fn write(writer: &mut BitWriter, samples: &[i32], bit_depth: u32) {
    if samples.iter().all(|&sample| sample == samples[0]) {
        write_header(writer, TYPE_CONSTANT, 0);
        writer.write_signed(samples[0], bit_depth);
        return;
    }
    let wasted_bits = wasted_bits(samples);
    let bit_depth = bit_depth - wasted_bits;
    let samples: Vec<i32> = samples.iter().map(|sample| sample >> wasted_bits).collect();

    let predictor = Predictor::fit(&samples);
    let Some(residual) = predictor.residual(&samples, bit_depth) else {
        write_header(writer, TYPE_VERBATIM, wasted_bits);
        for &sample in &samples {
            writer.write_signed(sample, bit_depth);
        }
        return;
    };
    write_header(
        writer,
        TYPE_LINEAR_PREDICTOR + ORDER as u32 - 1,
        wasted_bits,
    );
    for &sample in &samples[..ORDER] {
        writer.write_signed(sample, bit_depth);
    }
    writer.write(COEFFICIENT_BITS - 1, 4);
    writer.write(predictor.shift, 5);
    for coefficient in predictor.coefficients {
        writer.write_signed(coefficient, COEFFICIENT_BITS);
    }
    write_residual(writer, &residual, samples.len());
}

/// How many of the lowest bits are zero in all samples. Sound that came from 16 bits has eight.
pub(super) fn wasted_bits(samples: &[i32]) -> u32 {
    let all_bits = samples.iter().fold(0, |bits, sample| bits | sample);
    all_bits.trailing_zeros()
}

fn write_header(writer: &mut BitWriter, subframe_type: u32, wasted_bits: u32) {
    writer.write(subframe_type, 7);
    writer.write(u32::from(wasted_bits > 0), 1);
    if wasted_bits > 0 {
        // The count in unary.
        writer.write(1, wasted_bits);
    }
}

fn write_residual(writer: &mut BitWriter, residual: &[u32], block_length: usize) {
    let partition_order = if block_length == BLOCK_FRAMES {
        PARTITION_ORDER
    } else {
        0
    };
    writer.write(CODING_WITH_5_BIT_PARAMETERS, 2);
    writer.write(partition_order, 4);
    // Counted from the end, since the first partition lacks the predictor's first samples.
    for partition in residual.rchunks(block_length >> partition_order).rev() {
        let parameter = rice_parameter(partition);
        writer.write(parameter, 5);
        for &value in partition {
            writer.write_rice(value, parameter);
        }
    }
}

/// The logarithm of the mean is nearly optimal for a geometric distribution.
fn rice_parameter(values: &[u32]) -> u32 {
    let total: u64 = values.iter().copied().map(u64::from).sum();
    let mean = total / values.len() as u64;
    mean.max(1).ilog2().min(MAX_RICE_PARAMETER)
}
