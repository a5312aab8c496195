//! Tests what only some results have: roles, uncertain boundaries, the network's matrix, and
//! tracks.

use eframe::egui::Shape;
use songmap_analysis::form::Role;
use songmap_analysis::form::methods::Method;
use songmap_analysis::testing::level;

use super::*;
use crate::app::command::TransportCommand;

impl Window {
    pub(super) fn painted_words(&self) -> Vec<String> {
        let shapes = self.0.output().shapes.iter();
        let words = shapes.filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) => Some(text.galley.text().to_owned()),
            _ => None,
        });
        words.collect()
    }

    fn change_automatic_level(&mut self, change: impl FnOnce(&mut Level)) {
        self.change_analysis(|analysis| {
            change(&mut analysis.hierarchy.levels[analysis.hierarchy.chosen]);
        });
    }
}

#[test]
fn every_role_is_still_named_on_a_narrow_section() {
    let mut window = Window::new([900.0, 600.0], Player::without_device(), None);
    window.click("Play the demo");
    // Each is 25 points wide, as four bars of a four-minute song are.
    let length_s = window.song().whole().end_s / 33.0;
    let ends: Vec<_> = (1..=33)
        .map(|end| ("A", f64::from(end) * length_s))
        .collect();
    window.change_automatic_level(|automatic| {
        *automatic = level(&ends);
        for (section, role) in automatic.sections.iter_mut().zip(Role::ALL) {
            section.role = Some(role);
        }
    });
    let words = window.painted_words();
    for role in Role::ALL {
        let mut names = songmap_analysis::form::role_names(role);
        assert!(names.any(|name| words.contains(&name.into())), "{role:?}");
    }
}

#[test]
fn a_boundary_is_doubtful_until_the_user_takes_it_over() {
    let mut window = Window::on(DEMO, None);
    window.change_automatic_level(|automatic| {
        for (index, section) in automatic.sections.iter_mut().enumerate() {
            section.uncertainty = if index == 2 { 0.9 } else { 0.1 };
        }
    });
    window.press(Key::E);
    let doubtful = window.0.get_by_label_contains("Its start is doubtful");
    let third = window
        .0
        .get_all_by_label_contains("Section ")
        .nth(2)
        .unwrap();
    assert_eq!(doubtful.rect(), third.rect());
}

#[test]
fn a_card_shows_the_view_that_was_picked_if_the_method_has_it() {
    let mut window = Window::on(DEMO, None);
    window.click("Views of Recurrence R′");
    window.click("By drums");
    window.click("Views of Affinity A");
    window.click("Same-section probability");
    assert!(window.says("Enlarge Alike by drums") && window.says("Enlarge Same section"));
    window.send(Command::SetMethod(Method::Laplacian));
    assert!(window.says("Enlarge Recurrence R") && window.says("Enlarge Affinity A"));
    assert!(!window.says("Views of Affinity A"));
}

#[test]
fn a_long_recording_opens_on_its_tracks_and_a_double_click_enters_one() {
    let mut window = Window::on(DEMO, None);
    let whole = window.song().whole();
    let tracks = level(&[("1", 30.0), ("2", 70.0), ("3", whole.end_s)]);
    let sections = window.row(RowId::Method);
    window.change_analysis(|analysis| {
        analysis.hierarchy.levels.insert(0, tracks.clone());
        analysis.hierarchy.chosen += 1;
        analysis.tracks = Some(0);
    });
    assert_eq!(window.row(RowId::Method), tracks);
    assert!(window.says("3 tracks"));

    let pos = window.0.get_by_label_contains("Section 2,").rect().center();
    window.0.hover_at(pos);
    for pressed in [true, false, true, false] {
        window.0.event(eframe::egui::Event::PointerButton {
            pos,
            button: eframe::egui::PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }
    window.settle();
    assert_eq!(window.song().view, tracks.sections[1].span);
    assert_eq!(window.song().matrix_view, [tracks.sections[1].span; 2]);
    // The demo's chorus, verse and chorus lie mostly between 30 s and 70 s.
    assert!(window.says("3 sections of 2 kinds"));
    assert_eq!(window.row(RowId::Method), sections);

    window.send(TransportCommand::Seek(20.0).into());
    assert_eq!(window.song().view, tracks.sections[0].span);
    window.click("Show the whole song");
    assert_eq!(window.song().view, whole);
    assert_eq!(window.row(RowId::Method), tracks);
    window.press(Key::Z);
    assert_eq!(window.song().view, tracks.sections[0].span);
}
