//! The text field for typing into a bar of the chart.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Align2, Id, Key, Modifiers, Rect, TextEdit, Ui, UiBuilder};
use songmap_audio::support::Span;
use songmap_document::DraftField;

use crate::app::chart::ChartPanel;
use crate::app::command::BarCommand;
use crate::app::drawing::Scene;
use crate::app::drawing::dialog_field::DraftText;
use crate::app::widgets::labelled;
use crate::app::widgets::theme::bold;

/// The field's text, valid only for the same bar in consecutive frames.
#[derive(Clone)]
struct OpenField {
    bar_s: Option<f64>,
    frame: u64,
    text: String,
}

pub(super) fn show(
    ui: &mut Ui,
    scene: &mut Scene,
    panel: &ChartPanel,
    rect: Rect,
    bar: Span,
    written: String,
) {
    let id = Id::unique("bar field");
    let bar_s = panel.typing.field_s;
    let frame = ui.ctx().cumulative_frame_nr();
    let open = ui.data(|data| data.get_temp::<OpenField>(id));
    let open = open.filter(|open| open.bar_s == bar_s && open.frame + 1 >= frame);
    let is_new = open.is_none();
    let mut draft = DraftText::in_span(scene, bar, DraftField::BarChordsAt, written.clone());
    let mut text = match open {
        Some(open) => open.text,
        None if panel.typing.resumes_draft => draft.text.clone(),
        None => written,
    };

    // Shift+Tab comes first, because egui's pattern without modifiers matches it too.
    let keys = [
        (Modifiers::SHIFT, Key::Tab, -1),
        (Modifiers::NONE, Key::Tab, 1),
        (Modifiers::NONE, Key::Enter, 0),
    ];
    let pressed = ui.input_mut(|input| {
        keys.into_iter()
            .find(|&(modifiers, key, _)| input.consume_key(modifiers, key))
    });
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .font(bold(15.0))
        .lock_focus(true);
    let field = field
        .align(Align2::LEFT_CENTER)
        .min_size(rect.size())
        .desired_width(rect.width() - 8.0);
    let mut output = field.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)));
    let response = labelled(output.response.response.clone(), "Chords of this bar");
    if response.changed() {
        draft.text.clone_from(&text);
        draft.save_draft(scene);
    }
    if is_new {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        output.state.cursor.set_char_range(Some(all));
        output.state.store(ui.ctx(), id);
        response.request_focus();
        ui.scroll_to_rect(rect, None);
    } else if ui.input(|input| input.key_pressed(Key::Escape)) {
        scene.send(BarCommand::Stop.into());
    } else if !response.has_focus() {
        scene.send(BarCommand::Enter(text.clone(), 0).into());
        scene.send(BarCommand::Stop.into());
    }
    if let Some((_, _, direction)) = pressed {
        scene.send(BarCommand::Enter(text.clone(), direction).into());
    }
    ui.data_mut(|data| data.insert_temp(id, OpenField { bar_s, frame, text }));
}
