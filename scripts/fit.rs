//! Fits `assets/weights.json` to labelled music. See docs/figures.md.

use std::path::PathBuf;

use clap::Parser;

/// Fits songmap's weights to folders of songs, each with a .lab and perhaps a .beats file beside it
#[derive(Parser)]
struct Arguments {
    /// The labelled sets. At least one needs .beats files and labels that start with "chorus"
    #[arg(required = true)]
    sets: Vec<PathBuf>,
    /// Where to write the weights
    #[arg(long)]
    output: PathBuf,
    /// Also cross-validate by song, and write the held-out results here
    #[arg(long)]
    held_out: Option<PathBuf>,
}

fn main() -> Result<(), songmap::Error> {
    let arguments = Arguments::parse();
    Ok(std::fs::write(
        arguments.output,
        songmap::dev_tools::fit(&arguments.sets, arguments.held_out.as_deref())?,
    )?)
}
