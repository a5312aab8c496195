//! Small fields for typing a value.

use eframe::egui::text::CCursorRange;
use eframe::egui::{Align2, Key, TextEdit, Ui, vec2};

use super::{for_this_system, labelled};

pub(crate) struct ValueField<'a> {
    pub name: &'a str,
    pub tip: &'a str,
    pub width: f32,
}

impl ValueField<'_> {
    /// Returns the typed text when the field loses the focus, unless by Escape.
    pub fn show(&self, ui: &mut Ui, value: String) -> Option<String> {
        let id = ui.scope_id().with(("field", self.name));
        let draft_id = id.with("draft");
        let mut text = ui.data(|data| data.get_temp(draft_id)).unwrap_or(value);
        let mut output = TextEdit::singleline(&mut text)
            .id(id)
            .desired_width(self.width)
            .align(Align2::CENTER_CENTER)
            .margin(vec2(4.0, 6.0))
            .show(ui);
        let response = labelled(output.response.response.clone(), self.name)
            .on_hover_text(for_this_system(ui.ctx(), self.tip));
        if response.gained_focus() || response.clicked() {
            let all = CCursorRange::select_all(&output.galley);
            output.state.cursor.set_char_range(Some(all));
            output.state.store(ui.ctx(), id);
        }
        if response.changed() {
            ui.data_mut(|data| data.insert_temp(draft_id, text));
        }
        if response.has_focus() {
            return None;
        }
        let typed = ui.data_mut(|data| data.remove_temp::<String>(draft_id));
        let counts = response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
        typed.filter(|_| counts)
    }
}
