//! Parses WAV for its tags, and repairs chunk lengths that disagree with the file size.

use std::ops::Range;

use super::{Container, DecodeWarning, MAX_CHUNKS};

/// Programs that write WAV to a pipe state a length near 2 or 4 GiB, meaning "unknown".
const UNKNOWN_LENGTH: u64 = 0x7FFF_0000;
/// WAVE_FORMAT_EXTENSIBLE, the only format tag that specifies channel positions.
const EXTENSIBLE: [u8; 2] = [0xFE, 0xFF];

impl Container {
    pub(super) fn parse_wav(&mut self) -> Option<()> {
        let mut offset = 12;
        let mut bytes_per_s = 0;
        for _ in 0..MAX_CHUNKS {
            let (name, mut body) = self.chunk_at(offset)?;
            match &name {
                b"fmt " => {
                    bytes_per_s = u32::from_le_bytes(self.read_at(body.start + 8)?);
                    self.info.lacks_layout = self.read_at(body.start)? != EXTENSIBLE
                        || self.read_at(body.start + 20)? == [0; 4];
                }
                b"data" if self.patches.is_empty() => {
                    body.end = body.start + self.repair_lengths(&body, bytes_per_s)?;
                }
                b"LIST" if &self.read_at(body.start)? == b"INFO" => {
                    self.read_info(body.start + 4..body.end);
                }
                b"id3 " | b"ID3 " => {
                    self.read_id3(body.clone());
                }
                _ => {}
            }
            offset = next_chunk_offset(&body);
        }
        Some(())
    }

    /// Returns a chunk's id and the declared range of its body.
    fn chunk_at(&mut self, offset: u64) -> Option<([u8; 4], Range<u64>)> {
        let length = u64::from(u32::from_le_bytes(self.read_at(offset + 4)?));
        Some((self.read_at(offset)?, offset + 8..offset + 8 + length))
    }

    /// Makes the RIFF and data lengths agree with the size of the file. Returns the data's length.
    fn repair_lengths(&mut self, data: &Range<u64>, bytes_per_s: u32) -> Option<u64> {
        let riff_end = 8 + u64::from(u32::from_le_bytes(self.read_at(4)?));
        let stated = data.end - data.start;
        let present = self.length.checked_sub(data.start)?;
        let is_cut = stated > present;
        let has_more = stated + 8 < present && !self.is_chunk_at(next_chunk_offset(data));
        // A tag or padding after a consistent RIFF body is not audio.
        let is_understated = has_more && (stated == 0 || riff_end > data.end + 8);
        if is_cut && stated < UNKNOWN_LENGTH && bytes_per_s > 0 {
            self.info.stated_s = Some(stated as f64 / f64::from(bytes_per_s));
        } else if is_understated || (!is_cut && riff_end < data.end) {
            self.info.warning = Some(DecodeWarning::WrongChunkLengths);
        }
        let data_length = if is_cut || is_understated {
            present
        } else {
            stated
        };
        let field = |length: u64| Some(u32::try_from(length).ok()?.to_le_bytes().to_vec());
        self.patches = vec![
            (4, field(self.length - 8)?),
            (data.start - 4, field(data_length)?),
        ];
        Some(data_length)
    }

    fn is_chunk_at(&mut self, offset: u64) -> bool {
        self.read_at::<4>(offset).is_some_and(|id| {
            id.iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte))
        })
    }

    fn read_info(&mut self, mut list: Range<u64>) -> Option<()> {
        for _ in 0..MAX_CHUNKS {
            let chunk = self.chunk_at(list.start);
            let (name, body) = chunk.filter(|(_, body)| body.end <= list.end)?;
            list.start = next_chunk_offset(&body);
            match &name {
                b"INAM" => self.info.title = self.read_tag(body),
                b"IART" => self.info.artist = self.read_tag(body),
                _ => {}
            }
        }
        Some(())
    }
}

/// Chunks are padded to an even length.
fn next_chunk_offset(body: &Range<u64>) -> u64 {
    body.start + (body.end - body.start).next_multiple_of(2)
}
