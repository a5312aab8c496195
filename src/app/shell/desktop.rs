//! Handles differences between screens and desktops.

use std::io::IsTerminal;

use eframe::egui::{Vec2, ViewportCommand, vec2};
use eframe::{CreationContext, EventLoopBuilder, UserEvent};

pub(crate) const SMALLEST_WINDOW: Vec2 = vec2(900.0, 600.0);
/// The room reserved for a title bar, a menu bar and a dock. The real sizes are not queried.
const TAKEN_BY_DESKTOP: Vec2 = vec2(40.0, 120.0);

/// Shrinks a new window that would reach past the edge of its screen.
pub(crate) fn fit_on_screen(creation: &CreationContext, wanted: Vec2) {
    let monitor = creation.winit_window().and_then(|window| {
        // Under Wayland a window is on no monitor until it is shown.
        window
            .current_monitor()
            .or_else(|| window.available_monitors().next())
    });
    let Some(monitor) = monitor else { return };
    let screen = monitor.size().to_logical::<f32>(monitor.scale_factor());
    let size = fitted(wanted, vec2(screen.width, screen.height));
    if size != wanted {
        creation
            .egui_ctx
            .send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
}

fn fitted(wanted: Vec2, screen: Vec2) -> Vec2 {
    wanted.min(screen - TAKEN_BY_DESKTOP).max(SMALLEST_WINDOW)
}

/// Removes winit's default macOS menu, whose Cmd+Q exits without asking about unsaved changes.
pub(crate) fn leave_quitting_to_the_window(_builder: &mut EventLoopBuilder<UserEvent>) {
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(_builder, false);
}

/// Shows an error in a message box on Windows, where a program started by a click has no console.
pub(crate) fn tell_without_console(error: &str) {
    if cfg!(windows) && !std::io::stderr().is_terminal() {
        let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
        dialog.set_title("songmap").set_description(error).show();
    }
}

/// winit delivers no dropped files under Wayland, which it uses whenever one of these is set.
pub(crate) fn can_drop_files() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let may_be_wayland = cfg!(all(unix, not(target_os = "macos")));
    !(may_be_wayland && (is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_shrinks_only_where_the_screen_is_too_small() {
        let wanted = vec2(1440.0, 900.0);
        assert_eq!(fitted(wanted, vec2(1920.0, 1080.0)), wanted);
        assert_eq!(fitted(wanted, vec2(1440.0, 900.0)), vec2(1400.0, 780.0));
        assert_eq!(fitted(wanted, vec2(1024.0, 600.0)), vec2(984.0, 600.0));
    }
}
