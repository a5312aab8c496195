//! The flags of `songmap render`, and what can be refused before the song is read.

use std::path::PathBuf;

use clap::Args;
use songmap_playback::encode::SoundFormat;
use songmap_playback::engine::{Mix, Practice, check_length};

use crate::cli::Failure;
use crate::cli::eval::ReportFormat;
use crate::cli::rhythm::{RhythmFlags, parse_time};

const EXAMPLES: &str = "Examples:
  songmap render song.mp3 -o slow.wav --speed 0.7 --from 1:10 --to 1:42 --click
  songmap render song.mp3 -o lower.wav --transpose -2
  songmap render song.mp3 -o minute.opus --length 1:00
  songmap render song.mp3 -o short.wav --order 1,2,3,3,8

A TIME is seconds or m:ss. The plan that was played is printed.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct RenderFlags {
    /// An audio file
    pub(super) song: PathBuf,
    /// The file to write: WAV, FLAC or Opus, and with ffmpeg MP3 or M4A
    #[arg(short, long, value_name = "FILE.wav|flac|opus|mp3|m4a")]
    pub(super) output: PathBuf,
    /// How to print the plan
    #[arg(short, long, value_enum, default_value = "table")]
    pub(super) format: ReportFormat,
    /// From 0.4 to 1.5; the pitch is kept
    #[arg(long, default_value_t = 1.0, allow_negative_numbers = true)]
    speed: f64,
    /// From -12 to 12; 0.25 is 25 cents [default: 0, or with --edits the stored pitch]
    #[arg(long, value_name = "SEMITONES", allow_negative_numbers = true)]
    pub(super) transpose: Option<f64>,
    /// Use the sections, the grid, the pitch and the title that the window has stored for this song
    #[arg(long)]
    pub(super) edits: bool,
    /// Start at this time of the song
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_negative_numbers = true)]
    pub(super) from: Option<f64>,
    /// End at this time of the song
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_negative_numbers = true)]
    pub(super) to: Option<f64>,
    /// Add a click on the beats, accented on the bar
    #[arg(long)]
    click: bool,
    /// Which part of the song to hear
    #[arg(long, value_enum, default_value_t)]
    mix: Mix,
    /// Fit the song to this length, cutting where it repeats
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["from", "to", "order"])]
    pub(super) length: Option<f64>,
    /// With --length: play these sections whole
    #[arg(
        long,
        value_name = "SECTIONS",
        value_delimiter = ',',
        requires = "length"
    )]
    pub(super) keep: Vec<usize>,
    /// With --length: play nothing of these sections
    #[arg(
        long,
        value_name = "SECTIONS",
        value_delimiter = ',',
        requires = "length"
    )]
    pub(super) leave_out: Vec<usize>,
    /// With --length: do not cut, but play from the start and fade out
    #[arg(long, requires = "length", conflicts_with_all = ["keep", "leave_out"])]
    pub(super) fade: bool,
    /// Play these sections, numbered from 1 as `analyze` lists them
    #[arg(long, value_name = "SECTIONS", value_delimiter = ',')]
    #[arg(conflicts_with_all = ["from", "to", "keep", "leave_out", "fade"])]
    pub(super) order: Vec<usize>,
    /// Take the sections from the level with N kinds, or the nearest [default: automatic]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) level: Option<u32>,
    #[command(flatten)]
    pub(super) rhythm: RhythmFlags,
}

impl RenderFlags {
    pub(super) fn practice(&self) -> Result<Practice, Failure> {
        let transpose = self.transpose.unwrap_or(0.0);
        if !(-12.0..=12.0).contains(&transpose) {
            let cause = "the transposition must be from -12 to 12 semitones";
            return Err(Failure::Usage(cause.into()));
        }
        let semitones = transpose.round();
        let practice = Practice {
            speed: self.speed,
            semitones: semitones as i32,
            cents: 100.0 * (transpose - semitones),
            mix: self.mix,
            click: self.click,
            ..Practice::default()
        };
        practice.check().map_err(usage_error)?;
        Ok(practice)
    }

    pub(super) fn is_arranged(&self) -> bool {
        self.length.is_some() || !self.order.is_empty()
    }

    pub(super) fn needs_analysis(&self) -> bool {
        let needs_grid = self.click || self.rhythm.is_given();
        let has_chapters =
            SoundFormat::of(&self.output).is_ok_and(|format| format != SoundFormat::Wav);
        needs_grid || has_chapters || self.is_arranged() || self.level.is_some() || self.edits
    }

    pub(super) fn check(&self) -> Result<(), Failure> {
        check_length(self.length.unwrap_or(0.0)).map_err(usage_error)?;
        SoundFormat::of(&self.output).map_err(usage_error)?;
        let numbers = [&self.order, &self.keep, &self.leave_out];
        let cause = if self.length == Some(0.0) {
            "--length must be more than 0"
        } else if self.to.is_some_and(|to_s| to_s <= self.from.unwrap_or(0.0)) {
            "--to must be later than --from"
        } else if numbers.iter().any(|numbers| numbers.contains(&0)) {
            "sections are numbered from 1"
        } else if self.keep.iter().any(|kept| self.leave_out.contains(kept)) {
            "a section cannot be both kept and left out"
        } else {
            return Ok(());
        };
        Err(Failure::Usage(cause.into()))
    }
}

pub(super) fn usage_error(cause: impl ToString) -> Failure {
    Failure::Usage(cause.to_string())
}
