//! Correcting the beat. The demo is in 4, at 116 beats a minute.

use songmap_analysis::rhythm::{Alternative, BeatGrid, CloseCall, GridCorrection};

use super::*;
use crate::app::beat::TrackBeat;
use crate::app::command::{BeatCommand, TransportCommand};
use crate::app::song::Toolbar;

impl Window {
    fn with_grid_tools(folder: &Path) -> Self {
        let mut window = Self::on(DEMO, Some(folder));
        window.click("116 bpm  ·  in 4 ▾");
        window
    }

    fn correction(&self) -> GridCorrection {
        self.song().edits().grid.clone()
    }

    fn asked_bpm(&self) -> Option<f64> {
        self.correction().tempo_bpm.map(f64::round)
    }

    fn type_tempo(&mut self, text: &str, last_key: Key) {
        self.click("Tempo");
        self.0.get_by_label("Tempo").type_text(text);
        self.press(last_key);
    }

    /// Replaces the estimated grid.
    fn change_found_grid(&mut self, change: impl FnOnce(&mut BeatGrid)) {
        self.change_analysis(|analysis| change(&mut analysis.grid));
    }
}

#[test]
fn a_correction_is_analysed_stored_and_undone_in_turn_with_other_edits() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_grid_tools(folder.path());
    let first = window.song().analysis.clone().unwrap();
    window.click("Halve");
    assert_eq!(window.asked_bpm(), Some(58.0));
    assert!(window.says("58 bpm"));
    assert!(!Arc::ptr_eq(
        &first,
        window.song().analysis.as_ref().unwrap()
    ));

    window.click("Edit");
    assert!(window.says("Regroup") && !window.says("Halve"));
    window.0.key_press_modifiers(Modifiers::SHIFT, Key::B);
    window.settle();
    assert!(window.says("Halve") && !window.says("Regroup"));
    window.click("3 beats in a bar");
    assert!(window.says("58 bpm  ·  in 3"));
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.song().edits(), window.song().edits());
    assert_eq!(again.correction().metre, Some(3));

    window.click("Automatic");
    assert_eq!(window.correction(), GridCorrection::default());
    for (metre, has_sections) in [(Some(3), true), (None, true), (None, false)] {
        window.click("Undo");
        assert_eq!(window.correction().metre, metre);
        assert_eq!(window.song().user_level().is_some(), has_sections);
    }
    window.click("Undo");
    assert_eq!(window.song().grid(), Some(&first.grid));
}

#[test]
fn a_typed_tempo_counts_only_if_it_is_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_grid_tools(folder.path());
    for (text, message) in [
        ("fast", "a tempo is a number"),
        ("4000", "not 4000"),
        ("nan", "not NaN"),
    ] {
        window.type_tempo(text, Key::Enter);
        assert!(window.says(message), "{text}");
    }
    window.type_tempo("90", Key::Escape);
    assert!(!window.song().history.can_undo());
    window.type_tempo("57,5 bpm", Key::Enter);
    assert_eq!(window.correction().tempo_bpm, Some(57.5));
}

#[test]
fn taps_set_the_tempo_once_they_stop() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_grid_tools(folder.path());
    for _ in 0..5 {
        // A second, in frames of 50 ms.
        window.app().state.apply(BeatCommand::Tap.into());
        window.0.run_steps(20);
        assert_eq!(window.asked_bpm(), None);
    }
    window.0.run_steps(40);
    assert_eq!(window.asked_bpm(), Some(60.0));
    window.click("Undo");
    assert!(!window.song().history.can_undo());
}

#[test]
fn the_downbeat_is_set_at_the_playhead_or_by_its_light() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_grid_tools(folder.path());
    let beats = window.song().grid().unwrap().beats.clone();
    let bar = (40..)
        .find(|&beat| beats[beat].position == Some(1))
        .unwrap();
    window.send(TransportCommand::Seek(beats[bar + 1].time_s - 0.1).into());
    window.press(Key::D);
    assert_eq!(
        window.correction().onward_downbeats_s,
        [beats[bar + 1].time_s]
    );
    window.click("Undo");
    window.send(TransportCommand::Seek(beats[bar + 1].time_s).into());
    window.click("Make beat 3 the downbeat");
    assert_eq!(window.correction().downbeat_s, Some(beats[bar + 2].time_s));
    let corrected = &window.song().grid().unwrap().beats;
    assert_eq!(corrected[bar + 2].position, Some(1));
}

#[test]
fn downbeats_add_up_are_stored_and_are_removed_one_by_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_grid_tools(folder.path());
    let found = window.song().analysis.clone().unwrap();
    let beats = &found.grid.beats;
    let bar = (20..)
        .find(|&beat| beats[beat].position == Some(1))
        .unwrap();
    let corrected = [bar + 2, bar + 21];
    for beat in corrected {
        window.send(TransportCommand::Seek(beats[beat].time_s).into());
        window.press(Key::D);
    }
    let position =
        |window: &Window, beat: usize| window.song().grid().unwrap().beats[beat].position;
    assert_eq!(
        window.song().grid().unwrap().beats[..bar + 2],
        beats[..bar + 2]
    );
    for beat in [bar + 2, bar + 18, bar + 21, bar + 37] {
        assert_eq!(position(&window, beat), Some(1), "{beat}");
    }
    let analysis = window.song().analysis.as_ref().unwrap();
    assert!(Arc::ptr_eq(&analysis.voice, &found.voice));
    let flags = analysis.provenance.grid_flags();
    assert_eq!(flags.iter().filter(|flag| *flag == "--downbeat").count(), 3);
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.song().grid(), window.song().grid());

    let time = songmap_audio::support::clock(beats[bar + 2].time_s, 1);
    window.click(&format!("Remove the downbeat at {time}"));
    assert_eq!(
        [bar + 4, bar + 21].map(|beat| position(&window, beat)),
        [Some(1); 2]
    );
    window.press(Key::D);
    assert_eq!(window.correction(), GridCorrection::default());
}

#[test]
fn one_click_in_the_header_takes_the_other_side_of_a_close_call() {
    let mut window = Window::on(DEMO, None);
    assert!(!window.says("or 58 bpm?"));
    let offer = |window: &mut Window, alternative| {
        let within_s = 10.0;
        window.change_found_grid(|grid| {
            grid.close_calls = vec![CloseCall {
                within_s,
                alternative,
            }]
        });
    };
    let beats = window.song().grid().unwrap().beats.clone();
    let third = (20..)
        .find(|&beat| beats[beat].position == Some(3))
        .unwrap();
    let (time_s, halves_later) = (beats[third].time_s, 4);
    offer(
        &mut window,
        Alternative::Downbeat {
            time_s,
            halves_later,
        },
    );
    window.click("or from beat 3?");
    let shifted = &window.song().grid().unwrap().beats;
    assert_eq!(
        [third - 12, third + 12].map(|beat| shifted[beat].position),
        [Some(1); 2]
    );

    offer(&mut window, Alternative::Tempo { bpm: 58.0 });
    window.click("or 58 bpm?");
    assert!(window.says("58 bpm  ·") && !window.says("or 58 bpm?"));
}

#[test]
fn a_cancelled_correction_is_taken_back() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_grid_tools(folder.path());
    let analysing = window.start_held(BeatCommand::Metre(5).into());
    window.apply(Command::Cancel);
    analysing.release();
    window.settle();
    assert_eq!(TrackBeat::of(window.song()).metre(), Some(4));
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.correction(), GridCorrection::default());
}

#[test]
fn a_doubtful_metre_and_a_missing_pulse_are_said() {
    let mut window = Window::on(DEMO, None);
    window.change_found_grid(|grid| grid.has_doubtful_metre = true);
    assert!(window.says("116 bpm  ·  perhaps in 4"));
    window.change_found_grid(|grid| grid.tempo_bpm = None);
    window.click("no steady beat ▾");
    assert_eq!(window.song().toolbar, Some(Toolbar::Grid));
}

#[test]
fn the_tools_fit_the_smallest_window_in_the_longest_metre() {
    let mut window = Window::new([900.0, 600.0], Player::without_device(), None);
    window.click("Play the demo");
    window.send(Command::ToggleToolbar(Toolbar::Grid));
    window.change_found_grid(|grid| {
        grid.has_doubtful_metre = true;
        for (beat, position) in grid.beats.iter_mut().zip((1..=7).cycle()) {
            beat.position = Some(position);
        }
    });
    assert!(window.says("Make beat 7"));
    assert!(window.0.get_by_label("Redo").rect().right() <= 880.0);
}

#[test]
fn a_cancelled_analysis_leaves_what_could_be_redone() {
    let mut window = Window::on(DEMO, None);
    window.press(Key::E);
    window.send(rename(0, "mine"));
    window.send(Command::Undo);
    let analysing = window.start_held(BeatCommand::Metre(5).into());
    window.apply(Command::Cancel);
    analysing.release();
    window.send(Command::Redo);
    assert_eq!(window.row(RowId::Mine).sections[0].label, "mine");
    assert_eq!(window.correction(), GridCorrection::default());
}
