//! Exporting the open song: its results, its sound as it is heard, and a copy of its edits.

use std::path::{Path, PathBuf};

use songmap_audio::Source;
use songmap_audio::support::text::{counted, name_of};
use songmap_audio::support::{Progress, Result, Span, clock};
use songmap_document::{EditedSong, Effective, ExportRequest, LevelChoice, Store};
use songmap_formats::{Format, rekordbox};
use songmap_playback::engine::{Mix, Plan, Practice};
use songmap_playback::player::Player;
use songmap_playback::render::Render;

use super::{Purpose, file_name};
use crate::app::background::Task;
use crate::app::shell::{Notice, Severity, Shell, Toggle};
use crate::app::song::OpenSong;
use crate::app::{Command, State};

/// What a sound file is made of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SoundExport {
    Song,
    Loop(Span),
    /// With the length that was asked for.
    Arrangement,
    /// At the practice speed.
    PractisedArrangement,
}

impl SoundExport {
    fn practice(self, state: &State, song: &OpenSong) -> Practice {
        let practice = state.parts.practice.settings(song);
        match self {
            Self::Arrangement => Practice {
                speed: 1.0,
                ..practice
            },
            _ => practice,
        }
    }

    /// The loop if there is one, and else the song.
    pub fn practised(player: &Player) -> Self {
        player.looped().map_or(Self::Song, Self::Loop)
    }
}

/// It goes on when another song is opened, and quitting waits for it.
pub(crate) struct RunningExport {
    pub task: Task<Vec<Command>>,
    /// The file's name, if it takes long enough to show its progress.
    pub shown_as: Option<String>,
}

impl RunningExport {
    pub fn start(
        shell: &Shell,
        path: PathBuf,
        write: impl FnOnce(&Path, &Progress) -> Result<Vec<Command>> + Send + 'static,
    ) -> Self {
        let failure = format!("{} cannot be written", file_name(&path));
        let task = Task::start(&shell.context, failure, move |progress| {
            write(&path, progress)
        });
        Self {
            task,
            shown_as: None,
        }
    }
}

/// Starts what a file was chosen for. The error is a sentence for the user.
pub(crate) fn export(
    state: &State,
    purpose: Purpose,
    path: PathBuf,
) -> Result<Option<RunningExport>, &'static str> {
    let Some(song) = &state.song else {
        return Ok(None);
    };
    Ok(Some(match purpose {
        Purpose::Export(format, matrix) => {
            let request = ExportRequest {
                matrix,
                ..ExportRequest::new(format)
            };
            results(state, song, request, path)?
        }
        Purpose::Variant(format, variant) => {
            let request = ExportRequest {
                variant,
                ..ExportRequest::new(format)
            };
            results(state, song, request, path)?
        }
        Purpose::Sound(take, _) => sound(state, song, take, path)?,
        Purpose::SaveElsewhere => copy_of_edits(&state.shell, song, path),
        _ => return Ok(None),
    }))
}

/// Exports the analysis and the level that are on screen.
fn results(
    state: &State,
    song: &OpenSong,
    request: ExportRequest,
    path: PathBuf,
) -> Result<RunningExport, &'static str> {
    let analysed = song.analysis.clone().zip(song.analysed_with().cloned());
    let (analysis, inputs) =
        analysed.ok_or("Nothing was written, because the song has not been analysed.")?;
    let request = ExportRequest {
        options: inputs.options,
        analysis: Some(analysis),
        level: LevelChoice::Index(song.level),
        uses_own: state.shell.is_on(Toggle::ExportMine),
        charted_track: Some(song.track()),
        ..request
    };
    let loaded = song.loaded.clone();
    let edits = song.edits().clone();
    let shown_as = (request.format == Format::Html).then(|| file_name(&path));
    let export = RunningExport::start(&state.shell, path, move |path, progress| {
        let song = loaded.song(&inputs.corrections, progress)?;
        EditedSong { song, edits }.export(&request, progress, |export| {
            export.save(path, progress)?;
            let mut notices = vec![Notice::saved(path)];
            if request.format == Format::Rekordbox {
                notices.extend(rekordbox_notice(&[export.track(progress)?]));
            }
            Ok(notices.into_iter().map(Command::Notify).collect())
        })?
    });
    Ok(RunningExport { shown_as, ..export })
}

pub(crate) fn rekordbox_notice(tracks: &[rekordbox::Track]) -> Option<Notice> {
    let mut unplayable = tracks
        .iter()
        .filter_map(|track| Some((&track.path, track.remark()?)));
    let (path, remark) = unplayable.next()?;
    let others = match unplayable.count() {
        0 => String::new(),
        count => format!(" and {}", counted(count, "other")),
    };
    Some(Notice::new(
        Severity::Warning,
        format!("{}{others}: {remark}.", file_name(path)),
    ))
}

fn sound(
    state: &State,
    song: &OpenSong,
    take: SoundExport,
    path: PathBuf,
) -> Result<RunningExport, &'static str> {
    let plan = match take {
        SoundExport::Song => Plan::of(song.whole()),
        SoundExport::Loop(span) => Plan::of(span),
        SoundExport::Arrangement | SoundExport::PractisedArrangement => {
            let arranged = state.parts.arranging.arranged(song);
            arranged
                .ok_or("Nothing was written, because there is no arrangement.")?
                .plan
                .clone()
        }
    };
    let title = song.title();
    let artist = song.artist().map(String::from);
    let source = song.loaded.source.clone();
    let details = song.loaded.details.clone();
    let practice = take.practice(state, song);
    let grid = song.grid().cloned().unwrap_or_default();
    let effective = song.effective(state.shell.is_on(Toggle::ExportMine));
    let sections = effective.map(Effective::sections).or(song.mine()).cloned();
    let shown_as = Some(file_name(&path));
    let export = RunningExport::start(&state.shell, path, move |path, progress| {
        details.check_unchanged(&source, progress)?;
        let render = Render {
            source: &source,
            plan: &plan,
            practice,
            grid: &grid,
            sections: sections.as_ref(),
            title: Some(&title),
            artist: artist.as_deref(),
        };
        render.save(path, progress)?;
        Ok(vec![Command::Notify(Notice::saved(path))])
    });
    Ok(RunningExport { shown_as, ..export })
}

/// Needs no analysis, and takes no notice of what exports are set to use.
fn copy_of_edits(shell: &Shell, song: &OpenSong, path: PathBuf) -> RunningExport {
    let edits = song.edits().clone();
    let heading = song.heading();
    RunningExport::start(shell, path, move |path, _| {
        Store::save_copy(&edits, &heading, path)?;
        Ok(vec![
            Command::Notify(Notice::saved(path)),
            Command::SavedElsewhere(Box::new(edits)),
        ])
    })
}

/// The folder that a chooser starts in, and the name that it suggests.
pub(crate) fn suggested_path(state: &State, purpose: Purpose) -> (PathBuf, String) {
    if let (Purpose::ExportList(_) | Purpose::SaveSet, Some(list)) = (purpose, &state.library.list)
    {
        let beside_songs = list.rows.first().and_then(|row| row.path.parent());
        let opened = list.folder.as_deref().filter(|opened| {
            state
                .shell
                .folder
                .as_ref()
                .is_none_or(|own| !opened.starts_with(own))
        });
        let folder = opened
            .and_then(|opened| {
                if opened.is_dir() {
                    Some(opened)
                } else {
                    opened.parent()
                }
            })
            .or(beside_songs);
        let name = match purpose {
            _ if purpose.wants_folder() => String::new(),
            Purpose::ExportList(format) => format!("{}.{}", list.name(), format.extension()),
            _ => format!("{}.m3u8", list.name()),
        };
        return (folder.map(Path::to_owned).unwrap_or_default(), name);
    }
    let source = state.song.as_ref().map(|song| &song.loaded.source);
    let near = source.and_then(Source::path).or(state
        .shell
        .preferences
        .recent
        .first()
        .map(|recent| recent.path.as_path()));
    let folder = near
        .and_then(|song| Some(std::path::absolute(song).ok()?.parent()?.to_owned()))
        .filter(|folder| folder.is_dir());
    let name = match (purpose, source.map(Source::stem)) {
        (Purpose::Export(Format::Wav, _), Some(stem)) => format!("{stem} sections"),
        (Purpose::Export(Format::Chart, _), Some(stem)) => format!("{stem} chart.txt"),
        (Purpose::Export(Format::Pdf, _), Some(stem)) => format!("{stem} chart.pdf"),
        (Purpose::Variant(Format::Pdf, _), Some(stem)) => format!("{stem} words.pdf"),
        (Purpose::Variant(format, _), Some(stem)) => {
            format!("{stem} without sound.{}", format.extension())
        }
        (Purpose::Export(format, Some(matrix)), Some(stem)) => {
            format!("{stem} {}.{}", name_of(&matrix), format.extension())
        }
        (Purpose::Export(format, None), Some(stem)) => format!("{stem}.{}", format.extension()),
        (Purpose::Sound(take, format), _) => {
            let stem = state
                .song
                .as_ref()
                .map(|song| sound_stem(state, song, take));
            free_name(
                folder.as_deref(),
                &stem.unwrap_or_default(),
                &name_of(&format),
            )
        }
        (Purpose::SaveElsewhere, Some(stem)) => format!("{stem} edits.jams"),
        _ => String::new(),
    };
    (folder.or_else(std::env::home_dir).unwrap_or_default(), name)
}

/// It says how the sound differs from the song's, and so is never the song's own name.
fn sound_stem(state: &State, song: &OpenSong, take: SoundExport) -> String {
    let practice = take.practice(state, song);
    // Windows allows no colon in a name.
    let time = |time_s: f64| clock(time_s.round(), 0).replace(':', "m");
    let mut words = vec![song.loaded.source.stem()];
    match take {
        SoundExport::Song => {}
        SoundExport::Loop(span) => {
            words.push(format!("loop {}-{}", time(span.start_s), time(span.end_s)))
        }
        SoundExport::Arrangement | SoundExport::PractisedArrangement => {
            words.push("arranged".into());
            words.extend(
                state
                    .parts
                    .arranging
                    .arranged(song)
                    .map(|own| time(own.plan.duration_s())),
            );
        }
    }
    if practice.speed != 1.0 || words.len() == 1 {
        words.push(format!("{:.0}%", 100.0 * practice.speed));
    }
    if practice.shift() != 0.0 {
        words.push(format!("{:+}", (100.0 * practice.shift()).round() / 100.0));
    }
    match practice.mix {
        Mix::Whole => {}
        Mix::LessSinger => words.push("less singer".into()),
        Mix::OnlyBass => words.push("bass".into()),
    }
    words.extend(practice.click.then(|| "click".into()));
    words.join(" ")
}

/// Two cuts of one length differ by a number.
fn free_name(folder: Option<&Path>, stem: &str, extension: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem} ({number}).{extension}"));
    let mut names = [format!("{stem}.{extension}")].into_iter().chain(numbered);
    names
        .find(|name| folder.is_none_or(|folder| !folder.join(name).exists()))
        .unwrap_or_default()
}
