//! A FLAC encoder for 24-bit stereo (RFC 9639).
//!
//! Of the Rust encoders, flacenc lacks the 5-bit Rice parameters that 24 bits need, and flac-codec
//! takes nearly three times as long as libFLAC.

mod bit_writer;
mod frame;
mod prediction;
mod subframe;
#[cfg(test)]
mod tests;

use std::io::{self, Seek, Write};

use songmap_audio::support::Result;
use songmap_audio::support::atomic::in_temporary_folder;
use songmap_audio::wav_file::{in_24_bits, write_frames};

use super::EncoderInput;

const BLOCK_FRAMES: usize = 4096;
const CHANNELS: u64 = 2;
const BITS: u32 = 24;
const STREAM_INFO: u8 = 0;
const LAST_BLOCK_OF_COMMENTS: u8 = 0x84;

/// The header holds the MD5 of all samples. `output` may be a pipe, so the frames wait in a
/// temporary file until that is known.
pub(super) fn write(input: &mut EncoderInput, output: &mut dyn Write) -> Result<()> {
    let mut frames_file = tempfile::tempfile().map_err(in_temporary_folder)?;
    let mut md5 = md5::Context::new();
    let mut number = 0;
    let rate_hz = input.rate_hz;
    input.play_in_blocks(rate_hz, BLOCK_FRAMES, &mut |block| {
        let samples: Vec<[i32; 2]> = block.iter().map(|pair| pair.map(in_24_bits)).collect();
        // The checksum is that of the samples as a WAV file holds them.
        write_frames(&mut md5, block)?;
        let bytes = frame::encode(&samples, number, rate_hz);
        number += 1;
        frames_file.write_all(&bytes).map_err(in_temporary_folder)
    })?;

    let info = stream_info(rate_hz, input.frame_count as u64, md5.finalize().0);
    output.write_all(b"fLaC")?;
    output.write_all(&metadata(STREAM_INFO, &info))?;
    output.write_all(&metadata(LAST_BLOCK_OF_COMMENTS, &input.comments()))?;
    frames_file.rewind()?;
    io::copy(&mut frames_file, output)?;
    Ok(())
}

fn metadata(kind: u8, content: &[u8]) -> Vec<u8> {
    let length = (content.len() as u32).to_be_bytes();
    [&[kind], &length[1..], content].concat()
}

/// Zeros say that the sizes of the frames are not known.
fn stream_info(rate_hz: u32, frame_count: u64, md5: [u8; 16]) -> Vec<u8> {
    let format =
        u64::from(rate_hz) << 44 | (CHANNELS - 1) << 41 | u64::from(BITS - 1) << 36 | frame_count;
    let block = (BLOCK_FRAMES as u16).to_be_bytes();
    [&block[..], &block, &[0; 6], &format.to_be_bytes(), &md5].concat()
}
