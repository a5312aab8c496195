//! `songmap analyze`: analyses songs in parallel and writes their results.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::{fs, thread};

use indicatif::ProgressBar;
use songmap_analysis::Options;
use songmap_analysis::form::methods::{MatrixKind, Method};
use songmap_analysis::rhythm::GridCorrections;
use songmap_audio::AudioSource;
use songmap_audio::support::text::{name_of, one_line};
use songmap_audio::support::{Error, Progress};
use songmap_document::batch::{find_songs, for_each_song, is_playlist, output_names};
use songmap_document::{ExportRequest, LevelChoice};
use songmap_formats::picture::{PrintedSong, songs_pdf};
use songmap_formats::{Export, ExportVariant, Format, read_for, rekordbox, save_set_list};

use super::arguments::{Analyze, names_folder};
use super::stored::SongOpener;
use super::{Failure, REDRAW_INTERVAL, fail, file_message, inputs, print, progress_bar, report};

const STEPS_PER_SONG: u64 = 100;

struct Batch<'a> {
    arguments: &'a Analyze,
    options: Options,
    correction: GridCorrections,
    /// The text of `--lyrics`.
    given_text: Option<String>,
    /// The folder of stored edits, with `--edits`.
    edits_folder: Option<PathBuf>,
    is_several: bool,
    songs: Vec<PathBuf>,
    /// Where each song's result goes; empty for stdout.
    targets: Vec<PathBuf>,
    boundary_files: Option<BTreeMap<OsString, PathBuf>>,
}

#[derive(Default)]
struct SongOutput {
    output: Vec<u8>,
    /// In place of output, where all songs go into one file.
    track: Option<rekordbox::RekordboxTrack>,
    printed: Option<PrintedSong>,
    messages: Vec<String>,
    has_failed: bool,
}

/// The results that are combined across songs.
#[derive(Default)]
struct BatchOutput {
    tracks: Vec<rekordbox::RekordboxTrack>,
    printed: Vec<PrintedSong>,
    has_failed: bool,
}

/// An error with the file that it is about.
struct FileError<'a> {
    path: &'a Path,
    error: Error,
}

fn in_file<'a>(path: &'a Path) -> impl Fn(Error) -> FileError<'a> + Copy {
    move |error| FileError { path, error }
}

pub(super) fn run(arguments: &Analyze, data_folder: Option<PathBuf>) -> Result<(), Failure> {
    let options = Options::new(arguments.method, arguments.settings()?);
    let correction = arguments.rhythm.correction()?;
    let is_several = arguments.paths.len() > 1
        || arguments.paths[0].is_dir()
        || is_playlist(&arguments.paths[0]);
    check_output(arguments, is_several)?;
    if let Some((output, warning)) = arguments.output.as_ref().zip(arguments.format_warning()) {
        report(file_message("warning", output, warning));
    }
    let given_text = arguments.words.given_text(is_several)?;
    if let Some(file) = arguments.boundaries.as_ref().filter(|path| !path.is_dir()) {
        // A broken file is reported once and at once, not after each song is decoded.
        read_for(file, Some(songmap_audio::MAX_DURATION_S)).map_err(|error| fail(file, error))?;
    }
    let found = find_songs(&arguments.paths, &Progress::default()).unwrap_or_default();
    let losses = found
        .skipped
        .iter()
        .filter(|skipped| inputs::report_skipped(skipped));
    let has_loss = losses.count() > 0;
    for (playlist, warning) in &found.warnings {
        report(file_message("warning", playlist, warning));
    }
    let boundary_files = arguments
        .boundaries
        .as_deref()
        .filter(|path| path.is_dir())
        .map(inputs::annotations);
    let batch = Batch {
        arguments,
        options,
        correction,
        given_text,
        edits_folder: data_folder.filter(|_| arguments.edits),
        is_several,
        targets: targets(arguments, &found.songs, is_several)?,
        songs: found.songs,
        boundary_files,
    };
    let summary = batch.run()?;
    if !summary.tracks.is_empty() {
        write_collection(&summary.tracks, batch.targets.first())?;
    }
    if !summary.printed.is_empty() {
        write_set_list(
            &set_name(arguments),
            &summary.printed,
            batch.targets.first(),
        )?;
    }
    if summary.has_failed || has_loss {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

fn write_collection(
    tracks: &[rekordbox::RekordboxTrack],
    target: Option<&PathBuf>,
) -> Result<(), Failure> {
    if let Some(path) = target {
        return rekordbox::save(tracks, path).map_err(|error| fail(path, error));
    }
    let mut text = Vec::new();
    rekordbox::write(tracks, &mut text).map_err(|error| fail("standard output".as_ref(), error))?;
    print(&text).map(drop)
}

/// The name of the set list: that of its playlist or folder.
fn set_name(arguments: &Analyze) -> String {
    let name = match &arguments.paths[..] {
        [only] if only.is_dir() => only.file_name(),
        [only] => only.file_stem(),
        _ => None,
    };
    name.map_or("Set list".into(), |name| one_line(&name.to_string_lossy()))
}

fn write_set_list(
    name: &str,
    songs: &[PrintedSong],
    target: Option<&PathBuf>,
) -> Result<(), Failure> {
    match target {
        Some(path) => save_set_list(name, songs, path).map_err(|error| fail(path, error)),
        None => print(
            &songs_pdf(songs, Some(name))
                .map_err(|error| fail("standard output".as_ref(), error))?,
        )
        .map(drop),
    }
}

fn check_output(arguments: &Analyze, is_several: bool) -> Result<(), Failure> {
    let format = arguments.format();
    let is_stdout = arguments.output.is_none();
    let is_to_file = arguments.output.as_deref().is_some_and(Path::is_file);
    let of_fused = arguments.matrix.filter(|kind| kind.is_fused_only());
    let name = name_of(&format);
    let has_matrix = matches!(format, Format::Png | Format::Svg | Format::Npy);
    let is_binary = matches!(
        format,
        Format::Png | Format::Npy | Format::Midi | Format::Pdf | Format::Html
    );
    let is_several = is_several && !format.is_collection();
    let can_share_stdout = matches!(format, Format::Json | Format::Jams) || gets_headings(format);
    let mistake = if arguments.matrix.is_some() && !has_matrix {
        "--matrix goes with --format png, svg or npy".into()
    } else if arguments.matrix == Some(MatrixKind::Map) && format == Format::Npy {
        "--matrix map is a picture: its numbers are --matrix eigenvectors".into()
    } else if arguments.no_sound && format != Format::Html {
        "--no-sound goes with --format html".into()
    } else if let Some(kind) = of_fused.filter(|_| arguments.method != Method::Fused) {
        format!("--matrix {} belongs to fused", name_of(&kind))
    } else if is_stdout && (format == Format::Wav || (is_several && !can_share_stdout)) {
        format!("--format {name} makes several files here: name a folder with --output")
    } else if is_stdout && is_binary && io::stdout().is_terminal() {
        format!("--format {name} is not text: name a file with --output")
    } else if is_several && is_to_file {
        "for several songs --output must be a folder, and this is a file".into()
    } else {
        return Ok(());
    };
    Err(Failure::Usage(mistake))
}

/// Whether several songs can follow each other on stdout, each under its path.
fn gets_headings(format: Format) -> bool {
    matches!(format, Format::Table | Format::Lab | Format::Chart)
}

fn targets(
    arguments: &Analyze,
    songs: &[PathBuf],
    is_several: bool,
) -> Result<Vec<PathBuf>, Failure> {
    let Some(output) = arguments.output.as_ref().filter(|_| !songs.is_empty()) else {
        return Ok(Vec::new());
    };
    let is_folder = names_folder(output);
    if !is_several && (!is_folder || arguments.format() == Format::Wav) {
        return Ok(vec![output.clone()]);
    }
    if is_several && arguments.format().is_collection() {
        let name = match arguments.format() {
            Format::Pdf => format!("{}.pdf", set_name(arguments)),
            _ => rekordbox::FILE_NAME.into(),
        };
        return Ok(vec![collection_target(output, is_folder, &name)?]);
    }
    fs::create_dir_all(output).map_err(|error| fail(output, error))?;
    let names = output_names(songs, arguments.format());
    Ok(names.iter().map(|name| output.join(name)).collect())
}

/// It is written last, so a missing folder must be found out before all the work.
fn collection_target(output: &Path, is_folder: bool, name: &str) -> Result<PathBuf, Failure> {
    // As for the other formats, a new name with no extension means a folder.
    let target = if is_folder || (output.extension().is_none() && !output.exists()) {
        output.join(name)
    } else {
        output.into()
    };
    let folder = target.parent().unwrap_or(output);
    fs::create_dir_all(folder).map_err(|error| fail(folder, error))?;
    Ok(target)
}

impl Batch<'_> {
    fn run(&self) -> Result<BatchOutput, Failure> {
        let count = self.songs.len();
        let progress = &Progress::default();
        let bar = progress_bar(count as u64 * STEPS_PER_SONG);
        let (sender, results) = mpsc::channel();

        thread::scope(|scope| {
            let work = move |index| _ = sender.send((index, self.process(index, progress)));
            let workers = scope.spawn(move || for_each_song(count, progress, work));
            let summary = self.collect(&results, &bar, progress);
            // Nobody waits for the rest if the reader has gone.
            progress.cancel();
            bar.finish_and_clear();
            match workers
                .join()
                .unwrap_or_else(|cause| std::panic::resume_unwind(cause))
            {
                Ok(()) | Err(Error::Cancelled) => summary,
                Err(error) => Err(fail(&self.songs[0], error)),
            }
        })
    }

    /// Prints the results in the order of the songs.
    fn collect(
        &self,
        results: &Receiver<(usize, SongOutput)>,
        bar: &ProgressBar,
        progress: &Progress,
    ) -> Result<BatchOutput, Failure> {
        let mut summary = BatchOutput::default();
        let mut waiting = BTreeMap::new();
        let mut printed = 0;
        loop {
            match results.recv_timeout(REDRAW_INTERVAL) {
                Ok((index, result)) => {
                    waiting.insert(index, result);
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(summary),
                Err(RecvTimeoutError::Timeout) => {}
            }
            while let Some(result) = waiting.remove(&printed) {
                printed += 1;
                summary.has_failed |= result.has_failed;
                summary.tracks.extend(result.track);
                summary.printed.extend(result.printed);
                for message in result.messages {
                    bar.suspend(|| report(message));
                }
                let has_reader = bar.suspend(|| print(&result.output))?;
                if !has_reader {
                    return Ok(summary);
                }
            }
            self.show_progress(bar, progress, printed + waiting.len());
        }
    }

    /// One song shows its stages, and several their count.
    fn show_progress(&self, bar: &ProgressBar, progress: &Progress, finished: usize) {
        let count = self.songs.len();
        if count == 1 {
            let (stage, fraction) = progress.stage();
            bar.set_message(stage);
            bar.set_position((fraction * STEPS_PER_SONG as f32) as u64);
        } else {
            bar.set_message(format!("{finished} of {count} songs"));
            bar.set_position(finished as u64 * STEPS_PER_SONG);
        }
    }

    fn process(&self, index: usize, progress: &Progress) -> SongOutput {
        let mut result = SongOutput::default();
        let outcome = self.export(index, progress, &mut result);
        if let Err(FileError { path, error }) = outcome {
            result.messages.push(file_message("error", path, error));
            result.output.clear();
            result.has_failed = true;
        }
        result
    }

    fn export(
        &self,
        index: usize,
        progress: &Progress,
        result: &mut SongOutput,
    ) -> Result<(), FileError<'_>> {
        let path = &self.songs[index];
        let messages = &mut result.messages;
        let arguments = self.arguments;
        let in_song = in_file(path);
        let source = AudioSource::File(path.into());
        let opener = SongOpener {
            folder: self.edits_folder.clone(),
            corrections: &self.correction,
            clusters: arguments.level,
        };
        let (mut opened, stored_warning) = opener.open(source, progress).map_err(in_song)?;
        let song = &opened.song;
        for warning in song.warnings().into_iter().chain(stored_warning) {
            messages.push(file_message("warning", path, warning));
        }

        let mut options = self.options.clone();
        if let Some(file) = self.boundary_file(path).map_err(in_song)? {
            let annotation = read_for(file, Some(song.duration_s())).map_err(in_file(file))?;
            for note in &annotation.notes {
                messages.push(file_message("warning", file, note));
            }
            options.boundaries = Some(annotation.hierarchy.chosen().clone());
        }

        if let Some(remark) = song.remark() {
            messages.push(file_message("note", path, remark));
        }
        let mut lyrics = opened.edits.lyrics_or_found(&song.info);
        if let Some(text) = &self.given_text {
            lyrics.rewrite(text.clone());
        }
        let warning = arguments
            .words
            .transcribe_if_asked(&mut lyrics, song, progress)
            .map_err(in_song)?;
        messages.extend(warning.map(|warning| file_message("warning", path, warning)));
        opened.edits.lyrics = Some(lyrics);

        let request = ExportRequest {
            matrix: arguments.matrix,
            variant: if arguments.no_sound {
                ExportVariant::WithoutSound
            } else {
                ExportVariant::Standard
            },
            options,
            level: LevelChoice::from_clusters(arguments.level),
            ..ExportRequest::new(arguments.format())
        };
        let deliver = |export: &Export| self.deliver(index, export, progress, result);
        opened
            .export(&request, progress, deliver)
            .map_err(in_song)?
    }

    fn boundary_file(&self, song: &Path) -> Result<Option<&Path>, Error> {
        let Some(by_stem) = &self.boundary_files else {
            return Ok(self.arguments.boundaries.as_deref());
        };
        match by_stem.get(song.file_stem().unwrap_or_default()) {
            Some(file) => Ok(Some(file)),
            None => Err(Error::Annotation(
                "the folder of boundaries has no annotation with this song's name".into(),
            )),
        }
    }

    /// Writes a song's own file, or leaves in `result` what goes with the other songs.
    fn deliver(
        &self,
        index: usize,
        export: &Export,
        progress: &Progress,
        result: &mut SongOutput,
    ) -> Result<(), FileError<'_>> {
        let path = &self.songs[index];
        let format = self.arguments.format();
        if format == Format::Rekordbox {
            let track = export.track(progress).map_err(in_file(path))?;
            result.messages.extend(
                track
                    .remark()
                    .map(|remark| file_message("note", path, remark)),
            );
            result.track = Some(track);
            return Ok(());
        }
        if format == Format::Pdf && self.is_several {
            result.printed = Some(export.printed());
            return Ok(());
        }
        if let Some(target) = self.targets.get(index) {
            return export.save(target, progress).map_err(in_file(target));
        }
        if self.songs.len() > 1 && gets_headings(format) {
            let gap = if index > 0 { "\n" } else { "" };
            let heading = format!("{gap}# {}\n", one_line(&path.to_string_lossy()));
            result.output.extend(heading.bytes());
        }
        export.write(&mut result.output).map_err(in_file(path))
    }
}
