//! Chooses unique output names for a batch of songs.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::PathBuf;

use songmap_formats::Format;

/// The name of each song's result, which for [`Format::Wav`] is a folder.
pub fn output_names(songs: &[PathBuf], format: Format) -> Vec<OsString> {
    let mut names = output_stems(songs);
    if format != Format::Wav {
        for name in &mut names {
            name.push(format!(".{}", format.extension()));
        }
    }
    names
}

/// Uses each song's stem; if stems collide, its full file name; then adds a number. Comparison
/// ignores case, as some file systems do.
fn output_stems(songs: &[PathBuf]) -> Vec<OsString> {
    let key = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
    let stem = |song: &PathBuf| song.file_stem().unwrap_or_default().to_owned();
    let mut uses: HashMap<String, usize> = HashMap::new();
    for song in songs {
        *uses.entry(key(&stem(song))).or_default() += 1;
    }
    let mut taken: HashSet<String> = uses
        .iter()
        .filter(|(_, uses)| **uses == 1)
        .map(|(name, _)| name.clone())
        .collect();
    let name = |song: &PathBuf| {
        if uses[&key(&stem(song))] == 1 {
            return stem(song);
        }
        let numbered = |number: usize| {
            let mut name = song.file_name().unwrap_or_default().to_owned();
            name.push(if number > 1 {
                format!("-{number}")
            } else {
                String::new()
            });
            name
        };
        (1..)
            .map(numbered)
            .find(|name| taken.insert(key(name)))
            .unwrap_or_default()
    };
    songs.iter().map(name).collect()
}
