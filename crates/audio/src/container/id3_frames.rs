//! Splits an ID3v2.2, 2.3 or 2.4 tag into its frames, and decodes their strings.
//!
//! The ID3 crates either hide which encoding a frame declares, which decides whether its text may be
//! in another one, or give up on a whole tag at its first odd frame.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

const TAG_IS_UNSYNCHRONISED: u8 = 0x80;
const TAG_HAS_EXTENDED_HEADER: u8 = 0x40;
/// Enough for lyrics at their limit, in UTF-16.
const MAX_INFLATED_BYTES: usize = 4 << 20;
/// Limits the time spent on decompression. No real song has this many text frames.
const MAX_FRAMES: usize = 200;

pub(super) struct Id3Frame {
    /// Three characters in version 2.2, and else four.
    pub id: String,
    pub body: Vec<u8>,
}

/// A frame's format flags. Versions 2.3 and 2.4 use different bits.
#[derive(Default)]
struct FrameFlags {
    /// The length of the group id and the data length indicator, which precede the body.
    prefix_bytes: usize,
    is_compressed: bool,
    is_encrypted: bool,
    is_unsynchronised: bool,
}

impl FrameFlags {
    fn new(version: u8, flags: u8) -> Self {
        let has = |bit: u8| flags & bit != 0;
        match version {
            3 => Self {
                prefix_bytes: 4 * usize::from(has(0x80)) + usize::from(has(0x20)),
                is_compressed: has(0x80),
                is_encrypted: has(0x40),
                is_unsynchronised: false,
            },
            _ => Self {
                prefix_bytes: usize::from(has(0x40)) + 4 * usize::from(has(0x01)),
                is_compressed: has(0x08),
                is_encrypted: has(0x04),
                is_unsynchronised: has(0x02),
            },
        }
    }

    fn decode(&self, stored: &[u8]) -> Option<Vec<u8>> {
        let stored = match self.is_unsynchronised {
            true => resynchronised(stored),
            false => stored.to_vec(),
        };
        let body = stored
            .get(self.prefix_bytes..)
            .filter(|_| !self.is_encrypted)?;
        if self.is_compressed {
            decompress_to_vec_zlib_with_limit(body, MAX_INFLATED_BYTES).ok()
        } else {
            Some(body.to_vec())
        }
    }
}

/// Returns the frames with a wanted id, up to the end of the tag or the first damaged frame.
pub(super) fn frames(tag: &[u8], wanted_ids: &[&str]) -> Option<Vec<Id3Frame>> {
    let (&[b'I', b'D', b'3', version @ 2..=4, _, tag_flags, ..], body) =
        tag.split_first_chunk::<10>()?
    else {
        return None;
    };
    let is_unsynchronised = tag_flags & TAG_IS_UNSYNCHRONISED != 0;
    let body = match is_unsynchronised && version < 4 {
        true => resynchronised(body),
        false => body.to_vec(),
    };
    let size_bits = if version == 4 { 7 } else { 8 };
    let mut rest = &body[..];
    if tag_flags & TAG_HAS_EXTENDED_HEADER != 0 {
        // Only version 2.4 counts the four bytes of the size itself.
        let size = number(rest.get(..4)?, size_bits) + if version == 4 { 0 } else { 4 };
        rest = rest.get(size..)?;
    }

    let (id_bytes, header_bytes) = if version == 2 { (3, 6) } else { (4, 10) };
    let mut frames = Vec::new();
    while let Some((header, after)) = rest.split_at_checked(header_bytes)
        && header[0].is_ascii_uppercase()
        && let Some((stored, next)) =
            after.split_at_checked(number(&header[id_bytes..2 * id_bytes], size_bits))
    {
        rest = next;
        let id = String::from_utf8_lossy(&header[..id_bytes]).into_owned();
        if !wanted_ids.contains(&id.as_str()) || frames.len() == MAX_FRAMES {
            continue;
        }
        let mut flags = header.get(9).map_or_else(FrameFlags::default, |&value| {
            FrameFlags::new(version, value)
        });
        flags.is_unsynchronised |= is_unsynchronised && version == 4;
        frames.extend(flags.decode(stored).map(|body| Id3Frame { id, body }));
    }
    Some(frames)
}

/// Parses a big-endian integer with `bits` bits per byte. Some ID3v2.4 writers use all eight bits
/// instead of seven, which is detected when a top bit is set.
fn number(bytes: &[u8], bits: u32) -> usize {
    let bits = if bytes.is_ascii() { bits } else { 8 };
    bytes
        .iter()
        .fold(0, |sum, &byte| sum << bits | usize::from(byte))
}

/// Removes the zero that unsynchronisation inserts after each 0xFF to avoid false MPEG sync words.
fn resynchronised(bytes: &[u8]) -> Vec<u8> {
    let is_inserted = |index: usize| bytes[index] == 0 && index > 0 && bytes[index - 1] == 0xFF;
    let kept = (0..bytes.len()).filter(|&index| !is_inserted(index));
    kept.map(|index| bytes[index]).collect()
}

/// Reads the fields of a frame that starts with the byte that declares its encoding.
pub(super) struct FieldReader<'a> {
    rest: &'a [u8],
    /// `None` for Latin-1.
    encoding: Option<&'static encoding_rs::Encoding>,
}

impl<'a> FieldReader<'a> {
    pub fn new(frame: &'a Id3Frame) -> Option<Self> {
        let (declared, rest) = frame.body.split_first()?;
        let encodings = [None, Some(UTF_16LE), Some(UTF_16BE), Some(UTF_8)];
        let encoding = *encodings.get(usize::from(*declared))?;
        Some(Self { rest, encoding })
    }

    pub fn claims_latin_1(&self) -> bool {
        self.encoding.is_none()
    }

    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        Some(*bytes)
    }

    /// The text up to the next terminator or the frame's end. `None` when nothing is left.
    pub fn string(&mut self) -> Option<String> {
        self.rest.first()?;
        let is_utf16 = self.encoding.is_some_and(|encoding| encoding != UTF_8);
        let width = if is_utf16 { 2 } else { 1 };
        let units = self
            .rest
            .chunks(width)
            .take_while(|unit| unit.iter().any(|&byte| byte != 0));
        let (bytes, rest) = self.rest.split_at(units.map(<[u8]>::len).sum());
        self.rest = rest.get(width..).unwrap_or_default();
        let Some(encoding) = self.encoding else {
            return Some(bytes.iter().copied().map(char::from).collect());
        };
        // A byte order mark also holds for the strings after it, which often lack their own.
        let (text, encoding, _) = encoding.decode(bytes);
        self.encoding = Some(encoding);
        Some(text.into_owned())
    }
}
