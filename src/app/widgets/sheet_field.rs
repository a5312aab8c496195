//! The text field of a sheet. What is typed lasts for as long as the sheet is open.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Context, Id, Key, TextEdit, Ui};

use super::labelled;

/// Where a sheet keeps what is being typed.
fn draft_id() -> Id {
    Id::unique("sheet draft")
}

/// A text field that starts with the focus. Returns its text, and whether Enter was pressed.
pub(crate) fn field(
    ui: &mut Ui,
    name: &str,
    selects: bool,
    initial: impl FnOnce() -> String,
) -> (String, bool) {
    let kept: Option<String> = ui.data(|data| data.get_temp(draft_id()));
    let is_new = kept.is_none() || ui.is_sizing_pass();
    let mut text = kept.unwrap_or_else(initial);
    let mut output = TextEdit::singleline(&mut text)
        .id(draft_id().with("field"))
        .desired_width(f32::INFINITY)
        .margin(6)
        .show(ui);
    let response = labelled(output.response.response.clone(), name);
    let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if is_new || ui.memory(|memory| memory.focused().is_none()) {
        let end = CCursor::new(text.chars().count());
        output.state.cursor.set_char_range(Some(CCursorRange::two(
            if selects { CCursor::new(0) } else { end },
            end,
        )));
        output.state.store(ui.ctx(), response.id);
        response.request_focus();
    }
    set_field(ui, text.clone());
    (text, is_entered)
}

pub(crate) fn set_field(ui: &Ui, text: String) {
    ui.data_mut(|data| data.insert_temp(draft_id(), text));
}

pub(crate) fn clear_field(context: &Context) {
    context.data_mut(|data| data.remove::<String>(draft_id()));
}
