//! One frame: a header, and a subframe for each of two channels (RFC 9639, section 9).

use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Table};

use super::bit_writer::BitWriter;
use super::{BITS, BLOCK_FRAMES, subframe};

const SYNC_CODE_FOR_FIXED_BLOCKS: [u8; 2] = [0xFF, 0xF8];
const CODE_FOR_24_BITS: u8 = 0b110;
const HEADER_CRC: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
static FRAME_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);

#[derive(Clone, Copy, PartialEq)]
enum StereoChannel {
    Left,
    Right,
    Mid,
    Side,
}

/// The pairs of channels that a frame may hold, with their codes.
const CHANNEL_PAIRS: [(u8, [StereoChannel; 2]); 4] = [
    (0b0001, [StereoChannel::Left, StereoChannel::Right]),
    (0b1000, [StereoChannel::Left, StereoChannel::Side]),
    (0b1001, [StereoChannel::Side, StereoChannel::Right]),
    (0b1010, [StereoChannel::Mid, StereoChannel::Side]),
];

pub(super) fn encode(samples: &[[i32; 2]], number: u32, rate_hz: u32) -> Vec<u8> {
    // In the order of `StereoChannel`.
    let channels: [Vec<i32>; 4] = [
        samples.iter().map(|[left, _]| *left).collect(),
        samples.iter().map(|[_, right]| *right).collect(),
        samples
            .iter()
            .map(|[left, right]| (left + right) >> 1)
            .collect(),
        samples.iter().map(|[left, right]| left - right).collect(),
    ];
    let costs = channels.each_ref().map(|channel| estimated_bits(channel));
    let cost = |(_, [first, second]): &(u8, [StereoChannel; 2])| {
        costs[*first as usize] + costs[*second as usize]
    };
    let cheapest = CHANNEL_PAIRS
        .into_iter()
        .min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let (channel_code, pair) = cheapest.unwrap_or(CHANNEL_PAIRS[0]);

    let mut writer = BitWriter::default();
    for byte in header(samples.len(), number, rate_hz, channel_code) {
        writer.write(byte.into(), 8);
    }
    for channel in pair {
        let bit_depth = BITS + u32::from(channel == StereoChannel::Side);
        subframe::write(&mut writer, &channels[channel as usize], bit_depth);
    }
    let mut bytes = writer.into_bytes();
    bytes.extend(FRAME_CRC.checksum(&bytes).to_be_bytes());
    bytes
}

/// For each sample, up to a constant: the logarithm of the size of the second differences, less
/// the low bits that are zero in all samples.
fn estimated_bits(samples: &[i32]) -> f64 {
    let difference = |[a, b, c]: &[i32; 3]| u64::from((a - 2 * b + c).unsigned_abs());
    let total: u64 = samples.array_windows().map(difference).sum();
    (1.0 + total.unbounded_shr(subframe::wasted_bits(samples)) as f64).log2()
}

fn header(length: usize, number: u32, rate_hz: u32, channel_code: u8) -> Vec<u8> {
    // An uncommon length or rate has a code that says how it follows the frame's number.
    let (length_code, explicit_length) = match length {
        BLOCK_FRAMES => (0b1100, None),
        _ => (0b0111, Some(length as u16 - 1)),
    };
    let (rate_code, explicit_rate) = match rate_hz {
        44_100 => (0b1001, None),
        48_000 => (0b1010, None),
        ..=65_535 => (0b1101, Some(rate_hz as u16)),
        ..=655_350 if rate_hz.is_multiple_of(10) => (0b1110, Some((rate_hz / 10) as u16)),
        _ => (0b0000, None),
    };
    let mut bytes = SYNC_CODE_FOR_FIXED_BLOCKS.to_vec();
    bytes.push(length_code << 4 | rate_code);
    bytes.push(channel_code << 4 | CODE_FOR_24_BITS << 1);
    bytes.extend(coded_number(number));
    let explicit = explicit_length.into_iter().chain(explicit_rate);
    bytes.extend(explicit.flat_map(u16::to_be_bytes));
    bytes.push(HEADER_CRC.checksum(&bytes));
    bytes
}

/// The code of UTF-8, but for any number of 31 bits.
pub(super) fn coded_number(number: u32) -> Vec<u8> {
    let bit_count = u32::BITS - number.leading_zeros();
    if bit_count <= 7 {
        return vec![number as u8];
    }
    // Each further byte holds six bits, and takes one from the first byte.
    let further_count = (bit_count - 2) / 5;
    let first = !(0x7F >> further_count) | (number >> (6 * further_count)) as u8;
    let further = (0..further_count)
        .rev()
        .map(|index| 0x80 | (number >> (6 * index)) as u8 & 0x3F);
    [first].into_iter().chain(further).collect()
}
