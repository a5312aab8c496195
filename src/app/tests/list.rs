//! The list of songs.

use std::fs;
use std::path::{Path, PathBuf};

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use songmap_formats::Format;
use songmap_testing::composer::compose;

use super::{Window, rename, sections_in};
use crate::app::command::{BeatCommand, Command, EditCommand, ListCommand};
use crate::app::library::SongList;
use crate::app::shell::FilePurpose;
use crate::app::song::RowId;

/// Two songs, a broken one, and what is no song.
fn crate_in(folder: &Path) -> PathBuf {
    let songs = folder.join("crate");
    fs::create_dir_all(songs.join("deep")).unwrap();
    for (name, bpm) in [("Café.wav", 132.0), ("deep/slow.wav", 100.0)] {
        let song = compose("VC", &[bpm], 16_000, 3);
        song.write_wav(&songs.join(name)).unwrap();
    }
    fs::write(songs.join("broken.mp3"), "").unwrap();
    fs::write(songs.join("slow.lab"), "0 1 mine").unwrap();
    songs
}

impl Window {
    fn list(&self) -> &SongList {
        self.state().library.list.as_ref().unwrap()
    }

    pub(super) fn fill(&mut self) {
        self.settle();
        self.run_until("the list is full", |window| !window.list().is_scanning());
        self.settle();
    }

    fn titles(&self) -> Vec<String> {
        self.list().shown_rows().map(|row| row.title()).collect()
    }

    fn tempo_bpm(&self, row: usize) -> f64 {
        let entry = self.list().rows[row].entry().unwrap();
        entry.summary.grid.tempo_bpm().unwrap().round()
    }
}

#[test]
fn a_folder_is_listed_searched_sorted_and_opened_by_keyboard() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(crate_in(folder.path()), None);
    window.fill();
    assert_eq!(window.titles(), ["Café", "broken.mp3", "slow"]);
    assert!(window.says("Café, 132 bpm") && window.says("broken.mp3, the file is empty"));
    assert_eq!(window.state().next_repaint(), None);

    window.click("Sort by Tempo");
    assert_eq!(window.titles(), ["slow", "Café", "broken.mp3"]);
    window.click("Sort by Tempo");
    assert_eq!(window.titles(), ["Café", "slow", "broken.mp3"]);
    let key = window.list().rows[0].entry().unwrap().key.unwrap();
    let in_key = |key| format!("caf {}", songmap_analysis::chords::key_name(key, " "));
    let queries = [in_key(key), in_key(key.transposed(1))];
    for (query, found) in [
        (&*queries[0], 1),
        (&*queries[1], 0),
        ("CAFE", 1),
        ("deep 100", 1),
        ("crate", 0),
        ("wav", 2),
    ] {
        window.send(Command::List(ListCommand::Search(query.into())));
        assert_eq!(window.titles().len(), found, "{query}");
    }

    window.0.key_press_modifiers(Modifiers::COMMAND, Key::F);
    window.settle();
    for key in [Key::ArrowDown, Key::ArrowDown, Key::Enter] {
        window.press(key);
    }
    assert_eq!(window.state().shown_song().unwrap().title(), "slow");
    // No key may change a song that cannot be seen.
    window.click("Back to the songs");
    window.press(Key::E);
    assert!(window.state().shown_list().is_some() && window.song().user_level().is_none());
}

#[test]
fn corrections_show_in_the_list_and_in_its_exports_which_replace_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let songs = crate_in(folder.path());
    let mut window = Window::on(&songs, Some(folder.path()));
    window.fill();
    window.0.get_by_label_contains("slow, 100 bpm").click();
    window.settle();
    window.send(BeatCommand::Tempo(50.0).into());
    window.send(EditCommand::TakeOver(RowId::Method).into());
    window.send(rename(0, "Mine"));
    // The changes are now known only from the disk.
    window.send(Command::OpenFile(songs.join("Café.wav")));
    window.click("Back to the songs");
    window.fill();
    assert!(window.tempo_bpm(2) == 50.0 && window.says("form Mine"));

    let xml = folder.path().join("all.xml");
    window.send(Command::FileChosen(
        FilePurpose::ExportList(Format::Rekordbox),
        xml.clone(),
    ));
    let text = fs::read_to_string(xml).unwrap();
    assert!(text.contains("<COLLECTION Entries=\"2\">") && text.contains("Name=\"Mine\""));

    window.send(Command::FileChosen(
        FilePurpose::ExportList(Format::Lab),
        songs.clone(),
    ));
    assert_eq!(fs::read(songs.join("slow.lab")).unwrap(), b"0 1 mine");
    assert_eq!(
        sections_in(&songs.join("lab 2/slow.lab")).sections[0].label,
        "Mine"
    );
    assert!(songs.join("lab 2/Café.lab").is_file() && window.says("no file was replaced"));
}

#[test]
fn a_song_is_read_again_only_if_its_file_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let songs = crate_in(folder.path());
    let filled = || {
        let mut window = Window::on(&songs, Some(folder.path()));
        window.fill();
        window
    };
    let first = filled();

    // Zeros of the same length and date show whether the file is looked into.
    let cafe = songs.join("Café.wav");
    let before = fs::metadata(&cafe).unwrap();
    let zeros = fs::File::create(&cafe).unwrap();
    zeros.set_len(before.len()).unwrap();
    zeros.set_modified(before.modified().unwrap()).unwrap();
    let faster = compose("VC", &[120.0], 16_000, 3);
    faster.write_wav(&songs.join("deep/slow.wav")).unwrap();

    let second = filled();
    assert_eq!([second.tempo_bpm(0), second.tempo_bpm(2)], [132.0, 120.0]);
    let sections = |window: &Window| {
        let mut level = window.list().rows[0].entry().unwrap().sections().clone();
        level
            .sections
            .iter_mut()
            .for_each(|section| section.uncertainty = 0.0);
        level.sections
    };
    assert_eq!(sections(&first), sections(&second));
}

#[test]
fn the_arrows_reach_the_end_of_a_list_that_is_longer_than_the_window() {
    let folder = tempfile::tempdir().unwrap();
    for number in 10..50 {
        fs::write(folder.path().join(format!("{number}.mp3")), "").unwrap();
    }
    let mut window = Window::on(folder.path(), None);
    window.fill();
    assert!(!window.says("49.mp3"));
    for _ in 0..40 {
        window.press(Key::ArrowDown);
    }
    assert!(window.0.get_by_label_contains("49.mp3, ").is_focused());
}

#[test]
fn several_songs_make_a_list_and_a_folder_with_none_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(folder.path(), None);
    assert!(window.says("no audio files") && window.state().library.list.is_none());
    let songs = crate_in(folder.path());
    let dropped =
        |names: &[&str]| Command::OpenFiles(names.iter().map(|name| songs.join(name)).collect());
    window.send(dropped(&["Café.wav", "slow.lab"]));
    assert!(window.state().library.list.is_none() && window.song().title() == "Café");
    window.send(dropped(&["deep", "slow.lab", "Café.wav", "Café.wav"]));
    window.fill();
    assert_eq!(window.titles(), ["slow", "Café"]);
}

#[test]
fn a_set_is_picked_ordered_saved_opened_again_and_stepped_through() {
    let folder = tempfile::tempdir().unwrap();
    let songs = crate_in(folder.path());
    fs::write(songs.join("deep/slow.lrc"), "[00:01.00]Harbour lights").unwrap();
    let mut window = Window::on(&songs, Some(folder.path()));
    window.fill();
    let button = window.0.get_by_label("Add to the set: slow").rect();
    window.click("Add to the set: Café");
    window.click("Add to the set: slow");
    assert_eq!(
        window.0.get_by_label("Take out of the set: slow").rect(),
        button
    );
    window.click("Sort by Set list");
    assert_eq!(window.titles(), ["Café", "slow", "broken.mp3"]);
    window.click("Play sooner: slow");
    assert_eq!(window.titles(), ["slow", "Café", "broken.mp3"]);
    let playlist = songs.join("gig.m3u8");
    window.send(Command::FileChosen(FilePurpose::SaveSet, playlist.clone()));
    let text = fs::read_to_string(&playlist).unwrap();
    let paths = text.lines().filter(|line| !line.starts_with('#'));
    assert_eq!(Vec::from_iter(paths), ["deep/slow.wav", "Café.wav"]);

    window.send(Command::OpenFile(playlist));
    window.fill();
    assert_eq!(window.titles(), ["slow", "Café"]);
    window.send(Command::List(ListCommand::Search("harbour".into())));
    assert_eq!(window.titles(), ["slow"]);
    window.send(Command::List(ListCommand::Open(0)));
    window.press(Key::PageDown);
    assert_eq!(window.song().title(), "Café");
    window.click("Previous song (Page Up)");
    assert_eq!(window.song().title(), "slow");
}
