//! The Words tab: the song sheet, following the playhead, and its tools.

use std::sync::Arc;

use eframe::egui::{
    Align, Button, CursorIcon, Id, Key, Label, Layout, Rect, RichText, Role, ScrollArea, Sense,
    TextEdit, Ui, Vec2,
};
use songmap_analysis::form::{Hierarchy, LevelEdit};
use songmap_analysis::lyrics::{TimedLyrics, TimingSource};
use songmap_audio::support::Span;
use songmap_document::DraftField;
use songmap_formats::chart::{SheetLine, SongSheet};
use songmap_formats::{ExportVariant, Format};
use songmap_whisper::TranscriptionGoal;

use super::LyricsPanel;
use super::dialogs::open_speech_dialog;
use super::headings::named_after_headings;
use crate::app::command::{Command, EditCommand, LyricsCommand, TransportCommand};
use crate::app::drawing::controls::progress_bar;
use crate::app::drawing::engraved::{EngravedPage, SharedScore};
use crate::app::drawing::{Scene, engraved};
use crate::app::shell::FilePurpose;
use crate::app::song::OpenSong;
use crate::app::widgets::{click_modifiers, labelled, named};

/// A loop of lines starts this much earlier, to leave time to breathe.
const BREATH_S: f64 = 0.5;
/// The transport bar shows a line for this long before and after it is sung.
const LINGER_S: f64 = 1.5;

/// The number of unsung lines that fit the smallest window.
const MAX_OFFERED_LINES: usize = 3;

pub(super) fn search_id() -> Id {
    Id::unique("words search")
}

pub(crate) fn line_being_sung(song: &OpenSong, now_s: f64) -> Option<&str> {
    let lyrics = song.words.as_ref()?;
    let begun = lyrics.index_at(now_s);
    let last = begun
        .map(|index| &lyrics.lines[index])
        .filter(|line| now_s < line.span.end_s + LINGER_S);
    let next = lyrics.lines.get(begun.map_or(0, |index| index + 1));
    let line = last.or(next.filter(|line| line.span.start_s < now_s + LINGER_S))?;
    Some(&line.text)
}

pub(crate) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    panel: &LyricsPanel,
    sheet: Option<&Arc<SongSheet>>,
    song: &OpenSong,
    room: f32,
) {
    let ui = &mut engraved::card(ui, scene, "words", room);
    if song.words.is_none() && panel.speech_task.is_none() {
        return invitation(ui, scene, panel, song);
    }
    ui.horizontal(|ui| tools(ui, scene, panel, song));
    let Some(sheet) = sheet else {
        return;
    };
    let room = ui.available_size();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let page =
            EngravedPage::place(ui, SharedScore::Sheet(sheet.clone()), song.notation(), room);
        for (index, line) in sheet.lines().enumerate() {
            if line.is_not_sung {
                show_not_sung(ui, scene, &line.text, index, page.rect_of(index));
            } else {
                show_line(ui, scene, panel, song, line, page.rect_of(index));
            }
        }
        page.paint(ui, scene.colours);
    });
}

fn invitation(ui: &mut Ui, scene: &mut Scene, panel: &LyricsPanel, song: &OpenSong) {
    ui.add_space(0.3 * ui.available_height());
    ui.vertical_centered(|ui| {
        let words = panel.timed_words();
        let not_sung = words.map_or(&[][..], |words| &words.not_sung);
        if let Some(warning) = words.and_then(TimedLyrics::warning) {
            ui.colored_label(scene.colours.warning, warning);
        } else if not_sung.is_empty() {
            ui.weak("This song has no words yet. Paste them, or drop a file of lyrics or subtitles here.");
        } else {
            ui.weak("No line of the text seems to be sung. Click one that is.");
        }
        for line in not_sung.iter().take(MAX_OFFERED_LINES) {
            let button = Button::new(RichText::new(&line.text).weak()).frame_when_inactive(false);
            scene.add(ui, button.truncate(), mark_as_sung(&line.text));
        }
        edit_button(ui, scene, song, "Paste or type the words…");
        let transcribe = open_speech_dialog(scene, TranscriptionGoal::Transcript);
        let tip = "Let Whisper write a draft, on this machine";
        scene.add_enabled(ui, song.analysis.is_some(), Button::new("Transcribe…"), tip, transcribe);
    });
}

fn edit_button(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, usual_text: &str) {
    let text = match song.draft(DraftField::Lyrics) {
        Some(_) => "Continue your draft…",
        None => usual_text,
    };
    scene.button(ui, text, "", LyricsCommand::Edit.into());
}

fn tools(ui: &mut Ui, scene: &mut Scene, panel: &LyricsPanel, song: &OpenSong) {
    if let Some(task) = &panel.speech_task {
        let (stage, fraction) = task.task.progress.stage();
        scene.button(
            ui,
            "Stop",
            "What was downloaded is kept",
            LyricsCommand::StopSpeechModel.into(),
        );
        progress_bar(ui, scene, stage, fraction, 170.0);
        ui.weak(format!("{stage}…"));
        return;
    }
    let Some(lyrics) = &song.words else { return };
    if let Some(next) = panel.next_tapped.and_then(|next| lyrics.lines.get(next)) {
        scene.button(ui, "Done", "", LyricsCommand::ToggleTapping.into());
        scene.button(ui, "Now", "I", LyricsCommand::Tap.into());
        ui.add(Label::new(format!("Press I when this starts:  {}", next.text)).truncate());
        return;
    }
    edit_button(ui, scene, song, "Edit the text…");
    ui.menu_button("Timing ▾", |ui| timing_menu(ui, scene, song, lyrics));
    offer_names(ui, scene, song, lyrics);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        scene.button(
            ui,
            "PDF…",
            "Save this song sheet as a page to print",
            Command::ChooseFile(FilePurpose::Variant(Format::Pdf, ExportVariant::SongSheet)),
        );
        search(ui, scene, panel);
        ui.add(Label::new(status(scene, lyrics)).truncate());
    });
}

fn timing_menu(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, words: &TimedLyrics) {
    let listen = open_speech_dialog(scene, TranscriptionGoal::Timing);
    let tip = "Whisper finds each line in the sound";
    scene.add_enabled(
        ui,
        words.timing != TimingSource::Given,
        Button::new("Time the lines by listening…"),
        tip,
        listen,
    );
    scene.item(
        ui,
        "Tap the lines in",
        "I",
        LyricsCommand::ToggleTapping.into(),
    );
    let has_pins = song
        .edits()
        .lyrics
        .as_ref()
        .is_some_and(|lyrics| !lyrics.pins.is_empty());
    scene.add_enabled(
        ui,
        has_pins,
        Button::new("Take back my timing"),
        "",
        LyricsCommand::Unpin.into(),
    );
    ui.weak("Or drag a line in the timeline.");
    ui.separator();
    scene.button(
        ui,
        "Transcribe anew…",
        "A draft replaces this text",
        open_speech_dialog(scene, TranscriptionGoal::Transcript),
    );
}

/// Draws "Name the sections". The result replaces the user's sections, so it starts from those if
/// there are any.
fn offer_names(ui: &mut Ui, scene: &mut Scene, song: &OpenSong, lyrics: &TimedLyrics) {
    let Some(resolved) = song.resolved() else {
        return;
    };
    let level = resolved.sections_within_tracks();
    let is_used = |heading: &String| {
        level
            .sections
            .iter()
            .any(|section| section.label.len() > 2 && heading.starts_with(&section.label))
    };
    let headings = || lyrics.lines.iter().filter_map(|line| line.heading.as_ref());
    if headings().next().is_none() || headings().any(is_used) {
        return;
    }
    if ui
        .button("Name the sections")
        .on_hover_text("After the headings in the text")
        .clicked()
    {
        let named = named_after_headings(level, lyrics, &song.bars_s());
        let mut user_levels = song
            .edits()
            .sections
            .clone()
            .unwrap_or_else(|| Hierarchy::flat(named.clone()));
        user_levels.levels[user_levels.chosen] = named;
        scene.send(EditCommand::Edit(LevelEdit::Replace(user_levels)).into());
    }
}

fn search(ui: &mut Ui, scene: &mut Scene, panel: &LyricsPanel) {
    let Some(mut query) = panel.query.clone() else {
        return;
    };
    let field = TextEdit::singleline(&mut query)
        .id(search_id())
        .hint_text("Find")
        .desired_width(150.0)
        .margin(6);
    let response = labelled(ui.add(field), "Find words");
    scene.send_if(
        response.changed(),
        LyricsCommand::Search(Some(query)).into(),
    );
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        scene.send(LyricsCommand::FindNext.into());
        response.request_focus();
    } else if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
        scene.send(LyricsCommand::Search(None).into());
    }
}

fn status(scene: &Scene, lyrics: &TimedLyrics) -> RichText {
    match (lyrics.caveat(), lyrics.timing) {
        (Some(warning), _) => RichText::new(warning).color(scene.colours.warning),
        (None, TimingSource::Singing) => {
            RichText::new("The timing is estimated from the singing.").weak()
        }
        (None, TimingSource::Speech) => RichText::new("Timed by Whisper.").weak(),
        (None, TimingSource::Given) => RichText::new("Timed as in the text.").weak(),
    }
}

fn show_line(
    ui: &Ui,
    scene: &mut Scene,
    panel: &LyricsPanel,
    song: &OpenSong,
    line: &SheetLine,
    rect: Rect,
) {
    let colours = scene.colours;
    let now_s = scene.player.section_position_s();
    let Some((index, lyrics)) = line.index.zip(song.words.as_ref()) else {
        if line.span.contains(now_s) {
            engraved::keep_in_view(ui, rect);
        }
        return;
    };
    if panel.is_found(&line.text) {
        ui.painter()
            .rect_filled(rect, 4.0, colours.muted(colours.warning, 0.75));
    }
    if lyrics.index_at(now_s) == Some(index) && now_s < line.span.end_s + LINGER_S {
        let fill = if line.span.contains(now_s) {
            0.72
        } else {
            0.88
        };
        ui.painter().rect_filled(
            rect.shrink2(Vec2::X),
            4.0,
            colours.muted(colours.accent, fill),
        );
        engraved::keep_in_view(ui, rect);
    }
    if !ui.is_rect_visible(rect) {
        return;
    }
    let response = ui.interact(rect, ui.scope_id().with(("sung", index)), Sense::click());
    let response = named(response, Role::Button, || format!("Line: {}", line.text))
        .on_hover_cursor(CursorIcon::PointingHand);
    if response.hovered() || response.has_focus() {
        ui.painter()
            .rect_filled(rect, 4.0, colours.text.gamma_multiply(0.07));
    }
    if response.clicked() && click_modifiers(ui).shift {
        let playing = lyrics
            .index_at(now_s)
            .map_or(line.span, |index| lyrics.lines[index].span);
        let both = Span::new(
            playing.start_s.min(line.span.start_s),
            playing.end_s.max(line.span.end_s),
        );
        scene.send(loop_of(both));
    } else {
        scene.send_if(response.clicked(), LyricsCommand::PlayFrom(index).into());
    }
    scene.send_if(response.double_clicked(), loop_of(line.span));
    response.context_menu(|ui| {
        let not_sung = LyricsCommand::SetSung {
            text: line.text.clone(),
            is_sung: false,
        };
        scene.button(ui, "This line is not sung", "", not_sung.into());
    });
    response.on_hover_text("Click to play. Double-click to loop it, or Shift-click to loop from the playing line to here");
}

fn show_not_sung(ui: &Ui, scene: &mut Scene, text: &str, place: usize, rect: Rect) {
    if !ui.is_rect_visible(rect) {
        return;
    }
    let response = ui.interact(
        rect,
        ui.scope_id().with(("not sung", place)),
        Sense::click(),
    );
    let response = named(response, Role::Button, || format!("Not sung: {text}"))
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text("This seems to be no part of the song. Click it if it is sung");
    if response.hovered() || response.has_focus() {
        ui.painter()
            .rect_filled(rect, 4.0, scene.colours.text.gamma_multiply(0.07));
    }
    scene.send_if(response.clicked(), mark_as_sung(text));
}

fn mark_as_sung(text: &str) -> Command {
    let text = text.into();
    LyricsCommand::SetSung {
        text,
        is_sung: true,
    }
    .into()
}

fn loop_of(lines: Span) -> Command {
    TransportCommand::Loop(Span::new((lines.start_s - BREATH_S).max(0.0), lines.end_s)).into()
}
