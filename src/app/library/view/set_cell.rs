//! Draws a song's position in the set list, with the buttons that change it.

use eframe::egui::{Align2, Color32, Id, Key, Modifiers, Rect, Response, Role, Sense, Ui, vec2};

use crate::app::command::{Command, ListCommand};
use crate::app::drawing::Scene;
use crate::app::library::SongList;
use crate::app::widgets::named;
use crate::app::widgets::theme::bold;

const SIDE: f32 = 24.0;
const STEP: f32 = SIDE + 3.0;

pub(super) fn show(
    ui: &Ui,
    scene: &mut Scene,
    list: &SongList,
    index: usize,
    cell: Rect,
    row: &Response,
) {
    let colours = scene.colours;
    let title = list.rows[index].title();
    let has_focus = row.has_focus();
    let mut button =
        |column: u8, text: &str, fill: Color32, (name, key): (&str, Key), command: ListCommand| {
            let centre = cell.left_center() + vec2(SIDE / 2.0 + STEP * f32::from(column), 0.0);
            let rect = Rect::from_center_size(centre, vec2(SIDE, SIDE));
            // They take no focus, so that the arrows go from song to song. Their keys act on the focused one.
            let response = ui.interact(rect, Id::unique(("set", index, column)), Sense::CLICK);
            let response = named(response, Role::Button, || format!("{name}: {title}"));
            ui.painter().rect_filled(
                rect,
                6.0,
                if response.hovered() {
                    colours.control
                } else {
                    fill
                },
            );
            ui.painter().text(
                centre,
                Align2::CENTER_CENTER,
                text,
                bold(12.0),
                colours.text,
            );
            let is_pressed =
                has_focus && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
            let response = response.on_hover_text(format!("{name} ({})", key.symbol_or_name()));
            scene.send_if(response.clicked() || is_pressed, Command::List(command));
        };
    let plain = Color32::TRANSPARENT;
    let Some(place) = list.place_in_set(index) else {
        return button(
            0,
            "+",
            plain,
            ("Add to the set", Key::S),
            ListCommand::ToggleInSet(index),
        );
    };
    let picked = colours.muted(colours.accent, 0.55);
    button(
        0,
        &(place + 1).to_string(),
        picked,
        ("Take out of the set", Key::S),
        ListCommand::ToggleInSet(index),
    );
    button(
        1,
        "▴",
        plain,
        ("Play sooner", Key::Comma),
        ListCommand::MoveInSet(index, -1),
    );
    button(
        2,
        "▾",
        plain,
        ("Play later", Key::Period),
        ListCommand::MoveInSet(index, 1),
    );
}
