//! `songmap eval`: two annotations, or two folders of them matched by stem.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::{Value, json};
use songmap_analysis::chords::ChordScores;
use songmap_analysis::eval::{Conventions, Scores, evaluate_with};
use songmap_analysis::form::Hierarchy;
use songmap_audio::support::text::one_line;
use songmap_formats::{LoadedAnnotation, read_annotator, read_for};

use super::{Failure, eval_chords, fail, file_message, inputs, print, report};

#[derive(Args)]
pub(super) struct Eval {
    /// The annotation that counts as right, or a folder of them
    pub reference: PathBuf,
    /// The annotation to score, or a folder of them
    pub estimate: PathBuf,
    /// What to write
    #[arg(short, long, value_enum, default_value = "table")]
    pub format: ReportFormat,
    /// Count the start and the end of the song as boundaries
    #[arg(long)]
    pub untrimmed: bool,
    /// Score from 0 and fill what a file leaves out at its ends with a section, as mir_eval does
    #[arg(long)]
    pub pad: bool,
    /// Which of several annotators to read, from 1: the reference's or, if that has only one, the
    /// estimate's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub annotator: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum ReportFormat {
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
    let songs: Vec<SongScores> = pairs
        .iter()
        .filter_map(|pair| score(pair, arguments, conventions).ok())
        .collect();
    if !songs.is_empty() {
        let all_scores: Vec<&Value> = songs.iter().map(|song| &song.scores).collect();
        let mean = mean(&all_scores);
        let text = match arguments.format {
            ReportFormat::Table => table(&songs, mean),
            ReportFormat::Json => document(&songs, mean),
        };
        print(text.as_bytes())?;
    }
    if songs.len() < pairs.len() {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

struct FilePair {
    reference: PathBuf,
    estimate: Option<PathBuf>,
}

/// The scores are a tree of JSON, since the mean and the table treat all fields alike.
struct SongScores {
    name: String,
    scores: Value,
}

/// What a pair of files can be scored by.
#[derive(Serialize)]
struct AllScores {
    #[serde(flatten)]
    sections: Option<Scores>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chords: Option<ChordScores>,
}

fn score(
    pair: &FilePair,
    arguments: &Eval,
    conventions: Conventions,
) -> Result<SongScores, Failure> {
    let reference = &pair.reference;
    let Some(estimate) = &pair.estimate else {
        return Err(fail(reference, "there is no estimate with this name"));
    };
    let annotator = arguments.annotator.map(|number| number as usize - 1);
    let chords = eval_chords::score([reference, estimate], annotator)?;
    let mut scores = AllScores {
        sections: None,
        chords: chords.scores,
    };
    if !chords.is_chords_only {
        let [annotated, estimated] = read_pair(reference, estimate, arguments)?;
        scores.sections = Some(evaluate_with(&annotated, &estimated, conventions));
    }
    let stem = reference.file_stem().unwrap_or_default();
    Ok(SongScores {
        name: stem.to_string_lossy().into_owned(),
        scores: json!(scores),
    })
}

fn pairs(reference: &Path, estimate: &Path) -> Result<Vec<FilePair>, Failure> {
    for path in [reference, estimate] {
        path.metadata().map_err(|error| fail(path, error))?;
    }
    match (reference.is_dir(), estimate.is_dir()) {
        (false, false) => Ok(vec![FilePair {
            reference: reference.into(),
            estimate: Some(estimate.into()),
        }]),
        (true, true) => pairs_by_stem(reference, estimate),
        _ => Err(Failure::Usage("give two files or two folders".into())),
    }
}

fn pairs_by_stem(references: &Path, estimates: &Path) -> Result<Vec<FilePair>, Failure> {
    let by_stem = inputs::annotations(references);
    let mut unmatched = inputs::annotations(estimates);
    if by_stem.is_empty() {
        return Err(fail(references, "there are no annotations in this folder"));
    }
    let mut pairs = Vec::new();
    for (stem, reference) in by_stem {
        let estimate = unmatched.remove(&stem);
        pairs.push(FilePair {
            reference,
            estimate,
        });
    }
    for path in unmatched.values() {
        report(file_message(
            "warning",
            path,
            "there is no reference with this name",
        ));
    }
    Ok(pairs)
}

/// The reference and the estimate. Their notes are reported.
fn read_pair(
    reference: &Path,
    estimate: &Path,
    arguments: &Eval,
) -> Result<[Hierarchy; 2], Failure> {
    // Both are read before either fails, so that one run names the faults of both.
    let [annotated, estimated] = [reference, estimate].map(EvalInput::read);
    let mut annotated = annotated?;
    let mut estimated = estimated?;
    if let Some(number) = arguments.annotator {
        let is_for_estimate = estimated.has_choice() && !annotated.has_choice();
        let side = if is_for_estimate {
            &mut estimated
        } else {
            &mut annotated
        };
        side.choose(number as usize - 1)?;
    }
    // A list of points does not say how long the song is, but the other file may.
    if let Some(end_s) = annotated.stated_end_s() {
        estimated.close_at(end_s)?;
    } else if let Some(end_s) = estimated.stated_end_s() {
        annotated.close_at(end_s)?;
        let note = "the last label has no end, and lasts as long as the estimate";
        annotated.reading.notes.push(note.into());
    }
    Ok([annotated, estimated].map(EvalInput::finish))
}

/// One of the two files.
struct EvalInput<'a> {
    path: &'a Path,
    /// The one that was asked for, from 0.
    annotator: Option<usize>,
    reading: LoadedAnnotation,
}

impl<'a> EvalInput<'a> {
    fn read(path: &'a Path) -> Result<Self, Failure> {
        Ok(Self {
            path,
            annotator: None,
            reading: read_for(path, None).map_err(|error| fail(path, error))?,
        })
    }

    fn read_again(&mut self, duration_s: Option<f64>) -> Result<(), Failure> {
        let annotation = match self.annotator {
            Some(annotator) => read_annotator(self.path, duration_s, annotator),
            None => read_for(self.path, duration_s),
        };
        self.reading = annotation.map_err(|error| fail(self.path, error))?;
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
            report(file_message("warning", self.path, note));
        }
        self.reading.hierarchy
    }
}

/// Field by field, over the songs that have that field. A mean of level numbers would say nothing,
/// and is left out.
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

fn document(songs: &[SongScores], mean: Value) -> String {
    let by_name = songs.iter().map(|song| (&song.name, song.scores.clone()));
    let songs: Value = by_name.collect();
    format!("{:#}\n", json!({ "songs": songs, "mean": mean }))
}

/// It has the columns for which any song has a value.
fn table(songs: &[SongScores], mean: Value) -> String {
    const HEADING: &str = "song";
    const SCORE_WIDTH: usize = "0.000".len();
    let mut columns = COLUMNS.to_vec();
    columns.retain(|(_, pointer)| mean.pointer(pointer).is_some());
    let mean = (songs.len() > 1).then(|| SongScores {
        name: format!("mean of {}", songs.len()),
        scores: mean,
    });
    let rows = || songs.iter().chain(&mean);
    let name_lengths = rows().map(|row| row.name.chars().count());
    let name_width = name_lengths.fold(HEADING.len(), usize::max);

    let line = |name: &str, cells: Vec<String>| {
        let mut line = format!("{:name_width$} ", one_line(name));
        for ((title, _), cell) in columns.iter().zip(cells) {
            let width = title.len().max(SCORE_WIDTH);
            line += &format!(" {cell:>width$}");
        }
        line + "\n"
    };
    let titles = columns.iter().map(|&(title, _)| title.into());
    let mut table = line(HEADING, titles.collect());
    for row in rows() {
        let cells = columns
            .iter()
            .map(|(_, pointer)| cell(&row.scores, pointer));
        table += &line(&row.name, cells.collect());
    }
    table
}

fn cell(scores: &Value, pointer: &str) -> String {
    match scores.pointer(pointer).and_then(Value::as_f64) {
        Some(score) => format!("{score:.3}"),
        None => "-".into(),
    }
}
