//! A second decoder that works ahead of the first, since decoding MP3 is most of an analysis's time.
//!
//! An MP3 packet depends on only a few before it. A new decoder that is led in by those gives the
//! very samples that the first one would.

use symphonia::core::audio::AudioSpec;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::packet::Packet;

/// Each decoder takes half of these: about 3 s, beside which the lead-in costs little.
pub(super) const SHARED_PACKETS: usize = 256;
/// A packet may keep so much of its data in earlier ones (ISO 11172-3, `main_data_begin`).
const RESERVOIR_BYTES: usize = 511;
/// The most that a packet's header, checksum and side information take.
const PREAMBLE_BYTES: usize = 38;
/// Two fill the transform's overlap and the filter bank. The third is compared.
const SETTLING_PACKETS: usize = 3;

/// One packet, decoded.
pub(super) struct DecodedPacket {
    pub spec: AudioSpec,
    pub planes: Vec<Vec<f32>>,
}

/// What the second decoder has done.
pub(super) struct Lookahead {
    /// Ready for the packet after the last.
    pub decoder: Box<dyn AudioDecoder>,
    /// The packet that both decoders have read last. They are in step if they agree on it.
    pub overlap: DecodedPacket,
    pub packets: Vec<DecodedPacket>,
}

impl Lookahead {
    /// Decodes the `later` packets. Gives up at any damage, which is left to the first decoder.
    pub fn decode(
        mut decoder: Box<dyn AudioDecoder>,
        earlier: &[Packet],
        later: &[Packet],
    ) -> Option<Self> {
        let mut decode = |packet: &Packet| {
            let sound = decoder.decode(packet).ok()?;
            let mut planes = Vec::new();
            sound.copy_to_vecs_planar(&mut planes);
            let spec = sound.spec().clone();
            Some(DecodedPacket { spec, planes })
        };
        let (last, unsettled) = priming_packets(earlier)?.split_last()?;
        for packet in unsettled {
            // Until the reservoir is full, even a whole packet may be refused.
            decode(packet);
        }
        let overlap = decode(last)?;
        let sounds = later.iter().map(decode).collect::<Option<_>>()?;
        Some(Self {
            decoder,
            overlap,
            packets: sounds,
        })
    }
}

/// The last packets, as many as bring a new decoder into step.
fn priming_packets(packets: &[Packet]) -> Option<&[Packet]> {
    let mut start = packets.len().checked_sub(SETTLING_PACKETS)?;
    let mut data_bytes = 0;
    while data_bytes < RESERVOIR_BYTES {
        start = start.checked_sub(1)?;
        data_bytes += packets[start].data.len().saturating_sub(PREAMBLE_BYTES);
    }
    Some(&packets[start..])
}
