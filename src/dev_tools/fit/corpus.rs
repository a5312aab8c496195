//! Labelled music: folders of audio files, each with a `.lab` and perhaps a `.beats` beside it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::{Song, read_frames};
use crate::audio::{Details, Source, looks_like_audio};
use crate::error::Result;
use crate::features::Frames;
use crate::formats::read_annotation;
use crate::progress::Progress;
use crate::structure::{Beat, BeatGrid, Level, Span};
use crate::weights::Weights;

pub(super) struct Piece {
    pub path: PathBuf,
    pub frames: Arc<Frames>,
    details: Details,
    pub reference: Level,
    pub beats: Option<BeatGrid>,
    /// Larger in a small set, so that a large one does not decide alone.
    pub weight: f32,
}

pub(super) fn load(folder: &Path) -> Result<Vec<Piece>> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    paths.retain(|path| path.with_extension("lab").exists() && looks_like_audio(path));
    paths.sort();
    let weight = (50.0 / paths.len() as f32).sqrt();
    let piece = |path: PathBuf| {
        let (details, frames) =
            read_frames(&Source::File(path.clone()), &Progress::default(), None)?;
        let reference = read_annotation(path.with_extension("lab"))?
            .chosen()
            .clone();
        let beats = fs::read_to_string(path.with_extension("beats"))
            .ok()
            .map(|text| beats(&text));
        Ok(Piece {
            path,
            frames,
            details,
            reference,
            beats,
            weight,
        })
    };
    paths.into_iter().map(piece).collect()
}

/// Lines of a time and a position in the bar.
fn beats(text: &str) -> BeatGrid {
    let beat = |line: &str| {
        let mut numbers = line
            .split_whitespace()
            .filter_map(|word| word.parse::<f64>().ok());
        Some(Beat {
            time_s: numbers.next()?,
            position: Some((numbers.next()? as u8).max(1)),
        })
    };
    BeatGrid {
        beats: text.lines().filter_map(beat).collect(),
        has_pulse: true,
        ..BeatGrid::default()
    }
}

impl Piece {
    pub fn song(&self, _weights: &Weights) -> Result<Song> {
        Song::from_frames(
            Source::File(self.path.clone()),
            self.details.clone(),
            self.frames.clone(),
            Default::default(),
            &Progress::default(),
        )
    }

    /// The share of a span that the reference gives to labels that pass a test.
    pub fn share(&self, span: Span, test: impl Fn(&str) -> bool) -> f32 {
        let sections = self
            .reference
            .sections
            .iter()
            .filter(|section| test(&section.label));
        (sections
            .map(|section| section.span.overlap_s(span))
            .sum::<f64>()
            / span.duration_s()) as f32
    }

    /// The chance that a moment of each span has the same label.
    pub fn sameness(&self, a: Span, b: Span) -> f32 {
        let with_section = |section: &crate::Section| {
            (section.span.overlap_s(a) / a.duration_s()) as f32
                * self.share(b, |label| label == section.label)
        };
        self.reference.sections.iter().map(with_section).sum()
    }
}
