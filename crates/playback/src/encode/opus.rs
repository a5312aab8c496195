//! Opus in Ogg (RFC 7845). The granule positions trim it to the exact length.

use std::io::Write;

use ogg::{PacketWriteEndInfo, PacketWriter};
use opusic_c::{Application, Channels, Encoder, SampleRate};
use songmap_audio::support::Result;

use super::{Bitrate, EncoderInput, failure};

const RATE_HZ: u32 = 48_000;
/// 20 ms.
const PACKET_FRAMES: usize = 960;
/// A page for each second keeps seeking quick.
const PACKETS_PER_PAGE: u64 = 50;
/// As libopus recommends.
const MAX_PACKET_BYTES: usize = 4000;
/// Any number will do for a file with one stream.
const SERIAL: u32 = 1;

pub(super) fn write(input: &mut EncoderInput, output: &mut dyn Write) -> Result<()> {
    let mut encoder =
        Encoder::new(Channels::Stereo, SampleRate::Hz48000, Application::Audio).map_err(failure)?;
    let bits_per_s = if input.quality == Bitrate::High {
        128_000
    } else {
        96_000
    };
    encoder
        .set_bitrate(opusic_c::Bitrate::Value(bits_per_s))
        .map_err(failure)?;
    let delay_frames = encoder.get_look_ahead().map_err(failure)? as u16;
    let end_position = u64::from(delay_frames) + input.frame_count_at(RATE_HZ);

    let mut ogg = PacketWriter::new(output);
    let tags = [&b"OpusTags"[..], &input.comments()].concat();
    for header in [identification(delay_frames, input.rate_hz), tags] {
        ogg.write_packet(header, SERIAL, PacketWriteEndInfo::EndPage, 0)?;
    }
    let mut packets = 0;
    // Returns whether that was the last packet.
    let mut write = |frames: &[[f32; 2]]| -> Result<bool> {
        let mut samples = frames.as_flattened().to_vec();
        samples.resize(2 * PACKET_FRAMES, 0.0);
        let mut packet = vec![0; MAX_PACKET_BYTES];
        let length = encoder
            .encode_float_to_slice(&samples, &mut packet)
            .map_err(failure)?;
        packet.truncate(length);
        packets += 1;
        let position = end_position.min(packets * PACKET_FRAMES as u64);
        let ending = match packets % PACKETS_PER_PAGE {
            _ if position == end_position => PacketWriteEndInfo::EndStream,
            0 => PacketWriteEndInfo::EndPage,
            _ => PacketWriteEndInfo::NormalPacket,
        };
        ogg.write_packet(packet, SERIAL, ending, position)?;
        Ok(position == end_position)
    };
    let mut has_ended = false;
    input.play_in_blocks(RATE_HZ, PACKET_FRAMES, &mut |frames| {
        has_ended = write(frames)?;
        Ok(())
    })?;
    // Silence pushes the last of the sound through the encoder's delay.
    while !has_ended {
        has_ended = write(&[])?;
    }
    Ok(())
}

fn identification(delay_frames: u16, original_rate_hz: u32) -> Vec<u8> {
    const VERSION: u8 = 1;
    const CHANNELS: u8 = 2;
    /// No gain, and the plain mapping of channels.
    const DEFAULTS: [u8; 3] = [0; 3];
    [
        &b"OpusHead"[..],
        &[VERSION, CHANNELS],
        &delay_frames.to_le_bytes(),
        &original_rate_hz.to_le_bytes(),
        &DEFAULTS,
    ]
    .concat()
}
