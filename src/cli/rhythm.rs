//! The flags that correct the beat, and times as people write them.

use clap::Args;
use songmap_analysis::rhythm::{GridCorrection, GridCorrections};

use super::Failure;

#[derive(Args)]
#[command(next_help_heading = "If the beat is wrong")]
pub(super) struct RhythmFlags {
    /// About this tempo is meant; the exact one still comes from the sound
    #[arg(long, value_name = "BPM")]
    tempo: Option<f64>,
    /// The beats in a bar: 2 (for 6/8 too), 3, 4, 5 or 7
    #[arg(long, value_name = "BEATS")]
    metre: Option<u8>,
    /// A bar starts on the beat nearest to this time, in seconds or m:ss. Repeat it to restart the
    /// count at later places
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    downbeat: Vec<f64>,
}

impl RhythmFlags {
    pub fn is_given(&self) -> bool {
        self.tempo.is_some() || self.metre.is_some() || !self.downbeat.is_empty()
    }

    pub fn correction(&self) -> Result<GridCorrections, Failure> {
        let mut correction = GridCorrection {
            tempo_bpm: self.tempo,
            metre: self.metre,
            ..GridCorrection::default()
        };
        correction.set_downbeats(self.downbeat.clone());
        correction
            .check()
            .map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(correction.into())
    }
}

pub(super) fn parse_time(text: &str) -> Result<f64, &'static str> {
    songmap_audio::support::read_clock(text)
        .ok_or("a time is seconds or m:ss, such as 83.5 or 1:23.5")
}
