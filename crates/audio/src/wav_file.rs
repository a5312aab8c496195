//! Writes 24-bit stereo WAV with the plain format tag, which every reader knows.

use std::io::Write;

use crate::support::{Error, Result};

const BYTES_PER_SAMPLE: u16 = 3;
const BYTES_PER_FRAME: u16 = 2 * BYTES_PER_SAMPLE;
const FULL_SCALE: f64 = 8_388_608.0;

/// With the length known beforehand nothing needs to seek, so the file may be a pipe.
pub fn header(rate_hz: u32, frame_count: usize, trailing_bytes: usize) -> Result<Vec<u8>> {
    /// From after the RIFF chunk's length to the first sample.
    const HEADER_REST_BYTES: u32 = 36;
    const FORMAT_BYTES: u32 = 16;
    const INTEGER_PCM: u16 = 1;
    const CHANNELS: u16 = 2;

    let sound_bytes = frame_count as u64 * u64::from(BYTES_PER_FRAME);
    let riff_bytes = u64::from(HEADER_REST_BYTES) + sound_bytes + trailing_bytes as u64;
    let riff_bytes = u32::try_from(riff_bytes).map_err(|_| {
        Error::Limit("the result would pass the 4 GiB that a WAV file can hold".into())
    })?;
    let fields: [&[u8]; 12] = [
        b"RIFF",
        &riff_bytes.to_le_bytes(),
        b"WAVEfmt ",
        &FORMAT_BYTES.to_le_bytes(),
        &INTEGER_PCM.to_le_bytes(),
        &CHANNELS.to_le_bytes(),
        &rate_hz.to_le_bytes(),
        &(rate_hz * u32::from(BYTES_PER_FRAME)).to_le_bytes(),
        &BYTES_PER_FRAME.to_le_bytes(),
        &(8 * BYTES_PER_SAMPLE).to_le_bytes(),
        b"data",
        &(sound_bytes as u32).to_le_bytes(),
    ];
    Ok(fields.concat())
}

pub fn write_frames(file: &mut dyn Write, frames: &[[f32; 2]]) -> Result<()> {
    let encode = |sample: &f32| {
        let [low, middle, high, _] = in_24_bits(*sample).to_le_bytes();
        [low, middle, high]
    };
    let samples: Vec<[u8; 3]> = frames.as_flattened().iter().map(encode).collect();
    Ok(file.write_all(samples.as_flattened())?)
}

pub fn in_24_bits(sample: f32) -> i32 {
    // Rounds half away from zero. `round` is a library call on x86-64, and several times slower.
    let scaled = f64::from(sample) * FULL_SCALE;
    (scaled + 0.5_f64.copysign(scaled)).clamp(-FULL_SCALE, FULL_SCALE - 1.0) as i32
}
