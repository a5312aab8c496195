//! Decoding with symphonia.

mod gaps;
mod stream;
mod tags;

use std::io::ErrorKind;

use symphonia::core::audio::Channels;
use symphonia::core::common::Limit;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_OGG;
use symphonia::core::formats::{FormatOptions, FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::packet::Packet;

use super::container::{Container, Facts};
use super::output::{MAX_DURATION_S, Output, Stop, check_duration};
use super::{Source, Warning};
use gaps::Gaps;
use stream::Stream;

/// After so many bad packets in a row, the rest is not audio.
const MAX_BAD_RUN: usize = 200;
/// Each damaged stretch costs another reading of the headers.
const MAX_RESUMPTIONS: usize = 200;
/// Stated lengths may include a codec's padding.
const LENGTH_TOLERANCE_S: f64 = 0.15;
/// No codec's packet lasts longer: a larger figure is damage.
const MAX_PACKET_S: f64 = 10.0;
/// A damaged tag may claim any length, for which symphonia would set memory aside.
const MAX_TAG_BYTES: usize = 1 << 20;

/// Which of several sound tracks to decode.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pick {
    /// The one that a player would play.
    Played,
    /// The one whose packets are the key of stored edits: symphonia's own choice.
    Keyed,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Refused(match fault {
            Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
                "it ends too early".into()
            }
            fault => fault.to_string(),
        })
    }
}

/// How a reader ran out of packets.
#[derive(PartialEq)]
enum End {
    Proper,
    /// In the middle of something. Some formats have no other way to end.
    Abrupt,
}

/// One pass over a song's packets.
struct Pass {
    stream: Stream,
    lacks_layout: bool,
    /// The last packet's sound.
    planes: Vec<Vec<f32>>,
    damaged: usize,
    bad_run: usize,
    /// The length that should come out, or 0 if that is not known.
    stated_s: f64,
    /// For Matroska, whose packets carry their time.
    gaps: Option<Gaps>,
}

/// With `skip_tag`, a leading ID3 tag is passed over unread.
pub(super) fn decode(
    source: &Source,
    skip_tag: bool,
    pick: Pick,
    output: &mut Output,
) -> Result<(), Stop> {
    let container = Container::open(source, skip_tag)?;
    let facts = container.facts.clone();
    output.details.warnings.extend(facts.warning.clone());
    output.details.title = facts.title.clone();
    output.details.artist = facts.artist.clone();
    let mut reader = probe(container)?;
    tags::read(reader.as_mut(), &mut output.details);

    let played = facts.played().filter(|_| pick == Pick::Played);
    let stream = Stream::open(reader.as_ref(), played)?;
    output.stated_s = stream.stated_s;
    if stream
        .stated_s
        .is_none_or(|stated_s| stated_s > MAX_DURATION_S)
    {
        let reader = probe(Container::open(source, skip_tag)?)?;
        output.stated_s = Some(measure(reader, &stream.track, output)?);
    }

    let mut pass = Pass::new(stream, reader.as_ref(), &facts);
    let mut end = pass.read(reader.as_mut(), output);
    if pass.gaps.is_some() {
        // The key covers the packets up to the first damage, however much more can be read.
        let hasher = output.hasher.take();
        end = pass.read_past_damage(source, end, output);
        output.hasher = hasher;
    }
    let is_short = pass.warn(output, matches!(end, Ok(End::Abrupt)));
    if end? == End::Abrupt && !is_short && reader.format_info().format == FORMAT_ID_OGG {
        return Err(Stop::Refused("it ends too early".into()));
    }
    Ok(())
}

impl Pass {
    fn new(stream: Stream, reader: &dyn FormatReader, facts: &Facts) -> Self {
        Self {
            lacks_layout: facts.lacks_layout,
            planes: Vec::new(),
            damaged: 0,
            bad_run: 0,
            stated_s: facts.stated_s.or(stream.exact_s).unwrap_or(0.0),
            gaps: facts.first_cluster.and(Gaps::new(reader, &stream.track)),
            stream,
        }
    }

    fn read(&mut self, reader: &mut dyn FormatReader, output: &mut Output) -> Result<End, Stop> {
        loop {
            output.progress.check()?;
            match reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.stream.track.id => {
                    self.take(&packet, output)?;
                }
                Ok(Some(_)) => {}
                Ok(None) => return Ok(End::Proper),
                Err(Fault::ResetRequired) => {
                    self.stream = Stream::open(reader, None)?;
                    self.stated_s += self.stream.exact_s.unwrap_or(0.0);
                }
                Err(Fault::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(End::Abrupt);
                }
                Err(fault) => return Err(fault.into()),
            }
        }
    }

    fn take(&mut self, packet: &Packet, output: &mut Output) -> Result<(), Stop> {
        if let Some(hasher) = &mut output.hasher {
            hasher.update(&packet.data);
        }
        if self.stream.is_past_edit() {
            return Ok(());
        }
        if let Some(gaps) = &mut self.gaps {
            if gaps.is_repeat(packet) {
                return Ok(());
            }
            output.push_silence(gaps.before(packet, output.details.duration_s))?;
        }
        let spec = match self.stream.decoder.decode(packet) {
            Ok(sound) => {
                sound.copy_to_vecs_planar(&mut self.planes);
                self.bad_run = 0;
                sound.spec().clone()
            }
            Err(Fault::DecodeError(_) | Fault::IoError(_)) if self.bad_run < MAX_BAD_RUN => {
                self.damaged += 1;
                self.bad_run += 1;
                // Silence as long as the last good packet keeps later times right.
                for plane in &mut self.planes {
                    plane.fill(0.0);
                }
                self.stream.decoder.last_decoded().spec().clone()
            }
            Err(fault) => return Err(fault.into()),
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
        Ok(output.push(spec.rate(), channels, &planes)?)
    }

    /// Symphonia stops at damage in Matroska, at times as if the file had ended. Goes on from the
    /// next whole cluster.
    fn read_past_damage(
        &mut self,
        source: &Source,
        mut end: Result<End, Stop>,
        output: &mut Output,
    ) -> Result<End, Stop> {
        let mut offset = 0;
        for _ in 0..MAX_RESUMPTIONS {
            let read_s = output.details.duration_s;
            if read_s == 0.0 || matches!(end, Err(Stop::Fatal(_))) {
                break;
            }
            let mut container = Container::open(source, false)?;
            let timestamp = self.gaps.as_mut().map_or(0, Gaps::resume);
            let Some(cluster) = container.resume_after(offset, timestamp) else {
                break;
            };
            offset = cluster;
            let Ok(mut reader) = probe(container) else {
                continue;
            };
            self.bad_run = 0;
            self.stream.decoder.reset();
            let next_end = self.read(reader.as_mut(), output);
            if output.details.duration_s > read_s || matches!(next_end, Err(Stop::Fatal(_))) {
                end = next_end;
            } else if next_end.is_ok() {
                // Only the picture goes on.
                break;
            }
        }
        end
    }

    /// Reports what was lost. Returns whether the sound is shorter than stated.
    fn warn(&self, output: &mut Output, is_abrupt: bool) -> bool {
        let read_s = output.details.duration_s;
        let warnings = &mut output.details.warnings;
        let mut stated_s = self.stated_s;
        if self.damaged > 0 {
            warnings.push(Warning::DamagedPackets(self.damaged));
        }
        if let Some(gaps) = &self.gaps {
            if gaps.missing_s > 0.0 {
                let missing_s = gaps.missing_s;
                warnings.push(Warning::Gaps { missing_s });
            }
            // In a whole file, it may be the picture that lasts so long.
            stated_s = gaps.file_s.filter(|_| is_abrupt).unwrap_or(stated_s);
        }
        let is_short = read_s < stated_s - LENGTH_TOLERANCE_S;
        if is_short {
            warnings.push(Warning::Short { read_s, stated_s });
        }
        is_short
    }
}

fn probe(container: Container) -> Result<Box<dyn FormatReader>, Stop> {
    let stream = MediaSourceStream::new(
        Box::new(container) as Box<dyn MediaSource>,
        Default::default(),
    );
    let tags = MetadataOptions::default()
        .limit_visual_bytes(Limit::Maximum(0))
        .limit_tag_bytes(Limit::Maximum(MAX_TAG_BYTES));
    Ok(symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        FormatOptions::default(),
        tags,
    )?)
}

/// Adds up the packets that are really there, without decoding them: an overlong file is refused in
/// moments.
fn measure(mut reader: Box<dyn FormatReader>, track: &Track, output: &Output) -> Result<f64, Stop> {
    let mut duration_s = 0.0;
    while let (Ok(Some(packet)), Some(time_base)) = (reader.next_packet(), track.time_base) {
        if packet.track_id == track.id {
            let stated = time_base.calc_duration_saturating(packet.dur);
            duration_s += stated.as_secs_f64().min(MAX_PACKET_S);
        }
        check_duration(duration_s)?;
        output.progress.check()?;
    }
    Ok(duration_s.max(1.0))
}
