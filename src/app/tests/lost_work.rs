//! Tests the sequences of steps that could lose the user's work.

use std::path::Path;

use eframe::egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;
use songmap_analysis::testing::level;
use songmap_audio::support::Span;
use songmap_formats::Format;
use songmap_playback::player::Player;

use super::{DEMO, Window, other_song, replace};
use crate::app::command::{
    BarCommand, ChordCommand, Command, EditCommand, ListCommand, LyricsCommand,
};
use crate::app::shell::{Dialog, FilePurpose, Toggle};
use crate::app::song::RowId;

const EDITOR: &str = "Text of the words";

impl Window {
    fn with_lyrics(text: &str, folder: &Path) -> Self {
        let mut window = Self::on(DEMO, Some(folder));
        window.send(LyricsCommand::SetText(text.into()).into());
        window
    }

    /// Types into the field that has the focus.
    fn type_text(&mut self, text: &str) {
        self.0.event(Event::Text(text.into()));
        self.settle();
    }

    fn text_of(&self, field: &str) -> String {
        self.0.get_by_label(field).value().unwrap()
    }

    /// Tells the window that the user has come back from another one.
    fn regain_focus(&mut self) {
        for is_focused in [false, true] {
            self.0.input_mut().focused = is_focused;
            self.settle();
        }
    }
}

pub(super) fn files_in(folder: &Path) -> Vec<String> {
    let entries = folder.join("edits").read_dir().unwrap();
    entries
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn what_is_typed_into_any_field_survives_escape_and_a_restart() {
    let fields: [(&str, Command); 7] = [
        (EDITOR, LyricsCommand::Edit.into()),
        ("Title", Command::ShowDialog(Some(Dialog::Title))),
        ("Note", EditCommand::NoteHere.into()),
        ("Name", Command::ShowDialog(Some(Dialog::Rename(1)))),
        (
            "Name",
            Command::ShowDialog(Some(Dialog::NameLoop(Span::new(8.0, 16.0)))),
        ),
        ("Chords of this bar", BarCommand::Type(9.0).into()),
        ("Chord", ChordCommand::Correct(9.0).into()),
    ];
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.send(EditCommand::TakeOver(RowId::Method).into());
    window.send(Command::Toggle(Toggle::Chart));
    for (index, (_, open)) in fields.iter().enumerate() {
        window.send(open.clone());
        window.type_text(&format!("draft {index}"));
        window.press(Key::Escape);
    }
    assert_eq!(window.song().edits().title, None);

    let mut window = Window::on(DEMO, Some(folder.path()));
    for (index, (field, open)) in fields.iter().enumerate() {
        window.send(open.clone());
        assert_eq!(window.text_of(field), format!("draft {index}"));
        window.press(Key::Escape);
    }
}

#[test]
fn a_pasted_text_survives_quitting_with_the_editor_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.0.event(Event::Paste("one\ntwo".into()));
    window.settle();
    window.press_with(Modifiers::COMMAND, Key::Q);
    assert!(window.is_closed());

    let mut window = Window::on(DEMO, Some(folder.path()));
    assert!(window.song().words.is_none());
    window.send(LyricsCommand::Edit.into());
    assert_eq!(window.text_of(EDITOR), "one\ntwo");
}

#[test]
fn a_draft_is_a_step_of_undo_until_it_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_lyrics("one", folder.path());
    let before = window.song().edits().clone();
    let type_two_lines = |window: &mut Window| {
        window.send(LyricsCommand::Edit.into());
        window.type_text("\ntwo");
        window.type_text("\nthree");
    };
    type_two_lines(&mut window);
    window.press(Key::Escape);
    window.send(Command::Undo);
    assert_eq!(*window.song().edits(), before);

    type_two_lines(&mut window);
    window.click("Save");
    assert_eq!(window.song().lyrics().text, "one\ntwo\nthree");
    window.send(Command::Undo);
    assert_eq!(*window.song().edits(), before);
}

#[test]
fn a_kept_draft_outlasts_a_stray_paste_and_says_if_the_words_have_changed() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_lyrics("one", folder.path());
    window.send(LyricsCommand::Edit.into());
    window.type_text("\nmine");
    window.press(Key::Escape);
    window.0.event(Event::Paste("stray".into()));
    window.settle();
    window.click("Discard");
    window.send(LyricsCommand::SetText("from a file".into()).into());
    window.click("Continue your draft…");
    assert_eq!(window.text_of(EDITOR), "one\nmine");
    assert!(window.says("The words have changed since you began this draft"));
}

#[test]
fn the_draft_of_a_name_follows_its_section_when_a_boundary_moves() {
    let mut window = Window::on(DEMO, None);
    let end_s = window.song().whole().end_s;
    window.send(replace(level(&[("x", 40.0), ("y", end_s)])));
    window.send(Command::ShowDialog(Some(Dialog::Rename(1))));
    window.type_text("Bri");
    window.press(Key::Escape);
    window.send(replace(level(&[("x", 44.0), ("y", end_s)])));
    window.send(Command::ShowDialog(Some(Dialog::Rename(1))));
    assert_eq!(window.text_of("Name"), "Bri");
}

#[test]
fn a_quick_ctrl_enter_saves_the_lyrics() {
    let mut window = Window::on(DEMO, None);
    window.send(LyricsCommand::Edit.into());
    window.type_text("one");
    // Ctrl is up again by the end of the frame.
    window.0.input_mut().events.push(Event::Key {
        key: Key::Enter,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::COMMAND,
    });
    window.settle();
    assert_eq!(window.song().lyrics().text, "one");
}

#[test]
fn saving_an_editor_that_was_open_while_another_window_saved_warns_and_keeps_a_copy() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = Window::with_lyrics("one", folder.path());
    let mut second = Window::on(DEMO, Some(folder.path()));
    first.send(LyricsCommand::Edit.into());
    second.send(LyricsCommand::SetText("one\ntheirs".into()).into());
    first.regain_focus();
    first.type_text("\nmine");
    first.click("Save");
    assert_eq!(first.song().lyrics().text, "one\nmine");
    assert!(first.says("Another window also changed the words"));
    let files = files_in(folder.path());
    assert!(files.iter().any(|file| file.contains("theirs")));
}

#[test]
fn naming_the_sections_keeps_the_users_boundaries_when_exports_leave_them_out() {
    let folder = tempfile::tempdir().unwrap();
    let text = "[00:01.00][Verse]\n[00:02.00]one\n[00:41.00][Chorus]\n[00:41.50]two";
    let mut window = Window::with_lyrics(text, folder.path());
    let end_s = window.song().whole().end_s;
    window.send(replace(level(&[("x", 41.0), ("y", 77.0), ("z", end_s)])));
    window.send(Command::Toggle(Toggle::ExportMine));
    window.click("Name the sections");
    let sections = window.row(RowId::Mine).sections;
    let named: Vec<_> = sections
        .iter()
        .map(|section| (section.label(), section.start_s()))
        .collect();
    assert_eq!(named, [("Verse", 0.0), ("Chorus", 41.0), ("z", 77.0)]);
}

#[test]
fn a_line_that_is_dragged_past_either_edge_pushes_no_line_and_no_pin_out() {
    let folder = tempfile::tempdir().unwrap();
    let rows = (1..=8).map(|number| format!("[00:{}.00]line {number}\n", 10 + 5 * number));
    let mut window = Window::with_lyrics(&rows.collect::<String>(), folder.path());
    let drag = |window: &mut Window, number: usize, to_x: f32| {
        let label = format!("Timing of line {number}");
        let from = window.0.get_by_label(&label).rect().center();
        window.drag(from, [to_x, from.y].into());
    };
    drag(&mut window, 5, -200.0);
    drag(&mut window, 7, 2000.0);
    drag(&mut window, 6, -200.0);
    assert_eq!(window.song().lyrics().pins.len(), 3);

    let path = folder.path().join("song.cho");
    let purpose = FilePurpose::Export(Format::Chordpro, None);
    window.send(Command::FileChosen(purpose, path.clone()));
    let exported = songmap_testing::printed("sed 's/\\[[^]]*\\]//g' \"$0\"", &path);
    let exported = String::from_utf8(exported).unwrap();
    for number in 1..=8 {
        assert!(window.says(&format!("Line: line {number}")), "{number}");
        assert!(exported.contains(&format!("line {number}")), "{exported}");
    }
}

#[test]
fn a_set_stays_under_open_after_its_songs_were_played_and_another_window_saved() {
    let data = tempfile::tempdir().unwrap();
    let music = tempfile::tempdir().unwrap();
    let songs = music.path().join("Gig");
    std::fs::create_dir(&songs).unwrap();
    let song = other_song(music.path());
    for number in 1..=7 {
        std::fs::copy(&song, songs.join(format!("{number}.wav"))).unwrap();
    }
    let start = || Window::new([1440.0, 900.0], Player::without_device(), Some(data.path()));
    let mut older = start();
    let mut window = Window::on(&songs, Some(data.path()));
    for command in [ListCommand::ToggleInSet, ListCommand::Open] {
        for row in 0..7 {
            window.send(Command::List(command(row)));
        }
    }
    window.send(Command::Toggle(Toggle::Light));
    window.send(Command::Quit);
    older.send(Command::SetVolume(0.5));
    older.send(Command::Quit);

    let mut window = start();
    let preferences = &window.state().shell.preferences;
    assert!(preferences.is_light && preferences.volume == 0.5);
    window.click("Gig 1 (set list)");
    assert_eq!(window.state().shown_list().unwrap().set.len(), 7);
}
