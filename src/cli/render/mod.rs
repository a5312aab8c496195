//! `songmap render`: a song at another speed, pitch or length, as a sound file.

mod flags;
mod summary;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

pub(super) use flags::RenderFlags;
use flags::usage_error;
use songmap_analysis::form::Level;
use songmap_analysis::rhythm::BeatGrid;
use songmap_analysis::{Detail, Options, Song};
use songmap_audio::support::atomic::Destination;
use songmap_audio::support::text::counted;
use songmap_audio::support::{Error, Progress, Span, clock};
use songmap_audio::{AudioBlock, AudioSource};
use songmap_document::{EditedSong, LevelChoice};
use songmap_playback::arrange::{
    ArrangeError, ArrangedPlan, Arrangement, Arranger, FitRequest, SeamQuality,
};
use songmap_playback::encode::SoundFormat;
use songmap_playback::engine::{Plan, Practice, SampleFile, SampleFileWriter, SampleSource};
use songmap_playback::render::Render;
use summary::PlanReport;

use super::eval::ReportFormat;
use super::stored::SongOpener;
use super::{Failure, REDRAW_INTERVAL, fail, file_message, print, progress_bar, report};

/// A length that was read off a clock may be rounded up by this much.
const END_TOLERANCE_S: f64 = 1.0;

struct RenderJob<'a> {
    flags: &'a RenderFlags,
    practice: Practice,
}

pub(super) fn run(
    flags: &RenderFlags,
    data_folder: Option<std::path::PathBuf>,
) -> Result<(), Failure> {
    let practice = flags.practice()?;
    let correction = flags.rhythm.correction()?;
    flags.check()?;
    let source = AudioSource::File(flags.song.clone());
    source
        .refuse_own_path(&flags.output)
        .map_err(|error| fail(&flags.output, error))?;
    SoundFormat::of(&flags.output)
        .and_then(SoundFormat::check_available)
        .map_err(|error| fail(&flags.output, error))?;
    let mut job = RenderJob { flags, practice };

    let opener = SongOpener {
        folder: data_folder.filter(|_| flags.edits),
        corrections: &correction,
        clusters: flags.level,
    };
    let (sample_file, info, opened) = job.on_song(|progress| {
        if !flags.needs_analysis() {
            let (sample_file, info) = SampleFile::decode(&source, progress)?;
            return Ok((sample_file, info, None));
        }
        // One decoding serves both the analysis and the sound.
        let mut writer = SampleFileWriter::new()?;
        let mut keep = |block: &AudioBlock| writer.push(Some(block));
        let (opened, warning) = opener.open_keeping(source.clone(), progress, Some(&mut keep))?;
        let info = opened.song.info.clone();
        Ok((writer.finish(&info)?, info, Some((opened, warning))))
    })?;
    for warning in info
        .warnings
        .iter()
        .filter(|warning| warning.concerns_audio())
    {
        job.warn(warning);
    }
    let sample_file = Arc::new(sample_file);
    let (opened, warning) = opened.unzip();
    if let Some(warning) = warning.flatten() {
        job.warn(warning);
    }
    let (song, edits) = match opened {
        Some(EditedSong { song, edits }) => (Some(song), edits),
        None => Default::default(),
    };
    if flags.transpose.is_none() {
        job.practice.semitones = edits.playback.semitones;
        job.practice.cents = edits.playback.cents;
    }
    let practice = job.practice;
    let no_grid = BeatGrid::default();
    let grid = song.as_ref().map_or(&no_grid, |song| &song.cache.grid);
    if practice.click && !grid.has_pulse() {
        return Err(fail(&flags.song, "the song has no steady beat to click on"));
    }
    let estimated = song.as_ref().map(|song| job.sections(song)).transpose()?;
    let sections = estimated.as_ref().map(|level| edits.sections_or(level));
    let arranged = match song.as_ref().zip(sections) {
        Some((song, sections)) if flags.is_arranged() => {
            job.arrange(song, sections, &sample_file)?
        }
        _ => job.excerpt(sample_file.duration_s())?,
    };

    let title = source.display_name(edits.title_or_tag(&info));
    let render = Render {
        source: &source,
        plan: &arranged.plan,
        practice,
        grid,
        sections,
        title: Some(&title),
        artist: edits.artist_or_tag(&info),
    };
    with_progress_bar(|progress| render.save_from(&sample_file, &flags.output, progress)).map_err(
        |error| match error {
            Error::Io(_) => fail(&flags.output, error),
            _ => fail(&flags.song, error),
        },
    )?;
    let summary = PlanReport::new(&arranged, &practice);
    let text = match flags.format {
        ReportFormat::Table => summary.table(),
        ReportFormat::Json => summary.json(),
    };
    if Destination::of(&flags.output).is_ok_and(|output| output.is_stdout()) {
        report(text.trim_end().into());
        return Ok(());
    }
    print(text.as_bytes()).map(drop)
}

impl RenderJob<'_> {
    fn on_song<T>(&self, work: impl FnOnce(&Progress) -> Result<T, Error>) -> Result<T, Failure> {
        with_progress_bar(work).map_err(|error| fail(&self.flags.song, error))
    }

    fn warn(&self, message: impl std::fmt::Display) {
        report(file_message("warning", &self.flags.song, message));
    }

    fn excerpt(&self, duration_s: f64) -> Result<ArrangedPlan, Failure> {
        let from_s = self.flags.from.unwrap_or(0.0);
        let to_s = self.flags.to.unwrap_or(duration_s);
        let too_late = |flag| {
            let end = clock(duration_s, 2);
            usage_error(format!("--{flag} is past the song's end at {end}"))
        };
        if from_s >= duration_s {
            return Err(too_late("from"));
        }
        if to_s > duration_s + END_TOLERANCE_S {
            return Err(too_late("to"));
        }
        Ok(ArrangedPlan {
            plan: Plan::of(Span::new(from_s, to_s.min(duration_s))),
            seams: Vec::new(),
        })
    }

    fn sections(&self, song: &Song) -> Result<Level, Failure> {
        let analysis = self.on_song(|progress| {
            song.analyze_with(&Options::default(), Detail::SectionsOnly, progress)
        })?;
        let level = LevelChoice::from_clusters(self.flags.level).index_in(&analysis);
        Ok(analysis.hierarchy.levels[level].clone())
    }

    fn arrange(
        &self,
        song: &Song,
        sections: &Level,
        sample_file: &Arc<SampleFile>,
    ) -> Result<ArrangedPlan, Failure> {
        let flags = self.flags;
        // The length is that of the file, so a slower version has room for less of the song.
        let length_s = flags.length.map(|length_s| length_s * self.practice.speed);
        let arrangement = match length_s {
            None => Arrangement::Order(spans(sections, &flags.order)?),
            Some(length_s) if flags.fade => Arrangement::Fade { length_s },
            Some(length_s) => Arrangement::FitRequest(FitRequest {
                length_s,
                keep: spans(sections, &flags.keep)?,
                leave_out: spans(sections, &flags.leave_out)?,
            }),
        };
        let frames = &song.cache.frames;
        let mut arranger = self.on_song(|progress| {
            Arranger::new(
                sample_file.clone(),
                frames,
                &song.cache.voice,
                &song.cache.grid,
                sections,
                progress,
            )
        })?;

        arranger.longest_s *= self.practice.speed;

        let explain = |cause: ArrangeError| match length_s {
            Some(length_s) if cause == ArrangeError::TooShort && self.practice.speed != 1.0 => {
                format!(
                    "at this speed the length holds only {length_s:.1} s of the song, too little for an opening and an ending"
                )
            }
            _ => cause.to_string(),
        };
        let refuse = |cause: ArrangeError| fail(&flags.song, explain(cause));
        // A fade would ignore the marks.
        let may_fade = flags.keep.is_empty() && flags.leave_out.is_empty() && !flags.fade;
        let mut plans = match (arranger.arrange(&arrangement), length_s) {
            (Err(cause), Some(length_s)) if may_fade => {
                let faded = arranger.arrange(&Arrangement::Fade { length_s });
                let faded = faded.map_err(|_| refuse(cause))?;
                self.warn(format!("{}, so this is a plain fade", explain(cause)));
                faded
            }
            (outcome, _) => outcome.map_err(refuse)?,
        };
        let best = plans.swap_remove(0);
        let can_fade =
            may_fade && length_s.is_some_and(|length_s| length_s < sample_file.duration_s());
        self.warn_of_poor_seams(&best, can_fade);
        Ok(best)
    }

    fn warn_of_poor_seams(&self, arranged: &ArrangedPlan, can_fade: bool) {
        let is_poor = |quality: &SeamQuality| *quality == SeamQuality::Poor;
        let qualities = arranged.seams.iter().map(|seam| seam.quality());
        let poor_count = qualities.filter(is_poor).count();
        if poor_count > 0 {
            let seams = counted(poor_count, "poor seam");
            let offer = if can_fade {
                "; --fade gives a plain fade instead"
            } else {
                ""
            };
            self.warn(format!("the plan has {seams}, likely to be heard{offer}"));
        }
    }
}

fn spans(level: &Level, numbers: &[usize]) -> Result<Vec<Span>, Failure> {
    let span = |&number: &usize| match level.sections.get(number - 1) {
        Some(section) => Ok(section.span),
        None => Err(usage_error(format!(
            "there is no section {number}: the song has {} at this level",
            counted(level.sections.len(), "section")
        ))),
    };
    numbers.iter().map(span).collect()
}

/// The bar shows only on a terminal.
fn with_progress_bar<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let bar = progress_bar(100);
    let progress = &Progress::default();
    let (running, stopped) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while stopped.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let (stage, fraction) = progress.stage();
                bar.set_message(stage);
                bar.set_position((fraction * 100.0) as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(progress)
    })
}
