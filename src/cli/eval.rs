//! `songmap eval`: two annotations, or two folders of them matched by stem.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::{Value, json};

use super::{Failure, about, eval_chords, fail, inputs, print, report};
use crate::eval::{Conventions, evaluate_with};
use crate::formats::{Reading, read_annotator, read_for};
use crate::structure::Hierarchy;
use crate::words::one_line;

#[derive(Args)]
pub(super) struct Eval {
    /// The annotation that counts as right, or a folder of them
    pub reference: PathBuf,
    /// The annotation to score, or a folder of them
    pub estimate: PathBuf,
    /// What to write
    #[arg(short, long, value_enum, default_value = "table")]
    pub format: Report,
    /// Count the start and the end of the song as boundaries
    #[arg(long)]
    pub untrimmed: bool,
    /// Score from 0 and fill what a file leaves out at its ends with a section, as mir_eval does
    #[arg(long)]
    pub pad: bool,
    /// Which of several annotators to read, from 1: the reference's or, if that has only one, the estimate's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub annotator: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Report {
    Table,
    Json,
}

/// Each column of the table, and where its value is in the JSON.
const COLUMNS: [(&str, &str); 18] = [
    ("P0.5", "/boundaries_500ms/precision"),
    ("R0.5", "/boundaries_500ms/recall"),
    ("F0.5", "/boundaries_500ms/f"),
    ("P3", "/boundaries_3s/precision"),
    ("R3", "/boundaries_3s/recall"),
    ("F3", "/boundaries_3s/f"),
    ("Ppair", "/pairwise/precision"),
    ("Rpair", "/pairwise/recall"),
    ("pair", "/pairwise/f"),
    ("L", "/l_measure/f"),
    ("Lexp", "/l_expanded/f"),
    ("mono", "/monotonicity"),
    ("bestF0.5", "/best_boundaries_500ms/f"),
    ("bestF3", "/best_boundaries_3s/f"),
    ("bestpair", "/best_pairwise/f"),
    ("root", "/chords/root"),
    ("majmin", "/chords/majmin"),
    ("sevenths", "/chords/sevenths"),
];

pub(super) fn run(arguments: &Eval) -> Result<(), Failure> {
    let pairs = pairs(&arguments.reference, &arguments.estimate)?;
    let conventions = Conventions {
        is_untrimmed: arguments.untrimmed,
        is_padded: arguments.pad,
    };
    let score = |(reference, estimate): &(PathBuf, Option<PathBuf>)| {
        let estimate = estimate
            .as_ref()
            .ok_or_else(|| fail(reference, "there is no estimate with this name"))?;
        let annotator = arguments.annotator.map(|number| number as usize - 1);
        let chords = eval_chords::score([reference, estimate], annotator)?;
        let mut scores = json!({});
        if !chords.is_all {
            let [truth, found] = read_pair(reference, estimate, arguments)?;
            scores = json!(evaluate_with(&truth, &found, conventions));
        }
        if let Some(chords) = chords.scores {
            scores["chords"] = json!(chords);
        }
        let name = reference
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Ok::<_, Failure>((name, scores))
    };
    let songs: Vec<(String, Value)> = pairs.iter().filter_map(|pair| score(pair).ok()).collect();
    if !songs.is_empty() {
        let mean = mean(&songs.iter().map(|song| &song.1).collect::<Vec<_>>());
        let text = match arguments.format {
            Report::Table => table(&songs, mean),
            Report::Json => {
                format!(
                    "{:#}\n",
                    json!({ "songs": songs.iter().cloned().collect::<Value>(), "mean": mean })
                )
            }
        };
        print(text.as_bytes())?;
    }
    if songs.len() < pairs.len() {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

/// Each reference with its estimate.
fn pairs(reference: &Path, estimate: &Path) -> Result<Vec<(PathBuf, Option<PathBuf>)>, Failure> {
    for path in [reference, estimate] {
        path.metadata().map_err(|error| fail(path, error))?;
    }
    match (reference.is_dir(), estimate.is_dir()) {
        (false, false) => Ok(vec![(reference.into(), Some(estimate.into()))]),
        (true, true) => {
            let (references, mut estimates) = (
                inputs::annotations(reference),
                inputs::annotations(estimate),
            );
            let pairs: Vec<_> = references
                .into_iter()
                .map(|(stem, path)| (path, estimates.remove(&stem)))
                .collect();
            if pairs.is_empty() {
                return Err(fail(reference, "there are no annotations in this folder"));
            }
            estimates.values().for_each(|path| {
                report(about(
                    "warning",
                    path,
                    "there is no reference with this name",
                ))
            });
            Ok(pairs)
        }
        _ => Err(Failure::WrongCall("give two files or two folders".into())),
    }
}

/// The reference and the estimate. Their notes are reported.
fn read_pair(
    reference: &Path,
    estimate: &Path,
    arguments: &Eval,
) -> Result<[Hierarchy; 2], Failure> {
    // Both are read before either fails, so that one run names the faults of both.
    let [truth, found] = [reference, estimate].map(Side::read);
    let mut truth = truth?;
    let mut found = found?;
    if let Some(number) = arguments.annotator {
        let is_for_estimate = found.has_choice() && !truth.has_choice();
        let side = if is_for_estimate {
            &mut found
        } else {
            &mut truth
        };
        side.choose(number as usize - 1)?;
    }
    // A list of points does not say how long the song is, but the other file may.
    if let Some(end_s) = truth.stated_end_s() {
        found.close_at(end_s)?;
    } else if let Some(end_s) = found.stated_end_s() {
        truth.close_at(end_s)?;
        let note = "the last label has no end, and lasts as long as the estimate";
        truth.reading.notes.push(note.into());
    }
    Ok([truth, found].map(Side::finish))
}

/// One of the two files.
struct Side<'a> {
    path: &'a Path,
    /// The one that was asked for, from 0.
    annotator: Option<usize>,
    reading: Reading,
}

impl<'a> Side<'a> {
    fn read(path: &'a Path) -> Result<Self, Failure> {
        Ok(Self {
            path,
            annotator: None,
            reading: read_for(path, None).map_err(|error| fail(path, error))?,
        })
    }

    fn read_again(&mut self, duration_s: Option<f64>) -> Result<(), Failure> {
        let reading = match self.annotator {
            Some(annotator) => read_annotator(self.path, duration_s, annotator),
            None => read_for(self.path, duration_s),
        };
        self.reading = reading.map_err(|error| fail(self.path, error))?;
        Ok(())
    }

    fn has_choice(&self) -> bool {
        self.reading.annotators.len() > 1
    }

    fn choose(&mut self, annotator: usize) -> Result<(), Failure> {
        self.annotator = Some(annotator);
        self.read_again(None)
    }

    fn end_s(&self) -> f64 {
        self.reading.hierarchy.chosen().span().end_s
    }

    fn stated_end_s(&self) -> Option<f64> {
        (!self.reading.is_open_ended).then(|| self.end_s())
    }

    /// Lets a last label that has no end last until `end_s`.
    fn close_at(&mut self, end_s: f64) -> Result<(), Failure> {
        if self.reading.is_open_ended {
            self.read_again(Some(end_s.max(self.end_s())))?;
        }
        Ok(())
    }

    fn finish(self) -> Hierarchy {
        for note in &self.reading.notes {
            report(about("warning", self.path, note));
        }
        self.reading.hierarchy
    }
}

/// Field by field, over the songs that have that field. A mean of level numbers would say nothing, and is left out.
fn mean(values: &[&Value]) -> Value {
    if !values[0].is_object() {
        let sum: f64 = values.iter().filter_map(|value| value.as_f64()).sum();
        return json!(sum / values.len() as f64);
    }
    let mut means = serde_json::Map::new();
    let objects = values.iter().filter_map(|value| value.as_object());
    for name in objects.flat_map(|fields| fields.keys()) {
        if name != "level" && !means.contains_key(name) {
            let present: Vec<&Value> = values.iter().filter_map(|value| value.get(name)).collect();
            means.insert(name.clone(), mean(&present));
        }
    }
    means.into()
}

/// It has the columns for which any song has a value.
fn table(songs: &[(String, Value)], mean: Value) -> String {
    let mut columns = COLUMNS.to_vec();
    columns.retain(|(_, pointer)| mean.pointer(pointer).is_some());
    let mean = (songs.len() > 1).then(|| (format!("mean of {}", songs.len()), mean));
    let width = songs
        .iter()
        .chain(&mean)
        .map(|(name, _)| name.chars().count())
        .fold(4, usize::max);
    let line = |name: &str, cell: &dyn Fn(&str, &str) -> String| {
        let cells = columns
            .iter()
            .map(|(title, pointer)| format!(" {:>1$}", cell(title, pointer), title.len().max(5)));
        format!("{:width$} {}\n", one_line(name), cells.collect::<String>())
    };
    let row = |(name, scores): &(String, Value)| {
        line(name, &|_, pointer| {
            let score = scores.pointer(pointer).and_then(Value::as_f64);
            score.map_or("-".into(), |score| format!("{score:.3}"))
        })
    };
    line("song", &|title, _| title.into()) + &songs.iter().chain(&mean).map(row).collect::<String>()
}
