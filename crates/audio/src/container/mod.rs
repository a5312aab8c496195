//! Wraps an audio file for symphonia: repairs its headers, and extracts the container information
//! that symphonia drops or misreads.

mod id3_frames;
mod id3_tag;
mod matroska;
mod mp4;
mod wav;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

use super::tag_text::{decode_legacy_text, tag_text};
use super::{AudioSource, DecodeWarning};

/// Bounds the time spent on a damaged header. No real header has this many consecutive chunks.
const MAX_CHUNKS: usize = 1000;
/// Longer tags are truncated, since no more is displayed.
const MAX_TAG_BYTES: u64 = 4096;
const ID3_HEADER_BYTES: u64 = 10;

pub(super) struct Container {
    bytes: Box<dyn MediaSource>,
    skipped: u64,
    length: u64,
    position: u64,
    /// Bytes that replace the file's own, by offset.
    patches: Vec<(u64, Vec<u8>)>,
    pub info: ContainerInfo,
}

#[derive(Clone, Default)]
pub(super) struct ContainerInfo {
    pub warning: Option<DecodeWarning>,
    /// The duration that a truncated WAV file declares.
    pub stated_s: Option<f64>,
    pub title: Option<String>,
    pub artist: Option<String>,
    /// ID3 values take precedence over all other tags.
    pub id3_title: Option<String>,
    pub id3_artist: Option<String>,
    pub id3_lyrics: Vec<String>,
    /// The file gives only a channel count, so symphonia's channel positions are a guess.
    pub lacks_layout: bool,
    /// The audio tracks of an MP4 or Matroska file, in file order.
    pub tracks: Vec<AudioTrack>,
    /// The byte offset of a Matroska file's first cluster.
    pub first_cluster: Option<u64>,
}

#[derive(Clone, Default)]
pub(super) struct AudioTrack {
    pub id: u32,
    pub is_default: bool,
    /// The ranges that an MP4 edit list plays, in track time. Empty means the whole track.
    pub edits_s: Vec<Range<f64>>,
}

impl ContainerInfo {
    /// The index of the audio track that a player would choose.
    pub fn default_track_index(&self) -> usize {
        let mut tracks = self.tracks.iter();
        tracks.position(|track| track.is_default).unwrap_or(0)
    }

    pub fn default_track(&self) -> Option<&AudioTrack> {
        self.tracks.get(self.default_track_index())
    }
}

/// Whether symphonia sees a leading ID3 tag. Hiding a malformed tag lets the audio be decoded.
#[derive(Clone, Copy, PartialEq)]
pub enum LeadingTag {
    Kept,
    Hidden,
}

impl Container {
    pub fn open(source: &AudioSource, tag: LeadingTag) -> io::Result<Self> {
        let bytes: Box<dyn MediaSource> = match source {
            AudioSource::File(path) => Box::new(File::open(path)?),
            #[cfg(feature = "demo")]
            AudioSource::Demo => Box::new(io::Cursor::new(
                &include_bytes!("../../../../assets/demo.ogg")[..],
            )),
        };
        let mut container = Self {
            length: bytes.byte_len().unwrap_or(0),
            bytes,
            skipped: 0,
            position: 0,
            patches: Vec::new(),
            info: ContainerInfo::default(),
        };
        // These parsers stop silently at invalid data. Symphonia decides whether the file is
        // readable.
        match container.read_at::<12>(0) {
            Some([b'R', b'I', b'F', b'F', .., b'W', b'A', b'V', b'E']) => container.parse_wav(),
            Some([0x1A, 0x45, 0xDF, 0xA3, ..]) => container.parse_matroska(),
            Some([b'I', b'D', b'3', _, _, _, size @ .., _, _]) => {
                let length = id3_length(size);
                container.read_id3(0..length);
                (tag == LeadingTag::Hidden).then(|| container.skip_id3(length))
            }
            Some([_, _, _, _, name @ .., _, _, _, _]) if mp4::FIRST_BOXES.contains(&&name) => {
                container.parse_mp4()
            }
            _ => None,
        };
        container.seek(SeekFrom::Start(0))?;
        Ok(container)
    }

    fn skip_id3(&mut self, tag_length: u64) {
        self.skipped = if tag_length < self.length {
            tag_length
        } else {
            ID3_HEADER_BYTES
        };
        self.length -= self.skipped;
    }

    fn read_at<const N: usize>(&mut self, offset: u64) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        self.bytes.seek(SeekFrom::Start(offset)).ok()?;
        self.bytes.read_exact(&mut bytes).ok()?;
        Some(bytes)
    }

    /// Reads `count` bytes, or fewer at the end of the file.
    fn read_up_to(&mut self, offset: u64, count: u64) -> Option<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count as usize);
        self.bytes.seek(SeekFrom::Start(offset)).ok()?;
        (&mut self.bytes).take(count).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }

    fn read_tag(&mut self, at: Range<u64>) -> Option<String> {
        let bytes = self.read_up_to(at.start, (at.end - at.start).min(MAX_TAG_BYTES))?;
        let bytes = bytes.split(|&byte| byte == 0).next()?;
        tag_text(&decode_legacy_text(bytes))
    }
}

fn id3_length(size: [u8; 4]) -> u64 {
    let seven_bits_each = |sum: u64, byte: u8| sum << 7 | u64::from(byte & 0x7F);
    ID3_HEADER_BYTES + size.into_iter().fold(0, seven_bits_each)
}

impl Read for Container {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let read = self.position..self.position + count as u64;
        for (offset, bytes) in &self.patches {
            for (at, byte) in (*offset..).zip(bytes).filter(|(at, _)| read.contains(at)) {
                buffer[(at - read.start) as usize] = *byte;
            }
        }
        self.position = read.end;
        Ok(count)
    }
}

impl Seek for Container {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = if let SeekFrom::Start(offset) = to {
            SeekFrom::Start(offset.saturating_add(self.skipped))
        } else {
            to
        };
        self.position = self.bytes.seek(to)?.saturating_sub(self.skipped);
        Ok(self.position)
    }
}

impl MediaSource for Container {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length)
    }
}
