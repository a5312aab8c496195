//! ID3v2, before an MP3 or in a chunk. Symphonia reads no chunk, and drops the bytes that a wrongly
//! declared encoding needs.

use std::io::Cursor;
use std::ops::Range;

use id3::{Tag, TagLike, Version};

use super::Container;
use crate::audio::output::catch_decoder_panic;
use crate::audio::tag_text::{listed, reread};

/// Text mostly comes before the cover, and what is read of a longer tag still counts.
const MAX_BYTES: u64 = 4 << 20;

impl Container {
    pub(super) fn read_id3(&mut self, at: Range<u64>) -> Option<()> {
        let bytes = self.read_up_to(at.start, (at.end - at.start).min(MAX_BYTES))?;
        let read = || id3::partial_tag_ok(Tag::read_from2(Cursor::new(bytes))).ok();
        let tag = catch_decoder_panic(read)??;
        // Before version 2.4 the reader splits at slashes, also that of AC/DC.
        let separator = if tag.version() == Version::Id3v24 {
            "\0"
        } else {
            "/"
        };
        let text = |raw: &str| {
            let whole = reread(&raw.replace('\0', separator));
            listed(&Vec::from_iter(whole.split('\0')))
        };
        self.facts.id3_title = tag.title().and_then(text);
        self.facts.id3_artist = tag.artist().and_then(text);
        Some(())
    }
}
