//! Encodes compressed audio: FLAC and Opus directly, MP3 and M4A through ffmpeg.

mod flac;
mod opus;
mod through_ffmpeg;

use std::io::Write;
use std::path::Path;

use clap::ValueEnum;
use songmap_audio::support::text::{name_of, one_line};
use songmap_audio::support::{Error, Result, Span, clock};
use songmap_audio::{AudioBlock, StereoResampler, ffmpeg};
pub use through_ffmpeg::ffmetadata;

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum SoundFormat {
    Opus,
    Mp3,
    M4a,
    Flac,
    Wav,
}

impl SoundFormat {
    /// By its extension. A name with none, such as /dev/stdout, gets WAV.
    pub fn of(path: &Path) -> Result<Self> {
        let Some(extension) = path.extension() else {
            return Ok(Self::Wav);
        };
        let cause = "the name of a sound file must end in .wav, .flac, .opus, .mp3 or .m4a";
        Self::from_str(&extension.to_string_lossy(), true).map_err(|_| Error::Options(cause.into()))
    }

    pub fn check_available(self) -> Result<()> {
        if matches!(self, Self::Mp3 | Self::M4a) && !ffmpeg::is_installed() {
            let name = name_of(&self).to_uppercase();
            return Err(Error::Options(format!(
                "writing {name} needs ffmpeg: install it, or choose Opus or FLAC"
            )));
        }
        Ok(())
    }
}

pub struct Chapter {
    pub span: Span,
    pub title: String,
}

/// Takes stereo frames.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[[f32; 2]]) -> Result<()>;

pub(crate) struct EncoderInput<'a> {
    pub rate_hz: u32,
    pub frame_count: usize,
    pub title: Option<&'a str>,
    pub artist: Option<&'a str>,
    pub chapters: Vec<Chapter>,
    /// For Opus, MP3 and M4A.
    pub quality: Bitrate,
    /// Sends all frames to a sink.
    pub play: &'a mut dyn FnMut(Sink) -> Result<()>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Bitrate {
    /// Few listeners can tell it from the record.
    High,
    /// A song stays under 4 MB.
    Small,
}

impl EncoderInput<'_> {
    /// In any format but WAV.
    pub fn encode(&mut self, format: SoundFormat, output: &mut dyn Write) -> Result<()> {
        match format {
            SoundFormat::Flac => flac::write(self, output),
            SoundFormat::Opus => opus::write(self, output),
            _ => through_ffmpeg::write(self, format, output),
        }
    }

    /// Vorbis comments, which FLAC and Opus share, with the chapters as Xiph proposes them.
    fn comments(&self) -> Vec<u8> {
        /// Chapters are numbered with three digits.
        const MAX_CHAPTERS: usize = 1000;
        let mut comments =
            Vec::from_iter(self.title.map(|title| format!("TITLE={}", one_line(title))));
        comments.extend(
            self.artist
                .map(|artist| format!("ARTIST={}", one_line(artist))),
        );
        for (number, chapter) in self.chapters.iter().take(MAX_CHAPTERS).enumerate() {
            let hours = (chapter.span.start_s / 3600.0).floor();
            let rest = clock((chapter.span.start_s - 3600.0 * hours).min(3599.999), 3);
            comments.push(format!("CHAPTER{number:03}={hours:02}:{rest:0>9}"));
            comments.push(format!(
                "CHAPTER{number:03}NAME={}",
                one_line(&chapter.title)
            ));
        }
        let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
        let mut bytes = counted("songmap");
        bytes.extend((comments.len() as u32).to_le_bytes());
        bytes.extend(comments.iter().flat_map(|comment| counted(comment)));
        bytes
    }

    fn frame_count_at(&self, rate_hz: u32) -> u64 {
        (self.frame_count as u64 * u64::from(rate_hz)).div_ceil(self.rate_hz.into())
    }

    /// Hands the sound to the sink at another rate, in blocks of one size. The last may be shorter.
    fn play_in_blocks(&mut self, rate_hz: u32, block_frames: usize, sink: Sink) -> Result<()> {
        let input_rate_hz = self.rate_hz;
        let mut converter = StereoResampler::exactly(rate_hz);
        let mut waiting = Vec::new();
        (self.play)(&mut |frames| {
            let (left, right) = frames.iter().map(|&[left, right]| (left, right)).unzip();
            waiting.extend(converter.convert(Some(&AudioBlock {
                rate_hz: input_rate_hz,
                left,
                right,
            })));
            let whole = waiting.len() - waiting.len() % block_frames;
            waiting[..whole]
                .chunks(block_frames)
                .try_for_each(&mut *sink)?;
            waiting.drain(..whole);
            Ok(())
        })?;
        waiting.extend(converter.convert(None));
        waiting.chunks(block_frames).try_for_each(sink)
    }
}

fn failure(cause: impl std::fmt::Debug) -> Error {
    std::io::Error::other(format!("the encoder failed: {cause:?}")).into()
}
