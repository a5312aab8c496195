//! A track's decoder, with the trimming of encoder delay, padding and edit lists.

use std::ops::Range;
use std::sync::LazyLock;

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3, CODEC_ID_OPUS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_ISOMP4};
use symphonia::core::formats::{FormatReader, Track, TrackType};

use crate::container::AudioTrack;
use crate::ffmpeg;
use crate::output::{DecodeFailure, check_format};

/// HE-AAC declares itself as plain AAC at half its rate, and symphonia would decode only the lower
/// band.
const MAX_HE_AAC_CORE_RATE_HZ: u32 = 24_000;
/// Decoders allocate the longest packet that a header declares. Real packets are far shorter.
const MAX_PACKET_FRAMES: u64 = 1 << 20;
/// An edit's length is rounded to the movie's ticks, of which there may be only 600 a second.
const EDIT_ROUNDING_S: f64 = 0.002;

static CODECS: LazyLock<CodecRegistry> = LazyLock::new(|| {
    let mut codecs = CodecRegistry::new();
    symphonia::default::register_enabled_codecs(&mut codecs);
    codecs.register_audio_decoder::<symphonia_adapter_libopus::OpusDecoder>();
    codecs
});

/// One logical stream. A chained Ogg file has several in a row.
pub(super) struct TrackDecoder {
    pub track: Track,
    pub decoder: Box<dyn AudioDecoder>,
    /// The duration according to the headers.
    pub stated_s: Option<f64>,
    /// The same duration, if it is exact and not an estimate.
    pub exact_s: Option<f64>,
    /// `lead_frames` in seconds.
    pub skipped_s: f64,
    /// The frames before the song: the encoder's delay, and what an edit list cuts off.
    lead_frames: u64,
    /// The encoder's padding, where the decoder leaves it in. In joined files more sound follows
    /// it.
    padding: Range<u64>,
    /// The frame at which an edit list stops playing.
    edit_end: u64,
    frames_decoded: u64,
}

impl TrackDecoder {
    /// Opens the track that is `wanted`, or else the one that symphonia prefers.
    pub fn open(
        reader: &dyn FormatReader,
        wanted: Option<&AudioTrack>,
    ) -> Result<Self, DecodeFailure> {
        let no_sound = || DecodeFailure::Refused("it has no sound track".into());
        let is_wanted = |track: &&Track| wanted.is_some_and(|wanted| wanted.id == track.id);
        let track = reader.tracks().iter().find(is_wanted);
        let track = track.or(reader.default_track(TrackType::Audio));
        let track = track.ok_or_else(no_sound)?.clone();
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let mut parameters = parameters.ok_or_else(no_sound)?.clone();

        let format = reader.format_info().format;
        let is_mpeg = [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3].contains(&parameters.codec);
        let mut delay_frames = track.delay.filter(|_| is_mpeg).map_or(0, u64::from);
        if parameters.codec == CODEC_ID_OPUS && format == FORMAT_ID_ISOMP4 {
            delay_frames = take_opus_delay(&mut parameters).unwrap_or(0);
        }
        // Gapless mode cuts MPEG audio off at the stated length, which is wrong for joined and
        // headerless files.
        let decoder = decoder(&parameters, !is_mpeg)?;
        let rate_hz = f64::from(decoder.codec_params().sample_rate.unwrap_or(0));

        let frames = track.num_frames.filter(|&frames| frames > 0);
        let header_rate_hz = parameters.sample_rate.filter(|&rate_hz| rate_hz > 0);
        let mut stated_s = frames
            .zip(header_rate_hz)
            .map(|(frames, rate_hz)| frames as f64 / f64::from(rate_hz));
        let padding = match (track.num_frames, track.padding) {
            (Some(frames), Some(padding)) if is_mpeg => {
                let start = delay_frames.saturating_add(frames);
                start..start.saturating_add(padding.into())
            }
            _ => 0..0,
        };

        let mut lead_frames = delay_frames;
        let mut edit_end = u64::MAX;
        let edits_s = wanted.map_or(&[][..], |wanted| &wanted.edits_s);
        if let (Some(first), Some(last)) = (edits_s.first(), edits_s.last()) {
            lead_frames = (first.start * rate_hz).round() as u64;
            edit_end = ((last.end + EDIT_ROUNDING_S) * rate_hz) as u64;
            stated_s = stated_s.map(|whole_s| whole_s.min(last.end) - first.start);
        }
        let is_guess = (is_mpeg && track.delay.is_none()) || format == FORMAT_ID_ADTS;
        Ok(Self {
            track,
            decoder,
            stated_s,
            exact_s: stated_s.filter(|_| !is_guess),
            skipped_s: lead_frames as f64 / rate_hz.max(1.0),
            lead_frames,
            padding,
            edit_end,
            frames_decoded: 0,
        })
    }

    pub fn is_mp3(&self) -> bool {
        self.decoder.codec_params().codec == CODEC_ID_MP3
    }

    /// Creates a second MPEG audio decoder in its initial state.
    pub fn new_decoder(&self) -> Result<Box<dyn AudioDecoder>, DecodeFailure> {
        let is_gapless = false;
        decoder(self.decoder.codec_params(), is_gapless)
    }

    /// As in ffmpeg, the packet in which an edit ends is played whole.
    pub fn is_past_edit(&self) -> bool {
        self.frames_decoded >= self.edit_end
    }

    /// Returns the range of the next packet's frames to keep. Delay is trimmed from the start of a
    /// packet, and padding from the end.
    pub fn keep(&mut self, frames: usize) -> Range<usize> {
        let first = self.frames_decoded;
        self.frames_decoded += frames as u64;
        let in_packet = |frame: u64| frame.saturating_sub(first).min(frames as u64) as usize;
        let start = in_packet(self.lead_frames);
        let padding = in_packet(self.padding.start)..in_packet(self.padding.end);
        if padding.is_empty() {
            start..frames
        } else {
            start..padding.start.max(start)
        }
    }
}

fn decoder(
    parameters: &AudioCodecParameters,
    is_gapless: bool,
) -> Result<Box<dyn AudioDecoder>, DecodeFailure> {
    let Some(rate_hz) = parameters.sample_rate else {
        return Err(DecodeFailure::Refused("it states no sample rate".into()));
    };
    if parameters.max_frames_per_packet > Some(MAX_PACKET_FRAMES) {
        return Err(DecodeFailure::Refused(
            "it states an absurd length of packets".into(),
        ));
    }
    let channels = parameters.channels.as_ref().map_or(1, |all| all.count());
    let is_aac = parameters.codec == CODEC_ID_AAC;
    // MP4's header has room only for rates under 65,536 Hz, and says 0 for the rest. The codec's
    // own header knows.
    let is_rate_elsewhere = rate_hz == 0 && parameters.extra_data.is_some() && is_aac;
    if rate_hz == 0 && !is_rate_elsewhere {
        return Err(DecodeFailure::Refused("its sample rate is 0 Hz".into()));
    } else if !is_rate_elsewhere {
        check_format(rate_hz, channels)?;
        if is_aac && rate_hz <= MAX_HE_AAC_CORE_RATE_HZ && ffmpeg::is_installed() {
            return Err(DecodeFailure::Refused("HE-AAC".into()));
        }
    }
    let options = AudioDecoderOptions::default().gapless(is_gapless);
    Ok(CODECS.make_audio_decoder(parameters, &options)?)
}

/// Removes the Opus header and returns its pre-skip. MP4 stores that big-endian, which the decoder
/// would misread.
fn take_opus_delay(parameters: &mut AudioCodecParameters) -> Option<u64> {
    let header = parameters.extra_data.take()?;
    let &[high, low] = header.get(10..12)? else {
        return None;
    };
    Some(u16::from_be_bytes([high, low]).into())
}
