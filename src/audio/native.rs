//! Decoding with symphonia.

use std::io::ErrorKind;
use std::ops::Range;
use std::sync::LazyLock;

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3,
};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::common::Limit;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatOptions, FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::{MetadataOptions, StandardTag};

use super::container::Container;
use super::decode::{MAX_DURATION_S, Output, Stop, check_duration, check_format};
use super::{Details, Source, Warning, ffmpeg};
use crate::words::one_line;

/// After so many bad packets in a row, the rest is not audio.
const MAX_BAD_RUN: usize = 200;
/// Stated lengths may include a codec's padding.
const LENGTH_TOLERANCE_S: f64 = 0.15;
/// HE-AAC poses as plain AAC at half its rate, and symphonia would decode only that half.
const MAX_HE_AAC_CORE_RATE_HZ: u32 = 24_000;

static CODECS: LazyLock<CodecRegistry> = LazyLock::new(|| {
    let mut codecs = CodecRegistry::new();
    symphonia::default::register_enabled_codecs(&mut codecs);
    codecs.register_audio_decoder::<symphonia_adapter_libopus::OpusDecoder>();
    codecs
});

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

/// One logical stream. A chained Ogg file has several in a row.
struct Stream {
    track: Track,
    decoder: Box<dyn AudioDecoder>,
    rate_hz: u32,
    /// The encoder's delay and padding, where the decoder leaves them in, in frames from the start.
    silent: [Range<u64>; 2],
    frames_decoded: u64,
    /// The length, where the container knows it rather than guesses it.
    exact_s: Option<f64>,
}

/// With `skip_tag`, a leading ID3 tag is passed over unread: a malformed one must not hide the sound behind it.
pub(super) fn decode(source: &Source, skip_tag: bool, output: &mut Output) -> Result<(), Stop> {
    let container = Container::open(source, skip_tag)?;
    output.details.warnings.extend(container.warning.clone());
    let (priming_frames, wav_stated_s) = (container.priming_frames, container.stated_s);
    let mut reader = probe(container)?;
    read_tags(reader.as_mut(), &mut output.details);

    let mut stream = Stream::open(reader.as_ref(), priming_frames)?;
    output.stated_s = stream.stated_s();
    if output
        .stated_s
        .is_none_or(|stated_s| stated_s > MAX_DURATION_S)
    {
        output.stated_s = Some(measure(
            probe(Container::open(source, skip_tag)?)?,
            &stream.track,
            output,
        )?);
    }
    let mut stated_s = wav_stated_s.or(stream.exact_s).unwrap_or(0.0);

    let mut planes: Vec<Vec<f32>> = Vec::new();
    let (mut damaged, mut bad_run, mut is_cut_off) = (0, 0, false);
    loop {
        output.progress.check()?;
        let packet = match reader.next_packet() {
            Ok(Some(packet)) if packet.track_id == stream.track.id => packet,
            Ok(Some(_)) => continue,
            Ok(None) => break,
            Err(Fault::ResetRequired) => {
                stream = Stream::open(reader.as_ref(), 0)?;
                stated_s += stream.exact_s.unwrap_or(0.0);
                continue;
            }
            Err(Fault::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                is_cut_off = reader.format_info().format == FORMAT_ID_OGG;
                break;
            }
            Err(fault) => return Err(fault.into()),
        };
        if let Some(hasher) = &mut output.hasher {
            hasher.update(&packet.data);
        }
        let spec = match stream.decoder.decode(&packet) {
            Ok(sound) => {
                sound.copy_to_vecs_planar(&mut planes);
                bad_run = 0;
                sound.spec().clone()
            }
            Err(Fault::DecodeError(_) | Fault::IoError(_)) if bad_run < MAX_BAD_RUN => {
                (damaged, bad_run) = (damaged + 1, bad_run + 1);
                // Silence as long as the last good packet keeps later times right.
                planes.iter_mut().for_each(|plane| plane.fill(0.0));
                stream.decoder.last_decoded().spec().clone()
            }
            Err(fault) => return Err(fault.into()),
        };
        let Some(frames) = planes.first().map(Vec::len) else {
            continue;
        };
        let kept = stream.keep(frames);
        let planes: Vec<&[f32]> = planes.iter().map(|plane| &plane[kept.clone()]).collect();
        output.push(spec.rate(), spec.channels(), &planes)?;
    }

    let read_s = output.details.duration_s;
    if damaged > 0 {
        output
            .details
            .warnings
            .push(Warning::DamagedPackets(damaged));
    }
    if read_s < stated_s - LENGTH_TOLERANCE_S {
        output
            .details
            .warnings
            .push(Warning::Short { read_s, stated_s });
    } else if is_cut_off {
        return Err(Stop::Refused("it ends too early".into()));
    }
    Ok(())
}

fn probe(container: Container) -> Result<Box<dyn FormatReader>, Stop> {
    let stream = MediaSourceStream::new(
        Box::new(container) as Box<dyn MediaSource>,
        Default::default(),
    );
    let tags = MetadataOptions::default()
        .limit_visual_bytes(Limit::Maximum(0))
        .limit_tag_bytes(Limit::Maximum(1 << 20));
    Ok(symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        FormatOptions::default(),
        tags,
    )?)
}

impl Stream {
    fn open(reader: &dyn FormatReader, priming_frames: usize) -> Result<Self, Stop> {
        let no_sound = || Stop::Refused("it has no sound track".into());
        let track = reader
            .default_track(TrackType::Audio)
            .ok_or_else(no_sound)?
            .clone();
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .ok_or_else(no_sound)?;
        let rate_hz = parameters
            .sample_rate
            .ok_or(Stop::Refused("it states no sample rate".into()))?;
        check_format(
            rate_hz,
            parameters
                .channels
                .as_ref()
                .map_or(1, |channels| channels.count()),
        )?;

        let is_aac = parameters.codec == CODEC_ID_AAC;
        if is_aac && rate_hz <= MAX_HE_AAC_CORE_RATE_HZ && ffmpeg::is_installed() {
            return Err(Stop::Refused("HE-AAC".into()));
        }
        let is_mpeg = [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3].contains(&parameters.codec);
        // Gapless mode cuts MPEG audio off at the stated length, which is wrong for joined and headerless files.
        let decoder = CODECS.make_audio_decoder(
            parameters,
            &AudioDecoderOptions::default().gapless(!is_mpeg),
        )?;
        let delay = match track.delay {
            Some(delay) if is_mpeg => delay.into(),
            None if is_aac => priming_frames as u64,
            _ => 0,
        };
        let is_guess =
            (is_mpeg && track.delay.is_none()) || reader.format_info().format == FORMAT_ID_ADTS;
        let padding = track
            .num_frames
            .zip(track.padding)
            .filter(|_| is_mpeg)
            .map_or(0..0, |(frames, padding)| {
                delay + frames..delay + frames + u64::from(padding)
            });
        let mut stream = Self {
            track,
            decoder,
            rate_hz,
            silent: [0..delay, padding],
            frames_decoded: 0,
            exact_s: None,
        };
        stream.exact_s = stream.stated_s().filter(|_| !is_guess);
        Ok(stream)
    }

    /// The part of the next packet's frames that is sound. Delay and padding each touch an end of their packets.
    fn keep(&mut self, frames: usize) -> Range<usize> {
        let first = self.frames_decoded;
        self.frames_decoded += frames as u64;
        let [delay, padding] = self.silent.clone().map(|run| {
            [run.start, run.end]
                .map(|frame| frame.saturating_sub(first).min(frames as u64) as usize)
        });
        delay[1]..if padding[0] < padding[1] {
            padding[0].max(delay[1])
        } else {
            frames
        }
    }

    fn stated_s(&self) -> Option<f64> {
        self.track
            .num_frames
            .filter(|&frames| frames > 0)
            .map(|frames| frames as f64 / f64::from(self.rate_hz))
    }
}

/// Adds up the packets that are really there, without decoding them: an overlong file is refused in moments.
fn measure(mut reader: Box<dyn FormatReader>, track: &Track, output: &Output) -> Result<f64, Stop> {
    let mut duration_s = 0.0;
    while let (Ok(Some(packet)), Some(time_base)) = (reader.next_packet(), track.time_base) {
        if packet.track_id == track.id {
            // No codec's packet lasts longer: a larger figure is damage.
            duration_s += time_base
                .calc_duration_saturating(packet.dur)
                .as_secs_f64()
                .min(10.0);
        }
        check_duration(duration_s)?;
        output.progress.check()?;
    }
    Ok(duration_s.max(1.0))
}

fn read_tags(reader: &mut dyn FormatReader, details: &mut Details) {
    let clean = |text: &str| {
        Some(one_line(text).chars().take(300).collect::<String>()).filter(|line| !line.is_empty())
    };
    let mut metadata = reader.metadata();
    while let Some(revision) = metadata.current() {
        let per_track = revision
            .per_track
            .iter()
            .flat_map(|track| &track.metadata.tags);
        for tag in revision.media.tags.iter().chain(per_track) {
            match &tag.std {
                Some(StandardTag::TrackTitle(title)) => {
                    details.title = clean(title).or(details.title.take())
                }
                Some(StandardTag::Artist(artist)) => {
                    details.artist = clean(artist).or(details.artist.take())
                }
                _ => {}
            }
        }
        if metadata.pop().is_none() {
            break;
        }
    }
}
