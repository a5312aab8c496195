//! Labelled music: folders of audio files, each with a `.lab` or a `.beats` beside it.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::audio::looks_like_audio;
use crate::error::Result;

/// Visits every song of the sets, and gathers what it gives in the songs' order.
pub(super) fn gather<T: Send>(
    sets: &[PathBuf],
    from: impl Fn(&Path) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let mut songs = Vec::new();
    for set in sets {
        for entry in fs::read_dir(set)? {
            songs.push(entry?.path());
        }
    }
    songs.retain(|path| looks_like_audio(path));
    songs.sort();
    let gathered: Result<Vec<Vec<T>>> = songs.par_iter().map(|song| from(song)).collect();
    Ok(gathered?.into_iter().flatten().collect())
}

/// The first column of a song's `.beats`.
pub(super) fn true_beats_s(song: &Path) -> Result<Vec<f64>> {
    let text = fs::read_to_string(song.with_extension("beats"))?;
    let time_s = |line: &str| line.split_whitespace().next()?.parse().ok();
    Ok(text.lines().filter_map(time_s).collect())
}
