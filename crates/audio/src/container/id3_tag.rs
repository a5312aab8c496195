//! The title, the artist and the lyrics in ID3v2, before an MP3 or in a chunk. Symphonia reads no
//! chunk and no SYLT, and drops the bytes that a wrongly declared encoding needs.

use std::ops::Range;

use super::Container;
use super::id3_frames::{FieldReader, Id3Frame, frames};
use crate::support::clock;
use crate::tag_text::{fix_encoding, is_lyrics_key, join_values};

/// Longer tags are truncated. Text frames usually precede the cover art, so little is lost.
const MAX_BYTES: u64 = 4 << 20;

/// Each frame's id in version 2.3 and later, and in version 2.2.
const TITLE: [&str; 2] = ["TIT2", "TT2"];
const ARTIST: [&str; 2] = ["TPE1", "TP1"];
const SYNCHRONISED_LYRICS: [&str; 2] = ["SYLT", "SLT"];
const PLAIN_LYRICS: [&str; 2] = ["USLT", "ULT"];
const USER_TEXT: [&str; 2] = ["TXXX", "TXX"];

impl Container {
    pub(super) fn read_id3(&mut self, at: Range<u64>) -> Option<()> {
        let bytes = self.read_up_to(at.start, (at.end - at.start).min(MAX_BYTES))?;
        let wanted = [TITLE, ARTIST, SYNCHRONISED_LYRICS, PLAIN_LYRICS, USER_TEXT];
        let frames = frames(&bytes, wanted.as_flattened())?;
        let with_id = |ids: [&'static str; 2]| {
            let all = frames.iter();
            all.filter(move |frame| ids.contains(&frame.id.as_str()))
        };
        self.info.id3_title = with_id(TITLE).rev().find_map(text_values);
        self.info.id3_artist = with_id(ARTIST).rev().find_map(text_values);
        self.info.id3_lyrics = with_id(SYNCHRONISED_LYRICS)
            .filter_map(synchronised_lyrics)
            .chain(with_id(PLAIN_LYRICS).filter_map(plain_lyrics))
            .chain(with_id(USER_TEXT).filter_map(lyrics_in_user_text))
            .collect();
        Some(())
    }
}

/// Corrects the encoding of a frame that declares Latin-1. Other declarations are trusted.
fn in_real_encoding(text: String, fields: &FieldReader) -> String {
    if fields.claims_latin_1() {
        fix_encoding(&text)
    } else {
        text
    }
}

fn text_values(frame: &Id3Frame) -> Option<String> {
    let mut fields = FieldReader::new(frame)?;
    let values: Vec<String> = std::iter::from_fn(|| fields.string()).collect();
    let text = in_real_encoding(values.join("\0"), &fields);
    join_values(&Vec::from_iter(text.split('\0')))
}

fn plain_lyrics(frame: &Id3Frame) -> Option<String> {
    let mut fields = FieldReader::new(frame)?;
    let _language: [u8; 3] = fields.bytes()?;
    let _description = fields.string()?;
    Some(in_real_encoding(fields.string()?, &fields))
}

/// Reads lyrics from a TXXX frame, which ffmpeg and foobar2000 write instead of USLT.
fn lyrics_in_user_text(frame: &Id3Frame) -> Option<String> {
    let mut fields = FieldReader::new(frame)?;
    fields.string().filter(|key| is_lyrics_key(key))?;
    Some(in_real_encoding(fields.string()?, &fields))
}

/// Converts a SYLT frame to LRC. Entries are syllables if some start or end with a line break, and
/// otherwise lines.
fn synchronised_lyrics(frame: &Id3Frame) -> Option<String> {
    const TIMES_IN_MS: u8 = 2;
    /// "Other", "lyrics" and "text transcription". Later types hold chords, events and the like.
    const LAST_TYPE_WITH_WORDS: u8 = 2;
    const BREAKS: [char; 2] = ['\n', '\r'];
    let mut fields = FieldReader::new(frame)?;
    let _language: [u8; 3] = fields.bytes()?;
    let [time_format, content_type] = fields.bytes()?;
    if time_format != TIMES_IN_MS || content_type > LAST_TYPE_WITH_WORDS {
        return None;
    }
    let _description = fields.string()?;
    let next_entry = || Some((fields.string()?, u32::from_be_bytes(fields.bytes()?)));
    let entries: Vec<(String, u32)> = std::iter::from_fn(next_entry).collect();

    let are_syllables = entries.iter().any(|(text, _)| text.contains(BREAKS));
    let mut lrc = String::new();
    let mut is_line_over = true;
    for (text, time_ms) in &entries {
        if is_line_over || text.starts_with(BREAKS) {
            lrc += &format!("\n[{}]", clock(f64::from(*time_ms) / 1000.0, 3));
        }
        lrc += text.trim_matches(BREAKS);
        is_line_over = !are_syllables || text.ends_with(BREAKS);
    }
    Some(in_real_encoding(lrc.trim_start().into(), &fields))
}
