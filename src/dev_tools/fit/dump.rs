//! Writes the networks' inputs for their trainers, so that training sees exactly the features that
//! the program computes.
//!
//! A song's file starts with one line of JSON: its examples, each a list of names and shapes. The
//! values follow in that order, as little-endian 32-bit floats.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;
use songmap_analysis::chords::chord_inputs;
use songmap_analysis::features::sounding_spans;
use songmap_analysis::form::methods::fused::form_example;
use songmap_analysis::models::network::NetworkInput;
use songmap_analysis::numeric::RowMatrix;
use songmap_analysis::rhythm::Observations;
use songmap_analysis::rhythm::rhythm_inputs::{hypothesis_examples, pulse_example};
use songmap_analysis::{Song, read_frames};
use songmap_audio::AudioSource;
use songmap_audio::support::{Progress, Result, Span};

use super::corpus::gather;

/// Writes `<folder>/<set>/<song>.pulse` for the pulse network.
pub fn dump_frames(sets: &[PathBuf], folder: &Path) -> Result<()> {
    gather(sets, |song| {
        let (_, frames) = read_frames(&AudioSource::File(song.into()), &Progress::default(), None)?;
        write(folder, song, "pulse", &[pulse_example(&frames)])?;
        Ok(Vec::<()>::new())
    })?;
    Ok(())
}

/// Writes `<folder>/<set>/<song>.hypotheses` for the beat network.
pub fn dump_hypotheses(sets: &[PathBuf], folder: &Path) -> Result<()> {
    gather(sets, |song| {
        let (info, frames) =
            read_frames(&AudioSource::File(song.into()), &Progress::default(), None)?;
        let sounding = sounding_spans(&frames, info.duration_s);
        let observations = Observations::new(frames, &Progress::default())?;
        write(
            folder,
            song,
            "hypotheses",
            &hypothesis_examples(&observations, &sounding),
        )?;
        Ok(Vec::<()>::new())
    })?;
    Ok(())
}

/// Writes `<folder>/<set>/<song>.form` and `.harmony`, for the beat-synchronous networks.
pub fn dump_bars(sets: &[PathBuf], folder: &Path) -> Result<()> {
    gather(sets, |path| {
        let cache = Song::open(path)?.cache;
        let (inputs, bars) = form_example(&cache)?;
        write(folder, path, "form", &[with_times(inputs, &bars)])?;
        let inputs = chord_inputs(&cache.frames, &cache.columns);
        write(
            folder,
            path,
            "harmony",
            &[with_times(inputs, &cache.columns.sounding)],
        )?;
        Ok(Vec::<()>::new())
    })?;
    Ok(())
}

fn with_times(mut inputs: Vec<NetworkInput>, spans: &[Span]) -> Vec<NetworkInput> {
    let times = RowMatrix::build(spans.len(), 2, |index, row| {
        row.copy_from_slice(&[spans[index].start_s as f32, spans[index].end_s as f32]);
    });
    inputs.push(NetworkInput::new("times", times));
    inputs
}

fn write(
    folder: &Path,
    song: &Path,
    extension: &str,
    examples: &[Vec<NetworkInput>],
) -> Result<()> {
    let describe = |input: &NetworkInput| json!({ "name": input.name, "shape": input.shape });
    let header: Vec<Vec<_>> = examples
        .iter()
        .map(|inputs| inputs.iter().map(describe).collect())
        .collect();
    let mut bytes = format!("{}\n", json!(header)).into_bytes();
    for input in examples.iter().flatten() {
        bytes.extend(input.values.iter().flat_map(|value| value.to_le_bytes()));
    }
    let set = song.parent().and_then(Path::file_name).unwrap_or_default();
    let path = folder.join(set).join(song.file_name().unwrap_or_default());
    fs::create_dir_all(folder.join(set))?;
    Ok(fs::write(path.with_extension(extension), bytes)?)
}
