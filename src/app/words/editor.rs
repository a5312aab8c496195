//! The dialog in which lyrics are pasted or typed.

use std::sync::Arc;

use eframe::egui::{Button, Event, Id, Key, Label, Modifiers, RichText, ScrollArea, TextEdit, Ui};
use songmap_analysis::lyrics::{Lyrics, ParsedLyrics, check_size};
use songmap_audio::support::text::counted;
use songmap_document::DraftField;

use crate::app::command::{Command, LyricsCommand};
use crate::app::drawing::Scene;
use crate::app::drawing::dialog_field::{DraftText, cancel_button};
use crate::app::shell::{Notice, Severity};
use crate::app::song::OpenSong;
use crate::app::widgets::labelled;

const WIDTH: f32 = 560.0;
/// What the heading, the hint, the summary and the buttons take of the window's height.
const AROUND_TEXT: f32 = 244.0;
const OUTDATED: &str =
    "The words have changed since you began this draft. Saving it replaces them.";

/// A description of the parsed text, or the cause of the error.
type ParseSummary = Result<String, String>;

pub(crate) fn show(ui: &mut Ui, scene: &mut Scene, song: &OpenSong) {
    ui.set_width(WIDTH);
    ui.heading("The words");
    ui.weak("Paste them as you have them: with headings, chords or times.");
    let lyrics = song.lyrics();
    let mut draft = DraftText::new(scene, DraftField::Lyrics, lyrics.text.clone());
    refuse_oversized_pastes(ui, scene);
    // This goes by the modifiers of the key's event. Ctrl may be up again by the end of the frame.
    let wants_saving = ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter));
    let height = ui.ctx().content_rect().height() - AROUND_TEXT;
    let area = ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height);
    area.show(ui, |ui| {
        let field = TextEdit::multiline(&mut draft.text)
            .desired_width(f32::INFINITY)
            .desired_rows(16)
            .margin(6);
        let response = labelled(ui.add(field), "Text of the words");
        if ui.memory(|memory| memory.focused().is_none()) {
            response.request_focus();
        }
        if response.changed() {
            draft.save_draft(scene);
        }
    });

    let is_outdated = song
        .edits()
        .drafts
        .is_outdated(DraftField::Lyrics, &lyrics.text);
    let summary = cached_summary(ui, lyrics, &draft.text);
    let summary_text = match &summary {
        Ok(_) if is_outdated => RichText::new(OUTDATED).color(scene.colours.warning),
        Ok(text) => RichText::new(text).weak(),
        Err(text) => RichText::new(text).color(scene.colours.warning),
    };
    ui.add(Label::new(summary_text).wrap());
    let save = draft.submit(LyricsCommand::SetText(draft.text.clone()));
    scene.send_if(wants_saving && summary.is_ok(), save.clone());
    ui.horizontal(|ui| {
        scene.add_enabled(ui, summary.is_ok(), Button::new("Save"), "Ctrl+Enter", save);
        if draft.is_changed() {
            scene.button(ui, "Keep as a draft", "Esc", Command::ShowDialog(None));
        }
        cancel_button(ui, scene, &[&draft]);
    });
}

/// The message for a pasted text that is past the limit, if it is.
pub(super) fn paste_refusal(text: &str) -> Option<String> {
    let error = check_size(text.len() as u64).err()?;
    Some(format!("The text was not pasted: {error}."))
}

/// Removes oversized pastes from the input, since laying them out would stall the window.
fn refuse_oversized_pastes(ui: &Ui, scene: &mut Scene) {
    ui.input_mut(|input| {
        input.events.retain(|event| {
            let Event::Paste(text) = event else {
                return true;
            };
            let Some(refusal) = paste_refusal(text) else {
                return true;
            };
            scene.send(Command::Notify(Notice::new(Severity::Error, refusal)));
            false
        });
    });
}

/// The text is parsed only when it has changed.
fn cached_summary(ui: &Ui, mut lyrics: Lyrics, text: &str) -> ParseSummary {
    let id = Id::unique("lyrics summary");
    lyrics.pins.clear();
    lyrics.rewrite(text.into());
    let cached = ui.data(|data| data.get_temp::<Arc<(Lyrics, ParseSummary)>>(id));
    if let Some(cached) = cached.filter(|cached| cached.0 == lyrics) {
        return cached.1.clone();
    }
    let summary = match lyrics.parse() {
        Ok(parsed) => Ok(describe(&parsed)),
        Err(error) => Err(format!("This cannot be saved: {error}.")),
    };
    ui.data_mut(|data| data.insert_temp(id, Arc::new((lyrics, summary.clone()))));
    summary
}

fn describe(parsed: &ParsedLyrics) -> String {
    let noun = if parsed.is_timed() {
        "timed line"
    } else {
        "sung line"
    };
    let mut text = counted(parsed.lines.len(), noun);
    if !parsed.not_sung.is_empty() {
        text += &format!(", and {} not sung", parsed.not_sung.len());
    }
    match parsed.chord_count() {
        0 => format!("{text}."),
        count => format!(
            "{text}. It has {}; those shown are songmap's own.",
            counted(count, "chord")
        ),
    }
}
