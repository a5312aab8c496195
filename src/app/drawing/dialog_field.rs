//! The one-line text fields of the dialogs.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Align2, Context, Id, Key, Response, TextEdit, Ui, vec2};
use songmap_audio::support::Span;
use songmap_document::DraftField;

use super::Scene;
use crate::app::command::Command;
use crate::app::widgets::labelled;
use crate::app::widgets::theme::small;

/// The id of a flag that is set while a dialog's main field is shown.
fn is_open_id() -> Id {
    Id::unique("sheet field is open")
}

/// The id of the text of a field that is not stored as a draft.
fn scratch_id() -> Id {
    Id::unique("sheet field text")
}

/// Draws a dialog's main field, which starts with the focus. Also returns whether Enter was
/// pressed.
fn main_field(ui: &mut Ui, name: &str, selects: bool, text: &mut String) -> (Response, bool) {
    let was_open = ui
        .data(|data| data.get_temp::<bool>(is_open_id()))
        .is_some();
    ui.data_mut(|data| data.insert_temp(is_open_id(), true));
    let mut output = TextEdit::singleline(text)
        .id(is_open_id().with("field"))
        .desired_width(f32::INFINITY)
        .margin(6)
        .show(ui);
    let response = labelled(output.response.response.clone(), name);
    let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if !was_open || ui.is_sizing_pass() || ui.memory(|memory| memory.focused().is_none()) {
        let end = CCursor::new(text.chars().count());
        let start = if selects { CCursor::new(0) } else { end };
        output
            .state
            .cursor
            .set_char_range(Some(CCursorRange::two(start, end)));
        output.state.store(ui.ctx(), response.id);
        response.request_focus();
    }
    (response, is_entered)
}

/// Draws a field without a draft, as for a path. Returns its text, and whether Enter was pressed.
pub(crate) fn scratch_field(
    ui: &mut Ui,
    name: &str,
    selects: bool,
    initial: impl FnOnce() -> String,
) -> (String, bool) {
    let kept: Option<String> = ui.data(|data| data.get_temp(scratch_id()));
    let mut text = kept.unwrap_or_else(initial);
    let (_, is_entered) = main_field(ui, name, selects, &mut text);
    set_scratch_field(ui, text.clone());
    (text, is_entered)
}

pub(crate) fn set_scratch_field(ui: &Ui, text: String) {
    ui.data_mut(|data| data.insert_temp(scratch_id(), text));
}

/// Clears the fields' state when no dialog is open.
pub(crate) fn forget_fields(context: &Context) {
    context.data_mut(|data| {
        data.remove::<bool>(is_open_id());
        data.remove::<String>(scratch_id());
    });
}

/// The text of a field that keeps what is typed as a draft of the song.
pub(crate) struct DraftText {
    field: DraftField,
    saved: String,
    /// The draft if there is one, and else the saved text.
    pub text: String,
}

impl DraftText {
    pub fn new(scene: &Scene, field: DraftField, saved: String) -> Self {
        let draft = scene.song.and_then(|song| song.draft(field));
        let text = draft.unwrap_or(&saved).to_owned();
        Self { field, saved, text }
    }

    /// Finds the draft of the section or bar at `span`.
    pub fn in_span(
        scene: &Scene,
        span: Span,
        field_at: fn(f64) -> DraftField,
        saved: String,
    ) -> Self {
        let song = scene.song;
        let field = song.map(|song| song.edits().drafts.field_in(span, field_at));
        Self::new(scene, field.unwrap_or(field_at(span.middle_s())), saved)
    }

    pub fn is_changed(&self) -> bool {
        self.text != self.saved
    }

    /// Stores the text as a draft. Call this after it was changed.
    pub fn save_draft(&self, scene: &mut Scene) {
        scene.send(Command::SetDraft {
            field: self.field,
            text: self.text.clone(),
            saved: self.saved.clone(),
        });
    }

    /// Draws the dialog's main field. Returns whether Enter was pressed.
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene, name: &str) -> bool {
        let selects = true;
        let (response, is_entered) = main_field(ui, name, selects, &mut self.text);
        self.handle_response(ui, scene, &response);
        is_entered
    }

    /// Stores typed text as a draft, and marks the field while it holds one.
    pub fn handle_response(&self, ui: &Ui, scene: &mut Scene, response: &Response) {
        /// A longer text would run into the mark.
        const MAX_MARKED_CHARS: usize = 40;
        if response.changed() {
            self.save_draft(scene);
        }
        if self.is_changed() && self.text.chars().count() <= MAX_MARKED_CHARS {
            let at = response.rect.right_center() - vec2(8.0, 0.0);
            let colour = scene.colours.faint;
            ui.painter()
                .text(at, Align2::RIGHT_CENTER, "draft", small(), colour);
        }
    }

    /// Applies the text through `command`, and removes the draft.
    pub fn submit(&self, command: impl Into<Command>) -> Command {
        Command::Submit(vec![self.field], Box::new(command.into()))
    }
}

/// Draws a dialog's last button: Cancel or, once something is typed, Discard.
pub(crate) fn cancel_button(ui: &mut Ui, scene: &mut Scene, texts: &[&DraftText]) {
    let discard = Command::Discard(texts.iter().map(|text| text.field).collect());
    if texts.iter().any(|text| text.is_changed()) {
        scene.button(
            ui,
            "Discard",
            "Esc closes this and keeps the draft",
            discard,
        );
    } else {
        scene.button(ui, "Cancel", "", discard);
    }
}
