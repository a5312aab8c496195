//! Buttons, menu items and progress bars that send commands.

use eframe::egui;
use eframe::egui::{Align2, Button, FontId, Rect, Role, Sense, Stroke, Ui, Vec2, vec2};

use super::Scene;
use crate::app::command::Command;
use crate::app::shell::Toggle;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{Icon, for_this_system, named, paint_icon};

impl Scene<'_> {
    pub(crate) fn icon_at(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        icon: Icon,
        name: &str,
        command: Command,
    ) {
        let response = named(
            ui.interact(rect, ui.scope_id().with(name), Sense::click()),
            Role::Button,
            || name.into(),
        );
        let is_main = matches!(icon, Icon::Play | Icon::Pause);
        let radius = rect.height() / 2.0;
        if is_main || response.hovered() || response.has_focus() {
            ui.painter().circle_filled(
                rect.center(),
                radius,
                if is_main {
                    self.colours.text
                } else {
                    self.colours.control
                },
            );
        }
        if response.has_focus() {
            ui.painter().circle_stroke(
                rect.center(),
                radius,
                Stroke::new(2.0, self.colours.accent),
            );
        }
        paint_icon(
            ui.painter(),
            icon,
            rect.center(),
            0.48 * radius,
            if is_main {
                self.colours.card
            } else {
                self.colours.text
            },
        );
        self.send_if(response.on_hover_text(name).clicked(), command);
    }

    pub(crate) fn icon(&mut self, ui: &mut Ui, icon: Icon, name: &str, command: Command) {
        let side = CONTROL_HEIGHT
            + if matches!(icon, Icon::Play | Icon::Pause) {
                6.0
            } else {
                0.0
            };
        let (_, rect) = ui.allocate_space(Vec2::splat(side));
        self.icon_at(ui, rect, icon, name, command);
    }

    pub(crate) fn button(&mut self, ui: &mut Ui, text: &str, tip: &str, command: Command) {
        self.add_with_tip(ui, Button::new(text), tip, command);
    }

    /// Adds a button that sends `command` when it is clicked.
    pub(crate) fn add(&mut self, ui: &mut Ui, button: Button, command: Command) {
        self.add_with_tip(ui, button, "", command);
    }

    pub(crate) fn add_with_tip(
        &mut self,
        ui: &mut Ui,
        button: Button,
        tip: &str,
        command: Command,
    ) {
        let is_enabled = true;
        self.add_enabled(ui, is_enabled, button, tip, command);
    }

    pub(crate) fn add_enabled(
        &mut self,
        ui: &mut Ui,
        is_enabled: bool,
        button: Button,
        tip: &str,
        command: Command,
    ) {
        let response = ui.add_enabled(is_enabled, button);
        let response = if tip.is_empty() {
            response
        } else {
            let tip = for_this_system(ui.ctx(), tip);
            response.on_hover_text(&tip).on_disabled_hover_text(tip)
        };
        self.send_if(response.clicked(), command);
    }

    /// Draws a menu item with its shortcut.
    pub(crate) fn item(&mut self, ui: &mut Ui, text: &str, key: &str, command: Command) {
        let key = for_this_system(ui.ctx(), key);
        self.add(ui, Button::new(text).shortcut_text(key), command);
    }

    pub(crate) fn tick(&mut self, ui: &mut Ui, text: &str, key: &str, toggle: Toggle) {
        let mark = if self.shell.is_on(toggle) {
            "☑"
        } else {
            "☐"
        };
        self.item(ui, &format!("{mark}  {text}"), key, Command::Toggle(toggle));
    }
}

/// Draws the stage and the progress of the awaited work, with a Cancel button.
pub(crate) fn progress(ui: &mut Ui, scene: &mut Scene, rect: Rect) {
    let Some(awaited) = scene.awaited else {
        return;
    };
    let (stage, fraction) = awaited.stage();
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let ui = &mut ui.new_child(
        egui::UiBuilder::new()
            .max_rect(Rect::from_center_size(
                rect.center(),
                vec2(rect.width().min(440.0), CONTROL_HEIGHT),
            ))
            .layout(layout),
    );
    let (_, words) = ui.allocate_space(vec2(170.0, CONTROL_HEIGHT));
    ui.painter().text(
        words.right_center(),
        Align2::RIGHT_CENTER,
        format!("{stage}…"),
        FontId::proportional(13.0),
        scene.colours.text,
    );
    /// The width of the Cancel button.
    const CANCEL_WIDTH: f32 = 76.0;
    let width = (ui.available_width() - CANCEL_WIDTH).clamp(20.0, 170.0);
    progress_bar(ui, scene, stage, fraction, width);
    scene.button(ui, "Cancel", "Stop this work", Command::Cancel);
}

pub(crate) fn progress_bar(ui: &mut Ui, scene: &Scene, name: &str, fraction: f32, width: f32) {
    let (response, painter) = ui.allocate_painter(vec2(width, 6.0), Sense::hover());
    painter.rect_filled(response.rect, 3.0, scene.colours.control);
    painter.rect_filled(
        response
            .rect
            .with_max_x(response.rect.left() + 6.0 + (width - 6.0) * fraction),
        3.0,
        scene.colours.accent,
    );
    named(response, Role::ProgressIndicator, || name.into());
}
