//! `songmap analyze`: songs in, results out, as many at a time as there are cores.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Analyze;
use super::{Failure, about, fail, inputs, print, report};
use crate::analysis::{Options, Song};
use crate::audio::Source;
use crate::error::Error;
use crate::formats::{Export, Format, output_names, read_for, rekordbox};
use crate::methods::{MatrixKind, Method};
use crate::progress::Progress;
use crate::structure::GridCorrection;
use crate::words::{name_of, one_line};

/// Bounds memory on a machine with many cores.
const MAX_WORKERS: usize = 8;
const TICK: Duration = Duration::from_millis(100);

struct Batch<'a> {
    arguments: &'a Analyze,
    options: Options,
    correction: GridCorrection,
    songs: Vec<PathBuf>,
    /// Where each song's result goes; empty for stdout.
    targets: Vec<PathBuf>,
    boundary_files: Option<BTreeMap<OsString, PathBuf>>,
}

#[derive(Default)]
struct Done {
    output: Vec<u8>,
    /// In place of output, where all songs go into one file.
    track: Option<rekordbox::Track>,
    messages: Vec<String>,
    has_failed: bool,
}

pub(super) fn run(arguments: &Analyze) -> Result<(), Failure> {
    let options = Options {
        method: arguments.method,
        boundaries: None,
        settings: arguments.settings()?,
    };
    let correction = arguments.rhythm.correction()?;
    let is_several = arguments.paths.len() > 1 || arguments.paths[0].is_dir();
    check_output(arguments, is_several)?;
    if let Some(file) = arguments.boundaries.as_ref().filter(|path| !path.is_dir()) {
        // A broken file is reported once and at once, not after each song is decoded.
        read_for(file, Some(crate::audio::MAX_DURATION_S)).map_err(|error| fail(file, error))?;
    }
    let (songs, is_whole) = inputs::songs(&arguments.paths);
    let boundary_files = arguments
        .boundaries
        .as_deref()
        .filter(|path| path.is_dir())
        .map(inputs::annotations);
    let targets = targets(arguments, &songs, is_several)?;
    let mut tracks = Vec::new();
    let batch = Batch {
        arguments,
        options,
        correction,
        songs,
        targets,
        boundary_files,
    };
    let has_failed = batch.run(&mut tracks)?;
    if !tracks.is_empty() {
        write_collection(&tracks, batch.targets.first())?;
    }
    if has_failed || !is_whole {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

fn write_collection(tracks: &[rekordbox::Track], target: Option<&PathBuf>) -> Result<(), Failure> {
    if let Some(path) = target {
        return rekordbox::save(tracks, path).map_err(|error| fail(path, error));
    }
    let mut text = Vec::new();
    rekordbox::write(tracks, &mut text).map_err(|error| fail("standard output".as_ref(), error))?;
    print(&text).map(drop)
}

fn check_output(arguments: &Analyze, is_several: bool) -> Result<(), Failure> {
    let (format, is_stdout) = (arguments.format, arguments.output.is_none());
    let name = name_of(&format);
    let has_matrix = matches!(format, Format::Png | Format::Npy);
    let is_binary = has_matrix || format == Format::Midi;
    let is_several = is_several && format != Format::Rekordbox;
    let can_share_stdout = matches!(
        format,
        Format::Table | Format::Json | Format::Jams | Format::Lab | Format::Chart
    );
    Err(Failure::WrongCall(
        if arguments.matrix.is_some() && !has_matrix {
            "--matrix goes with --format png or npy".into()
        } else if arguments.matrix == Some(MatrixKind::Sameness)
            && arguments.method != Method::Fused
        {
            "--matrix sameness belongs to fused".into()
        } else if is_stdout && (format == Format::Wav || (is_several && !can_share_stdout)) {
            format!("--format {name} makes several files here: name a folder with --output")
        } else if is_stdout && is_binary && io::stdout().is_terminal() {
            format!("--format {name} is not text: name a file with --output")
        } else if is_several
            && arguments
                .output
                .as_ref()
                .is_some_and(|output| output.is_file())
        {
            "for several songs --output must be a folder, and this is a file".into()
        } else {
            return Ok(());
        },
    ))
}

fn targets(
    arguments: &Analyze,
    songs: &[PathBuf],
    is_several: bool,
) -> Result<Vec<PathBuf>, Failure> {
    let Some(output) = arguments.output.as_ref().filter(|_| !songs.is_empty()) else {
        return Ok(Vec::new());
    };
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
    if !is_several && (!is_folder || arguments.format == Format::Wav) {
        return Ok(vec![output.clone()]);
    }
    if is_several && arguments.format == Format::Rekordbox {
        return Ok(vec![collection_target(output, is_folder)?]);
    }
    fs::create_dir_all(output).map_err(|error| fail(output, error))?;
    let names = output_names(songs, arguments.format);
    Ok(names.iter().map(|name| output.join(name)).collect())
}

/// It is written last, so a missing folder must be found out before all the work.
fn collection_target(output: &Path, is_folder: bool) -> Result<PathBuf, Failure> {
    // As for the other formats, a new name with no extension means a folder.
    let target = if is_folder || (output.extension().is_none() && !output.exists()) {
        output.join(rekordbox::FILE_NAME)
    } else {
        output.into()
    };
    let folder = target.parent().unwrap_or(output);
    fs::create_dir_all(folder).map_err(|error| fail(folder, error))?;
    Ok(target)
}

impl Batch<'_> {
    /// Prints the results in the order of the songs. Returns whether any failed.
    fn run(&self, tracks: &mut Vec<rekordbox::Track>) -> Result<bool, Failure> {
        let count = self.songs.len();
        let workers: Vec<Progress> = (0..rayon::current_num_threads().min(MAX_WORKERS).min(count))
            .map(|_| Progress::default())
            .collect();
        let bar = ProgressBar::new(count as u64 * 100);
        bar.set_style(
            ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}")
                .expect("the template is valid"),
        );
        let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());

        thread::scope(|scope| {
            for progress in &workers {
                let (next, sender) = (&next, sender.clone());
                let indices = std::iter::repeat_with(move || next.fetch_add(1, Ordering::Relaxed))
                    .take_while(move |&index| index < count);
                scope.spawn(move || {
                    indices
                        .take_while(|_| progress.check().is_ok())
                        .try_for_each(|index| {
                            sender.send((index, self.process(index, progress))).ok()
                        })
                });
            }
            drop(sender);
            let outcome = self.collect(&results, &bar, &workers, tracks);
            workers.iter().for_each(Progress::cancel);
            bar.finish_and_clear();
            outcome
        })
    }

    fn collect(
        &self,
        results: &mpsc::Receiver<(usize, Done)>,
        bar: &ProgressBar,
        workers: &[Progress],
        tracks: &mut Vec<rekordbox::Track>,
    ) -> Result<bool, Failure> {
        let (mut waiting, mut printed, mut has_failed) = (BTreeMap::new(), 0, false);
        loop {
            match results.recv_timeout(TICK) {
                Ok((index, done)) => drop(waiting.insert(index, done)),
                Err(RecvTimeoutError::Disconnected) => return Ok(has_failed),
                Err(RecvTimeoutError::Timeout) => {}
            }
            while let Some(done) = waiting.remove(&printed) {
                printed += 1;
                has_failed |= done.has_failed;
                tracks.extend(done.track);
                bar.suspend(|| done.messages.into_iter().for_each(report));
                if !bar.suspend(|| print(&done.output))? {
                    return Ok(has_failed);
                }
            }
            if let [_] = self.songs[..] {
                let (stage, fraction) = workers[0].stage();
                bar.set_message(stage);
                bar.set_position((fraction * 100.0) as u64);
            } else {
                bar.set_message(format!(
                    "{} of {} songs",
                    printed + waiting.len(),
                    self.songs.len()
                ));
                bar.set_position((printed + waiting.len()) as u64 * 100);
            }
        }
    }

    fn process(&self, index: usize, progress: &Progress) -> Done {
        let mut done = Done::default();
        if let Err((path, error)) = self.analyze(index, progress, &mut done) {
            done.messages.push(about("error", path, error));
            (done.output, done.has_failed) = (Vec::new(), true);
        }
        done
    }

    /// An error comes with the file that it is about.
    fn analyze(
        &self,
        index: usize,
        progress: &Progress,
        done: &mut Done,
    ) -> Result<(), (&Path, Error)> {
        let (path, arguments) = (self.songs[index].as_path(), self.arguments);
        let in_song = |error| (path, error);
        let song = Song::open_with(Source::File(path.into()), self.correction, progress)
            .map_err(in_song)?;
        done.messages.extend(
            song.warnings()
                .into_iter()
                .map(|warning| about("warning", path, warning)),
        );

        let mut options = self.options.clone();
        let missing = || {
            in_song(Error::Annotation(
                "the folder of boundaries has no annotation with this song's name".into(),
            ))
        };
        let boundary_file = match &self.boundary_files {
            Some(files) => Some(
                files
                    .get(path.file_stem().unwrap_or_default())
                    .ok_or_else(missing)?,
            ),
            None => arguments.boundaries.as_ref(),
        };
        if let Some(file) = boundary_file {
            let reading =
                read_for(file, Some(song.duration_s())).map_err(|error| (file.as_path(), error))?;
            done.messages.extend(
                reading
                    .notes
                    .iter()
                    .map(|note| about("warning", file, note)),
            );
            options.boundaries = Some(reading.hierarchy.chosen().clone());
        }
        let mut analysis = song
            .analyze_with(&options, arguments.matrix.is_some(), progress)
            .map_err(in_song)?;
        if arguments.format.has_chords() {
            analysis.harmony = song.harmony(progress).map_err(in_song)?;
        }
        done.messages
            .extend(analysis.remark.map(|remark| about("note", path, remark)));
        arguments
            .level
            .into_iter()
            .for_each(|kinds| analysis.choose_kinds(kinds as usize));

        let export = Export {
            matrix: arguments.matrix,
            ..Export::new(&analysis, arguments.format)
        };
        if arguments.format == Format::Rekordbox {
            done.track = Some(export.track().map_err(in_song)?);
            return Ok(());
        }
        if let Some(target) = self.targets.get(index) {
            return export
                .save(target, progress)
                .map_err(|error| (target.as_path(), error));
        }
        if self.songs.len() > 1
            && matches!(
                arguments.format,
                Format::Table | Format::Lab | Format::Chart
            )
        {
            done.output.extend(
                format!(
                    "{}# {}\n",
                    if index > 0 { "\n" } else { "" },
                    one_line(&path.to_string_lossy())
                )
                .bytes(),
            );
        }
        export.write(&mut done.output).map_err(in_song)
    }
}
