//! Modifier keys: their names on each system, and their state during a click.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{Context, Event, Modifiers, Ui};

/// Replaces "Ctrl" and "Alt" with "Cmd" and "Option" on macOS.
pub(crate) fn for_this_system(context: &Context, text: &str) -> String {
    if context.os() != OperatingSystem::Mac {
        return text.into();
    }
    let rename = |piece: &str| match piece.trim_end_matches(|sign: char| !sign.is_alphabetic()) {
        "Ctrl" => piece.replace("Ctrl", "Cmd"),
        "Alt" => piece.replace("Alt", "Option"),
        _ => piece.into(),
    };
    let pieces = text.split_inclusive(|sign: char| !sign.is_alphabetic());
    pieces.map(rename).collect()
}

/// The modifiers that were held during this frame's click. After a quick one, they are up again by
/// the end of the frame.
pub(crate) fn click_modifiers(ui: &Ui) -> Modifiers {
    let of_click = |event: &Event| match event {
        Event::PointerButton { modifiers, .. } => Some(*modifiers),
        _ => None,
    };
    ui.input(|input| {
        input
            .events
            .iter()
            .rev()
            .find_map(of_click)
            .unwrap_or(input.modifiers)
    })
}
