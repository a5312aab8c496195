//! Tests opening a song and navigating its timeline and matrices.

use egui_kittest::kittest::NodeT;
use std::sync::Arc;

use clap::ValueEnum;
use eframe::egui::{Modifiers, Role as Widget};
use songmap_analysis::form::Role;
use songmap_analysis::form::methods::{Method, Settings};
use songmap_formats::Format;

use super::*;
use crate::app::command::{TimelineCommand, TransportCommand};
use crate::app::shell::{Dialog, FilePurpose, Toggle};

#[test]
fn dragging_the_slider_recolours_without_analysing_again() {
    let mut window = Window::on(DEMO, None);
    let analysis = window.song().analysis.clone().unwrap();
    let rail = window
        .0
        .get_by_role_and_label(Widget::Slider, "Granularity")
        .rect();
    window.drag(rail.center(), rail.left_center());
    assert_eq!(window.song().level, 0);
    window.drag(rail.left_center(), rail.right_center());
    let finest = analysis.hierarchy.levels.last().unwrap();
    assert_eq!(
        window.0.get_all_by_label_contains("Section ").count(),
        finest.sections.len()
    );
    window.click("Auto");
    assert_eq!(window.song().level, analysis.hierarchy.chosen);
    assert!(Arc::ptr_eq(
        &analysis,
        window.song().analysis.as_ref().unwrap()
    ));
}

#[test]
fn clicks_and_keys_go_to_sections_repeats_and_choruses() {
    let mut window = Window::on(DEMO, None);
    let sections = window.row(RowId::Method).sections;
    window.click_section(3);
    assert_eq!(window.position_s(), sections[3].start_s());
    assert!(window.state().player.is_playing());
    window.press(Key::ArrowLeft);
    assert_eq!(window.position_s(), sections[2].start_s());
    window.press(Key::Home);
    window.press(Key::C);
    assert_eq!(
        (window.position_s(), sections[2].role),
        (sections[2].start_s(), Some(Role::Chorus))
    );

    // The demo's second chorus comes 16 bars of 116 beats a minute after its first.
    window.send(TransportCommand::Seek(30.2).into());
    window.press(Key::L);
    window.press(Key::N);
    assert!(
        (window.position_s() - (30.2 + 64.0 * 60.0 / 116.0)).abs() < 0.04,
        "{}",
        window.position_s()
    );
    assert_eq!(window.state().player.looped(), Some(sections[4].span));
}

#[test]
fn a_drag_over_the_waveform_loops_whole_beats() {
    let mut window = Window::on(DEMO, None);
    window.drag(
        window.point("Waveform", 50.0),
        window.point("Waveform", 40.0),
    );
    let looped = window.state().player.looped().unwrap();
    let beats_s = window.song().beats_s();
    assert!(beats_s.contains(&looped.start_s) && beats_s.contains(&looped.end_s));
    assert!(
        (looped.start_s - 40.0).abs() < 0.4
            && (looped.end_s - 50.0).abs() < 0.4
            && window.position_s() == looped.start_s
    );
}

#[test]
fn a_click_in_a_matrix_goes_to_the_column_and_with_shift_to_the_row() {
    let mut window = Window::on(DEMO, None);
    let pos = window
        .0
        .get_by_label("Affinity A")
        .rect()
        .lerp_inside([0.25, 0.75]);
    for (modifiers, share) in [(Modifiers::NONE, 0.25), (Modifiers::SHIFT, 0.75)] {
        window.0.hover_at(pos);
        for pressed in [true, false] {
            window.0.event_modifiers(
                eframe::egui::Event::PointerButton {
                    pos,
                    button: eframe::egui::PointerButton::Primary,
                    pressed,
                    modifiers,
                },
                modifiers,
            );
        }
        window.settle();
        assert!((window.position_s() - share * window.song().whole().end_s).abs() < 0.5);
    }
}

#[test]
fn a_file_that_cannot_be_read_leaves_the_song_open() {
    let mut window = Window::on(DEMO, None);
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy("assets/songmap.png", folder.path().join("cover.mp3")).unwrap();
    window.send(Command::OpenFile(folder.path().join("cover.mp3")));
    assert!(
        window.says("cover.mp3 cannot be opened: this is a PNG picture, not audio")
            && window.says("No sound device")
    );
    assert_eq!(window.song().title(), "There and Back");
}

#[test]
fn every_method_shows_in_a_small_window_while_the_music_goes_on() {
    let mut window = Window::new([900.0, 600.0], Player::without_device(), None);
    window.click("Play the demo");
    window.send(Command::Toggle(Toggle::Parameters));
    window.send(Command::Toggle(Toggle::Arcs));
    for &method in Method::value_variants() {
        window.send(Command::SetMethod(method));
        assert_eq!(window.song().analysis.as_ref().unwrap().method, method);
        assert!(window.state().player.is_playing());
        assert_eq!(window.0.get_all_by_label_contains("Enlarge ").count(), 4);
    }
    window.send(Command::SetMethod(Method::Laplacian));
    window.send(Command::SetSettings(Settings {
        max_kinds: 4,
        ..Settings::PAPER
    }));
    assert_eq!(
        window
            .song()
            .analysis
            .as_ref()
            .unwrap()
            .hierarchy
            .levels
            .len(),
        3
    );
    window.click("Paper's values");
    assert_eq!(
        window
            .song()
            .analysis
            .as_ref()
            .unwrap()
            .hierarchy
            .levels
            .len(),
        9
    );
    window.press(Key::F1);
    assert!(window.says("Same spot in the next repeat"));
}

#[test]
fn cancelling_keeps_the_last_result() {
    let mut window = Window::on(DEMO, None);
    window
        .0
        .state_mut()
        .as_mut()
        .unwrap()
        .state
        .apply(Command::SetMethod(Method::L1graph));
    window.send(Command::Cancel);
    assert_eq!(
        (
            window.state().choice.method,
            window.song().analysis.as_ref().unwrap().method
        ),
        (Method::Fused, Method::Fused)
    );
}

#[test]
fn nothing_repaints_while_nothing_moves() {
    let mut window = Window::on(DEMO, None);
    window.0.run_steps(40);
    assert!(!window.0.ctx.has_requested_repaint());
}

#[test]
fn silence_and_a_single_sample_can_be_shown() {
    let folder = tempfile::tempdir().unwrap();
    for frames in [vec![[0.5; 2]], vec![[0.0; 2]; 200_000]] {
        let sound = songmap_testing::composer::Composition {
            rate_hz: 8000,
            frames,
            sections: Vec::new(),
            beats_s: Vec::new(),
        };
        sound.write_wav(&folder.path().join("odd.wav")).unwrap();
        let mut window = Window::on(folder.path().join("odd.wav"), Some(folder.path()));
        for key in [
            Key::Space,
            Key::N,
            Key::C,
            Key::L,
            Key::R,
            Key::B,
            Key::Plus,
            Key::ArrowDown,
            Key::E,
            Key::S,
            Key::J,
            Key::G,
            Key::Period,
            Key::Num3,
        ] {
            window.press(key);
        }
        assert_eq!(window.row(RowId::Method).sections.len(), 1);
    }
}

#[test]
fn a_pinned_row_keeps_its_own_scores_and_follows_the_colours_of_the_main_row() {
    let mut window = Window::on(DEMO, None);
    window.send(Command::OpenFile("assets/demo.lab".into()));
    window.press(Key::P);
    let automatic = window.row(RowId::Method);
    window.send(TimelineCommand::SetLevel(0).into());
    let scores = |name: &str| {
        let label = format!("Scores of {name}");
        let node = window.0.get_by_label_contains(&label);
        node.accesskit_node().label().unwrap()
    };
    assert!(scores("fused m =").contains("F3 1.00"));
    assert!(scores("fused:").contains("F3 0."));

    window.send(Command::SetMethod(Method::Laplacian));
    let [main, pinned] = [RowId::Method, RowId::Pinned(0)].map(|row| window.row(row));
    assert_eq!(pinned.boundaries_s(), automatic.boundaries_s());
    for section in pinned.sections.iter().filter(|section| section.is_music()) {
        let mut repeats = pinned
            .sections
            .iter()
            .filter(|other| other.label == section.label);
        assert!(repeats.any(|repeat| {
            main.overlapping(repeat.span)
                .any(|above| above.tint.has_hue_of(section.tint))
        }));
    }
}

#[test]
fn a_reference_is_scored_as_the_slider_moves_and_can_be_taken_over() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    window.send(Command::OpenFile("assets/demo.lab".into()));
    assert!(window.says("F3  1.00"));
    window.send(TimelineCommand::SetLevel(0).into());
    window.press(Key::P);
    assert!(window.says("F3  0.") && window.row(RowId::Pinned(0)) == window.row(RowId::Method));
    window.click("★ Best");
    assert!(window.says("F3  1.00"));
    window.click("Take over");
    assert_eq!(window.row(RowId::Mine).sections[2].label, "chorus");

    // With no file dialog, an export goes through the window's own chooser.
    window.send(Command::ShowDialog(Some(Dialog::Browse(
        FilePurpose::Export(Format::Lab, None),
    ))));
    window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
    window
        .0
        .get_by_label("Path")
        .type_text(folder.path().join("mine.lab").to_str().unwrap());
    window.press(Key::Enter);
    assert_eq!(
        *songmap_formats::read_annotation(folder.path().join("mine.lab"))
            .unwrap()
            .chosen(),
        window.row(RowId::Mine)
    );
}

#[test]
fn any_annotator_of_a_file_can_be_compared_with() {
    let annotation = |name: &str, boundary_s: f64| {
        serde_json::json!({
            "namespace": "segment_open",
            "annotation_metadata": { "annotator": { "name": name } },
            "data": [
                { "time": 0.0, "duration": boundary_s, "value": "A" },
                { "time": boundary_s, "duration": 60.0, "value": "B" },
            ],
        })
    };
    let annotations = [annotation("early", 20.0), annotation("late", 30.0)];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.jams");
    let document = serde_json::json!({ "annotations": annotations });
    std::fs::write(&path, document.to_string()).unwrap();

    let mut window = Window::on(DEMO, None);
    window.send(Command::OpenFile(path));
    assert_eq!(window.row(RowId::Reference(0)).sections[1].start_s(), 20.0);
    window.click("Annotator");
    window.click("late");
    assert_eq!(window.row(RowId::Reference(0)).sections[1].start_s(), 30.0);
    assert!(!window.state().panels.comparing.level_scores().is_empty());
}

#[test]
fn a_song_that_comes_with_its_annotation_opens_with_it_as_the_reference() {
    let mut window = Window::new([1440.0, 900.0], Player::without_device(), None);
    window.send(Command::OpenFiles(vec![
        DEMO.into(),
        "assets/demo.lab".into(),
    ]));
    let reference = sections_in(Path::new("assets/demo.lab"));
    assert_eq!(
        window.row(RowId::Reference(0)).sections.len(),
        reference.sections.len()
    );
}
