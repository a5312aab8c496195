//! Decoding with symphonia.

mod gaps;
mod lookahead;
mod pass;
mod stream;
mod tags;

use std::io::ErrorKind;
use std::path::Path;

use pass::{DecodePass, StreamEnd};
use stream::TrackDecoder;
use symphonia::core::common::Limit;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_OGG;
use symphonia::core::formats::{FormatOptions, FormatReader, Track};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::MetadataOptions;

use super::container::{Container, ContainerInfo, LeadingTag};
use super::output::{
    DecodeFailure, DecodeSink, MAX_DURATION_S, catch_decoder_panic, check_duration,
};
use super::{AudioInfo, AudioSource};

/// No codec's packet lasts longer: a larger figure is damage.
const MAX_PACKET_S: f64 = 10.0;
/// A damaged tag may declare any length, which symphonia would allocate.
const MAX_TAG_BYTES: usize = 1 << 20;

/// Which of several audio tracks to decode.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TrackChoice {
    /// The one that a player would play.
    Played,
    /// Symphonia's default track, whose packets give the fingerprint.
    Fingerprinted,
}

impl From<Fault> for DecodeFailure {
    fn from(fault: Fault) -> Self {
        Self::Refused(match fault {
            Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
                "it ends too early".into()
            }
            fault => fault.to_string(),
        })
    }
}

/// Decodes one track into `sink`.
pub(super) fn decode(
    source: &AudioSource,
    tag: LeadingTag,
    choice: TrackChoice,
    sink: &mut DecodeSink,
) -> Result<(), DecodeFailure> {
    let container = Container::open(source, tag)?;
    let container_info = container.info.clone();
    sink.info.warnings.extend(container_info.warning.clone());
    // Set first, so that they are kept if ffmpeg has to take over.
    sink.info.title = container_info.title.clone();
    sink.info.artist = container_info.artist.clone();
    let mut reader = probe(container)?;
    read_tags(reader.as_mut(), &container_info, &mut sink.info);

    let played = container_info
        .default_track()
        .filter(|_| choice == TrackChoice::Played);
    let stream = TrackDecoder::open(reader.as_ref(), played)?;
    sink.info.skipped_s = stream.skipped_s;
    sink.stated_s = stream.stated_s;
    if stream
        .stated_s
        .is_none_or(|stated_s| stated_s > MAX_DURATION_S)
    {
        let reader = probe(Container::open(source, tag)?)?;
        sink.stated_s = Some(measure_duration_s(reader, &stream.track, sink)?);
    }

    let mut pass = DecodePass::new(stream, reader.as_ref(), &container_info);
    let mut end = pass.read(reader.as_mut(), sink);
    if pass.gaps.is_some() {
        // The fingerprint covers only the packets before the first damage.
        let hasher = sink.hasher.take();
        end = pass.read_past_damage(source, end, sink);
        sink.hasher = hasher;
    }
    let is_short = pass.warn(sink, matches!(end, Ok(StreamEnd::Abrupt)));
    if end? == StreamEnd::Abrupt && !is_short && reader.format_info().format == FORMAT_ID_OGG {
        return Err(DecodeFailure::Refused("it ends too early".into()));
    }
    Ok(())
}

/// A file's tags and declared duration.
#[derive(Default)]
pub struct FileHeader {
    pub title: Option<String>,
    pub artist: Option<String>,
    /// This may be an estimate.
    pub duration_s: Option<f64>,
}

/// Reads the header without decoding. `None` if symphonia cannot open the file.
pub fn read_header(path: &Path) -> Option<FileHeader> {
    let container = Container::open(&AudioSource::File(path.into()), LeadingTag::Kept).ok()?;
    let container_info = container.info.clone();
    let read = || {
        let mut reader = probe(container).ok()?;
        let mut info = AudioInfo::default();
        read_tags(reader.as_mut(), &container_info, &mut info);
        Some(FileHeader {
            title: info.title,
            artist: info.artist,
            duration_s: TrackDecoder::open(reader.as_ref(), container_info.default_track())
                .ok()?
                .stated_s,
        })
    };
    catch_decoder_panic(read)?
}

/// ID3 values take precedence over the tags that symphonia reads.
fn read_tags(reader: &mut dyn FormatReader, container_info: &ContainerInfo, info: &mut AudioInfo) {
    tags::read(reader, info);
    info.title = container_info.id3_title.clone().or(info.title.take());
    info.artist = container_info.id3_artist.clone().or(info.artist.take());
    if !container_info.id3_lyrics.is_empty() {
        info.tagged_lyrics.clone_from(&container_info.id3_lyrics);
    }
}

fn probe(container: Container) -> Result<Box<dyn FormatReader>, DecodeFailure> {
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

/// Sums the packet durations without decoding, so that an overlong file is rejected quickly.
fn measure_duration_s(
    mut reader: Box<dyn FormatReader>,
    track: &Track,
    sink: &DecodeSink,
) -> Result<f64, DecodeFailure> {
    let mut duration_s = 0.0;
    while let (Ok(Some(packet)), Some(time_base)) = (reader.next_packet(), track.time_base) {
        if packet.track_id == track.id {
            let stated = time_base.calc_duration_saturating(packet.dur);
            duration_s += stated.as_secs_f64().min(MAX_PACKET_S);
        }
        check_duration(duration_s)?;
        sink.progress.check()?;
    }
    Ok(duration_s.max(1.0))
}
