//! The window, the list of songs and the command line export the same bytes.

use std::fs;
use std::process::ExitCode;

use songmap_audio::support::text::name_of;
use songmap_formats::Format;

use super::album::album_in;
use super::*;
use crate::app::command::{ListCommand, TimelineCommand};
use crate::app::shell::FilePurpose;

const FORMATS: [Format; 8] = [
    Format::Lab,
    Format::Json,
    Format::Jams,
    Format::Csv,
    Format::Midi,
    Format::Rekordbox,
    Format::Chart,
    Format::Chordpro,
];

fn from_window(window: &mut Window, format: Format) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export");
    window.send(Command::FileChosen(
        FilePurpose::Export(format, None),
        path.clone(),
    ));
    fs::read(path).unwrap()
}

fn from_list(window: &mut Window, format: Format) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let target = if format.is_collection() {
        folder.path().join("export")
    } else {
        folder.path().into()
    };
    window.send(Command::FileChosen(FilePurpose::ExportList(format), target));
    let file = folder.path().read_dir().unwrap().next().unwrap().unwrap();
    fs::read(file.path()).unwrap()
}

fn from_command_line(song: &Path, data_folder: &Path, format: Format) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export");
    let words = [
        "songmap",
        "analyze",
        song.to_str().unwrap(),
        "--edits",
        "--format",
        &name_of(&format),
        "--output",
        path.to_str().unwrap(),
    ];
    assert_eq!(
        crate::cli::run_words(&words, data_folder),
        ExitCode::SUCCESS
    );
    fs::read(path).unwrap()
}

/// Compares the three in each format, and returns the command line's exports.
fn assert_equal_exports(window: &mut Window, song: &Path, data_folder: &Path) -> [Vec<u8>; 8] {
    let expected = FORMATS.map(|format| from_command_line(song, data_folder, format));
    let is_album = window.song().analysis.as_ref().unwrap().tracks.is_some();
    for (format, expected) in FORMATS.into_iter().zip(&expected) {
        // The window charts the one track that it shows.
        if !(is_album && format.is_chart()) {
            assert!(
                from_window(window, format) == *expected,
                "window, {format:?}"
            );
        }
    }
    window.send(Command::OpenFile(song.parent().unwrap().into()));
    window.fill();
    for (format, expected) in FORMATS.into_iter().zip(&expected) {
        assert!(from_list(window, format) == *expected, "list, {format:?}");
    }
    window.send(Command::List(ListCommand::ToggleVisible));
    expected
}

fn assert_equal_with_and_without_edits(song: &Path) {
    let data = tempfile::tempdir().unwrap();
    let mut window = Window::on(song, Some(data.path()));
    let automatic = window.song().analysis.as_ref().unwrap().hierarchy.chosen;
    window.send(TimelineCommand::SetLevel(automatic).into());
    let plain = assert_equal_exports(&mut window, song, data.path());

    window.send(replace(window.row(RowId::Method)));
    window.send(rename(1, "Mine"));
    window.app().state.song.as_mut().unwrap().edit(|edits| {
        edits.title = Some("My title".into());
        edits.artist = Some("My band".into());
        edits.lyrics = Some(songmap_analysis::lyrics::Lyrics::typed(
            "[00:20.00]My words".into(),
        ));
        edits.playback.semitones = -2;
    });
    window.settle();
    let edited = assert_equal_exports(&mut window, song, data.path());
    for (index, format) in FORMATS.iter().enumerate() {
        assert!(
            plain[index] != edited[index],
            "the edits show in {format:?}"
        );
    }
}

#[test]
fn a_song_is_exported_alike_everywhere() {
    let folder = tempfile::tempdir().unwrap();
    assert_equal_with_and_without_edits(&other_song(folder.path()));
}

#[test]
fn an_album_is_exported_alike_everywhere() {
    let folder = tempfile::tempdir().unwrap();
    assert_equal_with_and_without_edits(&album_in(folder.path()));
}
