//! Tests the user's own levels of sections.

use songmap_analysis::chords::Naming;
use songmap_analysis::form::Side;
use songmap_audio::support::Span;
use songmap_formats::Format;

use super::*;
use crate::app::command::{ChordCommand, TimelineCommand, TransportCommand};
use crate::app::shell::FilePurpose;

const BAR_S: f64 = 4.0 * 60.0 / 116.0;

impl Window {
    /// With the demo's true sections: choruses start at bars 12, 28 and 44.
    fn corrected(folder: Option<&Path>) -> Self {
        let mut window = Self::on(DEMO, folder);
        window.press(Key::E);
        let truth = sections_in(Path::new("assets/demo.lab"));
        window.send(replace(truth.fitted(window.song().whole())));
        window
    }

    fn seek_bar(&mut self, bar: f64) {
        self.send(TransportCommand::Seek(bar * BAR_S + 0.1).into());
    }

    fn boundaries_in_bars(&self) -> Vec<f64> {
        let in_bars = |time_s: f64| (4.0 * time_s / BAR_S).round() / 4.0;
        self.row(RowId::Mine)
            .boundaries_s()
            .into_iter()
            .map(in_bars)
            .collect()
    }

    fn exported(&mut self, format: Format, folder: &Path) -> PathBuf {
        let path = folder.join(format!("{format:?}.{}", format.extension()));
        self.send(Command::FileChosen(
            FilePurpose::Export(format, None),
            path.clone(),
        ));
        path
    }
}

#[test]
fn a_split_follows_the_music_into_a_repeat_that_starts_a_bar_early() {
    let mut window = Window::corrected(None);
    let early = SectionEdit::MoveBoundary {
        section: 4,
        to_s: 27.0 * BAR_S,
    };
    window.send(EditCommand::Edit(early.into()).into());
    let before = window.boundaries_in_bars();
    window.seek_bar(16.0);
    window.press(Key::S);
    assert_eq!(
        window.boundaries_in_bars(),
        [4.0, 12.0, 16.0, 20.0, 27.0, 32.0, 36.0, 44.0, 48.0, 52.0]
    );
    assert!(window.says("The same was done at 1:06, 1:39."));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.boundaries_in_bars(), before);
    window.press_with(Modifiers::ALT, Key::S);
    assert_eq!(window.boundaries_in_bars().len(), before.len() + 1);
}

#[test]
fn j_starts_editing_and_joins_the_repeats_in_one_undo_step() {
    let mut window = Window::on(DEMO, None);
    let before = window.row(RowId::Method);
    window.seek_bar(13.0);
    window.press(Key::J);
    assert!(window.song().is_editing());
    // Two of the three choruses follow a verse.
    assert_eq!(window.boundaries_in_bars(), [4.0, 20.0, 36.0, 44.0, 52.0]);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.song().user_level(), None);
    window.press_with(Modifiers::ALT, Key::J);
    assert_eq!(
        window.row(RowId::Mine).sections.len(),
        before.sections.len() - 1
    );
}

#[test]
fn a_moved_boundary_follows_at_the_same_place_only() {
    let mut window = Window::corrected(None);
    window.seek_bar(16.0);
    window.press(Key::S);
    window.seek_bar(17.0);
    window.press(Key::Period);
    assert_eq!(
        window.boundaries_in_bars(),
        [4.0, 12.0, 16.25, 20.0, 28.0, 32.25, 36.0, 44.0, 48.25, 52.0]
    );
}

#[test]
fn my_levels_are_on_the_slider_and_score_1_against_their_own_export() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::corrected(Some(folder.path()));
    window.send(EditCommand::AddLevel(Side::Finer).into());
    window.seek_bar(8.0);
    window.press(Key::S);
    assert_eq!(window.row(RowId::Mine).sections.len(), 10);
    window.press(Key::ArrowUp);
    assert_eq!(window.row(RowId::Mine).sections.len(), 8);
    let user_levels = window.song().edits().sections.clone();
    assert_eq!(
        Window::on(DEMO, Some(folder.path()))
            .song()
            .edits()
            .sections,
        user_levels
    );

    let jams = window.exported(Format::Jams, folder.path());
    window.send(Command::OpenFile(jams));
    assert_eq!(window.row(RowId::Reference(1)).sections.len(), 10);
    assert!(window.says("mine    F0.5  1.00    F3  1.00    pairwise  1.00    L  1.00"));
    window.send(TimelineCommand::SetLevel(0).into());
    assert!(window.says("fused    F0.5") && !window.says("L  1.00"));
}

#[test]
fn notes_and_the_title_reach_the_exports() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::corrected(None);
    window.seek_bar(29.0);
    window.press_with(Modifiers::SHIFT, Key::F2);
    window.type_into("Note", "drums in");
    window.click("Correct the title");
    window.0.get_by_label("Title").type_text("Mine");
    window.type_into("Artist", "Us");
    assert!(window.says("Note: drums in"));

    let mut text_of = |format| std::fs::read(window.exported(format, folder.path())).unwrap();
    let chart = String::from_utf8(text_of(Chart)).unwrap();
    assert!(
        chart.starts_with("Mine\n") && chart.contains("Us\n"),
        "{chart}"
    );
    assert!(chart.contains("(2nd: drums in)"), "{chart}");
    use Format::*;
    for format in [Json, Jams, Audacity, Csv, Reaper, Midi, Chordpro] {
        assert!(
            String::from_utf8_lossy(&text_of(format)).contains("drums in"),
            "{format:?}"
        );
    }
    for name in ["Jams.jams", "Audacity.txt", "Csv.csv", "Reaper.csv"] {
        assert_eq!(
            sections_in(&folder.path().join(name)).sections.len(),
            8,
            "{name}"
        );
    }
}

#[test]
fn a_song_comes_back_as_it_was_left() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    let looped = Span::new(20.0, 30.0);
    window.send(ChordCommand::Name(Naming::Capo(3)).into());
    window.send(TransportCommand::Loop(looped).into());
    window.send(TransportCommand::Seek(25.0).into());
    window.press(Key::K);
    window.send(Command::Quit);

    let again = Window::on(DEMO, Some(folder.path()));
    assert_eq!(again.song().edits().naming, Naming::Capo(3));
    assert_eq!(
        (again.position_s(), again.state().player.looped()),
        (25.0, Some(looped))
    );
    assert!(again.state().player.practice().click);
}

#[test]
fn the_copied_command_names_what_differs_from_the_defaults() {
    let mut window = Window::on(DEMO, None);
    window.send(Command::SetMethod(
        songmap_analysis::form::methods::Method::Mscom,
    ));
    window.press(Key::E);
    window.send(Command::CopyCommandLine);
    assert!(window.says("demo.ogg --method mscom --step 0.01 --tidy --edits"));
}

#[test]
fn a_refused_key_outside_edit_leaves_no_copy_of_the_sections() {
    let mut window = Window::on(DEMO, None);
    // At the start of the song there is nothing to join, split or move.
    for key in [Key::J, Key::S, Key::Comma] {
        window.press(key);
        let song = window.song();
        assert!(song.user_level().is_none(), "{key:?}");
        assert!(!song.is_editing() && !song.history.can_undo());
        assert_eq!(song.active_row(), RowId::Method);
    }
}
