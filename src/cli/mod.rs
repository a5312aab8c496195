//! The command line.

mod analyze;
mod arguments;
mod eval;
mod eval_chords;
mod inputs;
mod render;
mod rhythm;
mod stored;
mod words;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use arguments::{CliCommand, CommandLine};
use clap::{CommandFactory, Parser};
use indicatif::{ProgressBar, ProgressStyle};

/// The time between two updates of a progress bar.
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Why a command failed.
enum Failure {
    /// Exit code 2.
    Usage(String),
    /// Exit code 1. The causes have been reported.
    Reported,
}

/// Runs the program with the arguments of this process.
pub fn main() -> ExitCode {
    songmap_audio::silence_decoder_panics();
    #[cfg(windows)]
    let arguments = CommandLine::parse_from(wild::args_os());
    #[cfg(not(windows))]
    let arguments = CommandLine::parse();
    run(arguments, songmap_document::data_folder())
}

/// Runs a command line in this process, with the stored edits of `data_folder`.
#[cfg(test)]
pub(crate) fn run_words(words: &[&str], data_folder: &std::path::Path) -> ExitCode {
    run(CommandLine::parse_from(words), Some(data_folder.into()))
}

fn run(arguments: CommandLine, data_folder: Option<std::path::PathBuf>) -> ExitCode {
    let outcome = match arguments.command {
        Some(CliCommand::Analyze(analyze)) => analyze::run(&analyze, data_folder),
        Some(CliCommand::Eval(eval)) => eval::run(&eval),
        Some(CliCommand::Render(flags)) => render::run(&flags, data_folder),
        Some(CliCommand::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "songmap", &mut script);
            print(&script).map(drop)
        }
        None => open_window(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::FAILURE,
        Err(Failure::Usage(message)) => {
            report(format!(
                "error: {message}\n\nFor more information, try '--help'."
            ));
            ExitCode::from(2)
        }
    }
}

#[cfg(feature = "gui")]
fn open_window(arguments: CommandLine) -> Result<(), Failure> {
    use crate::app::Command;
    // Most probably a mistyped command, as in `songmap analyse song.mp3`.
    if let [first, _, ..] = &arguments.songs[..]
        && !first.exists()
    {
        return Err(Failure::Usage(format!(
            "{first:?} is neither a command nor a file"
        )));
    }
    let opening = if arguments.demo {
        Command::open(songmap_audio::AudioSource::Demo)
    } else {
        Command::OpenFiles(arguments.songs)
    };
    crate::app::run(opening).map_err(|cause| {
        let message = format!("the window cannot open: {cause}\nIt needs a display with OpenGL 2. `songmap analyze SONG` works without one.");
        report(format!("error: {message}"));
        crate::app::tell_without_console(&message);
        Failure::Reported
    })
}

#[cfg(not(feature = "gui"))]
fn open_window(_: CommandLine) -> Result<(), Failure> {
    Err(Failure::Usage(
        "this songmap was built without the window; use `songmap analyze SONG`".into(),
    ))
}

fn progress_bar(steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}");
    ProgressBar::new(steps).with_style(style.expect("the template is valid"))
}

/// Writes to stdout. Returns whether anyone is still reading: a closed pipe is no error.
fn print(bytes: &[u8]) -> Result<bool, Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(fail("standard output".as_ref(), error)),
    }
}

/// Writes a line to stderr. If that fails there is nowhere left to say so.
fn report(line: String) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn file_message(kind: &str, path: &std::path::Path, message: impl std::fmt::Display) -> String {
    songmap_audio::support::text::one_line(&format!("{kind}: {}: {message}", path.display()))
}

fn fail(path: &std::path::Path, cause: impl std::fmt::Display) -> Failure {
    report(file_message("error", path, cause));
    Failure::Reported
}
