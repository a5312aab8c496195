//! The folder and the file name that a file dialog starts with.

use std::path::{Path, PathBuf};

use songmap_audio::AudioSource;
use songmap_audio::support::clock;
use songmap_audio::support::text::name_of;
use songmap_formats::Format;
use songmap_playback::engine::Mix;

use super::State;
use crate::app::shell::{FilePurpose, SoundExport};
use crate::app::song::OpenSong;

/// The folder that a chooser starts in, and the name that it suggests.
pub(crate) fn suggested_path(state: &State, purpose: FilePurpose) -> (PathBuf, String) {
    if let (FilePurpose::ExportList(_) | FilePurpose::SaveSet, Some(list)) =
        (purpose, &state.library.list)
    {
        let beside_songs = list.rows.first().and_then(|row| row.path.parent());
        let opened = list.folder.as_deref().filter(|opened| {
            state
                .shell
                .folder
                .as_ref()
                .is_none_or(|path| !opened.starts_with(path))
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
            FilePurpose::ExportList(format) => format!("{}.{}", list.name(), format.extension()),
            _ => format!("{}.m3u8", list.name()),
        };
        return (folder.map(Path::to_owned).unwrap_or_default(), name);
    }
    let source = state.song.as_ref().map(|song| &song.loaded.source);
    let near = source.and_then(AudioSource::path).or(state
        .shell
        .preferences
        .recent
        .first()
        .map(|recent| recent.path.as_path()));
    let folder = near
        .and_then(|song| Some(std::path::absolute(song).ok()?.parent()?.to_owned()))
        .filter(|folder| folder.is_dir());
    let name = match (purpose, source.map(AudioSource::stem)) {
        (FilePurpose::Export(Format::Wav, _), Some(stem)) => format!("{stem} sections"),
        (FilePurpose::Export(Format::Chart, _), Some(stem)) => format!("{stem} chart.txt"),
        (FilePurpose::Export(Format::Pdf, _), Some(stem)) => format!("{stem} chart.pdf"),
        (FilePurpose::Variant(Format::Pdf, _), Some(stem)) => format!("{stem} words.pdf"),
        (FilePurpose::Variant(format, _), Some(stem)) => {
            format!("{stem} without sound.{}", format.extension())
        }
        (FilePurpose::Export(format, Some(matrix)), Some(stem)) => {
            format!("{stem} {}.{}", name_of(&matrix), format.extension())
        }
        (FilePurpose::Export(format, None), Some(stem)) => format!("{stem}.{}", format.extension()),
        (FilePurpose::Sound(take, format), _) => {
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
        (FilePurpose::SaveElsewhere, Some(stem)) => format!("{stem} edits.jams"),
        _ => String::new(),
    };
    (folder.or_else(std::env::home_dir).unwrap_or_default(), name)
}

/// A file stem that lists how the audio differs from the song. It never equals the song's own stem.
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
                    .panels
                    .arranging
                    .arranged(song)
                    .map(|plan| time(plan.plan.duration_s())),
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

/// Appends a number to the stem if the file exists.
fn free_name(folder: Option<&Path>, stem: &str, extension: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem} ({number}).{extension}"));
    let mut names = [format!("{stem}.{extension}")].into_iter().chain(numbered);
    names
        .find(|name| folder.is_none_or(|folder| !folder.join(name).exists()))
        .unwrap_or_default()
}
