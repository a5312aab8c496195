//! The steps of `training/train` that need the program's own features.

use std::fs;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use songmap::dev_tools;

#[derive(Clone, Copy, ValueEnum)]
enum FitStep {
    /// Fit the links of predictive, and write them
    Links,
    /// Write the inputs of the pulse network into a folder
    Frames,
    /// Write the inputs of the beat network into a folder
    Hypotheses,
    /// Copy the recordings whose beats are certain into a folder, with those beats
    Steady,
    /// Write the inputs of the form and chord networks into a folder
    Bars,
}

/// Fits songmap's linear weights, or writes its networks' inputs
#[derive(Parser)]
struct Arguments {
    step: FitStep,
    output: PathBuf,
    /// Folders of songs, with their labels beside them
    #[arg(required = true)]
    sets: Vec<PathBuf>,
}

fn main() -> Result<(), songmap::Error> {
    let Arguments { step, output, sets } = Arguments::parse();
    match step {
        FitStep::Links => fs::write(output, dev_tools::fit_links(&sets)?)?,
        FitStep::Frames => dev_tools::dump_frames(&sets, &output)?,
        FitStep::Hypotheses => dev_tools::dump_hypotheses(&sets, &output)?,
        FitStep::Steady => dev_tools::label_steady_songs(&sets, &output)?,
        FitStep::Bars => dev_tools::dump_bars(&sets, &output)?,
    }
    Ok(())
}
