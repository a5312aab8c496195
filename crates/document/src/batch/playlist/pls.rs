//! PLS: an INI file with the numbered keys `File1`, `Title1` and `Length1`.

use std::collections::BTreeMap;

use super::{ListedSong, PlaylistReader, read_duration, rows};

pub(super) const READER: PlaylistReader = PlaylistReader {
    extensions: &["pls"],
    recognises: |text| rows(text).any(|row| row.eq_ignore_ascii_case("[playlist]")),
    read: |text| Ok(read(text)),
};

fn read(text: &str) -> Vec<ListedSong> {
    let mut by_number: BTreeMap<u64, ListedSong> = BTreeMap::new();
    for (key, value) in rows(text).filter_map(|row| row.split_once('=')) {
        let key = key.trim_end().to_lowercase();
        let name = key.trim_end_matches(|sign: char| sign.is_ascii_digit());
        let Ok(number) = key[name.len()..].parse() else {
            continue;
        };
        let song = by_number.entry(number).or_default();
        match name {
            "file" => song.location = value.trim().into(),
            "title" => song.description = Some(value.trim().into()),
            "length" => song.duration_s = read_duration(value),
            _ => {}
        }
    }
    let songs = by_number.into_values();
    songs.filter(|song| !song.location.is_empty()).collect()
}
