//! Labels real recordings with the tracker's own beats, where those are beyond doubt.
//!
//! Over a whole song at a steady tempo, the tracker is right even in passages where its networks
//! are not. Training on those passages teaches them the sound of real music.

use std::fs;
use std::path::{Path, PathBuf};

use songmap_analysis::Song;
use songmap_analysis::rhythm::{Alternative, Beat, BeatGrid};
use songmap_audio::support::Result;

use super::corpus::gather;

/// A steady song has this share of its beats, and of its bars, at the usual length.
const MIN_REGULAR_SHARE: f64 = 0.97;
/// The relative deviation of a beat that is still regular. A tight band stays within it.
const TOLERANCE: f64 = 0.08;

/// Copies the steady songs into `folder`, each with its `.beats`. An uncertain position is 0.
pub fn label_steady_songs(sets: &[PathBuf], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    gather(sets, |path| {
        let grid = Song::open(path)?.cache.grid;
        if has_certain_beats(&grid) {
            let copy = folder.join(path.file_name().unwrap_or_default());
            fs::copy(path, &copy)?;
            fs::write(copy.with_extension("beats"), rows(&grid))?;
        }
        Ok(Vec::<()>::new())
    })?;
    Ok(())
}

fn rows(grid: &BeatGrid) -> String {
    let has_positions = has_certain_bars(grid);
    let row = |beat: Beat| {
        let position = beat.position.filter(|_| has_positions).unwrap_or(0);
        format!("{:.3}\t{position}\n", beat.time_s)
    };
    grid.detected_beats().into_iter().map(row).collect()
}

fn has_certain_beats(grid: &BeatGrid) -> bool {
    let Some(tempo_bpm) = grid.tempo_bpm() else {
        return false;
    };
    let is_regular = |pair: &[Beat]| {
        ((pair[1].time_s - pair[0].time_s) * tempo_bpm / 60.0 - 1.0).abs() < TOLERANCE
    };
    let is_about_bars = |alternative| match alternative {
        Alternative::Tempo { .. } => false,
        Alternative::Downbeat { halves_later, .. } => halves_later % 2 == 0,
    };
    let calls = &grid.close_calls;
    are_mostly(grid.beats.windows(2).map(is_regular))
        && calls.iter().all(|call| is_about_bars(call.alternative))
}

fn has_certain_bars(grid: &BeatGrid) -> bool {
    let bar_ends = grid
        .beats
        .windows(2)
        .filter(|pair| pair[1].position == Some(1));
    let metre = grid.metre();
    grid.close_calls.is_empty()
        && !grid.is_metre_uncertain()
        && are_mostly(bar_ends.map(|pair| pair[0].position == metre))
}

fn are_mostly(answers: impl Iterator<Item = bool>) -> bool {
    let answers: Vec<bool> = answers.collect();
    let count = answers.iter().filter(|&&answer| answer).count();
    count as f64 >= MIN_REGULAR_SHARE * answers.len() as f64
}
