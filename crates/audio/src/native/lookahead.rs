//! Decodes MP3 on a second thread, since decoding dominates the analysis time.
//!
//! An MP3 packet depends on only a few earlier ones. A new decoder that is primed with those
//! produces exactly the same samples as a sequential one.

use symphonia::core::audio::AudioSpec;
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::packet::Packet;

/// Each decoder takes half of this batch, about 3 s, which makes the priming cost negligible.
pub(super) const SHARED_PACKETS: usize = 256;
/// The size of the bit reservoir (ISO 11172-3, `main_data_begin`).
const RESERVOIR_BYTES: usize = 511;
/// The maximum size of a packet's header, checksum and side information.
const PREAMBLE_BYTES: usize = 38;
/// Two packets fill the MDCT overlap and the filter bank. The third is compared between the
/// decoders.
const SETTLING_PACKETS: usize = 3;

pub(super) struct DecodedPacket {
    pub spec: AudioSpec,
    pub planes: Vec<Vec<f32>>,
}

/// The second decoder's output.
pub(super) struct Lookahead {
    /// Positioned after the last decoded packet.
    pub decoder: Box<dyn AudioDecoder>,
    /// The last packet that both decoders decoded. If their samples match, the decoders are
    /// synchronised.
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
            // A valid packet may fail to decode until the bit reservoir is full.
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

/// The trailing packets that are needed to prime a new decoder.
fn priming_packets(packets: &[Packet]) -> Option<&[Packet]> {
    let mut start = packets.len().checked_sub(SETTLING_PACKETS)?;
    let mut data_bytes = 0;
    while data_bytes < RESERVOIR_BYTES {
        start = start.checked_sub(1)?;
        data_bytes += packets[start].data.len().saturating_sub(PREAMBLE_BYTES);
    }
    Some(&packets[start..])
}
