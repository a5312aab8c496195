//! Exports the open song: its results, its audio with the practice settings, and a copy of its
//! edits.

use std::path::PathBuf;

use songmap_audio::support::Result;
use songmap_document::{EditStore, EditedSong, ExportRequest, LevelChoice, ResolvedTrack};
use songmap_formats::Format;
use songmap_playback::engine::{Plan, Practice};
use songmap_playback::render::Render;

use super::State;
use crate::app::command::Command;
use crate::app::files::{RunningExport, rekordbox_notice};
use crate::app::shell::{FilePurpose, Notice, Shell, SoundExport, Toggle, file_name};
use crate::app::song::OpenSong;

impl SoundExport {
    pub(super) fn practice(self, state: &State, song: &OpenSong) -> Practice {
        let practice = state.panels.practice.settings(song);
        match self {
            Self::Arrangement => Practice {
                speed: 1.0,
                ..practice
            },
            _ => practice,
        }
    }
}

/// Starts the export that `path` was chosen for. The error is a sentence for the user.
pub(crate) fn export(
    state: &State,
    purpose: FilePurpose,
    path: PathBuf,
) -> Result<Option<RunningExport>, &'static str> {
    let Some(song) = &state.song else {
        return Ok(None);
    };
    Ok(Some(match purpose {
        FilePurpose::Export(format, matrix) => {
            let request = ExportRequest {
                matrix,
                ..ExportRequest::new(format)
            };
            results(state, song, request, path)?
        }
        FilePurpose::Variant(format, variant) => {
            let request = ExportRequest {
                variant,
                ..ExportRequest::new(format)
            };
            results(state, song, request, path)?
        }
        FilePurpose::Sound(take, _) => sound(state, song, take, path)?,
        FilePurpose::SaveElsewhere => copy_of_edits(&state.shell, song, path),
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
        uses_user_sections: state.shell.is_on(Toggle::ExportMine),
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
            let arranged = state.panels.arranging.arranged(song);
            arranged
                .ok_or("Nothing was written, because there is no arrangement.")?
                .plan
                .clone()
        }
    };
    let title = song.title();
    let artist = song.artist().map(String::from);
    let source = song.loaded.source.clone();
    let info = song.loaded.info.clone();
    let practice = take.practice(state, song);
    let grid = song.grid().cloned().unwrap_or_default();
    let resolved = song.resolved_for_export(&state.shell);
    let sections = resolved
        .map(ResolvedTrack::sections)
        .or(song.user_level())
        .cloned();
    let shown_as = Some(file_name(&path));
    let export = RunningExport::start(&state.shell, path, move |path, progress| {
        info.check_unchanged(&source, progress)?;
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

/// Saves all edits to a file. Needs no analysis, and ignores "Use my sections".
fn copy_of_edits(shell: &Shell, song: &OpenSong, path: PathBuf) -> RunningExport {
    let edits = song.edits().clone();
    let heading = song.heading();
    RunningExport::start(shell, path, move |path, _| {
        EditStore::save_copy(&edits, &heading, path)?;
        Ok(vec![
            Command::Notify(Notice::saved(path)),
            Command::SavedElsewhere(Box::new(edits)),
        ])
    })
}
