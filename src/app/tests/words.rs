//! The Words tab.

use eframe::egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;
use songmap_analysis::lyrics::Pin;
use songmap_formats::{ExportVariant, Format};

use super::{DEMO, Window};
use crate::app::command::{Command, LyricsCommand};
use crate::app::shell::FilePurpose;
use crate::app::song::RowId;

/// For the demo, whose verse starts at 8.3 s and whose chorus at 24.8 s.
const TIMED: &str = "[00:08.00][Verse 1]\n[00:08.40]Down by the harbour\n[00:16.60]Boats in a row\n[00:24.50][Refrain]\n[00:24.90]Row, row away\n";

impl Window {
    fn with_words(folder: &std::path::Path) -> Self {
        let mut window = Self::on(DEMO, Some(folder));
        window.0.event(Event::Paste(TIMED.into()));
        window.settle();
        window.click("Save");
        window
    }

    fn line_starts_s(&self) -> Vec<f64> {
        let lines = self.song().words.iter().flat_map(|lyrics| &lyrics.lines);
        lines
            .map(|line| (10.0 * line.span.start_s).round() / 10.0)
            .collect()
    }
}

#[test]
fn pasted_words_are_followed_found_printed_and_kept_as_typed() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_words(folder.path());
    window.press_with(Modifiers::COMMAND, Key::F);
    window.0.get_by_label("Find words").type_text("BOATS");
    window.press(Key::Enter);
    assert!(window.says("Sung now: Boats in a row"));
    window
        .0
        .get_by_label("Line: Row, row away")
        .click_modifiers(Modifiers::SHIFT);
    window.settle();
    let looped = window.state().player.looped().unwrap();
    assert!(looped.contains(16.6) && looped.contains(26.0) && !looped.contains(15.0));

    let pdf = folder.path().join("words.pdf");
    window.send(Command::FileChosen(
        FilePurpose::Variant(Format::Pdf, ExportVariant::SongSheet),
        pdf.clone(),
    ));
    let printed = String::from_utf8(songmap_testing::printed("pdftotext \"$0\" -", &pdf)).unwrap();
    assert!(
        printed.contains("Boats in a row") && printed.contains("Am"),
        "{printed}"
    );
    assert_eq!(
        Window::on(DEMO, Some(folder.path())).song().lyrics().text,
        TIMED
    );
    window.click("Name the sections");
    let mine = window.row(RowId::Mine);
    assert_eq!(
        [12.0, 27.0].map(|time_s| mine.at(time_s).label()),
        ["Verse", "Refrain"]
    );
}

#[test]
fn a_line_is_dragged_or_tapped_in_and_that_is_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_words(folder.path());
    let from = window
        .0
        .get_by_label("Timing of Boats in a row")
        .rect()
        .center();
    let by = window.point("Waveform", 2.0) - window.point("Waveform", 0.0);
    window.drag(from, from + by);
    assert_eq!(window.line_starts_s(), [8.4, 18.6, 24.9]);

    window.click("Timing ▾");
    window.0.get_by_label_contains("Tap the lines in").click();
    window.settle();
    window.app().state.player.pause();
    window.send(crate::app::command::TransportCommand::Seek(5.0).into());
    window.press(Key::I);
    assert_eq!(
        Window::on(DEMO, Some(folder.path())).line_starts_s(),
        [5.0, 18.6, 24.9]
    );
    for _ in 0..2 {
        window.send(Command::Undo);
    }
    assert_eq!(window.line_starts_s(), [8.4, 16.6, 24.9]);
}

#[test]
fn a_dropped_text_is_words_or_an_annotation_by_what_it_holds() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, None);
    for text in [
        "0\t50\tA\n50\t100\tB\n",
        "Down by the harbour\nBoats in a row",
    ] {
        let path = folder.path().join("dropped.txt");
        std::fs::write(&path, text).unwrap();
        window.send(Command::OpenFile(path));
    }
    assert_eq!(window.row(RowId::Reference(0)).kinds(), 2);
    assert!(window.says("Line: Boats in a row") && window.says("no singer is heard"));
}

#[test]
fn credits_are_greyed_and_one_click_overrules_that_without_moving_a_pin() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on(DEMO, Some(folder.path()));
    let text = format!("[00:01.00]Words by Ann Lee\n{TIMED}");
    window.send(LyricsCommand::SetText(text.clone()).into());
    let pin = Pin {
        line: 1,
        start_s: 18.0,
    };
    window.send(LyricsCommand::Place(pin).into());
    assert_eq!(window.line_starts_s(), [8.4, 18.0, 24.9]);
    window.click("Not sung: Words by Ann Lee");

    let mut window = Window::on(DEMO, Some(folder.path()));
    assert_eq!(window.line_starts_s(), [1.0, 8.4, 18.0, 24.9]);
    window
        .0
        .get_by_label("Line: Words by Ann Lee")
        .click_secondary();
    window.settle();
    window.click("This line is not sung");
    assert_eq!(window.line_starts_s(), [8.4, 18.0, 24.9]);
    assert_eq!(window.song().lyrics().text, text);
}

#[test]
fn a_paste_that_is_too_large_or_is_markup_is_refused_with_its_cause() {
    let mut window = Window::on(DEMO, None);
    for opens_editor in [false, true] {
        if opens_editor {
            window.send(LyricsCommand::Edit.into());
        }
        window.0.event(Event::Paste("la la\n".repeat(400_000)));
        window.settle();
        assert!(window.says("not pasted: it is larger than the limit of 1 MiB"));
        assert_eq!(*window.song().edits(), Default::default());
        window.send(Command::Dismiss(0));
    }
    window
        .0
        .event(Event::Paste("<html><p>la</p></html>".into()));
    window.press_with(Modifiers::COMMAND, Key::Enter);
    assert!(window.says("This cannot be saved: this is HTML") && window.song().words.is_none());
}

#[test]
fn the_help_names_the_keys_of_a_mac_there() {
    let mut window = Window::on(DEMO, None);
    window.0.ctx.set_os(eframe::egui::os::OperatingSystem::Mac);
    window.press(Key::F1);
    assert!(window.says("Cmd V") && window.says("hold Option") && !window.says("Ctrl"));
}
