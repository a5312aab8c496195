//! The commands and their flags.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use songmap_analysis::form::methods::{
    Criterion, Cut, Descriptor, GraphKind, MatrixKind, Method, MethodParameter, PredictorKind,
    Settings,
};
use songmap_analysis::graph::Modularity;
use songmap_audio::support::text::name_of;
use songmap_formats::Format;

use super::Failure;
use super::eval::Eval;
use super::rhythm::RhythmFlags;

const EXAMPLES: &str = "Examples:
  songmap --demo                              the window, on a built-in song
  songmap song.mp3                            the window, on your song
  songmap analyze song.mp3                    its sections as a table
  songmap analyze song.mp3 -f chart           its chords, on one page
  songmap analyze song.mp3 -o song.html       a page that plays it
  songmap analyze song.mp3 -o form.png        a picture of its form
  songmap analyze album -f jams -o results    a whole folder
  songmap render a.mp3 -o b.wav --length 60   a minute of it, with its real ending
  songmap eval references results             scored against references";

const ANALYZE_EXAMPLES: &str = "Examples:
  songmap analyze song.mp3 --level 3
  songmap analyze song.mp3 --format audacity --output labels.txt
  songmap analyze song.mp3 --format wav --output sections
  songmap analyze crate --format rekordbox --output crate.xml
  songmap analyze song.mp3 --method laplacian --format npy --matrix affinity --output A.npy
  songmap analyze album --method predictive --boundaries references --format jams --output results

Exit code: 0 on success, 1 if any song failed (the others are still written), 2 for a wrong call.";

/// Shows the form of a song: its sections from coarse to fine, and why
#[derive(Parser)]
#[command(name = "songmap", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub(super) struct CommandLine {
    /// An audio file to open in the window; a folder, a playlist or several files open as a list
    #[arg(value_name = "SONG")]
    pub songs: Vec<PathBuf>,
    /// Open the window on the built-in demo song
    #[arg(long, conflicts_with = "songs")]
    pub demo: bool,
    #[command(subcommand)]
    pub command: Option<CliCommand>,
}

#[derive(Subcommand)]
pub(super) enum CliCommand {
    /// Find the sections of songs, with no window or sound device
    #[command(after_help = ANALYZE_EXAMPLES)]
    Analyze(Analyze),
    /// Score an annotation against a reference, or a folder of them matched by name
    #[command(after_help = "Example:\n  songmap eval references results --format json")]
    Eval(Eval),
    /// Write a song slower, in another key, or at another length, as a sound file
    Render(super::render::RenderFlags),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  songmap completions bash > ~/.local/share/bash-completion/completions/songmap"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Analyze {
    /// Audio files, folders to search for them, or playlists (.m3u, .m3u8, .pls, .xspf)
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to find the sections
    #[arg(short, long, value_enum, default_value_t)]
    pub method: Method,
    /// The level with N kinds of section, or the nearest [default: automatic]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub level: Option<u32>,
    /// fused: levels over the number of eigenvectors m, or over the resistance r [default: spectral]
    #[arg(long, value_enum)]
    cut: Option<Cut>,
    /// What to write [default: the one format with the extension of --output, or else table]
    #[arg(short, long, value_enum)]
    format: Option<Format>,
    /// A file; for several songs, a folder that gets <stem>.<extension> [default: stdout]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Keep the boundaries of this annotation and only group the sections; a folder is matched by
    /// name
    #[arg(short, long, value_name = "FILE")]
    pub boundaries: Option<PathBuf>,
    /// Use what the window has stored for each song: sections, grid, chords, key, notes, title and
    /// lyrics
    #[arg(long)]
    pub edits: bool,
    /// For png, svg and npy: this matrix rather than the timeline or the times of the rows
    #[arg(long, value_enum)]
    pub matrix: Option<MatrixKind>,
    /// For html: leave the sound out, so that the page asks for the file
    #[arg(long)]
    pub no_sound: bool,
    #[command(flatten)]
    pub words: super::words::LyricsFlags,
    #[command(flatten)]
    pub rhythm: RhythmFlags,
    #[command(flatten)]
    parameters: Parameters,
}

#[derive(Args)]
#[command(next_help_heading = "Parameters of the papers' methods")]
struct Parameters {
    /// What is compared [default: the paper's choice]
    #[arg(long, value_enum)]
    features: Option<Descriptor>,
    /// laplacian, mscom, dmscom: k, the nearest neighbours of a beat [default: 1 + 2 log2 n; for
    /// mscom 2 sqrt n]
    #[arg(long, value_name = "K")]
    neighbours: Option<usize>,
    /// laplacian, mscom, dmscom: w, the beats in the majority vote [default: 17]
    #[arg(long, value_name = "W")]
    vote_window: Option<usize>,
    /// laplacian, mscom, dmscom: the weight of repeats against sequence, 0 to 1 [default: balanced;
    /// for mscom 0.05]
    #[arg(long)]
    mu: Option<f32>,
    /// laplacian, l1graph: M, the kinds of section on the finest level [default: 10]
    #[arg(long, value_name = "M")]
    max_kinds: Option<usize>,
    /// laplacian: stop at the last level that nests (LSDM)
    #[arg(long)]
    nested: bool,
    /// dmscom: drop repeats weaker than the mean similarity over this [default: 4, which drops
    /// none]
    #[arg(long)]
    lambda: Option<f32>,
    /// mscom, dmscom: the step in the resistance r [default: 0.1]
    #[arg(long)]
    step: Option<f64>,
    /// mscom, dmscom: take laplacian's defaults for k and mu
    #[arg(long)]
    sparse: bool,
    /// mscom, dmscom: how a negative r counts [default: plain]
    #[arg(long, value_enum)]
    modularity: Option<Modularity>,
    /// l1graph: the graph that is cut [default: l1]
    #[arg(long, value_enum)]
    graph: Option<GraphKind>,
    /// l1graph: average each beat with so many on each side [default: 4 for modulations, else 0]
    #[arg(long, value_name = "BEATS")]
    smoothing: Option<usize>,
    /// predictive: the predictor [default: mean]
    #[arg(long, value_enum)]
    model: Option<PredictorKind>,
    /// predictive: what chooses the number of groups [default: bic]
    #[arg(long, value_enum)]
    criterion: Option<Criterion>,
    /// laplacian, mscom, dmscom, l1graph: join fragments to their neighbours and move boundaries to
    /// bar lines
    #[arg(long)]
    tidy: bool,
}

impl Analyze {
    pub fn format(&self) -> Format {
        match self.formats_by_extension()[..] {
            [only] => only,
            _ => self.format.unwrap_or_default(),
        }
    }

    /// Says so if the extension leaves a choice that does not include the default format.
    pub fn format_warning(&self) -> Option<String> {
        let formats = self.formats_by_extension();
        let names: Vec<String> = formats.iter().map(name_of).collect();
        let is_open = formats.len() > 1 && !formats.contains(&self.format());
        is_open.then(|| {
            format!(
                "this is the text table; for {}, give --format",
                names.join(" or ")
            )
        })
    }

    /// Empty if `--format` is given, or if the output is a folder.
    fn formats_by_extension(&self) -> Vec<Format> {
        match &self.output {
            Some(output) if self.format.is_none() && !names_folder(output) => {
                Format::with_extension_of(output)
            }
            _ => Vec::new(),
        }
    }

    /// A flag that the method would ignore is a usage error, so that nobody believes it took
    /// effect.
    pub fn settings(&self) -> Result<Settings, Failure> {
        let given = &self.parameters;
        let default = Settings::default();
        let flags = [
            (
                MethodParameter::Features,
                "features",
                given.features.is_some(),
            ),
            (
                MethodParameter::Neighbours,
                "neighbours",
                given.neighbours.is_some(),
            ),
            (
                MethodParameter::VoteWindow,
                "vote-window",
                given.vote_window.is_some(),
            ),
            (MethodParameter::Mu, "mu", given.mu.is_some()),
            (
                MethodParameter::MaxKinds,
                "max-kinds",
                given.max_kinds.is_some(),
            ),
            (MethodParameter::Nested, "nested", given.nested),
            (MethodParameter::Lambda, "lambda", given.lambda.is_some()),
            (MethodParameter::Step, "step", given.step.is_some()),
            (MethodParameter::Sparse, "sparse", given.sparse),
            (
                MethodParameter::Modularity,
                "modularity",
                given.modularity.is_some(),
            ),
            (MethodParameter::Graph, "graph", given.graph.is_some()),
            (
                MethodParameter::Smoothing,
                "smoothing",
                given.smoothing.is_some(),
            ),
            (
                MethodParameter::PredictorKind,
                "model",
                given.model.is_some(),
            ),
            (
                MethodParameter::Criterion,
                "criterion",
                given.criterion.is_some(),
            ),
            (MethodParameter::Tidy, "tidy", given.tidy),
            (MethodParameter::Cut, "cut", self.cut.is_some()),
        ];
        if let Some((parameter, flag, _)) = flags.iter().find(|(parameter, _, is_given)| {
            *is_given && !self.method.parameters().contains(parameter)
        }) {
            let owners: Vec<String> = Method::value_variants()
                .iter()
                .filter(|method| method.parameters().contains(parameter))
                .map(name_of)
                .collect();
            return Err(Failure::Usage(format!(
                "--{flag} belongs to {}, not to {}",
                owners.join(", "),
                name_of(&self.method)
            )));
        }
        let settings = Settings {
            features: given.features,
            neighbours: given.neighbours,
            vote_window: given.vote_window.unwrap_or(default.vote_window),
            mu: given.mu,
            max_kinds: given.max_kinds.unwrap_or(default.max_kinds),
            nested: given.nested,
            lambda: given.lambda.unwrap_or(default.lambda),
            step: given.step.unwrap_or(default.step),
            sparse: given.sparse,
            modularity: given.modularity.unwrap_or(default.modularity),
            graph: given.graph.unwrap_or(default.graph),
            smoothing: given.smoothing,
            model: given.model.unwrap_or(default.model),
            criterion: given.criterion.unwrap_or(default.criterion),
            tidy: given.tidy,
            cut: self.cut.unwrap_or(default.cut),
        };
        settings
            .check(self.method)
            .map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(settings)
    }
}

pub(super) fn names_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}
