//! A shorter, longer or reordered demo. Its bars are known, since it was composed at 116 beats a
//! minute.

use songmap_audio::support::Span;
use songmap_document::ArrangementEdits;
use songmap_playback::arrange::ArrangedPlan;

use super::*;
use crate::app::arranging::arrangement_edits;
use crate::app::command::{ArrangeCommand, BeatCommand, TransportCommand};

const LENGTH: &str = "The arrangement's length";
const BAR_S: f64 = 4.0 * 60.0 / 116.0;

impl Window {
    /// With the sections that the demo was composed of.
    fn arranging(folder: &Path) -> Self {
        let mut window = Self::on(DEMO, Some(folder));
        let sections = sections_in(Path::new("assets/demo.lab")).fitted(window.song().whole());
        window.send(replace(sections));
        window.click("Arrange");
        window
    }

    fn arranged(&self) -> ArrangedPlan {
        self.state()
            .panels
            .arranging
            .arranged(self.song())
            .unwrap()
            .clone()
    }

    fn span_of(&self, section: usize) -> Span {
        self.row(RowId::Mine).sections[section].span
    }

    fn played_s(&self, section: usize) -> f64 {
        let pieces = self.arranged().plan.pieces.into_iter();
        pieces
            .map(|piece| piece.overlap_s(self.span_of(section)))
            .sum()
    }

    /// The first letter of each section of the result.
    fn form(&self) -> String {
        let level = self.row(RowId::Mine);
        let clips = self.state().panels.arranging.shown().unwrap().clips(&level);
        let labels = clips.iter().map(|clip| level.at(clip.in_song.middle_s()));
        labels.map(|section| &section.label[..1]).collect()
    }

    fn rect_of(&self, start_of_name: &str) -> eframe::egui::Rect {
        self.0.get_by_label_contains(start_of_name).rect()
    }

    fn click_on(&mut self, start_of_name: &str) {
        self.0.get_by_label_contains(start_of_name).click();
        self.settle();
    }

    fn assert_player_has_the_result(&self) {
        let plan = self.state().player.plan().unwrap();
        assert_eq!(**plan, self.arranged().plan);
    }
}

#[test]
fn a_typed_length_is_planned_played_stored_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    assert!(window.state().player.plan().is_none() && window.says("Type a length"));
    window.type_into(LENGTH, "1:24");
    let best = window.arranged();
    assert!((best.plan.duration_s() - 84.0).abs() < 0.02 && !best.seams.is_empty());
    for seam in &best.seams {
        let bars = (seam.to_s - seam.from_s) / BAR_S;
        assert!((bars - bars.round()).abs() * BAR_S < 0.015, "{seam:?}");
    }
    window.assert_player_has_the_result();

    window.click("Plan 2");
    let second = window.arranged();
    assert_ne!(second, best);
    window.assert_player_has_the_result();
    let mut again = Window::on(DEMO, Some(folder.path()));
    again.send(BeatCommand::Metre(3).into());
    again.click("Arrange");
    assert_eq!(again.arranged(), second, "nothing plans it anew unasked");

    window.click("Undo");
    assert_eq!(window.arranged(), best);
    window.assert_player_has_the_result();
    window.click("Practise");
    assert!(window.state().player.plan().is_none() && !window.says(LENGTH));
}

#[test]
fn the_result_follows_a_drag_of_its_end_which_is_one_step_of_undo() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    let grip = window.rect_of("The arrangement's end").center();
    let left = window.rect_of("Part 1:").left();
    let at_share = |share: f32| Pos2::new(left + share * (grip.x - left), grip.y);
    window.0.hover_at(grip);
    window.0.drag_at(grip);
    for share in [0.5, 1.15] {
        window.0.hover_at(at_share(share));
        window.settle();
        let expected_s = f64::from(share) * window.song().whole().end_s;
        assert!((window.arranged().plan.duration_s() - expected_s).abs() < 1.5);
    }
    window.0.drop_at(at_share(1.15));
    window.settle();
    window.assert_player_has_the_result();
    window.click("Undo");
    assert_eq!(
        *arrangement_edits(window.song()),
        ArrangementEdits::default()
    );
}

#[test]
fn marks_hold_with_a_length_and_without() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    window.send(TransportCommand::Seek(window.span_of(3).middle_s()).into());
    window.click("Leave out");
    assert_eq!(window.form(), "ivccbco");
    window.send(TransportCommand::Seek(window.span_of(5).middle_s()).into());
    window.click("Keep");
    window.type_into(LENGTH, "60");
    assert!(window.played_s(3) < 0.3 && window.played_s(5) > 7.9 * BAR_S);
    window.type_into(LENGTH, "15");
    assert!(window.says("follows the marks") && window.state().player.plan().is_none());
    window.click("Remove the mark: keep");
    assert!((window.arranged().plan.duration_s() - 15.0).abs() < 0.02);
}

#[test]
fn sections_are_dragged_doubled_and_deleted() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    assert_eq!(window.form(), "ivcvcbco");
    let target = window.rect_of("Part 2:").left_center();
    window.drag(window.rect_of("Part 6:").center(), target);
    assert_eq!(window.form(), "ibvcvcco");
    window.click_on("Part 3:");
    window.click("Double");
    assert_eq!(window.form(), "ibvvcvcco");
    window.click_on("Part 2:");
    window.press_with(Modifiers::COMMAND, Key::ArrowRight);
    window.press_with(Modifiers::COMMAND, Key::ArrowRight);
    assert_eq!(window.form(), "ivvbcvcco");
    window.press(Key::ArrowRight);
    window.press(Key::Delete);
    assert_eq!(window.form(), "ivvbvcco");
    let target = window.rect_of("Part 8:").right_center();
    window.drag(window.rect_of("My sections: intro").center(), target);
    assert_eq!(window.form(), "ivvbvccoi");
    window.assert_player_has_the_result();

    let above = window.rect_of("Ruler").center();
    window.drag(window.rect_of("Part 2:").center(), above);
    assert_eq!(window.form(), "ivvbvccoi", "a drop elsewhere does nothing");
    window.click("Undo");
    assert_eq!(window.form(), "ivvbvcco");
}

#[test]
fn one_click_plays_the_seconds_around_a_seam() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    window.type_into(LENGTH, "84");
    let seam_s = window.arranged().seams[0].from_s / window.arranged().plan.speed;
    for drawing in ["Seam 1,", "Arc of seam 1,", "On the matrix, seam 1,"] {
        window.click_on(drawing);
        let start_s = window
            .state()
            .panels
            .arranging
            .position_s(&window.state().player)
            .unwrap();
        assert!((start_s - (seam_s - 4.0)).abs() < 1e-6, "{drawing}");
        for (later_s, plays) in [(3.0, true), (4.1, false)] {
            // Without a device, time advances only by seeking.
            let player = &mut window.app().state.player;
            player.seek_in(player.plan().unwrap().clone(), seam_s + later_s);
            window.settle();
            assert_eq!(window.state().player.is_playing(), plays);
        }
    }
}

#[test]
fn endless_play_starts_here_shows_the_coming_jump_and_is_not_kept() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    window.send(TransportCommand::Seek(3.0).into());
    window.click("Endless");
    let player = &window.state().player;
    assert!(player.is_playing() && player.plan().unwrap().duration_s() > 80_000.0);
    assert!((window.position_s() - 3.0).abs() < 0.01);
    assert!(window.says("The next jump") && window.says("Arc of seam 1,"));
    let first_s = player.plan().unwrap().pieces[0].end_s;
    window.send(ArrangeCommand::PlayFrom(first_s + 1.0).into());
    assert!(window.says("Arc of seam 2,") && !window.says("Arc of seam 1,"));
    window.click_section(1);
    assert!(!window.says("The next jump") && window.state().player.plan().is_none());
    assert_eq!(
        *arrangement_edits(window.song()),
        ArrangementEdits::default()
    );
}

#[test]
fn where_there_is_no_plan_the_cause_is_said_and_a_fade_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::arranging(folder.path());
    for (text, message) in [
        ("long", "such as 60"),
        ("4:00:01", "limit of 4 hours"),
        ("0", "a second or more"),
    ] {
        window.type_into(LENGTH, text);
        assert!(window.says(message), "{text}");
    }
    assert_eq!(
        *arrangement_edits(window.song()),
        ArrangementEdits::default()
    );
    window.type_into(LENGTH, "5");
    assert!(
        window.says("leave no room")
            && window
                .state()
                .panels
                .arranging
                .arranged(window.song())
                .is_none()
    );

    window.change_analysis(|analysis| analysis.grid.tempo_bpm = None);
    window.type_into(LENGTH, "40");
    assert!(window.says("no steady beat to cut on"));
    window.click("Use a plain fade");
    window.type_into(LENGTH, "30");
    let plan = window.arranged().plan;
    assert!(plan.pieces == [Span::new(0.0, 30.0)] && plan.fade_out_s > 1.0);
    window.click("Endless");
    assert!(window.says("Endless play is not possible"));
}

#[test]
fn an_export_has_the_length_and_the_songs_own_opening_and_ending() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("short.wav");
    let mut window = Window::arranging(folder.path());
    window.send(TransportCommand::Seek(window.span_of(3).middle_s()).into());
    window.press(Key::X);
    window.script_dialog().send(path.clone()).unwrap();
    window.click("Export…");
    window.settle_after_dialog();

    let recording = &window.song().loaded.recording;
    let frames = recording.frames.all();
    let song = frames.as_flattened();
    let samples = hound::WavReader::open(path).unwrap().into_samples::<i32>();
    let file: Vec<i32> = samples.map(|sample| sample.unwrap() >> 8).collect();
    let per_s = 2 * recording.rate_hz as usize;
    let lost_s = (song.len() - file.len()) as f64 / per_s as f64;
    assert!((lost_s - 8.0 * BAR_S).abs() < 0.02, "{lost_s}");
    let is_same = |(played, written): (&i16, &i32)| i32::from(*played).abs_diff(*written) <= 1;
    assert!(song.iter().zip(&file).take(30 * per_s).all(is_same));
    let backwards = song.iter().rev().zip(file.iter().rev());
    assert!(backwards.take(30 * per_s).all(is_same));
}

#[test]
fn a_single_sample_can_be_arranged_and_practised() {
    let folder = tempfile::tempdir().unwrap();
    let sound = songmap_testing::composer::Composition {
        rate_hz: 8000,
        frames: vec![[0.5; 2]],
        sections: Vec::new(),
        beats_s: Vec::new(),
    };
    sound.write_wav(&folder.path().join("odd.wav")).unwrap();
    let mut window = Window::on(folder.path().join("odd.wav"), Some(folder.path()));
    for key in [Key::T, Key::A, Key::D, Key::E, Key::N, Key::K] {
        window.press_with(Modifiers::SHIFT, key);
    }
    for key in [Key::Delete, Key::Delete, Key::X, Key::ArrowRight] {
        window.press(key);
    }
    window.type_into(LENGTH, "60");
    assert!(window.says("There is no plan"));
}
