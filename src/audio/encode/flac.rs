//! FLAC with 24 bits (RFC 9639). Its length is known beforehand, so it is written as it comes.

use std::io::Write;

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::error::Verify;
use flacenc::source::{Fill, FrameBuf};

use super::{Sound, failure};
use crate::audio::wav_file::in_24_bits;
use crate::support::Result;

const BLOCK_FRAMES: u16 = 4096;
const CHANNELS: usize = 2;
const BITS: usize = 24;
/// The encoder's limit.
const HIGHEST_RATE_HZ: u32 = 96_000;
const STREAM_INFO: u8 = 0;
const LAST_BLOCK_OF_COMMENTS: u8 = 0x84;

pub(super) fn write(sound: &mut Sound, output: &mut dyn Write) -> Result<()> {
    let rate_hz = sound.rate_hz.min(HIGHEST_RATE_HZ);
    output.write_all(b"fLaC")?;
    output.write_all(&metadata(
        STREAM_INFO,
        &stream_info(rate_hz, sound.frame_count_at(rate_hz)),
    ))?;
    output.write_all(&metadata(LAST_BLOCK_OF_COMMENTS, &sound.comments()))?;

    let settings = flacenc::config::Encoder::default()
        .into_verified()
        .map_err(failure)?;
    let info = StreamInfo::new(rate_hz as usize, CHANNELS, BITS).map_err(failure)?;
    let mut buffer = FrameBuf::with_size(CHANNELS, BLOCK_FRAMES.into()).map_err(failure)?;
    let mut number = 0;
    sound.play_in_blocks(rate_hz, BLOCK_FRAMES.into(), &mut |frames| {
        let samples: Vec<i32> = frames
            .as_flattened()
            .iter()
            .copied()
            .map(in_24_bits)
            .collect();
        buffer.fill_interleaved(&samples).map_err(failure)?;
        let frame =
            flacenc::encode_fixed_size_frame(&settings, &buffer, number, &info).map_err(failure)?;
        number += 1;
        let mut bytes = ByteSink::new();
        frame.write(&mut bytes).map_err(failure)?;
        Ok(output.write_all(bytes.as_slice())?)
    })
}

fn metadata(kind: u8, content: &[u8]) -> Vec<u8> {
    let length = (content.len() as u32).to_be_bytes();
    [&[kind], &length[1..], content].concat()
}

/// Zeros say that the sizes of the frames and the checksum are not known.
fn stream_info(rate_hz: u32, frame_count: u64) -> Vec<u8> {
    let format = u64::from(rate_hz) << 44
        | (CHANNELS as u64 - 1) << 41
        | (BITS as u64 - 1) << 36
        | frame_count;
    let block = BLOCK_FRAMES.to_be_bytes();
    [&block[..], &block, &[0; 6], &format.to_be_bytes(), &[0; 16]].concat()
}
