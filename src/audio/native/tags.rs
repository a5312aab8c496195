//! The title and the artist among the tags that symphonia reads.

use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{RawValue, StandardTag, Tag};

use crate::audio::{Details, tag_text};

pub(super) fn read(reader: &mut dyn FormatReader, details: &mut Details) {
    let mut metadata = reader.metadata();
    while let Some(revision) = metadata.current() {
        let per_track = revision.per_track.iter();
        let per_track = per_track.flat_map(|track| &track.metadata.tags);
        for tag in revision.media.tags.iter().chain(per_track) {
            take(tag, details);
        }
        if metadata.pop().is_none() {
            break;
        }
    }
}

fn take(tag: &Tag, details: &mut Details) {
    match (&tag.std, &tag.raw.value) {
        (Some(StandardTag::TrackTitle(title)), _) => {
            details.title = tag_text(title).or(details.title.take());
        }
        (Some(StandardTag::Artist(artist)), _) => {
            details.artist = tag_text(artist).or(details.artist.take());
        }
        // Matroska's tags are about a whole album or film unless they say otherwise, which few
        // programs do.
        (_, RawValue::String(text)) => {
            let name = tag.raw.key.rsplit('@').next().unwrap_or_default();
            let field = match name.to_lowercase().as_str() {
                "title" => &mut details.title,
                "artist" => &mut details.artist,
                _ => return,
            };
            *field = field.take().or_else(|| tag_text(text));
        }
        _ => {}
    }
}
