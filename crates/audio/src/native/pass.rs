//! Decodes a file's packets into the sink, replacing damaged ones with silence.

use std::io::ErrorKind;
use std::{mem, thread};

use symphonia::core::audio::{AudioSpec, Channels};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::FormatReader;
use symphonia::core::packet::Packet;

use super::gaps::GapDetector;
use super::lookahead::{DecodedPacket, Lookahead, SHARED_PACKETS};
use super::probe;
use super::stream::TrackDecoder;
use crate::container::{Container, ContainerInfo, LeadingTag};
use crate::output::{DecodeFailure, DecodeSink, catch_decoder_panic};
use crate::{AudioSource, DecodeWarning};

/// After this many bad packets in a row, the rest is not audio.
const MAX_BAD_RUN: usize = 200;
/// Each damaged stretch costs another reading of the headers.
const MAX_RESUMPTIONS: usize = 200;
/// Stated lengths may include a codec's padding.
const LENGTH_TOLERANCE_S: f64 = 0.15;

/// How the packet stream ended.
#[derive(PartialEq)]
pub(super) enum StreamEnd {
    Clean,
    /// With an unexpected end of file, which is normal for some formats.
    Abrupt,
}

/// One pass over a song's packets.
pub(super) struct DecodePass {
    stream: TrackDecoder,
    lacks_layout: bool,
    /// The last packet's samples, one plane per channel.
    planes: Vec<Vec<f32>>,
    damaged: usize,
    bad_run: usize,
    /// The expected duration, or 0 if it is unknown.
    stated_s: f64,
    /// For Matroska, whose packets carry their time.
    pub gaps: Option<GapDetector>,
}

impl DecodePass {
    pub fn new(stream: TrackDecoder, reader: &dyn FormatReader, info: &ContainerInfo) -> Self {
        Self {
            lacks_layout: info.lacks_layout,
            planes: Vec::new(),
            damaged: 0,
            bad_run: 0,
            stated_s: info.stated_s.or(stream.exact_s).unwrap_or(0.0),
            gaps: info
                .first_cluster
                .and(GapDetector::new(reader, &stream.track)),
            stream,
        }
    }

    pub fn read(
        &mut self,
        reader: &mut dyn FormatReader,
        sink: &mut DecodeSink,
    ) -> Result<StreamEnd, DecodeFailure> {
        let mut waiting = Vec::new();
        loop {
            sink.progress.check()?;
            let next = reader.next_packet();
            if !matches!(next, Ok(Some(_))) {
                self.process_each(&mem::take(&mut waiting), sink)?;
            }
            match next {
                Ok(Some(packet)) if packet.track_id == self.stream.track.id => {
                    waiting.push(packet);
                    if !self.can_decode_in_parallel() {
                        self.process_each(&mem::take(&mut waiting), sink)?;
                    } else if waiting.len() == SHARED_PACKETS {
                        self.process_in_parallel(&mem::take(&mut waiting), sink)?;
                    }
                }
                Ok(Some(_)) => {}
                Ok(None) => return Ok(StreamEnd::Clean),
                Err(Fault::ResetRequired) => {
                    self.stream = TrackDecoder::open(reader, None)?;
                    self.stated_s += self.stream.exact_s.unwrap_or(0.0);
                }
                Err(Fault::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(StreamEnd::Abrupt);
                }
                Err(fault) => return Err(fault.into()),
            }
        }
    }

    /// With gap detection, duplicate packets must be dropped before they reach a decoder.
    fn can_decode_in_parallel(&self) -> bool {
        self.stream.is_mp3() && self.gaps.is_none()
    }

    fn process_each(
        &mut self,
        packets: &[Packet],
        sink: &mut DecodeSink,
    ) -> Result<(), DecodeFailure> {
        for packet in packets {
            self.process(packet, None, sink)?;
        }
        Ok(())
    }

    /// Decodes the first half of the packets here and the second half on another thread.
    fn process_in_parallel(
        &mut self,
        packets: &[Packet],
        sink: &mut DecodeSink,
    ) -> Result<(), DecodeFailure> {
        let (earlier, later) = packets.split_at(packets.len() / 2);
        let decoder = self.stream.new_decoder()?;
        let decode_ahead = || catch_decoder_panic(|| Lookahead::decode(decoder, earlier, later));
        let (taken, ahead) = thread::scope(|scope| {
            let helper = scope.spawn(decode_ahead);
            let taken = self.process_each(earlier, sink);
            (taken, helper.join().ok().flatten().flatten())
        });
        taken?;

        let is_synchronised =
            |ahead: &Lookahead| self.bad_run == 0 && ahead.overlap.planes == self.planes;
        let Some(ahead) = ahead.filter(is_synchronised) else {
            return self.process_each(later, sink);
        };
        self.stream.decoder = ahead.decoder;
        for (packet, sound) in later.iter().zip(ahead.packets) {
            self.process(packet, Some(sound), sink)?;
        }
        Ok(())
    }

    /// `sound` holds the packet's samples if they are already decoded.
    fn process(
        &mut self,
        packet: &Packet,
        sound: Option<DecodedPacket>,
        sink: &mut DecodeSink,
    ) -> Result<(), DecodeFailure> {
        if let Some(hasher) = &mut sink.hasher {
            hasher.update(&packet.data);
        }
        if self.stream.is_past_edit() {
            return Ok(());
        }
        if let Some(gaps) = &mut self.gaps {
            if gaps.is_repeat(packet) {
                return Ok(());
            }
            sink.push_silence(gaps.before(packet, sink.info.duration_s))?;
        }
        let spec = match sound {
            Some(DecodedPacket { spec, planes }) => {
                self.planes = planes;
                spec
            }
            None => self.decode(packet)?,
        };
        let Some(frames) = self.planes.first().map(Vec::len) else {
            return Ok(());
        };
        let kept = self.stream.keep(frames);
        let planes: Vec<&[f32]> = self
            .planes
            .iter()
            .map(|plane| &plane[kept.clone()])
            .collect();
        let unplaced = Channels::Discrete(planes.len() as u16);
        let channels = if self.lacks_layout {
            &unplaced
        } else {
            spec.channels()
        };
        Ok(sink.push(spec.rate(), channels, &planes)?)
    }

    /// Decodes a packet into `planes`.
    fn decode(&mut self, packet: &Packet) -> Result<AudioSpec, Fault> {
        match self.stream.decoder.decode(packet) {
            Ok(sound) => {
                sound.copy_to_vecs_planar(&mut self.planes);
                self.bad_run = 0;
                Ok(sound.spec().clone())
            }
            Err(Fault::DecodeError(_) | Fault::IoError(_)) if self.bad_run < MAX_BAD_RUN => {
                self.damaged += 1;
                self.bad_run += 1;
                // Silence as long as the last good packet keeps later times right.
                for plane in &mut self.planes {
                    plane.fill(0.0);
                }
                Ok(self.stream.decoder.last_decoded().spec().clone())
            }
            Err(fault) => Err(fault),
        }
    }

    /// Resumes at the next intact Matroska cluster. Symphonia stops at damage, sometimes as if the
    /// file had ended.
    pub fn read_past_damage(
        &mut self,
        source: &AudioSource,
        mut end: Result<StreamEnd, DecodeFailure>,
        sink: &mut DecodeSink,
    ) -> Result<StreamEnd, DecodeFailure> {
        let mut offset = 0;
        for _ in 0..MAX_RESUMPTIONS {
            let read_s = sink.info.duration_s;
            if read_s == 0.0 || matches!(end, Err(DecodeFailure::Fatal(_))) {
                break;
            }
            let mut container = Container::open(source, LeadingTag::Kept)?;
            let timestamp = self.gaps.as_mut().map_or(0, GapDetector::resume);
            let Some(cluster) = container.resume_after(offset, timestamp) else {
                break;
            };
            offset = cluster;
            let Ok(mut reader) = probe(container) else {
                continue;
            };
            self.bad_run = 0;
            self.stream.decoder.reset();
            let next_end = self.read(reader.as_mut(), sink);
            if sink.info.duration_s > read_s || matches!(next_end, Err(DecodeFailure::Fatal(_))) {
                end = next_end;
            } else if next_end.is_ok() {
                // Only video remains.
                break;
            }
        }
        end
    }

    /// Adds warnings for lost audio. Returns whether the audio is shorter than declared.
    pub fn warn(&self, sink: &mut DecodeSink, is_abrupt: bool) -> bool {
        let read_s = sink.info.duration_s;
        let warnings = &mut sink.info.warnings;
        let mut stated_s = self.stated_s;
        if self.damaged > 0 {
            warnings.push(DecodeWarning::DamagedPackets(self.damaged));
        }
        if let Some(gaps) = &self.gaps {
            if gaps.missing_s > 0.0 {
                let missing_s = gaps.missing_s;
                warnings.push(DecodeWarning::Gaps { missing_s });
            }
            // In a complete file, the declared duration may be that of the video.
            stated_s = gaps.file_s.filter(|_| is_abrupt).unwrap_or(stated_s);
        }
        let is_short = read_s < stated_s - LENGTH_TOLERANCE_S;
        if is_short {
            warnings.push(DecodeWarning::Truncated { read_s, stated_s });
        }
        is_short
    }
}
