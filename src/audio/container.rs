//! A song's bytes as symphonia should see them: WAV lengths mended, a bad tag skipped, MP4 priming looked up.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

use super::{Source, Warning};

/// Programs that write WAV to a pipe state a length near 2 or 4 GiB, meaning "unknown".
const UNKNOWN_WAV_LENGTH: u64 = 0x7FFF_0000;
const MAX_CHUNKS: usize = 1000;
/// Encoders prime with 1024 or 2112 frames. A longer edit is a cut, not priming.
const MAX_PRIMING_FRAMES: u32 = 4096;

pub(super) struct Container {
    bytes: Box<dyn MediaSource>,
    skipped: u64,
    length: u64,
    position: u64,
    /// Little-endian lengths that replace the file's own, by offset.
    patches: Vec<(u64, u32)>,
    pub warning: Option<Warning>,
    /// The length that a cut-off WAV file states.
    pub stated_s: Option<f64>,
    pub priming_frames: usize,
}

impl Container {
    pub fn open(source: &Source, skip_tag: bool) -> io::Result<Self> {
        let bytes: Box<dyn MediaSource> = match source {
            Source::File(path) => Box::new(File::open(path)?),
            #[cfg(feature = "gui")]
            Source::Demo => Box::new(io::Cursor::new(
                &include_bytes!("../../assets/demo.ogg")[..],
            )),
        };
        let length = bytes.byte_len().unwrap_or(0);
        let mut container = Self {
            bytes,
            skipped: 0,
            length,
            position: 0,
            patches: vec![],
            warning: None,
            stated_s: None,
            priming_frames: 0,
        };
        match container.read_at::<12>(0) {
            Some([b'R', b'I', b'F', b'F', .., b'W', b'A', b'V', b'E']) => {
                container.mend_wav().unwrap_or(())
            }
            Some([_, _, _, _, b'f', b't', b'y', b'p', ..]) => {
                container.priming_frames = container.mp4_priming().unwrap_or(0)
            }
            Some([b'I', b'D', b'3', _, _, _, size @ .., _, _]) if skip_tag => {
                let tag_length = 10
                    + size
                        .iter()
                        .fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7F));
                container.skipped = if tag_length < length { tag_length } else { 10 };
                container.length -= container.skipped;
            }
            _ => {}
        }
        container.seek(SeekFrom::Start(0))?;
        Ok(container)
    }

    fn read_at<const N: usize>(&mut self, offset: u64) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        self.bytes
            .seek(SeekFrom::Start(offset))
            .and_then(|_| self.bytes.read_exact(&mut bytes))
            .ok()?;
        Some(bytes)
    }

    /// Makes the RIFF and data lengths agree with the size of the file.
    fn mend_wav(&mut self) -> Option<()> {
        let riff_length = u64::from(u32::from_le_bytes(self.read_at(4)?));
        let (mut offset, mut bytes_per_s) = (12, 0);
        for _ in 0..MAX_CHUNKS {
            let stated = u64::from(u32::from_le_bytes(self.read_at(offset + 4)?));
            match &self.read_at(offset)? {
                b"fmt " => bytes_per_s = u32::from_le_bytes(self.read_at(offset + 16)?),
                b"data" => {
                    let present = self.length - (offset + 8);
                    let is_cut = stated > present;
                    let is_understated = stated + 8 < present
                        && !self.is_chunk_at(offset + 8 + stated.next_multiple_of(2));
                    // A tag or padding after a consistent RIFF body is not sound.
                    let is_understated =
                        is_understated && (stated == 0 || riff_length > offset + stated + 8);
                    if is_cut && stated < UNKNOWN_WAV_LENGTH && bytes_per_s > 0 {
                        self.stated_s = Some(stated as f64 / f64::from(bytes_per_s));
                    } else if is_understated || (!is_cut && riff_length < offset + stated) {
                        self.warning = Some(Warning::WrongChunkLengths);
                    }
                    let data_length = if is_cut || is_understated {
                        present
                    } else {
                        stated
                    };
                    let lengths = (
                        u32::try_from(self.length - 8).ok()?,
                        u32::try_from(data_length).ok()?,
                    );
                    self.patches = vec![(4, lengths.0), (offset + 4, lengths.1)];
                    break;
                }
                _ => {}
            }
            offset += 8 + stated.next_multiple_of(2);
        }
        Some(())
    }

    fn is_chunk_at(&mut self, offset: u64) -> bool {
        self.read_at::<4>(offset).is_some_and(|id| {
            id.iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte))
        })
    }

    /// Where the edit list of the first sound track starts playing.
    fn mp4_priming(&mut self) -> Option<usize> {
        let movie = self.find_box(0..self.length, &[b"moov"])?;
        let mut rest = movie.clone();
        while let Some(track) = self.find_box(rest, &[b"trak"]) {
            let handler = self.find_box(track.clone(), &[b"mdia", b"hdlr"])?;
            if &self.read_at(handler.start + 8)? == b"soun" {
                let edits = self.find_box(track, &[b"edts", b"elst"])?;
                let is_64_bit = self.read_at(edits.start)? == [1];
                let frames = u32::from_be_bytes(
                    self.read_at(edits.start + if is_64_bit { 20 } else { 12 })?,
                );
                return (frames <= MAX_PRIMING_FRAMES).then_some(frames as usize);
            }
            rest = track.end..movie.end;
        }
        None
    }

    /// The contents of the first MP4 box along a path of box names.
    fn find_box(&mut self, mut within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
        let Some((name, deeper)) = path.split_first() else {
            return Some(within);
        };
        for _ in 0..MAX_CHUNKS {
            let size = match u32::from_be_bytes(self.read_at(within.start)?) {
                1 => u64::from_be_bytes(self.read_at(within.start + 8)?),
                size => size.into(),
            };
            let end = within
                .start
                .checked_add(size)
                .filter(|&end| size >= 8 && end <= within.end)?;
            if &&self.read_at(within.start + 4)? == name {
                return self.find_box(within.start + 8..end, deeper);
            }
            within.start = end;
        }
        None
    }
}

impl Read for Container {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let read = self.position..self.position + count as u64;
        for &(offset, length) in &self.patches {
            for (at, byte) in (offset..)
                .zip(length.to_le_bytes())
                .filter(|(at, _)| read.contains(at))
            {
                buffer[(at - read.start) as usize] = byte;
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
