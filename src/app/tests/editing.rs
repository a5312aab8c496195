//! Tests editing sections in the window.

use eframe::egui::Modifiers;
use songmap_analysis::form::methods::Method;

use super::*;
use crate::app::command::{EditCommand, TimelineCommand, TransportCommand};
use crate::app::shell::{FilePurpose, SoundExport, Toggle};

#[test]
fn edits_are_made_undone_and_back_after_the_song_is_moved_and_retagged() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.click("Edit");
    let start = window.row(RowId::Mine);

    window.drag(
        window.0.get_by_label("Boundary 1").rect().center(),
        window.point("My sections", 12.0),
    );
    let moved_s = window.row(RowId::Mine).sections[1].start_s();
    assert!((moved_s - 12.4).abs() < 0.1 && window.song().bars_s().contains(&moved_s));
    window.send(TransportCommand::Seek(33.0).into());
    window.press_with(Modifiers::ALT, Key::S);
    assert_eq!(
        window.row(RowId::Mine).sections.len(),
        start.sections.len() + 1
    );
    window.press(Key::ArrowRight);
    window.press(Key::F2);
    window.0.get_by_label("Name").type_text("Hook");
    window.press(Key::Enter);
    let edited = window.row(RowId::Mine);
    assert!(
        edited
            .sections
            .iter()
            .filter(|section| section.label == "Hook")
            .count()
            > 1
    );

    window.send(TimelineCommand::SetLevel(0).into());
    window.send(Command::SetMethod(Method::Laplacian));
    assert_eq!(window.row(RowId::Mine), edited);
    for (key, expected) in [(Key::Z, &start), (Key::Y, &edited)] {
        for _ in 0..3 {
            window.0.key_press_modifiers(Modifiers::COMMAND, key);
        }
        window.settle();
        assert_eq!(window.row(RowId::Mine), *expected);
    }

    let moved = folder.path().join("other name.ogg");
    let retag = std::process::Command::new("ffmpeg")
        .args([
            "-v",
            "error",
            "-i",
            DEMO,
            "-c",
            "copy",
            "-metadata:s:a",
            "title=Other",
        ])
        .arg(&moved)
        .status();
    assert!(retag.expect("this test needs ffmpeg").success());
    let again = Window::on(&moved, Some(folder.path()));
    assert_eq!(
        (again.song().title(), again.row(RowId::Mine)),
        ("Other".into(), edited)
    );
    assert_eq!(again.state().shell.preferences.recent.len(), 2);
}

#[test]
fn regrouping_keeps_the_boundaries_and_finds_the_repeats() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.press(Key::E);
    let start = window.row(RowId::Mine);
    window.send(
        EditCommand::Edit(
            SectionEdit::Rename {
                section: 4,
                label: "odd one".into(),
                repeats_too: false,
            }
            .into(),
        )
        .into(),
    );
    assert_ne!(window.row(RowId::Mine), start);
    window.click("Regroup");
    assert_eq!(window.row(RowId::Mine), start);
}

#[test]
fn edits_that_cannot_be_saved_are_not_dropped_without_asking() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("edits"),
        "a file where the folder should be",
    )
    .unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.press(Key::E);
    assert!(window.says("Your changes are not saved:"));
    window.send(Command::OpenFile(DEMO.into()));
    window.click("Stay");
    assert!(window.song().history.can_undo());
    std::fs::remove_file(folder.path().join("edits")).unwrap();
    window.click("Try again");
    assert!(
        !window.says("not saved")
            && Window::on(DEMO, Some(folder.path()))
                .song()
                .user_level()
                .is_some()
    );
}

#[test]
fn exported_sound_has_the_markers_of_the_level_when_my_sections_are_not_used() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(other_song(folder.path()), None);
    window.press(Key::E);
    window.send(rename(0, "mine"));
    let mut markers = |name: &str| {
        let path = folder.path().join(name);
        window.send(Command::FileChosen(
            FilePurpose::Sound(
                SoundExport::Song,
                songmap_playback::encode::SoundFormat::Wav,
            ),
            path.clone(),
        ));
        window.send(Command::Toggle(Toggle::ExportMine));
        let chapters = songmap_testing::printed("ffprobe -v error -show_chapters \"$0\"", &path);
        String::from_utf8(chapters).unwrap()
    };
    assert!(markers("with.wav").contains("title=mine"));
    assert!(markers("without.wav").contains("title=A"));
}
