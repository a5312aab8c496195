//! Tests edits that cannot be saved, and every way to close a song.

use std::fs;

use super::*;
use crate::app::command::{CompareCommand, Dial, EditCommand, PracticeCommand};
use crate::app::shell::{Preferences, Toggle};

/// The demo with sections of the user's own, which cannot be stored.
fn with_unsaved_edits(folder: &Path) -> Window {
    fs::write(folder.join("edits"), "a file where the folder should be").unwrap();
    let mut window = Window::on(DEMO, Some(folder));
    window.press(Key::E);
    window.send(rename(1, "mine"));
    assert!(window.says("not saved:"));
    window
}

#[test]
fn saving_elsewhere_writes_the_users_sections_whatever_exports_use() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.jams");
    let mut window = with_unsaved_edits(folder.path());
    window.send(Command::Toggle(Toggle::ExportMine));
    window.script_dialog().send(copy.clone()).unwrap();
    window.click("Save elsewhere…");
    window.settle_after_dialog();
    assert_eq!(sections_in(&copy).sections[1].label, "mine");
}

#[test]
fn all_that_was_saved_elsewhere_can_be_taken_over_with_or_without_sections() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.jams");
    let mut window = with_unsaved_edits(folder.path());
    window.send(PracticeCommand::Set(Dial::Speed, 70).into());
    window.press_with(Modifiers::SHIFT, Key::L);
    window.press(Key::Enter);
    for has_sections in [true, false] {
        window.script_dialog().send(copy.clone()).unwrap();
        window.click("Save elsewhere…");
        window.settle_after_dialog();
        let mut later = Window::on(DEMO, None);
        later.send(Command::OpenFile(copy.clone()));
        later.click("Take them all over");
        let kept = later.song().edits();
        assert_eq!(kept, window.song().edits());
        assert_eq!((kept.playback.speed, kept.loops.len()), (0.7, 1));
        assert_eq!(kept.sections.is_some(), has_sections);
        window.send(CompareCommand::Remove(RowId::Mine).into());
    }
}

#[test]
fn the_users_sections_can_be_exported_with_no_analysis() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.jams");
    let mut window = with_unsaved_edits(folder.path());
    // As after cancelling the first analysis of a song that has stored sections.
    window.app().state.song.as_mut().unwrap().analysis = None;
    window.script_dialog().send(copy.clone()).unwrap();
    window.send(Command::Quit);
    window.click("Export them…");
    window.settle_after_dialog();
    assert_eq!(sections_in(&copy).sections[1].label, "mine");
    window.send(Command::Quit);
    assert!(window.is_closed(), "nothing is left to ask about");
}

#[test]
fn edits_are_still_unsaved_when_the_next_song_fails_to_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = with_unsaved_edits(folder.path());
    window.send(Command::OpenFile(folder.path().join("missing.mp3")));
    window.click("Go on without them");
    assert!(window.says("cannot be opened") && window.says("not saved:"));
    window.send(Command::Quit);
    assert!(window.says("Go on without them") && !window.is_closed());
}

#[test]
fn going_on_without_edits_asks_again_only_about_newer_ones() {
    let folder = tempfile::tempdir().unwrap();
    let open_other = Command::OpenFile(other_song(folder.path()));
    let mut window = with_unsaved_edits(folder.path());
    window.send(open_other.clone());
    let opening = window.held(|window| {
        window.0.get_by_label("Go on without them").click();
        window.0.run_steps(2);
    });
    window.apply(rename(2, "newer"));
    opening.release();
    window.settle();
    window.click("Stay");
    assert_eq!(window.row(RowId::Mine).sections[2].label, "newer");

    window.send(open_other);
    window.click("Go on without them");
    assert_eq!(window.song().title(), "other");
}

#[test]
fn closing_a_minimised_window_asks_about_unsaved_edits() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = with_unsaved_edits(folder.path());
    assert!(!window.close_while_minimised());
    window.settle();
    window.click("Go on without them");
    assert!(window.is_closed());
}

#[test]
fn closing_a_minimised_window_saves_the_preferences() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(
        [900.0, 600.0],
        Player::without_device(),
        Some(folder.path()),
    );
    window.send(Command::SetVolume(0.25));
    assert!(window.close_while_minimised());
    assert_eq!(Preferences::load(Some(folder.path())).volume, 0.25);
}

#[test]
fn quitting_from_the_system_saves_the_preferences_and_the_last_edit() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.send(Command::SetVolume(0.25));
    let saving = window.start_held(EditCommand::ToggleVisible.into());
    window.apply(rename(1, "last"));
    saving.release();
    eframe::App::on_exit(window.app(), None);
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.state().shell.preferences.volume, 0.25);
    assert_eq!(again.row(RowId::Mine).sections[1].label, "last");
}

#[test]
fn the_key_for_quitting_works_over_a_sheet() {
    let mut window = Window::new([900.0, 600.0], Player::without_device(), None);
    window.press(Key::F1);
    window.0.key_press_modifiers(Modifiers::COMMAND, Key::Q);
    window.settle();
    assert!(window.is_closed());
}
