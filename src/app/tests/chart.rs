//! Tests the chart and the chord lane. The demo is given fixed chords: four bars for each cluster.

use eframe::egui::PointerButton;
use songmap_analysis::chords::{ChordSpan, Harmony, KeySpan};
use songmap_analysis::testing::{chord, key, level};
use songmap_audio::support::Span;
use songmap_formats::Format;

use super::*;
use crate::app::command::{BeatCommand, TimelineCommand, TransportCommand};
use crate::app::shell::{FilePurpose, Toggle};

const BAR_S: f64 = 4.0 * 60.0 / 116.0;

impl Window {
    /// The sections are the user's own: verse and chorus, twice, and the rest.
    fn with_chart(size: [f32; 2], folder: &Path) -> Self {
        let mut window = Self::new(size, Player::without_device(), Some(folder));
        window.send(Command::OpenFile(DEMO.into()));
        let whole = window.song().whole();
        let ends_s = [4.0, 8.0, 12.0, 16.0].map(|bars| bars * BAR_S);
        let mut sections: Vec<_> = ["verse", "chorus"]
            .into_iter()
            .cycle()
            .zip(ends_s)
            .collect();
        sections.push(("rest", whole.end_s));
        window.send(replace(level(&sections)));

        let names = "Bb Gm Eb F Cm7 Ab Dm F7 ".repeat(2);
        let bar = |(name, bar): (&str, u8)| ChordSpan {
            span: Span::new(f64::from(bar) * BAR_S, f64::from(bar + 1) * BAR_S),
            chord: chord(name),
        };
        let mut chords: Vec<_> = names.split_whitespace().zip(0..).map(bar).collect();
        chords.push(ChordSpan {
            span: Span::new(16.0 * BAR_S, whole.end_s),
            chord: None,
        });
        let keys = vec![KeySpan {
            span: whole,
            key: key("Bb"),
        }];
        window.hear(Harmony {
            chords,
            keys,
            uncertain_spans: Vec::new(),
        });
        window.click("Chart");
        window
    }

    pub(super) fn hear(&mut self, harmony: Harmony) {
        self.app().state.panels.chart.set_estimated_chords(harmony);
        self.settle();
    }

    /// The second bar of each verse.
    fn second_bars(&self) -> [Option<songmap_analysis::chords::Chord>; 2] {
        let harmony = &self.state().panels.chart.shown().unwrap().harmony;
        [1.9, 9.9].map(|bars| harmony.chord_at(bars * BAR_S))
    }

    fn type_chord(&mut self, text: &str) {
        self.0.get_by_label("Chord").type_text(text);
        self.settle();
    }
}

#[test]
fn the_chart_follows_my_sections_and_a_click_goes_to_the_nearest_repeat() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1440.0, 900.0], folder.path());
    assert!(window.says("Key: B♭ major") && window.says("Chords are suggestions"));
    assert!(!window.says("Enlarge Eigenvectors"));
    assert_eq!(window.0.get_all_by_label_contains("Bar of").count(), 8);
    for (label, bar) in [
        ("Bar of chorus: Ab", 5.0),
        ("Step 3: verse", 8.0),
        ("Bar of verse: F", 11.0),
        ("Bar of chorus: Ab", 13.0),
    ] {
        window.click(label);
        assert!((window.position_s() - bar * BAR_S).abs() < 0.1, "{label}");
    }
    window.0.run_steps(40);
    assert!(!window.0.ctx.has_requested_repaint());
    window.press(Key::M);
    assert!(window.says("Enlarge Eigenvectors") && !window.says("Bar of"));
}

#[test]
fn l_loops_the_selected_bars_in_the_repeat_that_is_playing() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1440.0, 900.0], folder.path());
    window.click("Step 3: verse");
    window.click("Bar of verse: Eb");
    window
        .0
        .get_by_label("Bar of chorus: Ab")
        .click_modifiers(Modifiers::SHIFT);
    window.settle();
    window.press(Key::L);
    let looped = window.state().player.looped().unwrap();
    assert_eq!(
        [looped.start_s, looped.end_s].map(|time_s| (time_s / BAR_S).round()),
        [10.0, 14.0]
    );
    window.press(Key::L);
    assert_eq!(window.state().player.looped(), None);
}

#[test]
fn a_chord_is_corrected_in_all_repeats_or_in_one_and_that_is_stored_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([900.0, 600.0], folder.path());
    window
        .0
        .get_by_label("Bar of verse: Gm")
        .click_button(PointerButton::Secondary);
    window.settle();
    window.type_chord("G7");
    window.press(Key::Enter);
    assert_eq!(window.second_bars(), ["G7", "G7"].map(chord));
    assert!(window.says("Bar of verse: G7"));

    window.send(TransportCommand::Seek(9.1 * BAR_S).into());
    window.press(Key::H);
    window.click("Beat 1: G7");
    window.click("E♭");
    window.click("Only here");
    assert_eq!(window.second_bars(), ["G7", "Eb7"].map(chord));
    let harmony = &window.state().panels.chart.shown().unwrap().harmony;
    assert_eq!(harmony.chord_at(9.1 * BAR_S), chord("G7"));
    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.song().edits().harmony, window.song().edits().harmony);
    assert!(again.state().shell.is_on(Toggle::Chart));

    window.click("Undo");
    assert_eq!(window.second_bars(), ["G7", "G7"].map(chord));
    window.press(Key::H);
    window.click("As heard");
    assert_eq!(window.song().edits().harmony, Default::default());
}

#[test]
fn with_a_capo_shapes_are_shown_and_typed_and_what_is_no_chord_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([900.0, 600.0], folder.path());
    window.click("Numerals");
    assert!(window.says("Bar of chorus: bVII"));
    window.click("Capo");
    window.click("Fret of the capo");
    window.0.get_by_label_contains("fret 3: G shapes").click();
    window.settle();
    assert!(window.says("Key: B♭ major, capo 3"));
    window.click("Bar of verse: Em");
    window.press(Key::H);
    window.type_chord("Exyz");
    window.press(Key::Enter);
    assert!(window.says("Type a chord, such as"));
    window.type_chord("E7");
    window.press(Key::Enter);
    assert_eq!(window.second_bars(), ["G7", "G7"].map(chord));
}

#[test]
fn chords_and_key_follow_the_pitch_that_is_practised() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1440.0, 900.0], folder.path());
    for _ in 0..2 {
        window
            .0
            .key_press_modifiers(Modifiers::COMMAND, Key::ArrowUp);
        window.settle();
    }
    assert!(window.says("Key: C major"));
    window.click("Bar of verse: Am");
    window.press(Key::H);
    window.type_chord("A7");
    window.press(Key::Enter);
    assert_eq!(window.second_bars(), ["G7", "G7"].map(chord));
}

#[test]
fn exports_have_the_corrected_key() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1440.0, 900.0], folder.path());
    window.click("Key: B♭ major");
    window.click("G minor");
    assert!(window.says("Key: G minor"));
    let text = folder.path().join("chart.txt");
    let pdf = folder.path().join("chart.pdf");
    window.send(Command::FileChosen(
        FilePurpose::Export(Format::Chart, None),
        text.clone(),
    ));
    window.send(Command::FileChosen(
        FilePurpose::Export(Format::Pdf, None),
        pdf.clone(),
    ));
    let printed = std::process::Command::new("pdftotext")
        .arg(pdf)
        .arg("-")
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&printed.stderr), "");
    for bytes in [std::fs::read(text).unwrap(), printed.stdout] {
        let chart = String::from_utf8(bytes).unwrap();
        for words in ["There and Back", "Key of G minor", "verse", "suggestions"] {
            assert!(chart.contains(words), "{words} in {chart}");
        }
    }
}

#[test]
fn chords_come_after_the_timeline_and_again_only_for_another_grid() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1440.0, 900.0], folder.path());
    window.hear(Harmony::default());
    assert!(window.says("No chords were heard") && !window.says("Key: "));
    window.send(Command::SetMethod(
        songmap_analysis::form::methods::Method::Laplacian,
    ));
    assert!(window.says("No chords were heard"));

    let analysing = window.start_held(BeatCommand::Tempo(58.0).into());
    let hearing = window.held(|window| {
        analysing.release();
        window.run_until("the timeline appears", |window| window.says("58 bpm"));
    });
    assert!(window.state().awaited_progress().is_none() && window.says("Listening for chords"));
    hearing.release();
    window.settle();
    assert!(window.says("Key: C major"));
}

#[test]
fn chords_are_typed_from_bar_to_bar_and_copied() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1280.0, 720.0], folder.path());
    window.click("Type chords");
    for (text, key) in [
        ("E5 . . Aadd9", Key::Tab),
        ("CΔ", Key::Tab),
        ("what", Key::Tab),
        ("%", Key::Enter),
    ] {
        window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        window.0.get_by_label("Chords of this bar").type_text(text);
        window.press(key);
    }
    assert!(window.says("Bar of verse: E5 . . Aadd9") && !window.says("Chords of this bar"));
    assert_eq!(window.0.get_all_by_label("Bar of verse: Cmaj7").count(), 2);
    assert!(!window.says("Chords are suggestions"));

    window.click("Bar of chorus: Dm");
    window
        .0
        .event(eframe::egui::Event::Paste("Bø | C6/9".into()));
    window.settle();
    assert!(window.says("Bar of chorus: Bm7b5") && window.says("Bar of chorus: C6/9"));
    window
        .0
        .event(eframe::egui::Event::Paste("same as verse 1".into()));
    window.settle();
    assert!(window.says("Bar of chorus: E5 . . Aadd9") && window.says("Bar of chorus: F"));
}

#[test]
fn the_chart_is_written_in_another_key_and_the_sound_stays() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_chart([1280.0, 720.0], folder.path());
    window.click("Write it in");
    window.click("G major");
    assert!(window.says("Bar of verse: Em") && window.says("Key: B♭ major, written in G major"));
    assert_eq!(window.song().edits().playback.semitones, 0);
}

#[test]
fn the_chord_lane_waits_for_a_zoom_at_which_nearly_all_names_fit() {
    let mut window = Window::on(DEMO, None);
    let whole = window.song().whole();
    // One long chord, whose name would fit, and then a change every half second.
    let held = ChordSpan {
        span: Span::new(0.0, 10.0),
        chord: chord("F"),
    };
    let quick = (20..60)
        .zip(["C", "Am"].iter().cycle())
        .map(|(half, name)| ChordSpan {
            span: Span::new(f64::from(half) / 2.0, f64::from(half + 1) / 2.0),
            chord: chord(name),
        });
    window.hear(Harmony {
        chords: [held].into_iter().chain(quick).collect(),
        keys: vec![KeySpan {
            span: whole,
            key: key("C"),
        }],
        uncertain_spans: Vec::new(),
    });
    assert!(window.0.query_by_label("Chords").is_none());
    window.send(TimelineCommand::SetView(Span::new(10.0, 20.0)).into());
    assert!(window.0.query_by_label("Chords").is_some());
    let names = window.painted_words();
    assert_eq!(names.iter().filter(|name| *name == "Am").count(), 10);
}
