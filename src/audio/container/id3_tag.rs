//! ID3v2, before an MP3 or in a chunk. Symphonia reads no chunk, and drops the bytes that a wrongly
//! declared encoding needs.

use std::io::Cursor;
use std::ops::Range;

use id3::frame::{SynchronisedLyricsType, TimestampFormat};
use id3::{Tag, TagLike, Version};

use super::Container;
use crate::audio::output::catch_decoder_panic;
use crate::audio::tag_text::{listed, reread};
use crate::support::clock;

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
        self.facts.id3_lyrics = synchronised_lyrics(&tag).or_else(|| plain_lyrics(&tag));
        Some(())
    }
}

/// USLT, or the text frame that ffmpeg writes in its place.
fn plain_lyrics(tag: &Tag) -> Option<String> {
    let is_lyrics = |name: &str| name == "USLT" || name.to_lowercase().starts_with("lyrics");
    let extended = tag
        .extended_texts()
        .filter(|frame| is_lyrics(&frame.description));
    let mut texts = tag
        .lyrics()
        .map(|frame| &frame.text)
        .chain(extended.map(|frame| &frame.value));
    texts
        .find(|text| !text.trim().is_empty())
        .map(|text| reread(text))
}

/// SYLT, as LRC. Its entries are lines or, where some start or end with a line break, syllables.
fn synchronised_lyrics(tag: &Tag) -> Option<String> {
    let frame = tag.synchronised_lyrics().find(|frame| {
        let is_words = matches!(
            frame.content_type,
            SynchronisedLyricsType::Lyrics
                | SynchronisedLyricsType::Other
                | SynchronisedLyricsType::Transcription
        );
        is_words && frame.timestamp_format == TimestampFormat::Ms && !frame.content.is_empty()
    })?;
    let breaks = ['\n', '\r'];
    let are_syllables = frame.content.iter().any(|(_, text)| text.contains(breaks));
    let mut lrc = String::new();
    let mut is_line_over = true;
    for (time_ms, text) in &frame.content {
        if is_line_over || text.starts_with(breaks) {
            lrc += &format!("\n[{}]", clock(f64::from(*time_ms) / 1000.0, 3));
        }
        lrc += text.trim_matches(breaks);
        is_line_over = !are_syllables || text.ends_with(breaks);
    }
    Some(reread(lrc.trim_start()))
}
