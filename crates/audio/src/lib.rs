//! Decodes an audio file to samples: containers, tags, limits, downmixing and resampling.
//!
//! Start at [`decode()`], which sends the samples of a [`AudioSource`] to a callback block by block.
//! [`support`] holds what every other crate uses: errors, time spans, progress and atomic writes.
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.

mod container;
mod decode;
mod downmix;
pub mod ffmpeg;
mod frame_store;
mod guard;
mod identity;
mod native;
mod output;
mod recording;
mod resample;
mod sniff;
pub mod support;
mod tag_text;
#[cfg(test)]
mod tests;
pub mod wav_file;

use std::fmt;
use std::path::{Path, PathBuf};

pub use decode::{Fingerprint, decode};
pub use downmix::MonoDownmix;
pub use guard::refuse_sound_file;
pub use identity::{FileStamp, PlayedRange, SongKey};
pub use native::{FileHeader, read_header};
pub use output::{MAX_DURATION_S, silence_decoder_panics};
pub use recording::{Recorder, Recording};
pub use resample::{Resampler, StereoResampler};
pub use sniff::{AUDIO_EXTENSIONS, browser_type, has_audio_extension, looks_like_audio};

/// Where a song's bytes are. A source can be decoded any number of times.
#[derive(Debug, Clone, PartialEq)]
pub enum AudioSource {
    File(PathBuf),
    #[cfg(feature = "demo")]
    Demo,
}

impl AudioSource {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            #[cfg(feature = "demo")]
            Self::Demo => None,
        }
    }

    /// The file's name without its extension.
    pub fn stem(&self) -> String {
        self.path()
            .and_then(Path::file_stem)
            .map_or("demo".into(), |stem| stem.to_string_lossy().into_owned())
    }

    /// The name to show for the song: its title, or else the stem.
    pub fn display_name(&self, title: Option<&str>) -> String {
        title.map_or_else(|| support::text::one_line(&self.stem()), String::from)
    }
}

/// A block of stereo samples, none of them NaN or infinite. The rate can change between blocks.
#[derive(Debug, Default, Clone)]
pub struct AudioBlock {
    pub rate_hz: u32,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

/// The tags, duration and warnings of a decoded file.
#[derive(Debug, Clone, Default)]
pub struct AudioInfo {
    pub title: Option<String>,
    pub artist: Option<String>,
    /// All lyrics found in the tags, until one is selected. Timed lyrics are in LRC format.
    pub tagged_lyrics: Vec<String>,
    /// The lyrics selected from the tags and the sidecar files.
    pub lyrics: Option<String>,
    pub duration_s: f64,
    pub warnings: Vec<DecodeWarning>,
    /// A hash of the compressed audio packets, if requested. It is unaffected by moving and
    /// retagging.
    pub fingerprint: Option<String>,
    /// The audio that the file says to skip at its start: encoder delay, or an edit list's offset.
    pub skipped_s: f64,
    /// The peak amplitude, for floating-point formats that can exceed full scale. Otherwise 0.
    pub peak: f32,
    /// The file's size and modification time before it was read.
    pub stamp: Option<FileStamp>,
}

impl AudioInfo {
    /// The gain that brings the peak down to full scale, or 1.
    pub fn gain(&self) -> f32 {
        self.peak.max(1.0).recip()
    }
}

impl AudioBlock {
    pub fn amplify(&mut self, gain: f32) {
        for sample in self.left.iter_mut().chain(&mut self.right) {
            *sample *= gain;
        }
    }
}

/// A problem in a file that did not prevent decoding.
#[derive(Debug, Clone, PartialEq)]
pub enum DecodeWarning {
    Truncated { read_s: f64, stated_s: f64 },
    StoppedEarly { read_s: f64, cause: String },
    DamagedPackets(usize),
    Gaps { missing_s: f64 },
    WrongChunkLengths,
    NotFinite(usize),
    UnreadLyrics { place: String, cause: String },
}

impl DecodeWarning {
    pub fn concerns_audio(&self) -> bool {
        !matches!(self, Self::UnreadLyrics { .. })
    }
}

impl fmt::Display for DecodeWarning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Truncated { read_s, stated_s } => {
                write!(
                    f,
                    "the file is cut short or damaged: {read_s:.1} s of the stated {stated_s:.1} s could be read"
                )
            }
            Self::StoppedEarly { read_s, cause } => {
                write!(
                    f,
                    "the file is damaged ({cause}): {read_s:.1} s could be read"
                )
            }
            Self::DamagedPackets(count) => {
                write!(f, "{count} damaged packets were replaced by silence")
            }
            Self::Gaps { missing_s } => {
                write!(
                    f,
                    "{missing_s:.1} s are damaged or missing, and were replaced by silence"
                )
            }
            Self::WrongChunkLengths => {
                write!(
                    f,
                    "the lengths in the WAV header are wrong; all sound in the file was read"
                )
            }
            Self::UnreadLyrics { place, cause } => {
                write!(f, "the lyrics in {place} are not used: {cause}")
            }
            Self::NotFinite(count) => {
                write!(
                    f,
                    "{count} samples were NaN, infinite or absurdly large, and count as silence"
                )
            }
        }
    }
}
