//! XSPF, the XML playlist of VLC and others. Its locations are URLs.

use songmap_audio::support::Result;
use songmap_audio::support::xml::{self, XmlElement};

use super::{ListedSong, PlaylistReader, read_duration};

pub(super) const READER: PlaylistReader = PlaylistReader {
    extensions: &["xspf"],
    recognises: |text| xml::root_name(text) == Some("playlist"),
    read,
};

fn read(text: &str) -> Result<Vec<ListedSong>> {
    let root = xml::parse(text)?;
    let lists = root.children_named("trackList");
    let tracks = lists.flat_map(|list| list.children_named("track"));
    Ok(tracks.map(listed_song).collect())
}

/// A track may have only a title, for a player to look up. That then stands for its location, so
/// that the song is reported missing.
fn listed_song(track: &XmlElement) -> ListedSong {
    let field = |name| Some(track.child(name)?.text().trim().to_owned());
    let names: Vec<String> = ["creator", "title"].into_iter().filter_map(field).collect();
    let description = names.join(" - ");
    let duration_ms = field("duration").and_then(|text| read_duration(&text));
    let locations = track.children_named("location");
    let locations = locations.map(|location| location.text().trim().to_owned());
    let local_first = locations.min_by_key(|location| location.starts_with("http"));
    ListedSong {
        location: local_first.unwrap_or_else(|| description.clone()),
        is_percent_encoded: true,
        duration_s: duration_ms.map(|duration_ms| duration_ms / 1000.0),
        description: Some(description),
    }
}
