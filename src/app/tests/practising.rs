//! Speed, pitch, the trainer, named loops, and the sound as a file.

use std::fs;

use eframe::egui::Role as Widget;
use songmap_audio::support::Span;
use songmap_document::SpeedAndPitch;
use songmap_playback::engine::{CountIn, Mix, Practice};
use songmap_testing::composer::Composition;

use super::*;
use crate::app::command::{BeatCommand, Dial, PracticeCommand, TransportCommand};
use crate::app::shell::{FilePurpose, SoundExport};
use crate::app::song::Toolbar;

const SPEED: &str = "The speed in percent";

impl Window {
    fn practising(folder: &Path) -> Self {
        let mut window = Self::on(DEMO, Some(folder));
        window.click("Practise");
        window
    }

    /// What the engine was last told.
    fn practice(&self) -> Practice {
        self.state().player.practice()
    }
}

/// Four seconds of 440 Hz, the same on both sides.
fn tone(folder: &Path) -> PathBuf {
    let sample = |frame: u16| 0.5 * (std::f32::consts::TAU * 440.0 * f32::from(frame) / 16e3).sin();
    let sound = Composition {
        rate_hz: 16_000,
        frames: (0..64_000).map(|frame| [sample(frame); 2]).collect(),
        sections: Vec::new(),
        beats_s: Vec::new(),
    };
    let path = folder.join("tone.wav");
    sound.write_wav(&path).unwrap();
    path
}

#[test]
fn speed_and_pitch_are_set_by_mouse_and_key_and_are_stored_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.click("Playing at 100%");
    window.click("70%");
    window.press_with(Modifiers::SHIFT, Key::ArrowUp);
    window.press_with(Modifiers::COMMAND, Key::ArrowDown);
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::ArrowUp);
    window.click("Practise");
    window.click("Lower the pitch");
    let expected = SpeedAndPitch {
        speed: 0.75,
        semitones: -2,
        cents: 5.0,
    };
    assert_eq!(window.practice(), expected.practice());

    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.practice(), expected.practice());
    assert!(again.says("Playing at 75%  −2  +5¢"));
    window.press(Key::Num0);
    assert_eq!(
        (window.practice().speed, window.practice().semitones),
        (1.0, -2)
    );
    window.press_with(Modifiers::COMMAND, Key::Num0);
    assert_eq!(window.practice(), Practice::default());
    window.click("Undo");
    window.click("Undo");
    assert_eq!(window.practice(), expected.practice());
    window.send(Command::OpenFile(other_song(folder.path())));
    assert_eq!(window.practice(), Practice::default());
}

#[test]
fn a_dragged_speed_is_heard_at_once_and_is_one_step_of_undo() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::practising(folder.path());
    let slider = window.0.get_by_role_and_label(Widget::Slider, "Speed");
    let rail = slider.rect();
    window.0.hover_at(rail.right_center());
    window.0.drag_at(rail.right_center() - Vec2::X);
    window.settle();
    assert_eq!(window.practice().speed, 1.5);
    window.0.hover_at(rail.left_center());
    window.0.drop_at(rail.left_center());
    window.settle();
    assert_eq!(window.song().edits().playback.speed, 0.4);
    window.click("Undo");
    assert!(window.practice().speed == 1.0 && !window.song().history.can_undo());
}

#[test]
fn a_typed_value_counts_only_within_its_range() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::practising(folder.path());
    for text in ["slow", "39", "151", "0.7", "nan", "99999999999"] {
        window.type_into(SPEED, text);
        assert!(window.says("from 40 to 150"), "{text}");
    }
    assert!(!window.song().history.can_undo());
    window.type_into(SPEED, "72 %");
    window.type_into("The pitch in semitones", "+12");
    window.press_with(Modifiers::COMMAND, Key::ArrowUp);
    assert_eq!(window.practice().speed, 0.72);
    assert_eq!(window.practice().semitones, 12);
    window.press_with(Modifiers::SHIFT, Key::ArrowDown);
    assert_eq!(window.practice().speed, 0.7);
}

#[test]
fn the_trainer_loops_the_section_until_the_user_sets_a_speed() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::practising(folder.path());
    let section = window.row(RowId::Method).at(30.0).span;
    window.send(TransportCommand::Seek(30.0).into());
    window.click("Trainer ▾");
    window.click("Lower the starting speed");
    window.0.get_by_label_contains("Start training").click();
    window.settle();
    assert_eq!(window.state().player.looped(), Some(section));
    assert_eq!(window.position_s(), section.start_s);
    assert_eq!(window.practice().trainer.unwrap().start_speed, 0.55);
    assert!(window.says("Playing at 55%") && !window.song().history.can_undo());
    window.press_with(Modifiers::SHIFT, Key::ArrowUp);
    assert_eq!(window.practice().trainer, None);
    assert_eq!(window.practice().speed, 0.6);
}

#[test]
fn a_named_loop_is_there_when_the_song_is_opened_again() {
    let folder = tempfile::tempdir().unwrap();
    let span = Span::new(20.0, 28.0);
    let mut window = Window::practising(folder.path());
    window.send(TransportCommand::Loop(span).into());
    for name in ["Lick", "Hard lick"] {
        window.press_with(Modifiers::SHIFT, Key::L);
        window.0.get_by_label("Name").type_text(name);
        window.press(Key::Enter);
    }
    let mut again = Window::practising(folder.path());
    assert_eq!(again.song().edits().loops.len(), 1);
    again.click("Loop Hard lick");
    assert_eq!(again.state().player.looped(), Some(span));
    assert!(again.position_s() == 20.0 && again.state().player.is_playing());
    again.click("Loops ▾");
    again.click("Forget Hard lick");
    assert!(!again.says("Hard lick"));
    again.click("Undo");
    assert!(again.says("Loop Hard lick"));
}

#[test]
fn the_click_needs_a_beat_and_less_singer_needs_stereo() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::practising(folder.path());
    let choose_less_singer = |window: &mut Window| {
        window.click("Whole band ▾");
        window.click("Less singer");
        window.press(Key::Escape);
    };
    window.press(Key::K);
    window.click("Count-in ▾");
    window.click("One bar before playing");
    choose_less_singer(&mut window);
    let expected = Practice {
        click: true,
        count_in: CountIn::BeforePlaying,
        mix: Mix::LessSinger,
        ..Practice::default()
    };
    assert_eq!(window.practice(), expected);

    window.send(Command::OpenFile(tone(folder.path())));
    window.change_analysis(|analysis| analysis.grid.tempo_bpm = None);
    window.click("Practise");
    choose_less_singer(&mut window);
    window.press(Key::K);
    assert_eq!(window.practice(), Practice::default());
    assert!(window.says("no steady beat to click on"));
}

#[test]
fn taps_along_with_a_slowed_song_give_its_own_tempo() {
    let mut window = Window::on(DEMO, None);
    window.send(PracticeCommand::Set(Dial::Speed, 50).into());
    window.press(Key::Space);
    for _ in 0..5 {
        // A second, in frames of 50 ms.
        window.app().state.apply(BeatCommand::Tap.into());
        window.0.run_steps(20);
    }
    window.0.run_steps(40);
    let tapped_bpm = window.song().edits().grid.tempo_bpm;
    assert_eq!(tapped_bpm.map(f64::round), Some(120.0));
}

#[test]
fn an_export_has_the_loop_at_the_speed_and_pitch_that_are_heard() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("slow.wav");
    let mut window = Window::on(tone(folder.path()), Some(folder.path()));
    window.click("Practise");
    window.type_into(SPEED, "50");
    window.type_into("The pitch in semitones", "-12");
    window.send(TransportCommand::Loop(Span::new(1.0, 3.0)).into());
    window.script_dialog().send(path.clone()).unwrap();
    window.click("Export…");
    window.settle_after_dialog();

    let samples = hound::WavReader::open(path).unwrap().into_samples::<i32>();
    let left: Vec<i32> = samples.step_by(2).map(Result::unwrap).collect();
    assert_eq!(left.len(), 4 * 16_000);
    let two_seconds = &left[16_000..48_000];
    let waves = (two_seconds.windows(2)).filter(|pair| pair[0] < 0 && pair[1] >= 0);
    assert!(waves.count().abs_diff(2 * 220) <= 1);
}

#[test]
fn an_export_that_is_cancelled_or_refused_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let song = tone(folder.path());
    let old = fs::read(&song).unwrap();
    let mut window = Window::on(&song, None);
    let export = |path: &Path| {
        Command::FileChosen(
            FilePurpose::Sound(
                SoundExport::Song,
                songmap_playback::encode::SoundFormat::Wav,
            ),
            path.into(),
        )
    };
    let paths = ["old.wav", "old.wma"].map(|name| folder.path().join(name));
    for path in &paths {
        fs::write(path, &old).unwrap();
    }

    let writing = window.start_held(export(&paths[0]));
    assert!(window.says("Writing old.wav"));
    window.0.get_by_label("Cancel").click();
    window.0.run_steps(2);
    writing.release();
    window.settle();
    assert!(!window.says("Writing") && !window.says("Saved"));
    window.send(export(&paths[1]));
    assert!(window.says("must end in .wav"));
    window.send(export(&song));
    assert!(window.says("this is the song itself"));
    for path in paths.iter().chain([&song]) {
        assert!(fs::read(path).unwrap() == old, "{path:?}");
    }
}

#[test]
fn the_tools_fit_at_every_width_and_nothing_repaints() {
    let mut window = Window::on(DEMO, None);
    for toolbar in [Toolbar::Practise, Toolbar::Arrange] {
        window.send(Command::ToggleToolbar(toolbar));
        for width in [900.0, 1061.0, 1107.0, 1341.0, 1400.0] {
            window.0.set_size(Vec2::new(width, 600.0));
            window.settle();
            let redo = window.0.get_by_label("Redo").rect();
            assert!(redo.right() <= width - 20.0, "{toolbar:?} at {width}");
            let slider = (window.0).get_by_role_and_label(Widget::Slider, "Granularity");
            assert!(slider.rect().width() >= 150.0, "at {width}");
        }
        window.0.run_steps(40);
        assert!(!window.0.ctx.has_requested_repaint());
    }
}
