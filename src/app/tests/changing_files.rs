//! Tests files that are changed or moved while the window has them open.

use std::fs;

use songmap_formats::Format;
use songmap_testing::printed;

use super::*;
use crate::app::shell::{FilePurpose, SoundExport};

#[test]
fn two_windows_keep_both_changes_and_each_undoes_only_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let [mut one, mut other] = [(); 2].map(|()| Window::on(DEMO, Some(folder.path())));
    for key in [Key::E, Key::ArrowRight, Key::J] {
        one.press(key);
    }
    other.press_with(Modifiers::SHIFT, Key::ArrowDown);
    one.press(Key::ArrowRight);
    one.press(Key::Period);
    assert!(one.song().edits().playback.speed < 1.0);
    other.send(Command::Undo);
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.row(RowId::Mine), one.row(RowId::Mine));
    assert_eq!(again.song().edits().playback.speed, 1.0);
}

#[test]
fn the_same_samples_at_another_rate_leave_a_songs_sections_alone() {
    let folder = tempfile::tempdir().unwrap();
    let song = folder.path().join("slow.wav");
    let script = "ffmpeg -v error -i assets/demo.ogg -t 40 -ar 8000 \"$0\"
                  ffmpeg -v error -i \"$0\" -af asetrate=16000 \"$0.wav\"";
    printed(script, &song);
    let mut window = Window::on(&song, Some(folder.path()));
    window.press(Key::E);
    let mut fast = Window::on(song.with_extension("wav.wav"), Some(folder.path()));
    assert_eq!(
        fast.song().loaded.info.fingerprint,
        window.song().loaded.info.fingerprint
    );
    assert!(fast.song().user_level().is_none());
    fast.press_with(Modifiers::SHIFT, Key::ArrowDown);
    assert_eq!(
        Window::on(&song, Some(folder.path())).song().edits(),
        window.song().edits()
    );
}

#[test]
fn the_sound_of_a_replaced_or_moved_song_is_refused_but_not_that_of_a_touched_one() {
    let folder = tempfile::tempdir().unwrap();
    let song = other_song(folder.path());
    let mut window = Window::on(&song, None);
    let export = |window: &mut Window, name: &str| {
        let purposes = [
            FilePurpose::Sound(
                SoundExport::Song,
                songmap_playback::encode::SoundFormat::Wav,
            ),
            FilePurpose::Export(Format::Wav, None),
        ];
        let paths = [".wav", ""].map(|ending| folder.path().join(format!("{name}{ending}")));
        for (purpose, path) in purposes.into_iter().zip(&paths) {
            window.send(Command::FileChosen(purpose, path.clone()));
        }
        paths.map(|path| path.exists())
    };
    printed("touch -d yesterday \"$0\"", &song);
    assert_eq!(export(&mut window, "touched"), [true; 2]);
    compose("CV", &[120.0], 16_000, 3).write_wav(&song).unwrap();
    assert_eq!(export(&mut window, "replaced"), [false; 2]);
    assert!(window.says("other.wav has changed since it was opened"));
    fs::remove_file(&song).unwrap();
    assert_eq!(export(&mut window, "moved"), [false; 2]);
    assert!(window.says("other.wav has been moved or deleted"));
}

#[test]
fn a_list_exports_its_songs_as_they_are_now() {
    let folder = tempfile::tempdir().unwrap();
    let song = other_song(folder.path());
    let gone = folder.path().join("gone.wav");
    fs::copy(&song, &gone).unwrap();
    let mut window = Window::on(folder.path(), None);
    window.fill();
    compose("VC", &[100.0], 16_000, 3).write_wav(&song).unwrap();
    fs::remove_file(gone).unwrap();
    let path = folder.path().join("all.xml");
    window.send(Command::FileChosen(
        FilePurpose::ExportList(Format::Rekordbox),
        path.clone(),
    ));
    let xml = fs::read_to_string(path).unwrap();
    assert!(
        xml.contains("AverageBpm=\"100.0") && !xml.contains("gone"),
        "{xml}"
    );
    assert!(window.says("1 song could not be exported. gone.wav"));
}
