//! Extracts the title, artist and lyrics from the tags that symphonia reads.

use symphonia::core::formats::FormatReader;
use symphonia::core::meta::well_known::METADATA_ID_ID3V1;
use symphonia::core::meta::{RawValue, StandardTag, Tag};

use crate::AudioInfo;
use crate::tag_text::{fix_encoding, is_lyrics_key, join_values, tag_text};

/// A later metadata revision overrides an earlier one.
pub(super) fn read(reader: &mut dyn FormatReader, info: &mut AudioInfo) {
    let mut metadata = reader.metadata();
    while let Some(revision) = metadata.current() {
        let per_track = revision.per_track.iter();
        let per_track = per_track.flat_map(|track| &track.metadata.tags);
        let mut titles = Vec::new();
        let mut artists = Vec::new();
        for tag in revision.media.tags.iter().chain(per_track) {
            match &tag.std {
                Some(StandardTag::TrackTitle(title)) => titles.push(title.as_str()),
                Some(StandardTag::Artist(artist)) => artists.push(artist.as_str()),
                Some(StandardTag::Lyrics(text)) => info.tagged_lyrics.push(text.to_string()),
                _ => take_unknown(tag, info),
            }
        }
        let names_no_encoding = revision.info.metadata == METADATA_ID_ID3V1;
        let text = |values: &[&str]| match values {
            [only] if names_no_encoding => tag_text(&fix_encoding(only)),
            _ => join_values(values),
        };
        let last_title = &titles[titles.len().saturating_sub(1)..];
        info.title = text(last_title).or(info.title.take());
        info.artist = text(&artists).or(info.artist.take());
        if metadata.pop().is_none() {
            break;
        }
    }
}

/// Reads a tag by its raw key. Matroska tags apply to a whole album or film by default, so
/// symphonia does not map them to track tags.
fn take_unknown(tag: &Tag, info: &mut AudioInfo) {
    let RawValue::String(text) = &tag.raw.value else {
        return;
    };
    let name = tag.raw.key.rsplit('@').next().unwrap_or_default();
    let field = match name.to_lowercase().as_str() {
        "title" => &mut info.title,
        "artist" => &mut info.artist,
        key if is_lyrics_key(key) => {
            info.tagged_lyrics.push(text.to_string());
            return;
        }
        _ => return,
    };
    *field = field.take().or_else(|| tag_text(text));
}
