//! Work in the background that is still going on when the user does the next thing.

use std::fs;
use std::fs::File;
use std::sync::mpsc;
use std::time::Duration;

use songmap_analysis::form::methods::{Method, Settings};
use songmap_analysis::form::{SILENCE, SectionEdit};
use songmap_formats::Format;

use super::*;
use crate::app::command::EditCommand;
use crate::app::shell::FilePurpose;

const LAB: FilePurpose = FilePurpose::Export(Format::Lab, None);

#[test]
fn a_dialog_that_outlasts_its_song_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, None);
    let answer = window.script_dialog();
    window.send(Command::ChooseFile(LAB));
    window.send(Command::OpenFile(other_song(folder.path())));
    answer.send(folder.path().join("demo.lab")).unwrap();
    window.settle_after_dialog();
    assert!(!folder.path().join("demo.lab").exists());
    assert!(window.says("no longer applies"));
}

#[test]
fn an_annotation_that_is_read_late_does_not_land_on_the_next_song() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, None);
    let reading = window.start_held(Command::OpenFile("assets/demo.lab".into()));
    window.apply(Command::OpenFile(other_song(folder.path())));
    window.run_until("the other song opens", |window| {
        window.song().title() == "other"
    });
    reading.release();
    window.settle();
    assert!(window.song().reference.is_none());
}

#[test]
fn an_export_under_way_ends_with_its_own_song() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("demo.lab");
    let mut window = Window::on(DEMO, None);
    let duration_s = window.song().whole().end_s;
    let export = window.start_held(Command::FileChosen(LAB, path.clone()));
    window.apply(Command::OpenFile(other_song(folder.path())));
    window.run_until("the other song opens", |window| {
        window.song().title() == "other"
    });
    export.release();
    window.settle();
    assert!((sections_in(&path).span().end_s - duration_s).abs() < 0.01);
}

#[test]
fn quitting_waits_for_an_export() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("demo.lab");
    let mut window = Window::on(DEMO, None);
    let export = window.start_held(Command::FileChosen(LAB, path.clone()));
    assert!(!window.close_while_minimised());
    window.run_until("the wait is explained", |window| {
        window.says("An export is still being written")
    });
    assert!(!window.is_closed());
    export.release();
    window.run_until("the window closes", Window::is_closed);
    assert!(path.exists());
}

#[test]
fn a_late_regroup_does_not_land_on_newer_edits() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.press(Key::E);
    let regrouping = window.start_held(EditCommand::Regroup.into());
    window.apply(rename(4, "odd one"));
    let edited = window.row(RowId::Mine);
    regrouping.release();
    window.settle();
    assert_eq!(window.row(RowId::Mine), edited);
}

#[test]
fn regrouping_leaves_silence_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let mut song = compose("VCVC", &[120.0], 16_000, 3);
    song.frames.extend([[0.0; 2]; 6 * 16_000]);
    song.write_wav(&folder.path().join("song.wav")).unwrap();
    let mut window = Window::on(folder.path().join("song.wav"), Some(folder.path()));
    window.press(Key::E);
    let silence = window.row(RowId::Mine).sections.pop().unwrap();
    assert_eq!(silence.label, SILENCE);
    window.click("Regroup");
    assert_eq!(window.row(RowId::Mine).sections.pop(), Some(silence));
}

#[test]
fn after_cancel_or_a_failure_the_controls_show_what_the_result_has() {
    let mut window = Window::on(DEMO, None);
    window.send(Command::SetMethod(Method::Laplacian));
    let shown = window.state().choice.settings();
    let analysing = window.start_held(Command::SetSettings(Settings {
        max_kinds: 4,
        ..shown
    }));
    window.0.get_by_label("Cancel").click();
    window.0.run_steps(2);
    analysing.release();
    window.settle();
    assert_eq!(window.state().choice.settings(), shown);

    window.send(Command::SetSettings(Settings {
        max_kinds: 0,
        ..shown
    }));
    assert!(window.says("cannot be analysed"));
    assert_eq!(window.state().choice.settings(), shown);
}

#[test]
fn after_a_method_has_failed_the_menu_names_the_one_that_is_shown() {
    let folder = tempfile::tempdir().unwrap();
    let song = other_song(folder.path());
    let mut window = Window::on(&song, None);
    // This method decodes the song once more.
    let analysing = window.start_held(Command::SetMethod(Method::L1graph));
    fs::remove_file(song).unwrap();
    analysing.release();
    window.settle();
    assert!(window.says("cannot be analysed"));
    assert!(window.says("Method: Fused"));
}

#[test]
fn editing_goes_on_while_the_disk_is_busy_and_the_last_edit_is_stored() {
    /// Only prevents a window that waits for the disk from hanging the test.
    const TIMEOUT: Duration = Duration::from_secs(20);
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.press(Key::E);
    let lock = File::create(folder.path().join("edits/.lock")).unwrap();
    lock.lock().unwrap();
    let (unlock, unlocking) = mpsc::channel();
    let other_window = std::thread::spawn(move || {
        let was_asked = unlocking.recv_timeout(TIMEOUT).is_ok();
        drop(lock);
        was_asked
    });

    window.apply(rename(1, "first"));
    window.apply(EditCommand::Edit(SectionEdit::Join { section: 3 }.into()).into());
    window.apply(rename(1, "last"));
    let edited = window.row(RowId::Mine);
    assert!(unlock.send(()).is_ok(), "an edit waited for the disk");
    window.apply(Command::Quit);
    assert!(other_window.join().unwrap());
    window.run_until("the window closes", Window::is_closed);
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.row(RowId::Mine), edited);
}
